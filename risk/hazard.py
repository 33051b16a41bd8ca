"""One entry of a hazard register, and what is recorded against it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from twin.rules import Severity

DAY_S = 86_400


@dataclass(frozen=True)
class CorrectiveAction:
    """`likelihood` and `consequence` are the residual rating: what is expected once it is done."""

    what: str
    owner: str
    due: str  # as 2026-03-02
    likelihood: int
    consequence: int
    done: bool = False


class Inspection(NamedTuple):
    at: float
    by: str
    passed: bool
    note: str


@dataclass(frozen=True)
class Hazard:
    """`likelihood` and `consequence` are the assessed rating, which telemetry never changes."""

    id: str
    group: str
    title: str
    likelihood: int
    consequence: int
    threats: list[str] = field(default_factory=list)
    controls: list[str] = field(default_factory=list)
    outcome: str = ""  # the harm, in words
    rules: list[str] = field(default_factory=list)  # names of the machine's rules that give live evidence
    evidence_from: Severity = Severity.WARNING  # milder alarms say nothing about this hazard
    inspected: bool = False  # its controls call for inspection, whether or not one is scheduled
    inspect_every_days: int | None = None
    scheduled_at: float = 0.0
    review_every_days: int = 365
    reviewed_at: float | None = None  # None until a safety officer has confirmed the rating
    actions: list[CorrectiveAction] = field(default_factory=list)
    retired: bool = False
    version: int = 0  # 0 is the built-in entry

    @property
    def proposed(self) -> bool:
        return self.reviewed_at is None

    @property
    def status(self) -> str:
        return "retired" if self.retired else "proposed" if self.proposed else "confirmed"

    @property
    def review_due_at(self) -> float | None:
        return None if self.reviewed_at is None else self.reviewed_at + DAY_S * self.review_every_days

    def inspection_due_at(self, last: Inspection | None) -> float | None:
        if self.inspect_every_days is None:
            return None
        return (last.at if last else self.scheduled_at) + DAY_S * self.inspect_every_days
