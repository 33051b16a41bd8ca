"""A hazard's live rating: the assessed one, with its likelihood moved by the evidence of the moment."""

from bisect import bisect
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from risk.hazard import DAY_S, Hazard, Inspection
from risk.matrix import Matrix, Rating
from twin.asset import Asset
from twin.rules import Severity

RECURRENCE_COUNT = 3
RECURRENCE_DAYS = 30
RECURRENCE_WINDOW_S = RECURRENCE_DAYS * DAY_S

Risen = Mapping[tuple[str, Severity], Sequence[float]]
"""When alarms rose, in order, by rule and by a severity that they reached."""


@dataclass(frozen=True)
class Evidence:
    """What is known of one asset's rules, by rule id. What people did about an alarm is no part of it."""

    at: float
    holding: Mapping[str, Severity] = field(default_factory=dict)
    risen: Risen = field(default_factory=dict)
    monitored: Set[str] = frozenset()
    inspections: Mapping[str, Inspection] = field(default_factory=dict)  # the latest, by hazard

    def count(self, rule_id: str, hazard: Hazard) -> int:
        """Within the window, and since the hazard's last review."""
        times = self.risen.get((rule_id, hazard.evidence_from), ())
        since = max(self.at - RECURRENCE_WINDOW_S, hazard.reviewed_at or float("-inf"))
        return bisect(times, self.at) - bisect(times, since)


class Risk(NamedTuple):
    asset: Asset
    hazard: Hazard
    matrix: Matrix
    assessed: Rating
    live: Rating
    reasons: list[str]
    no_evidence: bool
    breached: bool  # an alarm or an inspection says that its controls are not holding now
    inspection: Inspection | None

    @property
    def raised(self) -> bool:
        return self.live.likelihood > self.assessed.likelihood


def linked_rules(asset: Asset, hazard: Hazard) -> list[str]:
    """The ids of the hazard's rules, less any that the plant has switched off."""
    return [rule_id for name in hazard.rules if (rule_id := f"{asset.machine.name}.{name}") in asset.rules]


def rate(matrix: Matrix, asset: Asset, hazard: Hazard, evidence: Evidence) -> Risk:
    """Steps do not add up: the largest applies. The reasons come weightiest first."""
    linked, one_up = linked_rules(asset, hazard), hazard.likelihood + 1
    inspection = evidence.inspections.get(hazard.id)
    due_at = hazard.inspection_due_at(inspection)
    overdue = due_at is not None and evidence.at >= due_at
    steps: list[tuple[int, str]] = []
    for rule_id in linked:
        title, severity = asset.rules[rule_id].title, evidence.holding.get(rule_id)
        if severity is Severity.CRITICAL:
            steps.append((len(matrix.likelihoods) + 1, f"{title} is critical: the top likelihood."))
        elif severity and severity.rank >= hazard.evidence_from.rank:
            steps.append((one_up, f"{title} is a warning: one step up."))
    if inspection and not inspection.passed:
        steps.append((one_up, "Its last inspection failed: one step up."))
    breached = bool(steps)
    if overdue:
        steps.append((one_up, "Its inspection is overdue: one step up."))
    for rule_id in linked:
        if (count := evidence.count(rule_id, hazard)) >= RECURRENCE_COUNT:
            title = asset.rules[rule_id].title
            steps.append((one_up, f"{title} came {count} times in {RECURRENCE_DAYS} days: one step up."))
    steps.sort(key=lambda step: -step[0])
    reasons = [reason for _, reason in steps]

    unwatched = [asset.rules[rule_id].title for rule_id in linked if rule_id not in evidence.monitored]
    inspected = inspection is not None and not overdue
    no_evidence = len(unwatched) == len(linked) and not inspected
    if no_evidence:
        lack = "its signals are stale or were never sent"
        if not linked:
            lack = "its rules are switched off" if hazard.rules else "only an inspection can tell"
        reasons.append(f"{'Since then,' if steps else 'As assessed, with'} no evidence: {lack}.")
    else:
        if not steps:
            calm = "no linked alarm stands" if len(unwatched) < len(linked) else "its last inspection passed"
            reasons.append(f"As assessed: {calm}.")
        if unwatched:
            reasons.append(f"Not monitored: {', '.join(unwatched)}.")

    assessed = matrix.rate(hazard.likelihood, hazard.consequence)
    live = matrix.rate(steps[0][0], hazard.consequence) if steps else assessed
    return Risk(asset, hazard, matrix, assessed, live, reasons, no_evidence, breached, inspection)
