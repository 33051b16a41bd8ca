"""What a machine's folder must provide. Everything else in railtwin works from this alone."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from twin.calibration import Fit, Logs
from twin.design import Check, Design
from twin.diagnosis.terms import Diagnosis
from twin.model import Model
from twin.parameters import Parameters
from twin.results import ResultKind
from twin.rules import Rule
from twin.signals import Signal, Values
from twin.simulation import Simulation

P = TypeVar("P", bound=Parameters)


class Trend(NamedTuple):
    """A signal worth charting, with the estimate to hold it against."""

    signal: str
    expected: str | None = None
    limits_of: str | None = None  # the condition that the rules watch in the signal's place
    band: tuple[float, float] | None = None  # a healthy machine's, either way: a share, plus an amount


@dataclass(frozen=True, eq=False)
class Machine(Generic[P]):
    """A type of machine."""

    name: str
    label: str
    defaults: P
    signals: Sequence[Signal]
    estimates: Sequence[Signal]  # worked out by the model, and kept in the history
    conditions: Sequence[Signal]  # worked out by the model for the rules alone
    rules: Callable[[P], Sequence[Rule]]
    model: Callable[[P, Any], Model]  # takes the saved memory, or None
    design: Callable[[P], Design]
    utilisation: Callable[[P, Values], list[Check]]
    simulation: type[Simulation[P]]
    activity: str  # the signal that says what it is doing
    headline: Sequence[str]  # the two or three values on its card
    trends: Sequence[Trend]
    also_shown: Sequence[str] = ()  # on its page, beside the values that the twin has an expectation of
    fits: Sequence[Callable[["Machine[P]", P, Logs], Fit]] = ()  # what `calibrate` does, in order
    results: Sequence[ResultKind] = ()
    diagnosis: Diagnosis = field(default_factory=Diagnosis)
    own_signals: Sequence[Signal] = ()  # those of `signals` that are from the plant file
    modelled: bool = True  # False for a type from the plant file

    def is_a(self, other: "Machine[Any]") -> bool:
        """An asset with signals of its own has a machine of its own, of the same type."""
        return self.name == other.name

    @cached_property
    def quantities(self) -> Mapping[str, Signal]:
        """Signals, estimates and conditions, by name."""
        return {each.name: each for each in (*self.signals, *self.estimates, *self.conditions)}
