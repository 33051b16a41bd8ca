"""The store's face."""

from collections.abc import Sequence
from types import TracebackType
from typing import Any, Self

import msgspec
from sqlalchemy import func, select

from streams.batch import Batch, Heartbeat, Refusal
from streams.delivery import TOPICS_KEPT, Heard
from streams.store import schema
from streams.store.alarm_history import AlarmHistory
from streams.store.alarms import Alarms
from streams.store.audit import Audit
from streams.store.database import Database
from streams.store.findings import Findings
from streams.store.history import Series, read_history
from streams.store.outbox import Outbox
from streams.store.register import RegisterStore
from streams.store.results import Results
from streams.store.samples import Samples
from streams.store.scenarios import Scenarios
from streams.store.sqlite import Sqlite
from streams.store.users import Users
from streams.store.writer import MONITOR, Writer
from streams.watch import WatchState
from twin.signals import Sample

_decode_state = msgspec.json.Decoder(WatchState).decode


class Store:
    """Safe to share between threads. Every method may raise StoreUnavailable."""

    def __init__(self, backend: Sqlite) -> None:
        self._database = Database(backend)
        self._writer = Writer(self._database)
        self.alarms = Alarms(self._database)
        self.samples = Samples(self._database)
        self.findings = Findings(self._database)
        self.results = Results(self._database)
        self.alarm_history = AlarmHistory(self._database)
        self.register = RegisterStore(self._database)
        self.audit = Audit(self._database)
        self.users = Users(self._database)
        self.outbox = Outbox(self._database)
        self.scenarios = Scenarios(self._database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, _error: object, _trace: TracebackType | None) -> None:
        self._database.close()

    def commit(self, batch: Batch) -> None:
        self._writer.commit(batch)

    def check_writable(self) -> None:
        with self._database.writing():
            pass

    def identity(self) -> str:
        """A random name that this store keeps for life."""
        with self._database.reading() as connection:
            return str(connection.scalar(select(schema.identity.c.id)))

    def states(self) -> dict[str, WatchState]:
        with self._database.reading() as connection:
            return {asset: _decode_state(state) for asset, state in connection.execute(select(schema.states))}

    def sample_counts(self) -> dict[str, int]:
        with self._database.reading() as connection:
            return {row.asset: row[1] for row in connection.execute(select(schema.sample_counts))}

    def counters(self) -> dict[str, int]:
        with self._database.reading() as connection:
            return {row.name: row[1] for row in connection.execute(select(schema.counters))}

    def heartbeat(self) -> Heartbeat | None:
        with self._database.reading() as connection:
            row = connection.execute(select(schema.monitors)).first()
            return None if row is None else Heartbeat(row.at, row.link_problem)

    def refusals(self) -> list[Refusal]:
        """Latest first."""
        with self._database.reading() as connection:
            rows = connection.execute(select(schema.refusals).order_by(schema.refusals.c.last_at.desc()))
            return [Refusal(*row) for row in rows]

    def latest_messages(self, search: str = "", limit: int = TOPICS_KEPT) -> list[Heard]:
        """Of the topics that hold `search`: those with problems first, then by topic."""
        table, decode = schema.latest_messages, msgspec.json.decode
        query = select(table).where(table.c.topic.icontains(search, autoescape=True))
        with self._database.reading() as connection:
            rows = connection.execute(query.order_by(table.c.problems == "[]", table.c.topic).limit(limit))
            return [
                Heard(row.topic, row.at, row.payload, decode(row.read), decode(row.problems)) for row in rows
            ]

    def senders(self) -> dict[str, Any]:
        with self._database.reading() as connection:
            rows = connection.execute(select(schema.senders).where(schema.senders.c.monitor == MONITOR))
            return {row.name: msgspec.json.decode(row.memory) for row in rows}

    def first_sample_at(self, asset: str) -> float | None:
        first = select(func.min(schema.samples.c.ts_us)).where(schema.samples.c.asset == asset)
        with self._database.reading() as connection:
            ts_us = connection.scalar(first)
            return None if ts_us is None else float(ts_us / 1e6)

    def last_samples(self, asset: str, start: float, end: float, count: int) -> list[Sample]:
        """Oldest first."""
        table = schema.samples
        within = table.c.ts_us.between(round(start * 1e6), round(end * 1e6))
        query = (
            select(table).where(table.c.asset == asset, within).order_by(table.c.ts_us.desc()).limit(count)
        )
        with self._database.reading() as connection:
            return [
                Sample(row.ts_us / 1e6, msgspec.json.decode(row.signals)) for row in connection.execute(query)
            ][::-1]

    def history(
        self, asset: str, names: Sequence[str], start: float, end: float, points: int, gap_s: float
    ) -> dict[str, Series]:
        return read_history(self._database, asset, names, start, end, points, gap_s)
