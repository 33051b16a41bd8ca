"""All that is particular to SQLite. Another database needs a class with these methods, and its migrations."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import msgspec
from sqlalchemy import URL, ColumnElement, Connection, Engine, Table, create_engine, event, func
from sqlalchemy.dialects.sqlite import Insert, insert

from twin.errors import InputError

_BUSY_TIMEOUT_S = 2.0


class Sqlite:
    def __init__(self, path: Path) -> None:
        self.path = path

    def __str__(self) -> str:
        return str(self.path)

    def create_engine(self) -> Engine:
        """An engine whose transactions begin with `begin`, and which changes nothing until `prepare`."""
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

    def begin(self, connection: Connection, *, write: bool) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")

    def insert(self, table: Table) -> Insert:
        """An insert that offers `on_conflict_do_update`."""
        return insert(table)

    def json_merged(self, old: ColumnElement[Any], new: ColumnElement[Any]) -> ColumnElement[Any]:
        return func.json_merged(old, new)

    @contextmanager
    def sole(self, role: str) -> Iterator[bool]:
        """Whether this process holds a role that only one may. It is released if the process dies."""
        with closing(sqlite3.connect(f"{self.path}-{role}", timeout=_BUSY_TIMEOUT_S)) as lock:
            try:
                lock.execute("PRAGMA journal_mode=OFF")
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError:
                held = False
            else:
                held = True
            yield held

    @contextmanager
    def sole_monitor(self) -> Iterator[None]:
        """Raises InputError."""
        with self.sole("monitor") as held:
            if not held:
                raise InputError(f"another railtwin already monitors into {self.path}. Stop it first.")
            yield


def _on_connect(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA synchronous=FULL")
    connection.create_function("json_merged", 2, _json_merged, deterministic=True)


def _json_merged(old: str, new: str) -> str:
    """SQLite's own json_patch drops a key that is set to null, and here null means "was unknown"."""
    return msgspec.json.encode(msgspec.json.decode(old) | msgspec.json.decode(new)).decode()
