"""The words that a machine's diagnosis is written in.

A `Probe` measures. A `Symptom` says how far from expected a measurement may be. A `Suspect` names the
fault that some symptoms point to. A `Wear` is something that use uses up.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

import msgspec

from twin.results import Result
from twin.signals import Number, Values


@dataclass(frozen=True)
class Symptom:
    """A departure is measured less expected: as a share of expected, unless it is `absolute`.

    It shows once `times` observations in a row depart by more than `from_design`, or by `from_past` more
    than the machine's first `learns` healthy ones did. It ends once as many are well inside again, and
    `quiet_s` have passed.
    """

    name: str  # ends in its unit
    label: str
    says: str  # the evidence, with {measured} and {expected} in it
    from_design: float
    from_past: float | None = None
    absolute: bool = False
    side: Literal["above", "below", "either"] = "above"
    span_s: float = 0.0  # readings are averaged over so long, to make one observation
    times: int = 2
    learns: int = 9
    quiet_s: float = 0.0
    decimals: int = 0
    limit: float | None = None  # the measurement to forecast a date for
    unit: str | None = None  # if the name cannot spell it

    @cached_property
    def number(self) -> Number:
        return Number(self.name, self.label, decimals=self.decimals)

    def show(self, value: float) -> str:
        return self.number.show(value) + (f" {self.unit}" if self.unit else "")


def reported(name: str, says: str, quiet_s: float = 0.0) -> Symptom:
    """A symptom that is a yes or no. Two samples must agree, so one bad reading is not enough."""
    return Symptom(name, "", says, from_design=0.5, absolute=True, quiet_s=quiet_s)


class Doubt(NamedTuple):
    """What else it could be, when none of `signals` is at hand."""

    signals: tuple[str, ...]
    rival: str


class Suspect(NamedTuple):
    """The fault is named while any symptom in `when` has shown for `after_s`, and none in `unless`.

    One departure of a symptom in `unless` starts the wait anew.
    """

    fault: str
    when: Sequence[str]
    inspect: str
    rules: Sequence[str]  # those that it would trip in the end; they lead to its hazards
    unless: Sequence[str] = ()
    after_s: float = 0.0
    sooner_with: str | None = None  # a symptom that makes the wait needless
    doubts: Sequence[Doubt] = ()


class Wear(NamedTuple):
    name: str  # ends in its unit
    label: str
    life: float | None = None  # in that unit; None if nobody has rated it
    decimals: int = 0


class Probe(ABC):
    """Looks at the twin's values about once a second, and tells what it measures to `observe` and `wear`."""

    remembers: ClassVar[type[msgspec.Struct]]
    """What it keeps between samples. It gets a new one after a gap."""

    def __init__(self, p: Any, model: Any, observe: Callable[..., Any], wear: Callable[[str, float], None]):
        self.p, self.model, self.observe, self.wear = p, model, observe, wear

    @abstractmethod
    def look(self, memory: Any, values: Values, ts: float, dt_s: float) -> None:
        """`dt_s` is the time since the last look, or 0 if there was a gap."""

    def review(self, result: Result) -> None:  # noqa: B027 (few machines need it)
        """Look at a test that has just ended."""


@dataclass(frozen=True)
class Diagnosis:
    """A machine's own part. The functions take its parameters."""

    probe: type[Probe] | None = None
    symptoms: Callable[[Any], Sequence[Symptom]] = lambda _p: ()
    suspects: Sequence[Suspect] = ()
    wear: Callable[[Any], Sequence[Wear]] = lambda _p: ()

    def suspect(self, fault: str) -> Suspect | None:
        return next((each for each in self.suspects if each.fault == fault), None)
