"""Writes one monitor's batches.

A twin's state is far larger than a message. So between checkpoints a batch stores its messages in a
journal instead, and a monitor that starts runs them through the saved states again.
"""

from collections import Counter
from typing import Any

import msgspec
from sqlalchemy import Connection, delete, select, tuple_, update

from streams.batch import REFUSALS_KEPT, Batch, Received
from streams.delivery import TOPICS_KEPT
from streams.store import schema
from streams.store.database import Database
from streams.store.findings import write_findings
from streams.store.results import write_results
from streams.store.samples import Samples, minute_of, pack

_CHANGING = ("severity", "present_severity", "escalations", "escalated_at", "cleared_at")  # of an alarm

_encode = msgspec.json.Encoder().encode


class _Tally(msgspec.Struct, array_like=True):
    """Counts are brought up to date with the states, so that a reader sees the two agree."""

    samples: dict[str, int] = {}
    counters: dict[str, int] = {}

    def __add__(self, other: "_Tally") -> "_Tally":
        return _Tally(_summed(self.samples, other.samples), _summed(self.counters, other.counters))


def _summed(first: dict[str, int], second: dict[str, int]) -> dict[str, int]:
    return first | {name: first.get(name, 0) + count for name, count in second.items()}


class _NotNew(Exception):
    """An instant that the twin had not seen was stored already, as by an import."""


class Writer:
    def __init__(self, database: Database, samples: Samples, monitor: str) -> None:
        """`monitor` is its share of the assets, which is also its name."""
        self._database, self._samples, self._monitor = database, samples, monitor
        self._tally, self._entries = _Tally(), 0
        self._marked: set[tuple[str, int]] = set()  # minutes that are known to wait for their summary

    def recover(self) -> list[Received]:
        """The messages since the last checkpoint. Call it before the first commit."""
        table, received = schema.journal, []
        self._tally, self._entries = _Tally(), 0
        with self._database.reading() as connection:
            for row in connection.execute(
                select(table).where(table.c.monitor == self._monitor).order_by(table.c.entry)
            ):
                tally, messages = msgspec.msgpack.decode(row.packed, type=tuple[_Tally, list[Received]])
                self._tally, self._entries = self._tally + tally, row.entry + 1
                received += messages
        return received

    def commit(self, batch: Batch) -> None:
        """Store all of the batch or none of it, and give its alarms their ids. Raises StoreUnavailable."""
        minutes = {
            (asset, minute_of(ts)) for asset, ts, _, _ in (*batch.samples, *batch.repeats)
        } - self._marked
        try:
            try:
                tally = self._commit(batch, minutes)
            except _NotNew:
                self._samples.layouts.ids.clear()
                batch.samples, batch.repeats = [], batch.samples + batch.repeats
                tally = self._commit(batch, minutes)
        except BaseException:
            self._samples.layouts.ids.clear()
            raise
        self._marked |= minutes
        self._tally = _Tally() if batch.checkpoint else self._tally + tally
        self._entries = 0 if batch.checkpoint else self._entries + bool(batch.journal)

    def forget_marks(self, minutes: list[tuple[str, int]]) -> None:
        """These have been summarised, so if one changes it must be marked again."""
        self._marked.difference_update(minutes)

    def _commit(self, batch: Batch, minutes: set[tuple[str, int]]) -> _Tally:
        database, name = self._database, self._monitor
        with database.writing(in_turn=bool(batch.events or batch.results or batch.repeats)) as connection:
            if not self._samples.append(connection, batch.samples):
                raise _NotNew
            counts = Counter(each[0] for each in batch.samples)
            if batch.repeats:
                counts += self._samples.merge(connection, batch.repeats, overwrite=True).counts
            self._samples.mark(connection, minutes)
            tally = _Tally(
                dict(counts),
                {"messages": batch.messages, "messages_with_problems": batch.messages_with_problems},
            )
            if batch.checkpoint:
                self._write_checkpoint(connection, batch, self._tally + tally)
            elif batch.journal:
                database.upsert(
                    connection, schema.journal, [(name, self._entries, pack((tally, batch.journal)))]
                )
            database.upsert(
                connection, schema.senders, [(name, key, _json(each)) for key, each in batch.senders.items()]
            )
            heard = [(*each[:3], _json(each.read), _json(each.problems)) for each in batch.heard]
            database.upsert(connection, schema.latest_messages, heard)
            if batch.events:
                self._write_alarms(connection, batch)
            if batch.results:
                write_results(database, connection, batch.results)
            if batch.findings:
                write_findings(database, connection, batch.findings)
            if batch.refusals:
                self._write_refusals(connection, batch)
            if batch.heartbeat:
                database.upsert(
                    connection, schema.monitors, [(name, batch.heartbeat.at, batch.heartbeat.link_problem)]
                )
                connection.execute(_OLD_TOPICS)
        return tally

    def _write_checkpoint(self, connection: Connection, batch: Batch, tally: _Tally) -> None:
        self._database.upsert(
            connection, schema.states, [(asset, pack(state)) for asset, state in batch.states.items()]
        )
        self._samples.count(connection, Counter(tally.samples))
        counters = [(self._monitor, name, count) for name, count in tally.counters.items() if count]
        self._database.upsert(connection, schema.counters, counters, adding="count")
        if self._entries:
            connection.execute(delete(schema.journal).where(schema.journal.c.monitor == self._monitor))

    def _write_alarms(self, connection: Connection, batch: Batch) -> None:
        """Not an upsert, which would use up an id with each event."""
        table = schema.alarms
        for event, alarm in batch.events:
            row = msgspec.to_builtins(alarm)
            del row["id"], row["changed_at"]
            change = update(table).filter_by(asset=alarm.asset, rule=alarm.rule, raised_at=alarm.raised_at)
            alarm.id = connection.scalar(
                change.returning(table.c.id), {name: row[name] for name in _CHANGING}
            ) or connection.scalar(table.insert().returning(table.c.id), row)
            happened = {"event": event, "at": alarm.changed_at, "severity": row["present_severity"]}
            connection.execute(schema.alarm_events.insert(), {"alarm_id": alarm.id, **happened})

    def _write_refusals(self, connection: Connection, batch: Batch) -> None:
        table = schema.refusals
        latest = [msgspec.structs.astuple(each) for each in list(batch.refusals.values())[-REFUSALS_KEPT:]]
        self._database.upsert(connection, table, latest, adding="count")
        kept = select(table.c.topic, table.c.reason).order_by(table.c.last_at.desc()).limit(REFUSALS_KEPT)
        connection.execute(delete(table).where(tuple_(table.c.topic, table.c.reason).not_in(kept)))


def _json(value: Any) -> str:
    return _encode(value).decode()


_HEARD_AT = schema.latest_messages.c.at
_OLD_TOPICS = delete(schema.latest_messages).where(
    select(_HEARD_AT).order_by(_HEARD_AT.desc()).offset(TOPICS_KEPT).limit(1).scalar_subquery() >= _HEARD_AT
)
