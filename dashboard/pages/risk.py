"""Risk: where is the risk now, and why?"""

from collections import Counter, defaultdict
from typing import Any

from dashboard.pages.page import Address, NotFound, Page, region
from dashboard.risk_groups import RiskGroup, grouped
from dashboard.snapshot import Snapshot
from risk.live import Risk, linked_rules
from streams.store.alarms import AlarmFilter

_MOST_ROWS = 100


def _cell(group: RiskGroup) -> str:
    return f"{group.risk.live.likelihood}-{group.risk.live.consequence}"


def _selected(snapshot: Snapshot, address: Address) -> Risk | None:
    if not address.part(1):
        return None
    for risk in snapshot.risks:
        if (risk.asset.id, risk.hazard.id) == (address.part(1), address.part(2)):
            return risk
    raise NotFound(f"The register has no hazard “{address.part(2)}” for “{address.part(1)}”.")


def content(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    matrix, asset_id, cell = snapshot.plant.matrix, address.query.get("asset"), address.query.get("cell")
    risks = [risk for risk in snapshot.risks if asset_id in (None, risk.asset.id)]
    chips: dict[str, list[RiskGroup]] = defaultdict(list)
    moves: dict[int, set[tuple[int, int]]] = defaultdict(set)  # by consequence: (from, to) likelihoods
    for group in grouped(matrix, risks, by_reasons=False):
        chips[_cell(group)].append(group)
        if group.risk.raised:
            moves[group.risk.live.consequence].add(
                (group.risk.assessed.likelihood, group.risk.live.likelihood)
            )
    groups = grouped(matrix, risks)
    rows = [group for group in groups if cell in (None, _cell(group))]
    raised = [group for group in groups if group.risk.raised]
    selected = _selected(snapshot, address) or next((group.risk for group in raised + groups), None)
    result = {
        "title": "Risk",
        "matrix": matrix,
        "chips": chips,
        "moves": moves,
        "levels": Counter(risk.live.level for risk in risks),
        "raised": raised,
        "raised_count": sum(risk.raised for risk in risks),
        "without_evidence": sum(risk.no_evidence for risk in risks),
        "rows": rows[:_MOST_ROWS],
        "rows_left_out": max(0, len(rows) - _MOST_ROWS),
        "cell": cell,
        "selected": selected,
    }
    if selected:
        rule_ids = linked_rules(selected.asset, selected.hazard)
        wanted = AlarmFilter(asset=selected.asset.id, rules=rule_ids)
        result |= {"rule_ids": rule_ids, "history": snapshot.store.alarms.find(wanted, snapshot.now, limit=4)}
    return result


PAGE = Page("risk", "Risk", lambda: [region("risk")], content)
