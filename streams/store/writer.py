"""Writes the monitor's batches."""

from collections.abc import Callable, Sequence
from typing import Any

import msgspec
from sqlalchemy import Connection, Table, delete, select, tuple_

from streams.batch import REFUSALS_KEPT, Batch
from streams.delivery import TOPICS_KEPT
from streams.store import schema
from streams.store.database import Database
from streams.store.findings import write_findings
from streams.store.results import write_results

MONITOR = "monitor"

_encode = msgspec.json.Encoder().encode


def _json(value: object) -> str:
    return _encode(value).decode()


def _forget_old_topics(connection: Connection) -> None:
    table = schema.latest_messages
    oldest_kept = select(table.c.at).order_by(table.c.at.desc()).offset(TOPICS_KEPT).limit(1)
    connection.execute(delete(table).where(table.c.at <= oldest_kept.scalar_subquery()))


class _Upsert:
    """Inserts rows, or updates those whose key is there. `merge` says how to combine a column.

    It is compiled once and takes plain tuples: building a statement costs more than running this one.
    """

    def __init__(self, database: Database, table: Table, **merge: Callable[[Any, Any], Any]) -> None:
        insert = database.backend.insert(table)
        changes = {
            each.name: merge.get(each.name, lambda _old, new: new)(each, insert.excluded[each.name])
            for each in table.columns
            if not each.primary_key
        }
        self._statement = insert.on_conflict_do_update(table.primary_key.columns, set_=changes)
        self._sql = ""

    def __call__(self, connection: Connection, rows: Sequence[tuple[Any, ...]]) -> None:
        if rows:
            self._sql = self._sql or str(self._statement.compile(connection))
            connection.exec_driver_sql(self._sql, list(rows))


class Writer:
    def __init__(self, database: Database) -> None:
        def added(old: Any, new: Any) -> Any:
            return old + new

        merged = database.backend.json_merged
        self._database = database
        self._samples = _Upsert(database, schema.samples, signals=merged, estimates=merged)
        self._states = _Upsert(database, schema.states)
        self._refusals = _Upsert(database, schema.refusals, count=added)
        self._counters = _Upsert(database, schema.counters, count=added)
        self._heard = _Upsert(database, schema.latest_messages)
        self._senders = _Upsert(database, schema.senders)
        self._monitors = _Upsert(database, schema.monitors)

    def commit(self, batch: Batch) -> None:
        """Store all of the batch or none of it, and give its alarms their ids. Raises StoreUnavailable."""
        samples = [
            (
                asset,
                round(sample.ts * 1e6),
                _encode(sample.values).decode(),
                _encode(estimates or {}).decode(),
            )
            for asset, sample, estimates in batch.samples
        ]
        states = [(asset, _encode(state).decode()) for asset, state in batch.states.items()]
        counts = [("messages", batch.messages), ("messages_with_problems", batch.messages_with_problems)]
        with self._database.writing() as connection:
            self._samples(connection, samples)
            self._states(connection, states)
            self._counters(connection, [each for each in counts if each[1]])
            self._senders(connection, [(MONITOR, name, _json(each)) for name, each in batch.senders.items()])
            self._heard(
                connection, [(*each[:3], _json(each.read), _json(each.problems)) for each in batch.heard]
            )
            if batch.events:
                self._write_alarms(connection, batch)
            if batch.results:
                write_results(self._database, connection, batch.results)
            if batch.findings:
                write_findings(self._database, connection, batch.findings)
            if batch.refusals:
                self._write_refusals(connection, batch)
            if batch.heartbeat:
                self._monitors(connection, [(MONITOR, batch.heartbeat.at, batch.heartbeat.link_problem)])
                _forget_old_topics(connection)

    def _write_alarms(self, connection: Connection, batch: Batch) -> None:
        insert = self._database.backend.insert(schema.alarms)
        changing = ("severity", "present_severity", "escalations", "escalated_at", "cleared_at")
        upsert = insert.on_conflict_do_update(
            ["asset", "rule", "raised_at"], set_={name: insert.excluded[name] for name in changing}
        ).returning(schema.alarms.c.id)
        for event, alarm in batch.events:
            row = msgspec.to_builtins(alarm)
            del row["id"], row["changed_at"]
            alarm.id = connection.scalar(upsert, row)
            happened = {"event": event, "at": alarm.changed_at, "severity": row["present_severity"]}
            connection.execute(schema.alarm_events.insert(), {"alarm_id": alarm.id, **happened})

    def _write_refusals(self, connection: Connection, batch: Batch) -> None:
        table = schema.refusals
        latest = list(batch.refusals.values())[-REFUSALS_KEPT:]
        self._refusals(connection, [msgspec.structs.astuple(each) for each in latest])
        kept = select(table.c.topic, table.c.reason).order_by(table.c.last_at.desc()).limit(REFUSALS_KEPT)
        connection.execute(delete(table).where(tuple_(table.c.topic, table.c.reason).not_in(kept)))
