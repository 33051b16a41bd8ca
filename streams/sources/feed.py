"""One entry of an asset's `sources`: a topic, its format, and which of its fields is which signal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from streams.sources.message import is_good

Format = Literal["json", "value", "tags", "influx", "sparkplug", "vda5050"]


class Wire(NamedTuple):
    """Takes one field to one signal."""

    field: str
    signal: str
    scale: float = 1.0
    offset: float = 0.0
    words: Mapping[str, Any] = {}  # a translation, by the `spelling` of what is sent
    negated: bool = False  # for a yes or no
    quality: str | None = None  # the field that says whether this one is good

    def carry(self, raw: Any) -> Any:
        """What cannot be converted passes as it is, for the signal to refuse."""
        if self.words and (word := spelling(raw)) in self.words:
            return self.words[word]
        if self.negated:
            return _OPPOSITES.get(spelling(raw), raw)
        if (self.scale, self.offset) == (1.0, 0.0) or isinstance(raw, bool):
            return raw
        try:
            return float(f"{float(raw) * self.scale + self.offset:z.15g}")  # 10 t is 10 000 kg exactly
        except (TypeError, ValueError, OverflowError):
            return raw


_OPPOSITES = dict.fromkeys(("1", "on", "yes"), False) | dict.fromkeys(("0", "off", "no"), True)


def spelling(raw: object) -> str:
    """The same for 3, 3.0 and "3", and for true and 1."""
    word = str(raw).strip().lower().removesuffix(".0")
    return {"true": "1", "false": "0"}.get(word, word)


class Will(NamedTuple):
    """The message that says that a source has gone offline."""

    topic: str
    payload: str | None = None  # a part of it; with none, any of the usual words

    def is_told_by(self, payload: bytes) -> bool:
        text = payload[:1000].decode(errors="replace").strip().lower()
        if self.payload is not None:
            return self.payload.lower() in text
        return text in ("0", "false", "off") or any(
            word in text for word in ("offline", "disconnected", "lost")
        )


@dataclass(frozen=True, eq=False)
class Feed:
    asset: str
    topic: str  # may hold wildcards
    format: Format
    wires: Sequence[Wire]
    by_name: Sequence[str] = ()  # signals that take any field whose last part is their name
    time: str | None = None
    records: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)  # spellings, by field
    will: Will | None = None
    rebirth: bool = False

    @property
    def name(self) -> str:
        """Feeds of one name go stale together."""
        return " ".join([self.topic, *self.where.values()])

    @property
    def signals(self) -> list[str]:
        return [wire.signal for wire in self.wires]

    def pick(self, fields: dict[str, Any]) -> dict[str, Any] | None:
        """The raw values by signal, or None if the record is about something else."""
        if any(name not in fields or spelling(fields[name]) != wanted for name, wanted in self.where.items()):
            return None
        if self.format == "value":
            fields = {self._last_levels(topic): raw for topic, raw in fields.items()}
        record = {}
        if self.by_name:
            last_parts = ((name.replace("/", ".").rpartition(".")[2], raw) for name, raw in fields.items())
            record = {name: raw for name, raw in last_parts if name in self.by_name}
        for wire in self.wires:
            if wire.quality in fields and not is_good(fields[wire.quality or ""]):
                record[wire.signal] = None
            elif wire.field in fields:
                record[wire.signal] = None if (raw := fields[wire.field]) is None else wire.carry(raw)
        return record

    @cached_property
    def _longest_first(self) -> list[str]:
        return sorted((wire.field for wire in self.wires), key=len, reverse=True)

    def _last_levels(self, topic: str) -> str:
        return next((name for name in self._longest_first if f"/{topic}".endswith(f"/{name}")), topic)
