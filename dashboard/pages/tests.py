"""Tests: did it pass, and which springs go together?"""

from copy import deepcopy
from typing import Any

from dashboard import plots
from dashboard.matched_sets import PERIODS, matched_sets
from dashboard.pages.page import Address, NotFound, Page, region
from dashboard.snapshot import Snapshot
from streams.store.results import ResultFilter, StoredResult
from twin import bogies
from twin.live import Twin
from twin.machines import RESULT_KINDS
from twin.results import ResultKind, Verdict

_TESTS = [name for name, kind in RESULT_KINDS.items() if kind.subject]
_PAGE_ROWS = 50
_TREND_RESULTS = 200


def content(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    assets = snapshot.plant.assets.values()
    views = {"": "Results"}
    if any(asset.machine.is_a(bogies.MACHINE) for asset in assets):
        views["bogies"] = "Bogie sets"
    views |= {kind.name: kind.label for asset in assets for kind in asset.machine.results if not kind.subject}
    view = address.query.get("view", "") if address.query.get("view") in views else ""
    if view == "bogies":
        matching = matched_sets(snapshot.site, address.query.get("tested", ""), snapshot.now)
        shown = {"matching": matching, "periods": PERIODS}
    else:
        shown = _trend(snapshot, address, RESULT_KINDS[view]) if view else _results(snapshot, address)
    return {"title": "Tests", "views": views, "view": view, "kinds": RESULT_KINDS, **shown}


def _results(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    query, page = address.query, address.page
    verdict = next((each for each in Verdict if each == query.get("verdict")), None)
    wanted = ResultFilter(asset=query.get("asset"), kinds=_TESTS, verdict=verdict, search=query.get("q"))
    listed = snapshot.store.results.find(wanted, _PAGE_ROWS + 1, page * _PAGE_ROWS)
    rigs = [
        asset for asset in snapshot.plant.assets.values() if any(k.subject for k in asset.machine.results)
    ]
    narrowed = page or verdict or wanted.search
    running = [
        _under_way(snapshot, rig.id) for rig in rigs if wanted.asset in (None, rig.id) and not narrowed
    ]
    result: dict[str, Any] = {
        "rigs": rigs,
        "running": [each for each in running if each],
        "listed": listed[:_PAGE_ROWS],
        "more": len(listed) > _PAGE_ROWS,
    }
    if not address.part(1) and listed:  # pinned, so that the next result does not take its place
        result["pin_address"] = address.to(f"/tests/{listed[0].id}")
        address = Address.of(result["pin_address"])
    result["selected"] = selected = _selected(snapshot, address)
    if selected:
        kind, subject = RESULT_KINDS[selected.result.kind], selected.result.subject
        others = snapshot.store.results.find(ResultFilter(subject=subject), limit=6) if subject else []
        result |= {
            "kind": kind,
            "charts": plots.charts(kind, selected.result.table),
            "others": [each for each in others if each.id != selected.id],
        }
    return result


def _selected(snapshot: Snapshot, address: Address) -> StoredResult | None:
    """/tests/7 is a stored result. /tests/now/<rig> follows a rig: its running test, or else its last."""
    part, results = address.part(1), snapshot.store.results
    if not part:
        return None
    if part == "now" and (rig := address.part(2)) in snapshot.plant.assets:
        last = results.find(ResultFilter(asset=rig, kinds=_TESTS), limit=1, with_tables=True)
        return _under_way(snapshot, rig) or next(iter(last), None)
    if part.isdecimal() and len(part) < 10:
        for found in results.find(ResultFilter(int(part), kinds=_TESTS), limit=1, with_tables=True):
            return found
    raise NotFound(f"There is no test “{part}”.")


def _under_way(snapshot: Snapshot, asset_id: str) -> StoredResult | None:
    present = snapshot.presents[asset_id]
    result = Twin(present.asset, deepcopy(present.state.twin)).under_way()
    return StoredResult(None, asset_id, "", result) if result and result.kind in _TESTS else None


def _trend(snapshot: Snapshot, address: Address, kind: ResultKind) -> dict[str, Any]:
    assets = {id_: asset for id_, asset in snapshot.plant.assets.items() if kind in asset.machine.results}
    asset = assets.get(address.query.get("asset", "")) or next(iter(assets.values()))
    listed = snapshot.store.results.find(ResultFilter(asset=asset.id, kinds=[kind.name]), _TREND_RESULTS)
    return {
        "kind": kind,
        "rigs": assets.values(),
        "asset": asset,
        "listed": listed,
        "charts": plots.trend_charts(kind, listed),
    }


PAGE = Page("tests", "Tests", lambda: [region("tests")], content)
