"""The routes of diagnosis."""

import time
from typing import Any

from flask import Blueprint, abort, request

from dashboard import arguments
from dashboard.guard import current_user, needs
from dashboard.site import Site
from dashboard.snapshot import Snapshot
from streams.status import finding_json, life_json
from streams.store.users import Role
from twin.asset import Asset
from twin.errors import InputError, unknown

Json = dict[str, Any]


def findings_api(site: Site) -> Blueprint:
    routes = Blueprint("findings", __name__, url_prefix="/api/v1")

    def asset_called(asset_id: str) -> Asset:
        if asset_id not in site.plant.assets:
            abort(404, unknown("asset", asset_id, site.plant.assets))
        return site.plant.assets[asset_id]

    @routes.get("/findings")
    def findings() -> list[Json]:
        start, presents = arguments.moment("from", site.plant.timezone) or 0, Snapshot(site).presents
        found = site.store.findings.find(request.args.get("asset"), start, *arguments.page())
        return [
            {"asset": id_, **finding_json(presents[id_].asset, presents[id_].up_to_date(finding))}
            for id_, finding in found
            if id_ in presents
        ]

    @routes.get("/assets/<asset_id>/life")
    def life(asset_id: str) -> list[Json]:
        return life_json(asset_called(asset_id), Snapshot(site).present(asset_id).state.twin.diagnosis)

    @routes.post("/assets/<asset_id>/baseline/reset")
    @needs(Role.SUPERVISOR)
    def reset(asset_id: str) -> Json:
        asset, renewed = asset_called(asset_id), arguments.body().get("renewed", [])
        parts = [each.name for each in asset.machine.diagnosis.wear(asset.parameters)]
        if not isinstance(renewed, list) or any(each not in parts for each in renewed):
            raise InputError(f"renewed is a list, from: {', '.join(parts) or 'nothing, for this asset'}.")
        why = arguments.text("reason", required=True)
        site.store.findings.ask_for_reset(asset_id, current_user().name, why, renewed, time.time())
        return {"asset": asset_id, "renewed": renewed}

    return routes
