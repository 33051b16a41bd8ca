"""A machine's parameters: each has a value, an origin and a range that it may be set within."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import Any, NamedTuple, Self

from twin.errors import InputError, unknown
from twin.units import unit_of


class Origin(StrEnum):
    """Where a number comes from. It is shown beside the number."""

    DESIGN = "design"  # the design calculation or the drawings
    RATING = "rating"  # a component maker's data sheet
    RULE = "rule"  # a regulation or a standard
    DERIVED = "derived"  # computed from the three above
    ASSUMED = "assumed"  # a starting value that nobody measured
    PLANT = "plant"  # set by the user


DESIGN, RATING, RULE, DERIVED, ASSUMED = (
    Origin.DESIGN,
    Origin.RATING,
    Origin.RULE,
    Origin.DERIVED,
    Origin.ASSUMED,
)

_SMALLEST, _LARGEST = 1e-6, 1e9


class _Declaration(NamedTuple):
    label: str
    origin: Origin
    low: float
    high: float
    choices: tuple[str, ...]

    def read(self, name: str, raw: object) -> float | str:
        if self.choices:
            if raw not in self.choices:
                raise InputError(unknown(name, str(raw), self.choices))
            return str(raw)
        try:
            value = math.nan if isinstance(raw, bool) else float(raw)  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            value = math.nan
        if not self.low <= value <= self.high:
            low = "above 0" if self.low == _SMALLEST else f"of at least {self.low:g}"
            high = f" and at most {self.high:g}" if self.high < _LARGEST or value > _LARGEST else ""
            raise InputError(f"{name} must be a number {low}{high}, not {raw!r}.")
        return value


def parameter(
    default: float | str | None,
    label: str,
    origin: Origin,
    *,
    low: float = _SMALLEST,
    high: float = _LARGEST,
    choices: tuple[str, ...] = (),
) -> Any:
    """Declare a field of a `Parameters` class. A number must be positive unless `low` says otherwise."""
    return field(default=default, metadata={"declared": _Declaration(label, origin, low, high, choices)})


class Parameter(NamedTuple):
    """One parameter, as it is shown."""

    name: str
    label: str
    value: float | str | None
    unit: str
    origin: Origin


@dataclass(frozen=True)
class Parameters:
    """Base of each machine's parameters."""

    _changed: frozenset[str] = frozenset()

    def changed(self, settings: Mapping[str, object]) -> Self:
        """A copy with `settings` applied. Raises InputError for an unknown name or an impossible value."""
        declared = self._declarations()
        values: dict[str, Any] = {}
        for name, raw in settings.items():
            if name not in declared:
                raise InputError(unknown("parameter", name, declared))
            values[name] = declared[name].read(name, raw)
        result = replace(self, _changed=self._changed | set(values), **values)
        result.validate()
        return result

    def validate(self) -> None:
        """Raise InputError if parameters contradict each other."""

    def require_less(self, smaller: str, larger: str) -> None:
        if getattr(self, smaller) >= getattr(self, larger):
            raise InputError(f"{smaller} must be less than {larger}, which is {getattr(self, larger):g}.")

    def origin(self, name: str) -> Origin:
        return Origin.PLANT if name in self._changed else self._declarations()[name].origin

    def listed(self) -> list[Parameter]:
        return [
            Parameter(name, declared.label, getattr(self, name), unit_of(name), self.origin(name))
            for name, declared in self._declarations().items()
        ]

    def _declarations(self) -> dict[str, _Declaration]:
        return {each.name: each.metadata["declared"] for each in fields(self) if each.metadata}
