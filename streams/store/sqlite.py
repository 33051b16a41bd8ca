"""All that is particular to SQLite. `Backend` describes the methods."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event
from sqlalchemy.dialects.sqlite import Insert, insert

from twin.errors import InputError

_BUSY_TIMEOUT_S = 2.0


class Sqlite:
    shared = False

    def __init__(self, path: Path) -> None:
        self.path = path

    def __str__(self) -> str:
        return str(self.path)

    def create_engine(self) -> Engine:
        if not self.path.parent.is_dir():
            raise InputError(f"the folder {self.path.parent} does not exist. Create it, or change the url.")
        engine = create_engine(
            URL.create("sqlite", database=str(self.path)),
            connect_args={"timeout": _BUSY_TIMEOUT_S, "isolation_level": None},
            pool_size=10,
        )
        event.listen(engine, "connect", _on_connect)
        return engine

    def prepare(self, connection: Connection) -> None:
        connection.exec_driver_sql("PRAGMA journal_mode=WAL")

    def begin(self, connection: Connection, *, write: bool, in_turn: bool = True) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")

    def insert(self, table: Table) -> Insert:
        return insert(table)

    def insert_new(self, connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]) -> int:
        sql = f"INSERT OR IGNORE INTO {table.name} VALUES ({', '.join('?' * len(table.columns))})"
        return connection.exec_driver_sql(sql, list(rows)).rowcount

    @contextmanager
    def hold(self, connection: Connection, names: Sequence[str]) -> Iterator[bool]:
        """One lock stands for all names with the same first word: a file has one monitor."""
        with closing(sqlite3.connect(f"{self.path}-{names[0].split()[0]}", timeout=_BUSY_TIMEOUT_S)) as lock:
            try:
                lock.execute("PRAGMA journal_mode=OFF")
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError:
                held = False
            else:
                held = True
            yield held

    def limit_silence(self, connection: Connection) -> None:
        """Nobody waits to take over a file."""

    def continue_ids(self, connection: Connection, table: Table) -> None:
        """SQLite always goes on from the largest."""


def _on_connect(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA synchronous=FULL")
    connection.execute("PRAGMA cache_size=-16384")  # KiB: every asset's newest page of samples
    connection.execute("PRAGMA wal_autocheckpoint=8000")  # pages; the same ones are written again and again
    connection.execute("PRAGMA journal_size_limit=67108864")
