"""The keys of the plant file."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from streams.sources.feed import Format

Port = Annotated[int, Field(ge=1, le=65535)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


class PlantSection(Section):
    name: str = "Workshop"
    timezone: str = "UTC"


class BrokerSection(Section):
    url: str | None = None
    username: str | None = None
    password_env: str | None = None
    ca_file: str | None = None
    client_id: Annotated[str, Field(min_length=1)] | None = None
    embedded_port: Port = 1883
    fallback_urls: list[str] = []
    redelivery_s: Annotated[float, Field(ge=0, le=120)] = 0
    discover: list[str] | None = None


class StoreSection(Section):
    url: str = "sqlite:///railtwin.db"
    password_env: str | None = None
    raw_days: Annotated[float, Field(gt=0)] = 30
    minute_days: Annotated[float, Field(gt=0)] = 400


class WebSection(Section):
    host: str = "127.0.0.1"
    port: Port = 8050
    public_url: Annotated[str, Field(pattern=r"^https?://[^/\s]+/?$")] | None = None


class MapSection(Section):
    likelihoods: dict[str, str] = {}
    consequences: dict[str, str] = {}


class MatrixSection(Section):
    likelihoods: list[str] = []
    consequences: list[str] = []
    levels: list[str] = []
    cells: list[list[str]] = []
    map: MapSection = MapSection()


class NotifySection(Section):
    url: str | None = None
    url_env: str | None = None
    severity: Literal["warning", "critical"] = "warning"
    assets: list[str] = ["*"]
    hazards: bool = True
    after_min: Annotated[float, Field(ge=0, le=10_080)] = 0


class SignalSection(Section):
    kind: Literal["number", "flag", "choice", "text"] | None = None
    label: str | None = None
    unit: str | None = None
    possible: Annotated[list[float], Field(min_length=2, max_length=2)] = [-1e15, 1e15]
    decimals: Annotated[int, Field(ge=0, le=9)] | None = None
    choices: list[str] = []


class RuleSection(Section):
    warning: float | None = None
    critical: float | None = None
    for_s: Annotated[float, Field(ge=0, le=86_400)] | None = None
    enabled: bool = True
    title: str | None = None
    action: str | None = None
    signal: str | None = None
    below: bool = False
    deadband: Annotated[float, Field(ge=0)] | None = None
    when: bool | None = None
    severity: Literal["warning", "critical"] = "warning"


class HazardSection(Section):
    title: str
    likelihood: Any  # a step's number or its label
    consequence: Any
    group: str = ""
    rules: list[str] = []
    threats: list[str] = []
    controls: list[str] = []
    outcome: str = ""


def _id_as_text(raw: object) -> object:
    return str(raw) if type(raw) is int else raw


class WireSection(Section):
    field: Annotated[str | None, Field(alias="from"), BeforeValidator(_id_as_text)] = None
    unit: str | None = None
    scale: float = 1.0
    offset: float = 0.0
    invert: bool = False
    values: dict[str, Any] = {}
    quality: str | None = None


class WillSection(Section):
    topic: str
    payload: str | None = None


def _short_for(key: str) -> BeforeValidator:
    """Lets "text" stand for { key = "text" }."""
    return BeforeValidator(lambda raw: {key: raw} if isinstance(raw, str) else raw)


class SourceSection(Section):
    topic: str
    format: Format = "json"
    signals: dict[str, Annotated[WireSection, _short_for("from")]] = {}
    time: str | None = None
    records: str | None = None
    where: dict[str, Any] = {}
    will: Annotated[WillSection | None, _short_for("topic")] = None
    rebirth: bool = False


class Equipment(Section):
    signals: dict[str, SignalSection] = {}
    rules: dict[str, RuleSection] = {}
    hazards: dict[str, HazardSection] = {}
    learn_samples: Annotated[int, Field(ge=30, le=100_000)] | None = None


class TypeSection(Equipment):
    label: str | None = None


class AssetSection(Equipment):
    type: str
    name: str | None = None
    stale_after_s: Annotated[float, Field(gt=0, le=1e7)] | None = None
    params_file: str | None = None
    parameters: dict[str, Any] = {}
    sources: list[SourceSection] = []


class PlantDocument(Section):
    plant: PlantSection = PlantSection()
    broker: BrokerSection = BrokerSection()
    store: StoreSection = StoreSection()
    web: WebSection = WebSection()
    matrix: MatrixSection = MatrixSection()
    notify: dict[str, NotifySection] = {}
    types: dict[str, TypeSection] = {}
    assets: dict[str, AssetSection]
