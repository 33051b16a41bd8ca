"""Keeps test results, each with the id of its spring or bogie."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import msgspec
from sqlalchemy import ColumnElement, Connection, literal, select

from streams.store.database import Database
from streams.store.schema import results
from twin.results import Result, Verdict

_KEY = ("asset", "kind", "subject", "started_at")
_decode = msgspec.json.Decoder(Result).decode


class StoredResult(NamedTuple):
    id: int | None  # None for a test that is under way
    asset: str
    log: str  # the file that it came from; empty for live data
    result: Result


@dataclass(frozen=True)
class ResultFilter:
    """Each field that is given narrows the search."""

    id: int | None = None
    asset: str | None = None
    kinds: Collection[str] | None = None
    verdict: Verdict | None = None
    subject: str | None = None
    search: str | None = None  # part of the subject
    start: float | None = None
    end: float | None = None

    def conditions(self) -> Iterator[ColumnElement[bool]]:
        for name in ("id", "asset", "verdict", "subject"):
            if (wanted := getattr(self, name)) is not None:
                yield results.c[name] == wanted
        if self.kinds is not None:
            yield results.c.kind.in_(self.kinds)
        if self.search:
            yield results.c.subject.icontains(self.search, autoescape=True)
        if self.start is not None:
            yield results.c.ended_at >= self.start
        if self.end is not None:
            yield results.c.ended_at <= self.end


class Results:
    def __init__(self, database: Database) -> None:
        self._database = database

    def find(
        self, wanted: ResultFilter, limit: int | None, offset: int = 0, *, with_tables: bool = False
    ) -> list[StoredResult]:
        """Newest first."""
        detail = results.c.detail if with_tables else literal("{}")
        query = (
            select(results.c.id, results.c.asset, results.c.log, results.c.summary, detail)
            .where(*wanted.conditions())
            .order_by(results.c.ended_at.desc(), results.c.id.desc())
        )
        found = []
        with self._database.reading() as connection:
            for id_, asset, log, summary, table in connection.execute(query.limit(limit).offset(offset)):
                found.append(StoredResult(id_, asset, log, _decode(summary)))
                found[-1].result.table = msgspec.json.decode(table)
        return found

    def add(self, asset: str, from_logs: Iterable[tuple[str, Result]]) -> None:
        """Keep the results of logs, given with the logs' names. All are stored, or none."""
        with self._database.writing() as connection:
            for log, result in from_logs:
                write_results(self._database, connection, [(asset, result)], log)


def write_results(
    database: Database, connection: Connection, new: Iterable[tuple[str, Result]], log: str = ""
) -> None:
    """A result that is there already stays as it is: its certificate may have been printed."""
    insert = database.backend.insert(results).on_conflict_do_nothing(index_elements=_KEY)
    for asset, result in new:
        row = {name: getattr(result, name) for name in (*_KEY[1:], "ended_at", "verdict")}
        summary = msgspec.json.encode(msgspec.structs.replace(result, table={})).decode()
        detail = msgspec.json.encode(result.table).decode()
        connection.execute(insert, {**row, "asset": asset, "log": log, "summary": summary, "detail": detail})
