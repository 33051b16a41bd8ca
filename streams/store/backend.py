"""What railtwin needs of a database, beyond what SQLAlchemy makes the same everywhere."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

from sqlalchemy import Connection, Engine, Table

from twin.errors import InputError


class Backend(Protocol):
    shared: bool
    """Whether several monitors can write to it."""

    def create_engine(self) -> Engine:
        """An engine whose transactions begin with `begin`, and which changes nothing until `prepare`."""

    def prepare(self, connection: Connection) -> None: ...

    def begin(self, connection: Connection, *, write: bool, in_turn: bool = True) -> None:
        """Writers that are `in_turn` never overlap, so the ids that they make commit in order."""

    def insert(self, table: Table) -> Any:
        """An insert that offers `on_conflict_do_update`."""

    def insert_new(self, connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]) -> int:
        """Insert, as fast as can be, the rows whose keys are not there. Returns how many those were."""

    def hold(self, connection: Connection, names: Sequence[str]) -> AbstractContextManager[bool]:
        """Whether this connection now holds all the names. They are released if its process dies."""

    def limit_silence(self, connection: Connection) -> None:
        """From now on, release what the connection holds if it stops working."""

    def continue_ids(self, connection: Connection, table: Table) -> None:
        """After rows were inserted with ids of their own."""


def backend_at(url: str, folder: Path, password: str | None = None) -> Backend:
    """A relative path starts at `folder`. Raises InputError."""
    scheme, _, rest = url.partition("://")
    if scheme == "sqlite" and rest[:1] == "/" and rest[1:] not in ("", ":memory:"):
        from streams.store.sqlite import Sqlite

        return Sqlite(folder / rest[1:])
    if scheme not in ("postgresql", "postgres", "postgresql+psycopg"):
        raise InputError("write it as sqlite:///railtwin.db, or as postgresql://USER@HOST/DATABASE.")
    try:
        from streams.store.postgres import Postgres
    except ImportError:
        raise InputError('PostgreSQL needs its driver. Install it with: pip install ".[postgres]"') from None
    return Postgres(rest, password)
