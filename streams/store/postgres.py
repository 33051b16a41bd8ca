"""All that is particular to PostgreSQL. `Backend` describes the methods."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from hashlib import blake2b
from typing import Any

import psycopg
from psycopg.types.string import StrDumper
from sqlalchemy import Connection, Engine, Table, create_engine, event, func, make_url, select
from sqlalchemy.dialects.postgresql import Insert, insert
from sqlalchemy.exc import ArgumentError

from twin.errors import InputError

SILENT_FOR_S = 6  # a process that is frozen, or cut off, loses its locks after this


class Postgres:
    shared = True

    def __init__(self, address: str, password: str | None = None) -> None:
        try:
            url = make_url(f"postgresql+psycopg://{address}")
        except (ArgumentError, ValueError):
            raise InputError("write it as postgresql://USER@HOST:PORT/DATABASE.") from None
        self._url = url if password is None else url.set(password=password)

    def __str__(self) -> str:
        """Without the password."""
        url = self._url
        return f"postgresql://{url.host or ''}{f':{url.port}' if url.port else ''}/{url.database or ''}"

    def create_engine(self) -> Engine:
        engine = create_engine(
            self._url,
            paramstyle="format",
            pool_size=3,
            pool_pre_ping=True,
            connect_args={
                "connect_timeout": 3,
                "tcp_user_timeout": 10_000,
                "application_name": "railtwin",
                "client_encoding": "utf8",
            },
        )
        event.listen(engine, "connect", _on_connect)
        return engine

    def prepare(self, connection: Connection) -> None:
        if (encoding := connection.exec_driver_sql("SHOW server_encoding").scalar()) != "UTF8":
            raise InputError(
                f"{self} is in {encoding}, which cannot hold every message. "
                "Make one with: CREATE DATABASE railtwin ENCODING 'UTF8' TEMPLATE template0"
            )

    def begin(self, connection: Connection, *, write: bool, in_turn: bool = True) -> None:
        if not write:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        elif in_turn:
            patience = f"set_config('idle_in_transaction_session_timeout', '{SILENT_FOR_S}s', true)"
            connection.exec_driver_sql(f"SELECT {patience}, pg_advisory_xact_lock({_key('writing')})")

    def insert(self, table: Table) -> Insert:
        return insert(table)

    def insert_new(self, connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]) -> int:
        """An array for each column makes it one statement, however many rows there are."""
        arrays = ", ".join(f"%b::{each.type.compile(connection.dialect)}[]" for each in table.columns)
        sql = f"INSERT INTO {table.name} SELECT * FROM unnest({arrays}) ON CONFLICT DO NOTHING"
        return connection.exec_driver_sql(sql, tuple(map(list, zip(*rows, strict=True)))).rowcount

    @contextmanager
    def hold(self, connection: Connection, names: Sequence[str]) -> Iterator[bool]:
        """In turn, so that two who want the same names do not each get half."""
        try:
            self.begin(connection, write=True)
            sql = "SELECT bool_and(pg_try_advisory_lock(key)) FROM unnest(%s::bigint[]) AS key"
            held = bool(connection.exec_driver_sql(sql, ([*map(_key, names)],)).scalar())
            if not held:
                connection.exec_driver_sql("SELECT pg_advisory_unlock_all()")
            connection.commit()
            yield held
        finally:
            connection.invalidate()  # the locks end with the session

    def limit_silence(self, connection: Connection) -> None:
        for setting in ("idle_session_timeout", "idle_in_transaction_session_timeout"):
            connection.exec_driver_sql(f"SET {setting} = '{SILENT_FOR_S}s'")

    def continue_ids(self, connection: Connection, table: Table) -> None:
        if (column := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(table.name, column.name)
            connection.execute(select(func.setval(sequence, func.coalesce(func.max(column), 0) + 1, False)))


def _key(name: str) -> int:
    return int.from_bytes(blake2b(f"railtwin {name}".encode(), digest_size=7).digest())


class _TextWithoutNul(StrDumper):
    """PostgreSQL's text cannot hold NUL, and one such character must not block a whole batch."""

    def dump(self, obj: str) -> Any:
        return super().dump(obj.replace("\0", "\N{REPLACEMENT CHARACTER}"))


def _on_connect(connection: psycopg.Connection[Any], _record: object) -> None:
    connection.adapters.register_dumper(str, _TextWithoutNul)
    connection.execute("SET synchronous_commit = on; SET lock_timeout = '2s'")
    connection.commit()
