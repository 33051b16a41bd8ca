"""A machine's parameters: each has a value, an origin and a range that it may be set within."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cache
from typing import Any, NamedTuple, Self

from twin.allowed import Allowed
from twin.errors import InputError, unknown
from twin.units import unit_of


class Origin(StrEnum):
    """Where a number comes from. It is shown beside the number."""

    DESIGN = "design"  # the design calculation or the drawings
    RATING = "rating"  # a component maker's data sheet
    RULE = "rule"  # a regulation or a standard
    DERIVED = "derived"  # computed from the three above
    ASSUMED = "assumed"  # a starting value that nobody measured
    CALIBRATED = "calibrated"  # fitted to logs
    PLANT = "plant"  # set by the user


DESIGN, RATING, RULE, DERIVED, ASSUMED = (
    Origin.DESIGN,
    Origin.RATING,
    Origin.RULE,
    Origin.DERIVED,
    Origin.ASSUMED,
)


def parameter(default: Any, label: str, origin: Origin = ASSUMED, **allowed: Any) -> Any:
    """Declare a field of a `Parameters` class. `allowed` are the fields of `Allowed`."""
    return field(default=default, metadata={"declared": _Declaration(label, origin, Allowed(**allowed))})


class _Declaration(NamedTuple):
    label: str
    origin: Origin
    allowed: Allowed


class Calibrated(NamedTuple):
    """In place of a setting's value, to give it that origin."""

    value: Any


class Parameter(NamedTuple):
    """One parameter, as it is shown."""

    name: str
    label: str
    value: Any
    unit: str
    origin: Origin
    allowed: Allowed


@dataclass(frozen=True)
class Parameters:
    """Base of each machine's parameters."""

    _changed: frozenset[str] = frozenset()
    _calibrated: frozenset[str] = frozenset()

    def changed(self, settings: Mapping[str, object]) -> Self:
        """A copy with `settings` applied. Raises InputError for an unknown name or an impossible value."""
        declared = self._declarations()
        values: dict[str, Any] = {}
        for name, raw in settings.items():
            if name not in declared:
                raise InputError(unknown("parameter", name, declared))
            values[name] = declared[name].allowed.read(
                name, raw.value if isinstance(raw, Calibrated) else raw
            )
        fitted = {name for name, raw in settings.items() if isinstance(raw, Calibrated)}
        calibrated = self._calibrated - set(values) | fitted
        result = replace(self, _changed=self._changed | set(values), _calibrated=calibrated, **values)
        result.validate()
        return result

    def validate(self) -> None:
        """Raise InputError if parameters contradict each other."""

    def require_less(self, smaller: str, larger: str) -> None:
        if getattr(self, smaller) >= getattr(self, larger):
            raise InputError(f"{smaller} must be less than {larger}, which is {getattr(self, larger):g}.")

    def origin(self, name: str) -> Origin:
        if name in self._calibrated:
            return Origin.CALIBRATED
        return Origin.PLANT if name in self._changed else self._declarations()[name].origin

    def settings(self) -> dict[str, Any]:
        """What has been changed, as `changed` takes it."""
        return {name: getattr(self, name) for name in self._declarations() if name in self._changed}

    def allowed(self, name: str) -> Allowed:
        return self._declarations()[name].allowed

    def listed(self) -> list[Parameter]:
        return [
            Parameter(
                name, declared.label, getattr(self, name), unit_of(name), self.origin(name), declared.allowed
            )
            for name, declared in self._declarations().items()
        ]

    @classmethod
    @cache
    def _declarations(cls) -> dict[str, _Declaration]:
        return {each.name: each.metadata["declared"] for each in fields(cls) if each.metadata}
