"""What the What-if page's buttons do. Each takes the page's own address arguments."""

import time
from typing import Any

import tomli_w
from flask import Blueprint, Response, abort, request

from dashboard import arguments
from dashboard.guard import needs
from dashboard.site import Site
from dashboard.whatif.form import scenario_of
from streams.store.users import Role
from twin.errors import InputError

_LONGEST_NAME = 60


def whatif_routes(site: Site) -> Blueprint:
    routes = Blueprint("whatif", __name__, url_prefix="/whatif")

    @routes.post("/start")
    @needs(Role.VIEWER)
    def start() -> dict[str, Any]:
        site.studies.start(scenario_of(request.args))
        return {}

    @routes.post("/cancel")
    @needs(Role.VIEWER)
    def cancel() -> dict[str, Any]:
        if job := site.studies.find(scenario_of(request.args)):
            job.cancelled.set()
        return {}

    @routes.post("/save")
    @needs(Role.SUPERVISOR)
    def save() -> dict[str, Any]:
        name, job = arguments.text("name", required=True), site.studies.find(scenario_of(request.args))
        if len(name) > _LONGEST_NAME:
            raise InputError(f"A name may have {_LONGEST_NAME} characters.")
        if job is None or job.result is None:
            abort(409, "Run the study first.")
        if not site.store.scenarios.add(name, time.time(), job.scenario.settings, job.result):
            abort(409, f"A scenario is already called “{name}”. Give another name, or delete that one.")
        return {}

    @routes.post("/saved/<int(max=2147483647):scenario_id>/delete")
    @needs(Role.SUPERVISOR)
    def remove(scenario_id: int) -> dict[str, Any]:
        site.store.scenarios.remove(scenario_id)
        return {}

    @routes.get("/scenario.toml")
    def download() -> Response:
        text = "# Run it with: railtwin whatif scenario.toml\n" + tomli_w.dumps(
            scenario_of(request.args).document()
        )
        return Response(text, mimetype="application/toml", headers={"Content-Disposition": "attachment"})

    return routes
