"""The risk assessment and the shift handover: self-contained HTML for A4."""

from itertools import groupby

from dashboard.due import due
from dashboard.maintenance import coming_due, findings_of
from dashboard.rendering import render
from dashboard.risk_groups import grouped
from dashboard.snapshot import SUPPRESSED, Snapshot
from dashboard.wording import Words
from risk.performance import performance
from streams.store.alarms import AlarmFilter
from streams.store.results import ResultFilter
from twin.diagnosis.outlook import advice_on
from twin.machines import RESULT_KINDS

_MOST_ROWS = 100


def risk_report(snapshot: Snapshot) -> str:
    by_asset = [(asset, list(risks)) for asset, risks in groupby(snapshot.risks, lambda risk: risk.asset)]
    confirmations = {
        (risk.asset.id, risk.hazard.id): next(
            each
            for each in snapshot.store.register.versions(risk.asset.id, risk.hazard.id)
            if each.hazard.reviewed_at == risk.hazard.reviewed_at
        )
        for risk in snapshot.risks
        if not risk.hazard.proposed
    }
    return _render(
        snapshot, "risk", by_asset=by_asset, confirmations=confirmations, matrix=snapshot.register.matrix
    )


def shift_report(snapshot: Snapshot, hours: float) -> str:
    start, store = snapshot.now - 3600 * hours, snapshot.store
    records = store.alarms.find(AlarmFilter(start=start, stands=False), snapshot.now, _MOST_ROWS + 1)
    tests = [
        each
        for each in store.results.find(ResultFilter(start=start), None)
        if RESULT_KINDS[each.result.kind].subject
    ]
    return _render(
        snapshot,
        "shift",
        start=start,
        standing=[each for each in snapshot.standing if each.standing.state not in SUPPRESSED],
        set_aside=[each for each in snapshot.standing if each.standing.state in SUPPRESSED],
        cleared=records[:_MOST_ROWS],
        more=len(records) > _MOST_ROWS,
        performance=performance(store.alarm_history.rises(start, snapshot.now), start, snapshot.now),
        tests=tests,
        findings=findings_of(snapshot.presents.values()),
        coming_due=coming_due(snapshot.presents.values()),
        ended=[
            (snapshot.plant.assets[id_], finding, advice_on(snapshot.plant.assets[id_], finding))
            for id_, finding in store.findings.find(None, start, _MOST_ROWS)
            if finding.until is not None and id_ in snapshot.plant.assets
        ],
        kinds=RESULT_KINDS,
    )


def _render(snapshot: Snapshot, name: str, **content: object) -> str:
    words = Words(snapshot.plant, snapshot.now)
    return render(
        f"print/{name}.html",
        snapshot=snapshot,
        words=words,
        source=snapshot.plant.name,
        printed=words.full_time(snapshot.now),
        simulated=snapshot.site.demo is not None,
        raised=[group for group in grouped(snapshot.register.matrix, snapshot.risks) if group.risk.raised],
        due=due(snapshot),
        **content,
    )
