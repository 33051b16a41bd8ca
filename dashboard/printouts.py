"""Certificates, fitting lists and the routes of all printed sheets: self-contained HTML for A4."""

import time

from flask import Blueprint, abort, request

from dashboard import arguments, plots
from dashboard.matched_sets import PERIODS, matched_sets
from dashboard.rendering import render
from dashboard.reports import risk_report, shift_report
from dashboard.site import Site
from dashboard.snapshot import Snapshot
from dashboard.wording import Words
from streams.plant import Plant
from streams.store import StoreUnavailable
from streams.store.results import ResultFilter
from twin.bogies import Matching
from twin.errors import InputError
from twin.machines import RESULT_KINDS


def fitting_list(matching: Matching, source: str, plant: Plant | None = None, simulated: bool = False) -> str:
    now = time.time()
    printed = Words(plant or Plant({}), now).full_time(now)
    return render(
        "print/fitting_list.html", matching=matching, source=source, printed=printed, simulated=simulated
    )


def printouts(site: Site) -> Blueprint:
    routes, simulated = Blueprint("printouts", __name__), site.demo is not None

    @routes.get("/print/certificate/<int(max=2147483647):result_id>")
    def certificate(result_id: int) -> str:
        found = site.store.results.find(ResultFilter(result_id), limit=1, with_tables=True)
        if not found or not (kind := RESULT_KINDS[found[0].result.kind]).subject:
            abort(404, f"There is no test {result_id}.")
        now = time.time()
        words = Words(site.plant, now)
        return render(
            "print/certificate.html",
            stored=found[0],
            kind=kind,
            charts=plots.charts(kind, found[0].result.table),
            source=site.plant.name,
            words=words,
            printed=words.full_time(now),
            simulated=simulated,
        )

    @routes.get("/print/fitting-list")
    def stored_fitting_list() -> str:
        period = request.args.get("tested", "")
        source = f"{site.plant.name} · {PERIODS.get(period, PERIODS[''])[0].lower()}"
        return fitting_list(matched_sets(site, period, time.time()), source, site.plant, simulated)

    @routes.get("/print/risk")
    def risk_assessment() -> str:
        return risk_report(Snapshot(site))

    @routes.get("/print/shift")
    def shift_handover() -> str:
        return shift_report(Snapshot(site), arguments.whole_number("hours", 8, 1, 744))

    routes.errorhandler(InputError)(lambda error: (str(error), 400))
    routes.errorhandler(StoreUnavailable)(lambda _error: ("The store cannot be read. Try again.", 503))
    return routes
