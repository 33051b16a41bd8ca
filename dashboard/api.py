"""The HTTP API. The pages' own buttons use it too, so there is one way to change anything."""

import time
from typing import Any

from flask import Blueprint, abort, request
from werkzeug.exceptions import HTTPException

from dashboard import arguments, health
from dashboard.data_api import data_api
from dashboard.findings_api import findings_api
from dashboard.guard import current_user, needs
from dashboard.register_api import register_api
from dashboard.site import Site
from dashboard.snapshot import Snapshot
from dashboard.whatif.routes import whatif_routes
from risk.lifecycle import Deed, State
from risk.live import Risk
from streams import ratings
from streams.status import alarm_json, result_json
from streams.store import StoreUnavailable
from streams.store.alarms import AlarmFilter, AlarmRecord, NotAllowed
from streams.store.register import Conflict
from streams.store.results import ResultFilter, StoredResult
from streams.store.users import Role
from streams.timestamps import MOST_AHEAD_S, iso
from twin.errors import InputError, unknown
from twin.results import Verdict
from twin.rules import Severity

LONGEST_SHELF_MIN = 7 * 24 * 60
_LARGEST_ID = 2**31 - 1

Json = dict[str, Any]


def api(site: Site) -> Blueprint:
    routes = Blueprint("api", __name__)
    zone = site.plant.timezone

    def require_asset(asset_id: str) -> None:
        if asset_id not in site.plant.assets:
            abort(404, unknown("asset", asset_id, site.plant.assets))

    @routes.get("/healthz")
    @needs(None)
    def healthz() -> tuple[Json, int]:
        problems = health.problems(site.plant, site.store, time.time())
        return {"ok": not problems, "problems": problems}, 503 if problems else 200

    @routes.get("/api/v1/assets")
    def assets() -> list[Json]:
        counts = site.store.samples.counts()
        return [
            {**present.as_json(), "samples": counts.get(id_, 0), "simulated": site.demo is not None}
            for id_, present in Snapshot(site).presents.items()
        ]

    def stretch_of(asset_id: str) -> tuple[str, float, float]:
        """The signal and the times that are asked for."""
        require_asset(asset_id)
        machine, name = site.plant.assets[asset_id].machine, request.args.get("signal", "")
        known = [each.name for each in (*machine.signals, *machine.estimates)]
        if name not in known:
            raise InputError(unknown("signal", name, known))
        start, end = (
            arguments.moment("from", zone) or 0.0,
            arguments.moment("to", zone) or time.time() + MOST_AHEAD_S,
        )
        if start > end:
            raise InputError("from must not be after to.")
        return name, start, end

    @routes.get("/api/v1/assets/<asset_id>/history")
    def history(asset_id: str) -> Json:
        (name, start, end), points = (
            stretch_of(asset_id),
            arguments.whole_number("points", 1000, 2, 1_000_000),
        )
        gap_s = Snapshot(site).present(asset_id).stale_after_s
        series = site.store.history.read(asset_id, [name], start, end, points, gap_s)[name]
        return {"t": [iso(ts) for ts in series.t], "v": series.v}

    @routes.get("/api/v1/assets/<asset_id>/minutes")
    def minutes(asset_id: str) -> Json:
        found = site.store.history.minutes(
            asset_id, *stretch_of(asset_id), arguments.whole_number("limit", 1440, 1, 50_000)
        )
        columns = {"min": "least", "mean": "mean", "max": "most"}
        return {"t": [iso(each.start) for each in found]} | {
            key: [getattr(each, name) for each in found] for key, name in columns.items()
        }

    @routes.get("/api/v1/alarms")
    def alarms() -> list[Json]:
        args = request.args
        states = [arguments.member(State, "state", each) for each in args.get("state", "").split(",") if each]
        wanted = AlarmFilter(
            asset=args.get("asset") or None,
            rules=args["rule"].split(",") if args.get("rule") else None,
            severity=arguments.member(Severity, "severity", args["severity"])
            if args.get("severity")
            else None,
            states=states or None,
            start=arguments.moment("from", zone),
            end=arguments.moment("to", zone),
        )
        return [
            _alarm_json(record) for record in site.store.alarms.find(wanted, time.time(), *arguments.page())
        ]

    @routes.post("/api/v1/alarms/<int:alarm_id>/<deed_name>")
    @needs(Role.SUPERVISOR)
    def act(alarm_id: int, deed_name: str) -> Json:
        deed, now = arguments.member(Deed, "action", deed_name), time.time()
        needs_reason = deed in (Deed.SHELVE, Deed.REMOVE_FROM_SERVICE)
        text = arguments.text(
            "reason" if needs_reason else "comment", required=needs_reason or deed is Deed.COMMENT
        )
        until = now + 60 * _shelf_minutes() if deed is Deed.SHELVE else None
        try:
            return _alarm_json(
                site.store.alarms.act(min(alarm_id, _LARGEST_ID), deed, current_user().name, now, text, until)
            )
        except KeyError:
            abort(404, f"There is no alarm {alarm_id}.")
        except NotAllowed as error:
            abort(409, str(error))

    @routes.get("/api/v1/risks")
    def risks() -> list[Json]:
        asset_id, at = request.args.get("asset"), arguments.moment("at", zone)
        found = (
            ratings.risks_at(site.plant, site.store, site.store.register.as_at(at), at)
            if at
            else Snapshot(site).risks
        )
        return [_risk_json(risk) for risk in found if asset_id in (None, risk.asset.id)]

    @routes.get("/api/v1/results")
    def results() -> list[Json]:
        args = request.args
        wanted = ResultFilter(
            asset=args.get("asset") or None,
            kinds=args["kind"].split(",") if args.get("kind") else None,
            verdict=arguments.member(Verdict, "verdict", args["verdict"]) if args.get("verdict") else None,
            subject=args.get("spring_id") or args.get("bogie_id") or None,
            start=arguments.moment("from", zone),
            end=arguments.moment("to", zone),
        )
        return [_stored_json(each) for each in site.store.results.find(wanted, *arguments.page())]

    @routes.get("/api/v1/results/<int:result_id>")
    def result(result_id: int) -> Json:
        found = site.store.results.find(ResultFilter(min(result_id, _LARGEST_ID)), 1, with_tables=True)
        if not found:
            abort(404, f"There is no result {result_id}.")
        return {**_stored_json(found[0]), "table": found[0].result.table}

    @routes.post("/api/v1/demo/<asset_id>/faults/<fault>/<any(start, end):verb>")
    @needs(Role.SUPERVISOR)
    def demo_fault(asset_id: str, fault: str, verb: str) -> Json:
        if site.demo is None:
            abort(404, "Only the demo has faults to start.")
        require_asset(asset_id)
        site.demo.set_fault(asset_id, fault, verb == "start")
        return {"faults": list(site.demo.active_faults(asset_id))}

    routes.register_blueprint(whatif_routes(site))
    routes.register_blueprint(register_api(site))
    routes.register_blueprint(data_api(site))
    routes.register_blueprint(findings_api(site))

    @routes.route("/api/<path:_rest>", methods=["GET", "POST"])
    @needs(Role.VIEWER)
    def no_such_route(_rest: str) -> Json:
        abort(404, "There is no such route, or it takes another method.")

    routes.errorhandler(HTTPException)(lambda error: ({"error": error.description}, error.code))
    routes.errorhandler(Conflict)(lambda error: ({"error": str(error)}, 409))
    routes.errorhandler(InputError)(lambda error: ({"error": str(error)}, 400))
    routes.errorhandler(StoreUnavailable)(
        lambda error: ({"error": f"The store cannot be used: {error}."}, 503)
    )
    return routes


def _stored_json(stored: StoredResult) -> Json:
    return {"id": stored.id, "asset": stored.asset, **result_json(stored.result), "log": stored.log or None}


def _shelf_minutes() -> float:
    minutes = arguments.body().get("minutes")
    if (
        isinstance(minutes, bool)
        or not isinstance(minutes, int | float)
        or not 0 < minutes <= LONGEST_SHELF_MIN
    ):
        raise InputError(f"A shelf needs an end: give minutes, above 0 and at most {LONGEST_SHELF_MIN}.")
    return minutes


def _alarm_json(record: AlarmRecord) -> Json:
    alarm, standing, actions = record
    shelf = standing.because if standing.state is State.SHELVED else None
    return {
        "id": alarm.id,
        "asset": alarm.asset or None,
        **alarm_json(alarm),
        "state": standing.state,
        "acknowledged_by": standing.acknowledged_by,
        "shelved_until": iso(shelf.until) if shelf else None,
        "actions": [
            {"action": each.deed, "at": iso(each.at), "by": each.by, "text": each.text} for each in actions
        ],
    }


def _risk_json(risk: Risk) -> Json:
    return {
        "asset": risk.asset.id,
        "hazard": risk.hazard.id,
        "title": risk.hazard.title,
        "assessed": risk.assessed._asdict(),
        "live": risk.live._asdict(),
        "reasons": risk.reasons,
        "no_evidence": risk.no_evidence,
        "proposed": risk.hazard.proposed,
    }
