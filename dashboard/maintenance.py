"""What to maintain next: standing findings first, then whatever is heading for its limit, soonest first."""

from collections.abc import Iterable
from typing import NamedTuple

from risk.live import Risk
from streams.status import Present
from twin.diagnosis import outlook
from twin.diagnosis.course import DAY_S
from twin.diagnosis.findings import Finding

_LISTED_WITHIN_S = 180 * DAY_S
_LISTED_FROM_SHARE = 0.9


class Advised(NamedTuple):
    present: Present
    finding: Finding
    advice: outlook.Advice


def findings_of(presents: Iterable[Present]) -> list[Advised]:
    """Newest first."""
    found = [
        Advised(present, finding, outlook.advice_on(present.asset, finding))
        for present in presents
        for finding in present.findings
    ]
    return sorted(found, key=lambda each: -each.finding.since)


def bearing_on(risk: Risk, present: Present) -> list[Advised]:
    return [each for each in findings_of([present]) if set(each.advice.rules) & set(risk.hazard.rules)]


def coming_due(presents: Iterable[Present]) -> list[tuple[Present, outlook.Life]]:
    due = []
    for present in presents:
        state = present.state.twin.diagnosis
        for life in (*outlook.lives(present.asset, state), *outlook.trends(present.asset, state)):
            soon = life.forecast and life.forecast.earliest < present.now + _LISTED_WITHIN_S
            if soon or (life.share or 0) >= _LISTED_FROM_SHARE:
                due.append((present, life))
    return sorted(due, key=lambda each: each[1].forecast.earliest if each[1].forecast else 0)
