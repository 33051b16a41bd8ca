"""The audit trail: who did what, when and why. An entry commits with the change that it records."""

from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import Connection, select

from streams.store.database import Database
from streams.store.schema import audit


class Kind(StrEnum):
    REGISTER = "register"
    INSPECTION = "inspection"
    ALARM = "alarm"
    LOGIN = "login"
    USER = "user"
    BASELINE = "baseline"
    IMPORT = "import"
    PLANT_FILE = "plant_file"


class Entry(NamedTuple):
    at: float
    by: str
    kind: Kind
    asset: str  # empty if it is about none
    what: str
    why: str = ""


def note(connection: Connection, *entries: Entry) -> None:
    if entries:
        connection.execute(audit.insert(), [each._asdict() | {"kind": each.kind.value} for each in entries])


class Audit:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, entry: Entry) -> None:
        with self._database.writing() as connection:
            note(connection, entry)

    def find(
        self,
        limit: int,
        offset: int = 0,
        *,
        kind: str | None = None,
        asset: str | None = None,
        start: float = 0,
    ) -> list[Entry]:
        """Newest first."""
        query = select(*(audit.c[name] for name in Entry._fields)).where(audit.c.at >= start)
        for column, wanted in ((audit.c.kind, kind), (audit.c.asset, asset)):
            query = query.where(column == wanted) if wanted else query
        with self._database.reading() as connection:
            return [
                Entry(*row)
                for row in connection.execute(query.order_by(audit.c.id.desc()).limit(limit).offset(offset))
            ]
