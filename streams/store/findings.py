"""Past and present findings, and the baseline resets that supervisors ask of the monitor."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, or_, select

from streams.store.audit import Entry, Kind, note
from streams.store.database import Database
from streams.store.schema import baseline_resets, findings
from twin.diagnosis.findings import Finding


class Reset(NamedTuple):
    id: int
    asset: str
    at: float
    by: str
    why: str
    renewed: list[str]  # the parts whose life starts again


class Findings:
    def __init__(self, database: Database) -> None:
        self._database = database

    def find(self, asset: str | None, start: float, limit: int, offset: int = 0) -> list[tuple[str, Finding]]:
        """Those that stood at any time from `start`, with their assets. Newest first."""
        query = select(findings.c.asset, findings.c.body).where(
            or_(findings.c.until.is_(None), findings.c.until >= start),
            *([findings.c.asset == asset] if asset else []),
        )
        with self._database.reading() as connection:
            rows = connection.execute(query.order_by(findings.c.since.desc()).limit(limit).offset(offset))
            return [(row.asset, msgspec.json.decode(row.body, type=Finding)) for row in rows]

    def ask_for_reset(self, asset: str, by: str, why: str, renewed: Sequence[str], now: float) -> None:
        row = {
            "asset": asset,
            "at": now,
            "by": by,
            "why": why,
            "renewed": msgspec.json.encode(renewed).decode(),
        }
        what = "Reset the baseline" + f", and renewed {', '.join(renewed)}" * bool(renewed)
        with self._database.writing() as connection:
            connection.execute(baseline_resets.insert(), row)
            note(connection, Entry(now, by, Kind.BASELINE, asset, what, why))

    def resets(self, after_id: int = 0, asset: str | None = None) -> list[Reset]:
        """Oldest first."""
        table = baseline_resets
        query = select(table).where(table.c.id > after_id, *([table.c.asset == asset] if asset else []))
        with self._database.reading() as connection:
            return [
                Reset(row.id, row.asset, row.at, row.by, row.why, msgspec.json.decode(row.renewed))
                for row in connection.execute(query.order_by(table.c.id))
            ]


def write_findings(
    database: Database, connection: Connection, changes: Iterable[tuple[str, Finding]]
) -> None:
    insert = database.backend.insert(findings)
    upsert = insert.on_conflict_do_update(
        index_elements=findings.primary_key.columns,
        set_={name: insert.excluded[name] for name in ("until", "body")},
    )
    for asset, each in changes:
        row = {"asset": asset, "fault": each.fault, "since": each.since, "until": each.until}
        connection.execute(upsert, row | {"body": msgspec.json.encode(each).decode()})
