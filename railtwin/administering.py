"""The commands that work on a plant's store: users, reports and the register's files."""

import getpass
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from railtwin.monitoring import open_store
from railtwin.options import output_file
from railtwin.plant_file import PlantFile
from streams.logs import LogOptions
from streams.register_files import FORMATS, edits_from, register_file
from streams.store import Store
from streams.store.register import PLANT_FILE, Conflict
from streams.store.users import Role, User
from twin.allowed import Allowed
from twin.errors import InputError

_NAME = re.compile(r"\w[\w.@' -]{0,63}")
_SHORTEST_PASSWORD, _LONGEST_PASSWORD = 8, 1000


@contextmanager
def _store_of(plant: Path) -> Iterator[tuple[PlantFile, Store]]:
    file = PlantFile(plant)
    with open_store(file) as store:
        yield file, store


def operator() -> str:
    try:
        return f"{getpass.getuser()}, at the command line"
    except (KeyError, OSError):
        return "the command line"


def _role(name: str) -> Role:
    return Role(Allowed(choices=tuple(each.value for each in Role)).read("role", name))


def _password(password: str) -> str:
    if not _SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise InputError(f"a password has from {_SHORTEST_PASSWORD} to {_LONGEST_PASSWORD} characters.")
    return password


def add_user(plant: Path, name: str, role: str, password: str) -> None:
    if not _NAME.fullmatch(name) or name != name.strip():
        raise InputError("a name has up to 64 letters, digits, spaces and . @ ' - _")
    if name in ("local user", PLANT_FILE):
        raise InputError(f"the audit trail uses {name!r} for something else. Give another name.")
    user, password = User(name, _role(role)), _password(password)
    with _store_of(plant) as (_, store):
        store.users.add(user, password, operator(), time.time())


def change_user(plant: Path, name: str, role: str | None, password: str | None) -> None:
    if role is None and password is None:
        raise InputError("give a new --role, or --password.")
    with _store_of(plant) as (_, store):
        store.users.change(
            name,
            _role(role) if role else None,
            None if password is None else _password(password),
            operator(),
            time.time(),
        )


def remove_user(plant: Path, name: str) -> None:
    with _store_of(plant) as (_, store):
        store.users.remove(name, operator(), time.time())


def list_users(plant: Path) -> dict[str, str]:
    with _store_of(plant) as (_, store):
        return {user.name: user.role.value for user in store.users.all()}


def new_token(plant: Path, name: str) -> str:
    with _store_of(plant) as (_, store):
        return store.users.new_token(name, operator(), time.time())


def write_report(kind: str, plant: Path, out: Path, hours: float) -> None:
    from dashboard.reports import risk_report, shift_report
    from dashboard.site import Site
    from dashboard.snapshot import Snapshot

    Allowed(choices=("risk", "shift")).read("report", kind)
    Allowed(high=744).read("--hours", hours)
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: the name must end in .html. Print it from a browser for a PDF.")
    with _store_of(plant) as (file, store), output_file(out) as written:
        file.adopt_into(store)
        snapshot = Snapshot(Site(file.plant, store))
        written.write(risk_report(snapshot) if kind == "risk" else shift_report(snapshot, hours))


def export_register(plant: Path, out: Path) -> None:
    if out.suffix.lower() not in FORMATS:
        raise InputError(f"--out {out}: the name must end in .xlsx or .csv.")
    with _store_of(plant) as (file, store), output_file(out) as written:
        file.adopt_into(store)
        written.buffer.write(register_file(file.plant, store.register.as_at(), out.suffix.lower()))


def import_register(plant: Path, path: Path, reason: str | None, options: LogOptions) -> list[dict[str, Any]]:
    """With no reason it changes nothing, and only says what it would."""
    with _store_of(plant) as (file, store):
        file.adopt_into(store)
        edits = edits_from(path, file.plant, store.register.as_at(), time.time(), options)
        if reason is not None and not reason.strip():
            raise InputError("--apply needs a reason, for the audit trail.")
        try:
            if reason:
                store.register.write(
                    [each._replace(why=each.why or reason) for each in edits], operator(), time.time()
                )
        except Conflict as error:
            raise InputError(str(error)) from None
    return [{"asset": each.asset, "hazard": each.hazard.id, "changes": each.changes} for each in edits]
