"""Risk: where is the risk now, and why?"""

from collections import Counter, defaultdict
from typing import Any

from dashboard.due import due
from dashboard.maintenance import bearing_on
from dashboard.pages.page import Address, NotFound, Page, region
from dashboard.risk_groups import RiskGroup, grouped
from dashboard.snapshot import Snapshot
from risk.live import RECURRENCE_WINDOW_S, Risk, linked_rules
from risk.matrix import Matrix
from streams import ratings
from streams.store.users import Role
from streams.timestamps import read_time

_MOST_ROWS, _MOST_CHIPS = 100, 14


def content(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    view = address.query.get("view", "")
    if address.part(1):
        return {"view": "hazard", **_hazard(snapshot, address.part(1), address.part(2))}
    if view in ("new", "import"):
        snapshot.require(Role.SAFETY_OFFICER)
        upload = snapshot.site.uploads.get(address.query.get("upload", ""))
        return {"title": "Register", "view": view, "matrix": snapshot.register.matrix, "upload": upload}
    return {"title": "Risk", "view": "matrix", **_overview(snapshot, address)}


def _overview(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    asset_id, cell, at = (
        address.query.get("asset"),
        address.query.get("cell"),
        _past_moment(snapshot, address),
    )
    register = snapshot.register if at is None else snapshot.store.register.as_at(at)
    risks = snapshot.risks if at is None else ratings.risks_at(snapshot.plant, snapshot.store, register, at)
    risks = [risk for risk in risks if asset_id in (None, risk.asset.id)]
    groups = grouped(register.matrix, risks)
    rows = [group for group in groups if cell in (None, _cell(group))]
    return {
        **_placed(register.matrix, risks),
        "at": at,
        "levels": Counter(risk.live.level for risk in risks),
        "raised": [group for group in groups if group.risk.raised],
        "raised_count": sum(risk.raised for risk in risks),
        "without_evidence": sum(risk.no_evidence for risk in risks),
        "proposed": sum(risk.hazard.proposed for risk in risks),
        "due": [each for each in due(snapshot) if asset_id in (None, each.risk.asset.id)]
        if at is None
        else [],
        "retired": [
            (snapshot.plant.assets[id_], hazard)
            for id_, written in register.written.items()
            for hazard in written.values()
            if hazard.retired and id_ in snapshot.plant.assets and asset_id in (None, id_)
        ],
        "rows": rows[:_MOST_ROWS],
        "rows_left_out": max(0, len(rows) - _MOST_ROWS),
        "cell": cell,
    }


def _past_moment(snapshot: Snapshot, address: Address) -> float | None:
    try:
        at = read_time(address.query.get("at", ""), snapshot.plant.timezone)
    except ValueError:
        return None
    return at if 0 < at < snapshot.now else None


def _cell(group: RiskGroup) -> str:
    return f"{group.risk.live.likelihood}-{group.risk.live.consequence}"


def _placed(matrix: Matrix, risks: list[Risk]) -> dict[str, Any]:
    chips: dict[str, list[RiskGroup]] = defaultdict(list)
    moves: dict[int, set[tuple[int, int]]] = defaultdict(set)  # by consequence: (from, to) likelihoods
    moved = []
    for group in grouped(matrix, risks, by_reasons=False):
        chips[_cell(group)].append(group)
        if group.risk.raised:
            moved.append(group)
            moves[group.risk.live.consequence].add(
                (group.risk.assessed.likelihood, group.risk.live.likelihood)
            )
    return {"matrix": matrix, "chips": chips, "moves": moves, "moved": moved, "most_chips": _MOST_CHIPS}


def _hazard(snapshot: Snapshot, asset_id: str, hazard_id: str) -> dict[str, Any]:
    asset, store = snapshot.plant.assets.get(asset_id), snapshot.store
    if asset is None or (hazard := snapshot.register.hazards(asset).get(hazard_id)) is None:
        raise NotFound(f"The register has no hazard “{hazard_id}” for “{asset_id}”.")
    present, versions = snapshot.present(asset_id), store.register.versions(asset_id, hazard_id)
    risks = ratings.risks_now(store, snapshot.register, {asset_id: present})
    known_since = min([store.history.first_at(asset_id) or snapshot.now, *(each.at for each in versions)])
    stretches = ratings.history(
        store, asset, hazard_id, max(known_since, snapshot.now - RECURRENCE_WINDOW_S) - 1, snapshot.now
    )
    return {
        "title": f"{hazard.id} {hazard.title}",
        "asset": asset,
        "present": present,
        "hazard": hazard,
        "matrix": snapshot.register.matrix,
        "risk": next((risk for risk in risks if risk.hazard.id == hazard_id), None),
        "rule_ids": linked_rules(asset, hazard),
        "all_rules": {
            each.name: each for each in (*asset.machine.rules(asset.parameters), *asset.rules.values())
        }.values(),
        "findings": [
            each for risk in risks if risk.hazard.id == hazard_id for each in bearing_on(risk, present)
        ],
        "has_siblings": sum(each.machine.is_a(asset.machine) for each in snapshot.plant.assets.values()) > 1,
        "versions": versions,
        "inspections": store.register.inspections(asset_id, hazard_id),
        "stretches": stretches,
        "time_at": ratings.time_at_each_level(stretches),
    }


PAGE = Page("risk", "Risk", lambda: [region("risk")], content)
