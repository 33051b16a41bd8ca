"""A hazard's live rating: the assessed one, with its likelihood moved by the evidence of the moment."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from risk.hazard import Hazard
from risk.hazards import hazards_of
from risk.matrix import Matrix, Rating
from twin.asset import Asset
from twin.rules import Severity

RECURRENCE_COUNT = 3
RECURRENCE_DAYS = 30
RECURRENCE_WINDOW_S = RECURRENCE_DAYS * 86_400


@dataclass(frozen=True)
class Evidence:
    """What is known of one asset's rules, by rule id. What people did about an alarm is no part of it."""

    holding: Mapping[str, Severity] = field(default_factory=dict)
    recent: Mapping[tuple[str, Severity], int] = field(default_factory=dict)  # alarms in the window
    monitored: Set[str] = frozenset()

    def count(self, rule_id: str, at_least: Severity) -> int:
        return sum(self.recent.get((rule_id, each), 0) for each in Severity if each.rank >= at_least.rank)


class Risk(NamedTuple):
    asset: Asset
    hazard: Hazard
    assessed: Rating
    live: Rating
    reasons: list[str]
    no_evidence: bool

    @property
    def raised(self) -> bool:
        return self.live.likelihood > self.assessed.likelihood


def linked_rules(asset: Asset, hazard: Hazard) -> list[str]:
    """The ids of the hazard's rules, less any that the plant has switched off."""
    return [rule_id for rule_id, rule in asset.rules.items() if rule.name in hazard.rules]


def rate_asset(matrix: Matrix, asset: Asset, evidence: Evidence) -> list[Risk]:
    return [rate(matrix, asset, hazard, evidence) for hazard in hazards_of(asset.machine.name)]


def rate(matrix: Matrix, asset: Asset, hazard: Hazard, evidence: Evidence) -> Risk:
    """Steps do not add up: the largest applies. The reasons come weightiest first."""
    linked, one_up = linked_rules(asset, hazard), hazard.likelihood + 1
    steps: list[tuple[int, str]] = []
    for rule_id in linked:
        title, severity = asset.rules[rule_id].title, evidence.holding.get(rule_id)
        if severity is Severity.CRITICAL:
            steps.append((len(matrix.likelihoods) + 1, f"{title} is critical: the top likelihood."))
        elif severity and severity.rank >= hazard.evidence_from.rank:
            steps.append((one_up, f"{title} is a warning: one step up."))
        if (count := evidence.count(rule_id, hazard.evidence_from)) >= RECURRENCE_COUNT:
            steps.append((one_up, f"{title} came {count} times in {RECURRENCE_DAYS} days: one step up."))
    steps.sort(key=lambda step: -step[0])
    reasons = [reason for _, reason in steps]

    unwatched = [asset.rules[rule_id].title for rule_id in linked if rule_id not in evidence.monitored]
    no_evidence = len(unwatched) == len(linked)
    if not hazard.rules:
        reasons.append("As assessed, with no evidence: only an inspection can tell.")
    elif not linked:
        reasons.append("As assessed, with no evidence: its rules are switched off.")
    elif no_evidence:
        opening = "Since then, no evidence" if steps else "As assessed, with no evidence"
        reasons.append(f"{opening}: its signals are stale or were never sent.")
    else:
        if not steps:
            reasons.append("As assessed: no linked alarm stands.")
        if unwatched:
            reasons.append(f"Not monitored: {', '.join(unwatched)}.")

    assessed = matrix.rate(hazard.likelihood, hazard.consequence)
    live = matrix.rate(steps[0][0], hazard.consequence) if steps else assessed
    return Risk(asset, hazard, assessed, live, reasons, no_evidence)
