"""Alarms: what do I do about it?"""

import time
from functools import lru_cache
from typing import Any

from dash import html

from dashboard import trends
from dashboard.pages.page import Address, NotFound, Page, region
from dashboard.plots import Line, chart_of
from dashboard.snapshot import SUPPRESSED, Snapshot
from dashboard.wording import Words
from risk.hazard import DAY_S
from risk.lifecycle import ALLOWED_FROM
from risk.live import linked_rules
from risk.performance import FLOOD_ABOVE, SLOT_S, STANDING_AFTER_S, Performance, performance
from streams import ratings
from streams.store import Store
from streams.store.alarms import AlarmFilter, AlarmRecord
from streams.store.thinning import Series, thin
from twin.rules import Severity
from twin.signals import Number

VIEWS = {"": "Open", "shelved": "Set aside", "history": "History", "performance": "Performance"}
PERIODS_DAYS = {"": 1, "week": 7, "month": 30}
SHELF_MINUTES = (15, 60, 480, 1440)

_PAGE_ROWS = 50
_AROUND_S = 300


def _listed(snapshot: Snapshot, address: Address, view: str, offset: int) -> list[AlarmRecord]:
    """One more than a page, to tell whether there is another."""
    asset = address.query.get("asset")
    severity = next((each for each in Severity if each == address.query.get("severity")), None)
    if view:
        wanted = AlarmFilter(asset=asset, severity=severity, states=SUPPRESSED if view == "shelved" else None)
        return snapshot.store.alarms.find(wanted, snapshot.now, _PAGE_ROWS + 1, offset)
    matching = [
        record
        for record in snapshot.open_alarms
        if asset in (None, record.alarm.asset) and severity in (None, record.alarm.severity)
    ]
    return matching[offset : offset + _PAGE_ROWS + 1]


def _selected(snapshot: Snapshot, address: Address) -> AlarmRecord | None:
    if not (part := address.part(1)):
        return None
    found = (
        part.isdecimal()
        and len(part) < 10
        and snapshot.store.alarms.find(AlarmFilter(int(part)), snapshot.now, 1)
    )
    if not found:
        raise NotFound(f"There is no alarm “{part}”.")
    return found[0]


def content(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    view = address.query.get("view", "") if address.query.get("view") in VIEWS else ""
    if view == "performance":
        return {
            "title": "Alarm performance",
            "views": VIEWS,
            "view": view,
            "selected": None,
            **_performance(snapshot, address),
        }
    records, selected = (
        _listed(snapshot, address, view, address.page * _PAGE_ROWS),
        _selected(snapshot, address),
    )
    result: dict[str, Any] = {"title": "Alarms", "views": VIEWS, "view": view}
    if selected is None and records:
        # Pinned, so that a new alarm never takes the place of the one that someone is writing about.
        selected = records[0]
        result["pin_address"] = address.to(f"/alarms/{selected.alarm.id}")
    result |= {"records": records[:_PAGE_ROWS], "more": len(records) > _PAGE_ROWS, "selected": selected}
    if selected:
        alarm = selected.alarm
        its = {id_: each for id_, each in snapshot.presents.items() if id_ == alarm.asset}
        result |= {
            "deeds": [deed for deed, states in ALLOWED_FROM.items() if selected.standing.state in states],
            "shelf_minutes": SHELF_MINUTES,
            "present": snapshot.presents.get(alarm.asset),
            "risks": [
                risk
                for risk in ratings.risks_now(snapshot.store, snapshot.register, its)
                if alarm.rule in linked_rules(risk.asset, risk.hazard)
            ],
        }
    return result


@lru_cache(maxsize=8)
def _measured(store: Store, asset: str | None, days: int, _turn: int) -> Performance:
    """A longer period is worked out less often."""
    end = time.time()
    return performance(store.alarm_history.rises(end - days * DAY_S, end, asset), end - days * DAY_S, end)


def _performance(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    asset, days = address.query.get("asset"), PERIODS_DAYS.get(address.query.get("period", ""), 1)
    found = _measured(snapshot.store, asset, days, int(snapshot.now / (2 * days)))
    per_hour = 3600 / SLOT_S * (1 if days == 1 else 24)
    series = thin(
        Series(
            [(slot + 1 - len(found.counts)) / per_hour for slot in range(len(found.counts))], found.counts
        ),
        600,
    )
    axes = (
        Number("time", "Hours from now" if days == 1 else "Days from now"),
        Number("alarms", "Alarms in each 10 minutes"),
    )
    old = [each for each in snapshot.standing if snapshot.now - each.alarm.raised_at > STANDING_AFTER_S]
    return {
        "performance": found,
        "charts": [chart_of(*axes, [Line("", "first", list(zip(*series, strict=True)))], [FLOOD_ABOVE])],
        "long_standing": [each for each in old if asset in (None, each.alarm.asset)],
    }


def chart(snapshot: Snapshot, address: Address) -> trends.Chart | None:
    selected = _selected(snapshot, address)
    if selected is None or selected.alarm.asset not in snapshot.plant.assets:
        return None
    alarm, words = selected.alarm, Words(snapshot.plant, snapshot.now)
    asset, signal = snapshot.plant.assets[alarm.asset], words.signal(alarm)
    gates = [trigger.level.only_while for trigger in words.rule(alarm).triggers if trigger.level.only_while]
    panels = trends.panels_for(asset.machine, [signal.name, *gates] if signal else asset.machine.headline[:1])
    end = min((alarm.cleared_at or snapshot.now) + _AROUND_S, alarm.raised_at + 8 * 3600, snapshot.now)
    return trends.Chart(asset, panels, alarm.raised_at - _AROUND_S, max(end, alarm.raised_at), address.path)


def layout() -> list[Any]:
    detail = html.Section(
        [region("alarm_head"), trends.graph(), region("alarm_deeds")], id="alarm", className="card"
    )
    return [region("alarms_head"), region("alarms_list"), detail]


PAGE = Page("alarms", "Alarms", layout, content, chart)
