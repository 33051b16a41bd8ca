"""The routes that read and change the register."""

import secrets
import tempfile
import time
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, request

from dashboard import arguments
from dashboard.guard import current_user, needs
from dashboard.site import Site, Upload
from risk.hazard import Hazard, Inspection
from risk.register import Register
from streams.register_edits import edit
from streams.register_files import FORMATS, edits_from, register_file
from streams.store.register import Conflict
from streams.store.users import Role
from streams.timestamps import iso
from twin.asset import Asset
from twin.errors import InputError, unknown

_UPLOADS_KEPT = 10

Json = dict[str, Any]


def register_api(site: Site) -> Blueprint:
    routes, store = Blueprint("register", __name__, url_prefix="/api/v1"), site.store.register

    def asset_called(asset_id: str) -> Asset:
        if asset_id not in site.plant.assets:
            abort(404, unknown("asset", asset_id, site.plant.assets))
        return site.plant.assets[asset_id]

    def find(asset_id: str, hazard_id: str) -> tuple[Asset, Register, Hazard]:
        asset, register = asset_called(asset_id), store.as_at()
        if hazard_id not in (hazards := register.hazards(asset)):
            abort(404, unknown("hazard", hazard_id, hazards))
        return asset, register, hazards[hazard_id]

    def change(asset_id: str, hazard_id: str, fields: Json, why: str, *, also_alike: bool = False) -> Json:
        """Others of its type take the same change only where their entry says the same as this one did."""
        (asset, register, old), now = find(asset_id, hazard_id), time.time()
        if (version := arguments.body().get("version")) is None:
            raise InputError("Give the version of the hazard that you read, so that nobody's change is lost.")
        if str(version) != str(old.version):
            raise Conflict(f"Someone has changed {hazard_id} since you opened it. Nothing was saved.")
        targets = [(asset, old)]
        for other in site.plant.assets.values() if also_alike else ():
            its = register.hazards(other).get(hazard_id)
            if (
                other is not asset
                and other.machine.is_a(asset.machine)
                and its
                and _content(its) == _content(old)
            ):
                targets.append((other, its))
        edits = [edit(each, register.matrix, its, hazard_id, fields, why, now) for each, its in targets]
        store.write([each for each in edits if each.changes], current_user().name, now)
        return read(asset_id, hazard_id)

    @routes.get("/hazards/<asset_id>/<hazard_id>")
    def read(asset_id: str, hazard_id: str) -> Json:
        hazard = find(asset_id, hazard_id)[2]
        hidden = ("evidence_from", "inspected", "scheduled_at", "retired")
        return {name: value for name, value in asdict(hazard).items() if name not in hidden} | {
            "asset": asset_id,
            "status": hazard.status,
            "reviewed_at": iso(hazard.reviewed_at),
            "inspections": [
                each._asdict() | {"at": iso(each.at)} for each in store.inspections(asset_id, hazard_id)
            ],
        }

    @routes.post("/hazards")
    @needs(Role.SAFETY_OFFICER)
    def add() -> Json:
        fields, register, now = _fields("asset", "id"), store.as_at(), time.time()
        asset, hazard_id = (
            asset_called(arguments.text("asset", required=True)),
            arguments.text("id", required=True),
        )
        if hazard_id.casefold() in map(str.casefold, register.hazards(asset)):
            raise Conflict(f"{asset.name} already has a hazard {hazard_id}. Give another id.")
        why = arguments.text("reason", required=True)
        store.write(
            [edit(asset, register.matrix, None, hazard_id, fields, why, now)], current_user().name, now
        )
        return read(asset.id, hazard_id) | {"page": f"/risk/{asset.id}/{hazard_id}"}

    @routes.post("/hazards/<asset_id>/<hazard_id>")
    @needs(Role.SAFETY_OFFICER)
    def update(asset_id: str, hazard_id: str) -> Json:
        why, alike = arguments.text("reason", required=True), arguments.body().get("also_alike") is True
        return change(asset_id, hazard_id, _fields("version", "also_alike"), why, also_alike=alike)

    @routes.post("/hazards/<asset_id>/<hazard_id>/actions")
    @needs(Role.SAFETY_OFFICER)
    def add_action(asset_id: str, hazard_id: str) -> Json:
        actions = [*find(asset_id, hazard_id)[2].actions, _fields("version")]
        return change(asset_id, hazard_id, {"actions": actions}, arguments.text("reason", required=False))

    @routes.post("/hazards/<asset_id>/<hazard_id>/actions/<int:index>/done")
    @needs(Role.SAFETY_OFFICER)
    def finish_action(asset_id: str, hazard_id: str, index: int) -> Json:
        actions = list(find(asset_id, hazard_id)[2].actions)
        if index >= len(actions):
            abort(404, "There is no such action.")
        actions[index] = replace(actions[index], done=True)
        return change(asset_id, hazard_id, {"actions": actions}, arguments.text("reason", required=False))

    @routes.post("/hazards/<asset_id>/<hazard_id>/inspections")
    @needs(Role.SAFETY_OFFICER)
    def inspect(asset_id: str, hazard_id: str) -> Json:
        find(asset_id, hazard_id)
        if not isinstance(passed := arguments.body().get("passed"), bool):
            raise InputError("Say whether it passed: true or false.")
        note = arguments.text("note", required=not passed)
        store.inspect(asset_id, hazard_id, Inspection(time.time(), current_user().name, passed, note))
        return read(asset_id, hazard_id)

    @routes.get("/register.<any(csv, xlsx):kind>")
    def download(kind: str) -> Response:
        content = register_file(site.plant, store.as_at(), f".{kind}")
        return Response(content, mimetype=FORMATS[f".{kind}"], headers={"Content-Disposition": "attachment"})

    @routes.post("/register/uploads")
    @needs(Role.SAFETY_OFFICER)
    def upload() -> Json:
        """Nothing is changed yet."""
        if (file := request.files.get("file")) is None:
            raise InputError("Send the register as the form field “file”.")
        with tempfile.TemporaryDirectory() as folder:
            file.save(path := Path(folder) / "register.upload")
            try:
                kept = Upload(edits_from(path, site.plant, store.as_at(), time.time()))
            except InputError as error:
                kept = Upload([], str(error).replace(str(path), path.name).replace(path.name, "The file"))
        site.uploads[key := secrets.token_hex(8)] = kept
        for old in list(site.uploads)[:-_UPLOADS_KEPT]:
            site.uploads.pop(old, None)
        changes = [
            {"asset": each.asset, "hazard": each.hazard.id, "changes": each.changes} for each in kept.edits
        ]
        return {
            "id": key,
            "changes": changes,
            "problem": kept.problem or None,
            "page": f"/risk?view=import&upload={key}",
        }

    @routes.post("/register/uploads/<key>/apply")
    @needs(Role.SAFETY_OFFICER)
    def apply(key: str) -> Json:
        if key not in site.uploads or site.uploads[key].problem:
            abort(404, "There is no such upload to apply. Upload the file again.")
        why, edits = arguments.text("reason", required=True), site.uploads[key].edits
        store.write([each._replace(why=each.why or why) for each in edits], current_user().name, time.time())
        site.uploads.pop(key, None)
        return {"changed": len(edits), "page": "/risk"}

    @routes.get("/audit")
    @needs(Role.SAFETY_OFFICER)
    def audit() -> list[Json]:
        start = arguments.moment("from", site.plant.timezone) or 0
        found = site.store.audit.find(
            *arguments.page(), kind=request.args.get("kind"), asset=request.args.get("asset"), start=start
        )
        return [entry._asdict() | {"at": iso(entry.at)} for entry in found]

    return routes


def _fields(*others: str) -> Json:
    return {name: value for name, value in arguments.body().items() if name not in ("reason", *others)}


def _content(hazard: Hazard) -> Hazard:
    return replace(hazard, version=0, reviewed_at=None, scheduled_at=0, actions=[])
