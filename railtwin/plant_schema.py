"""The keys of the plant file."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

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


class StoreSection(Section):
    url: str = "sqlite:///railtwin.db"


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


class RuleSection(Section):
    warning: float | None = None
    critical: float | None = None
    for_s: Annotated[float, Field(ge=0, le=86_400)] | None = None
    enabled: bool = True


class AssetSection(Section):
    type: str
    name: str | None = None
    stale_after_s: Annotated[float, Field(gt=0, le=1e7)] | None = None
    params_file: str | None = None
    parameters: dict[str, Any] = {}
    rules: dict[str, RuleSection] = {}


class PlantDocument(Section):
    plant: PlantSection = PlantSection()
    broker: BrokerSection = BrokerSection()
    store: StoreSection = StoreSection()
    web: WebSection = WebSection()
    matrix: MatrixSection = MatrixSection()
    notify: dict[str, NotifySection] = {}
    assets: dict[str, AssetSection]
