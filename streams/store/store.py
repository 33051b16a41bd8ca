"""The store's face."""

from collections.abc import Collection, Sequence
from contextlib import AbstractContextManager
from types import TracebackType
from typing import Any, Self

import msgspec
from sqlalchemy import func, select

from streams.batch import Batch, Heartbeat, Refusal
from streams.delivery import TOPICS_KEPT, Heard
from streams.plant import EVERY_ASSET
from streams.store import schema
from streams.store.alarm_history import AlarmHistory
from streams.store.alarms import Alarms
from streams.store.audit import Audit
from streams.store.backend import Backend
from streams.store.database import Database
from streams.store.findings import Findings
from streams.store.history import History
from streams.store.outbox import Outbox
from streams.store.register import RegisterStore
from streams.store.results import Results
from streams.store.samples import Samples
from streams.store.scenarios import Scenarios
from streams.store.summaries import Summaries
from streams.store.users import Users
from streams.store.writer import Writer
from streams.watch import WatchState

_decode_state = msgspec.msgpack.Decoder(WatchState).decode


class Store:
    """Safe to share between threads, unless `holding`. Every method may raise StoreUnavailable."""

    def __init__(self, backend: Backend, monitor: str = EVERY_ASSET) -> None:
        """`monitor` is the share of the assets that batches are committed for."""
        self.backend, self._monitor = backend, monitor
        self._database = database = Database(backend)
        self.samples = Samples(database)
        self.writer = Writer(database, self.samples, monitor)
        self.history = History(database, self.samples)
        self.summaries = Summaries(database, self.samples)
        self.alarms = Alarms(database)
        self.alarm_history = AlarmHistory(database)
        self.findings = Findings(database)
        self.results = Results(database)
        self.register = RegisterStore(database)
        self.audit = Audit(database)
        self.users = Users(database)
        self.outbox = Outbox(database)
        self.scenarios = Scenarios(database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, _error: object, _trace: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def commit(self, batch: Batch) -> None:
        self.writer.commit(batch)

    def holding(self, names: Sequence[str]) -> AbstractContextManager[bool]:
        """As in `Database.holding`."""
        return self._database.holding(names)

    def limit_silence(self) -> None:
        """While `holding`: let go of the names if this process stops using the store."""
        with self._database.writing(in_turn=False) as connection:
            self.backend.limit_silence(connection)

    def check_writable(self) -> None:
        with self._database.writing():
            pass

    def identity(self) -> str:
        """A random name that this store keeps for life."""
        with self._database.reading() as connection:
            return str(connection.scalar(select(schema.identity.c.id)))

    def states(self, assets: Collection[str] | None = None) -> dict[str, WatchState]:
        with self._database.reading() as connection:
            few = [schema.states.c.asset.in_(assets)] if assets and len(assets) < 10 else []
            rows = connection.execute(select(schema.states).where(*few)).all()
        return {asset: _decode_state(state) for asset, state in rows if assets is None or asset in assets}

    def counters(self) -> dict[str, int]:
        table = schema.counters.c
        with self._database.reading() as connection:
            rows = connection.execute(select(table.name, func.sum(table["count"])).group_by(table.name))
            return {name: int(count) for name, count in rows}

    def heartbeats(self) -> dict[str, Heartbeat]:
        """By each monitor's share."""
        with self._database.reading() as connection:
            return {
                row.name: Heartbeat(row.at, row.link_problem)
                for row in connection.execute(select(schema.monitors))
            }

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
            rows = connection.execute(select(schema.senders).where(schema.senders.c.monitor == self._monitor))
            return {row.name: msgspec.json.decode(row.memory) for row in rows}
