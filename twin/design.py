"""What a design check gives: figures, and checks of a value against its limit."""

from dataclasses import dataclass
from typing import NamedTuple

from twin.parameters import DESIGN, Origin
from twin.units import unit_of


class Figure(NamedTuple):
    name: str
    label: str
    value: float

    @property
    def unit(self) -> str:
        return unit_of(self.name)


@dataclass(frozen=True)
class Check:
    """A value that must stay at or under its limit or, with `at_least`, reach it."""

    name: str
    label: str
    value: float
    limit: float
    unit: str
    origin: Origin
    note: str = ""
    at_least: bool = False

    @property
    def ok(self) -> bool:
        return self.value >= self.limit if self.at_least else self.value <= self.limit

    @property
    def utilisation_pct(self) -> float:
        """100 at the limit, and more beyond it."""
        return 100 * (self.limit / self.value if self.at_least else self.value / self.limit)


class Part(NamedTuple):
    """A result of a design calculation that grows in step with the load."""

    name: str
    label: str
    calculated: float
    allowed: float
    unit: str  # none for a safety factor, which must reach the allowed value
    note: str = ""

    def at(self, load_share: float) -> Check:
        share = max(load_share, 1e-4)
        value = self.calculated * share if self.unit else self.calculated / share
        return Check(self.name, self.label, value, self.allowed, self.unit, DESIGN, self.note, not self.unit)


class Design(NamedTuple):
    figures: list[Figure]
    checks: list[Check]
