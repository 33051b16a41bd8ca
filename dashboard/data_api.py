"""The routes behind the Data page."""

from typing import Any

from flask import Blueprint, abort, request

from dashboard import arguments
from dashboard.guard import current_user, needs
from dashboard.site import Site
from streams.store.users import Role
from streams.timestamps import iso
from twin.errors import InputError

Json = dict[str, Any]


def data_api(site: Site) -> Blueprint:
    routes = Blueprint("data", __name__, url_prefix="/api/v1")

    @routes.get("/refusals")
    def refusals() -> list[Json]:
        return [
            {
                "topic": r.topic,
                "reason": r.reason,
                "count": r.count,
                "last_at": iso(r.last_at),
                "payload": r.payload,
            }
            for r in site.store.refusals()
        ]

    @routes.get("/messages")
    def messages() -> list[Json]:
        return [
            each._asdict() | {"at": iso(each.at), "payload": each.payload.decode(errors="backslashreplace")}
            for each in site.store.latest_messages(request.args.get("topic", ""), arguments.page()[0])
        ]

    @routes.post("/logs/uploads")
    @needs(Role.SUPERVISOR)
    def upload() -> Json:
        """Nothing is stored yet."""
        if (file := request.files.get("file")) is None:
            raise InputError("Send the log as the form field “file”.")
        key = site.logs.keep(file.filename or "The log", file.stream)
        return {"id": key, "page": f"/data?view=import&upload={key}"}

    @routes.post("/logs/uploads/<key>/import")
    @needs(Role.SUPERVISOR)
    def import_log(key: str) -> Json:
        if key not in site.logs:
            abort(404, "There is no such upload. Upload the file again.")
        done = site.logs.import_into(site.store, key, site.plant, request.args.to_dict(), current_user().name)
        kept = f" {done['differing']} were stored with other values, which stay." * bool(done["differing"])
        return done | {"message": f"Added {done['added']} of {done['samples']} samples.{kept}"}

    return routes
