"""Asset: what is it doing, and how close to its limits?"""

from functools import cache
from typing import Any

from dash import html

from dashboard import trends
from dashboard.limits import limits
from dashboard.pages.data import listens_on
from dashboard.pages.page import Address, NotFound, Page, region
from dashboard.risk_groups import grouped
from dashboard.snapshot import Snapshot
from streams.ratings import risks_now
from streams.status import Present
from twin.asset import Asset
from twin.design import Design
from twin.diagnosis import outlook
from twin.signals import Flag, Number
from twin.whatif import scenario

WINDOWS_S = {
    "15 min": 900,
    "1 h": 3600,
    "8 h": 8 * 3600,
    "24 h": 24 * 3600,
    "7 d": 7 * 86_400,
    "30 d": 30 * 86_400,
}


def _present(snapshot: Snapshot, address: Address) -> Present:
    if address.part(1) not in snapshot.plant.assets:
        raise NotFound(f"The plant has no asset called “{address.part(1)}”.")
    return snapshot.present(address.part(1))


def _window(address: Address) -> str:
    asked = address.query.get("window")
    return next((label for label in WINDOWS_S if label.replace(" ", "") == asked), "1 h")


@cache
def _design(asset: Asset) -> Design:
    return asset.machine.design(asset.parameters)


def content(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    present = _present(snapshot, address)
    asset, machine = present.asset, present.asset.machine
    diagnosis = present.state.twin.diagnosis
    parts = [] if present.stale else machine.utilisation(asset.parameters, present.values)
    return {
        "title": asset.name,
        "present": present,
        "asset": asset,
        "machine": machine,
        "studied": machine.is_a(scenario.MACHINE),
        "topics": listens_on(snapshot, asset),
        "has_sources": any(feed.asset == asset.id for feed in snapshot.plant.feeds),
        "alarms": [record for record in snapshot.standing if record.alarm.asset == asset.id],
        "limits": limits(present),
        "parts": parts,
        "comparisons": outlook.comparisons(asset, diagnosis),
        "lives": [*outlook.lives(asset, diagnosis), *outlook.trends(asset, diagnosis)],
        "renewable": machine.diagnosis.wear(asset.parameters),
        "resets": snapshot.store.findings.resets(asset=asset.id)[-1:],
        "design": _design(asset),
        "risks": grouped(
            snapshot.register.matrix, risks_now(snapshot.store, snapshot.register, {asset.id: present})
        ),
        "windows": WINDOWS_S,
        "window": _window(address),
        "chartable": [each for each in machine.signals if isinstance(each, Number | Flag)],
    }


def chart(snapshot: Snapshot, address: Address) -> trends.Chart:
    present, window = _present(snapshot, address), _window(address)
    asset, machine = present.asset, present.asset.machine
    extra = machine.quantities.get(address.query.get("signal", ""))
    names = [extra.name] if isinstance(extra, Number | Flag) else []
    panels = trends.panels_for(machine, [*names, *(trend.signal for trend in machine.trends)])
    end = max(snapshot.now, present.last_seen or 0)
    return trends.Chart(asset, panels, end - WINDOWS_S[window], end, address.to())


def layout() -> list[Any]:
    trend = html.Section([region("trend_head"), trends.graph()], id="asset-trend", className="card")
    return [
        region("asset_head"),
        region("asset_now"),
        region("asset_limits"),
        region("asset_health"),
        trend,
        region("asset_rest"),
    ]


PAGE = Page("asset", "Plant", layout, content, chart)
