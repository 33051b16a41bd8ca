"""One entry of a hazard register."""

from collections.abc import Sequence
from dataclasses import dataclass

from twin.rules import Severity


@dataclass(frozen=True)
class Hazard:
    """`likelihood` and `consequence` are the assessed rating, which telemetry never changes."""

    id: str
    group: str
    title: str
    control: str
    likelihood: int
    consequence: int
    rules: Sequence[str] = ()  # names of the machine's rules that give live evidence
    evidence_from: Severity = Severity.WARNING  # milder alarms say nothing about this hazard
    inspected: bool = False  # its control is proved by inspection
    proposed: bool = True  # no safety officer has confirmed the rating
