"""What a machine can report, and how a raw value is read as a signal's type."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from twin.units import significant, unit_of, with_unit

Values = dict[str, Any]
"""Values by signal name. None, or no entry, means unknown."""

_TRUE = frozenset({"1", "1.0", "true", "on", "yes"})
_FALSE = frozenset({"0", "0.0", "false", "off", "no"})
_LONGEST_TEXT = 200


class Unreadable(ValueError):
    """The raw value is not of the signal's type."""


class Impossible(ValueError):
    """The raw value is a number that no working sensor could give."""


@dataclass(slots=True)
class Sample:
    """What one source said about one asset at one instant."""

    ts: float
    values: Values
    source: str = ""
    impossible: Mapping[str, float] | None = None  # readings of faulty sensors; their values are None


@dataclass(frozen=True)
class Signal:
    """A named quantity. The base class is free text."""

    name: str
    label: str
    basis: tuple[str, ...] = field(default=(), kw_only=True)  # for a condition: the signals to chart for it
    also: tuple[str, ...] = field(default=(), kw_only=True)  # what else a log's header may call it

    @property
    def unit(self) -> str:
        return ""

    def read(self, raw: object) -> Any:
        """The raw value as this signal's type. Raises Unreadable or Impossible."""
        if isinstance(raw, bool) or not isinstance(raw, str | int) or len(str(raw)) > _LONGEST_TEXT:
            raise Unreadable(f"is not text of at most {_LONGEST_TEXT} characters")
        return str(raw).strip()

    def show(self, value: Any) -> str:
        """The value as a person reads it."""
        return str(value) or "None"


@dataclass(frozen=True)
class Number(Signal):
    """A measurement. Outside `possible`, the sensor is at fault and not the machine."""

    possible: tuple[float, float] = (-1e15, 1e15)
    decimals: int | None = 0  # None for four significant digits

    @property
    def unit(self) -> str:
        return unit_of(self.name)

    def read(self, raw: object) -> float:
        try:
            value = math.nan if isinstance(raw, bool) else float(raw)  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            value = math.nan
        if not math.isfinite(value):
            raise Unreadable("is not a number")
        if not self.possible[0] <= value <= self.possible[1]:
            raise Impossible(value)
        return value

    def show(self, value: float, beside: float | None = None) -> str:
        """`beside` a limit, it takes up to two more decimals if that tells the two apart."""
        decimals = len(significant(value).partition(".")[2]) if self.decimals is None else self.decimals
        if beside is not None:
            finer = range(decimals, decimals + 3)
            decimals = next((each for each in finer if round(value, each) != round(beside, each)), decimals)
        number = f"{value:z,.{decimals}f}".replace(",", "\N{NO-BREAK SPACE}").replace("-", "−")
        return with_unit(number, self.unit)


@dataclass(frozen=True)
class Flag(Signal):
    """A yes or a no."""

    def read(self, raw: object) -> bool:
        word = str(raw).strip().lower()
        if word not in _TRUE and word not in _FALSE:
            raise Unreadable("is neither true nor false")
        return word in _TRUE

    def show(self, value: bool) -> str:
        return "Yes" if value else "No"


@dataclass(frozen=True)
class Choice(Signal):
    """One of a few words. `choices` gives each word's label."""

    choices: Mapping[str, str] = field(default_factory=dict, hash=False)

    def read(self, raw: object) -> str:
        word = str(raw).strip().lower()
        if word not in self.choices:
            raise Unreadable(f"is not one of {', '.join(self.choices)}")
        return word

    def show(self, value: str) -> str:
        return self.choices.get(value, value)
