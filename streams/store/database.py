"""Opens a store at the current schema version, and hands out transactions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, Table, column, inspect, select, table
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from streams.store.backend import Backend
from streams.store.schema import VERSION, VERSION_TABLE
from twin.errors import InputError

_NOT_UP_YET = (
    "refused",
    "starting up",
    "shutting down",
    "timeout",
    "resolve",
    "not yet",
    "recovery",
    "closed",
)


class StoreUnavailable(RuntimeError):
    """The store is locked, full or away. Nothing was written, and trying again is safe."""


class Disowned(StoreUnavailable):
    """The connection that held names has ended, so another process may hold them now.

    What was being committed may or may not have been. Hold them again, and read everything anew.
    """


class StoreAway(InputError):
    """The database server does not answer. That may pass, where a wrong password will not."""


class Database:
    def __init__(self, backend: Backend) -> None:
        """Create or migrate the store. Raises InputError, leaving it untouched, if it is not ours to open."""
        self.backend = backend
        self._engine = backend.create_engine()
        self._holder: Connection | None = None
        self._upserts: dict[Table, str] = {}
        try:
            with self.reading() as connection:
                version = self._version(connection)
            with self.connect() as connection:
                backend.prepare(connection)
            if version < VERSION:
                with self.writing() as connection:
                    _migrate(connection)
        except StoreUnavailable as error:
            self.close()
            may_pass = backend.shared and any(word in str(error) for word in _NOT_UP_YET)
            problem = f"cannot open the store {backend}: {error}. Check that it is there, and the url."
            raise (StoreAway if may_pass else InputError)(problem) from None
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent view. Raises StoreUnavailable."""
        with self.connect() as connection:
            self.backend.begin(connection, write=False)
            yield connection

    @contextmanager
    def writing(self, *, in_turn: bool = True) -> Iterator[Connection]:
        """All or nothing, and on disk when it ends. Raises StoreUnavailable."""
        with self.connect() as connection:
            self.backend.begin(connection, write=True, in_turn=in_turn)
            yield connection
            connection.commit()

    @contextmanager
    def holding(self, names: Sequence[str]) -> Iterator[bool]:
        """Whether this process alone has the names. Until it ends, only one thread may use the store.

        Everything then goes through the connection that holds them, so nothing is written once they are lost.
        """
        with self.connect() as connection, self.backend.hold(connection, names) as held:
            self._holder = connection
            try:
                yield held
            finally:
                self._holder = None

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        holder = self._holder
        try:
            if holder is None:
                with self._engine.connect() as connection:
                    yield connection
            elif holder.invalidated:
                raise Disowned("the connection has ended")
            else:
                try:
                    yield holder
                finally:
                    holder.rollback()
        except PoolTimeout as error:
            raise StoreUnavailable("all of its connections are busy") from error
        except DBAPIError as error:
            kind = Disowned if holder is not None and holder.invalidated else StoreUnavailable
            raise kind(str(error.orig).strip().partition("\n")[0]) from error

    def upsert(
        self, connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]], adding: str = ""
    ) -> None:
        """Insert rows, or update those whose key is there. A table's `adding` column is summed.

        It is compiled once and takes plain tuples: building a statement costs more than running this one.
        """
        if not rows:
            return
        if table not in self._upserts:
            insert = self.backend.insert(table)
            changes = {
                each.name: insert.excluded[each.name] for each in table.columns if not each.primary_key
            }
            changes |= {adding: table.c[adding] + insert.excluded[adding]} if adding else {}
            statement = insert.on_conflict_do_update(index_elements=table.primary_key.columns, set_=changes)
            self._upserts[table] = str(statement.compile(connection))
        connection.exec_driver_sql(self._upserts[table], list(rows))

    def _version(self, connection: Connection) -> int:
        tables = inspect(connection).get_table_names()
        if not tables:
            return 0
        if VERSION_TABLE not in tables:
            raise InputError(f"{self.backend} is some other program's database. Give the store another url.")
        version = str(connection.scalar(select(column("version_num")).select_from(table(VERSION_TABLE))))
        if not version.isdigit() or int(version) > VERSION:
            raise InputError(
                f"{self.backend} was written by a newer railtwin (format {version}; this one reads up to "
                f"{VERSION}). Upgrade railtwin. It has not been changed."
            )
        return int(version)


def _migrate(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "streams.store:migrations")
    command.upgrade(config, "head")
