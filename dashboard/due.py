"""The reviews, inspections and corrective actions that are overdue or fall due soon."""

from typing import NamedTuple

from dashboard.snapshot import Snapshot
from dashboard.wording import Words
from risk.hazard import DAY_S
from risk.live import Risk

SOON_DAYS = 14


class Due(NamedTuple):
    date: str  # as 2026-03-02
    overdue: bool
    what: str
    risk: Risk


def due(snapshot: Snapshot) -> list[Due]:
    """Earliest first."""
    date_of, found = Words(snapshot.plant, snapshot.now).date, []
    soon = snapshot.now + SOON_DAYS * DAY_S
    today, last_day = date_of(snapshot.now), date_of(soon)
    for risk in snapshot.risks:
        hazard = risk.hazard
        for what, at in (
            ("Review", hazard.review_due_at),
            ("Inspection", hazard.inspection_due_at(risk.inspection)),
        ):
            if at is not None and at <= soon:
                found.append(Due(date_of(at), at <= snapshot.now, what, risk))
        found += [
            Due(action.due, action.due < today, f"{action.what} ({action.owner})", risk)
            for action in hazard.actions
            if not action.done and action.due <= last_day
        ]
    return sorted(found, key=lambda each: each.date)
