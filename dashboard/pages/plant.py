"""Plant: does anything need me now?"""

from typing import Any, NamedTuple

from dashboard.maintenance import coming_due, findings_of
from dashboard.pages.page import Address, Page, region
from dashboard.risk_groups import grouped
from dashboard.snapshot import Snapshot
from dashboard.wording import Words, counted
from streams.status import Status

MOST_CARDS = 12
_MOST_ROWS = 100
_REFUSALS_SHOWN_S = 86_400


class Verdict(NamedTuple):
    mark: str
    headline: str
    detail: str


def verdict(snapshot: Snapshot) -> Verdict:
    """The page's answer. It is calm only when every asset is being watched and nothing stands."""
    words = Words(snapshot.plant, snapshot.now)
    if snapshot.problems:
        return Verdict("critical", "The plant is not being watched", " ".join(snapshot.problems.values()))
    standing = [record for record in snapshot.open_alarms if record.alarm.stands]
    if standing:
        alarm, waiting = standing[0].alarm, sum(record.standing.needs_attention for record in standing)
        if waiting:
            headline = counted(waiting, "alarm needs you now", "alarms need you now")
        else:
            headline = counted(
                len(standing), "acknowledged alarm still stands", "acknowledged alarms still stand"
            )
        rule = words.rule(alarm)
        return Verdict(alarm.severity, headline, f"{words.place(alarm)}: {rule.title}. {rule.action}")
    unwatched = [each for each in snapshot.worst_first if each.status is Status.DELAYED or not each.monitored]
    if unwatched:
        names = ", ".join(present.asset.name for present in unwatched[:5])
        headline = f"No live data from {counted(len(unwatched), 'asset')}"
        return Verdict(
            "stale", headline, f"Nothing can be said about {names}{' and more' * (len(unwatched) > 5)}."
        )
    if snapshot.standing:
        headline = counted(len(snapshot.standing), "alarm is set aside", "alarms are set aside")
        return Verdict("stale", headline, "The condition still holds. See the Alarms page.")
    if snapshot.unacknowledged:
        cleared = counted(
            len(snapshot.unacknowledged), "alarm has cleared and waits", "alarms have cleared and wait"
        )
        return Verdict("ok", "Nothing is wrong now", f"{cleared} to be acknowledged.")
    found = sum(len(present.findings) for present in snapshot.presents.values())
    advice = f" {counted(found, 'finding is', 'findings are')} worth a look." * bool(found)
    return Verdict("ok", "Nothing needs you now", f"Every asset is reporting, and no alarm stands.{advice}")


def content(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    search = address.query.get("q", "").casefold()
    found = [
        present
        for present in snapshot.worst_first
        if search in f"{present.asset.name} {present.asset.id} {present.asset.machine.label}".casefold()
    ]
    return {
        "title": "Plant",
        "verdict": verdict(snapshot),
        "as_table": len(snapshot.presents) > MOST_CARDS,
        "presents": found[:_MOST_ROWS],
        "found": len(found),
        "risks": grouped(snapshot.register.matrix, snapshot.risks, by_reasons=False)[:5],
        "findings": findings_of(snapshot.presents.values()),
        "coming_due": coming_due(snapshot.presents.values()),
        "refusals": [
            each for each in snapshot.store.refusals() if snapshot.now - each.last_at < _REFUSALS_SHOWN_S
        ],
    }


PAGE = Page("plant", "Plant", lambda: [region("plant")], content)
