"""Opens a store at the current schema version, and hands out transactions."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, column, inspect, select, table
from sqlalchemy.exc import DBAPIError

from streams.store.schema import VERSION, VERSION_TABLE
from streams.store.sqlite import Sqlite
from twin.errors import InputError

_SQLITE = "sqlite:///"


class StoreUnavailable(RuntimeError):
    """The store is locked, full or away. Nothing was written, and trying again is safe."""


def backend_at(url: str, folder: Path) -> Sqlite:
    """A relative path starts at `folder`. Raises InputError."""
    path = url.removeprefix(_SQLITE)
    if not url.startswith(_SQLITE) or path in ("", ":memory:"):
        raise InputError("the store is a SQLite file, given as sqlite:///railtwin.db.")
    return Sqlite(folder / path)


class Database:
    def __init__(self, backend: Sqlite) -> None:
        """Create or migrate the store. Raises InputError, leaving it untouched, if it is not ours to open."""
        self.backend = backend
        self._engine = backend.create_engine()
        try:
            with self.reading() as connection:
                version = self._version(connection)
            with self._connect() as connection:
                backend.prepare(connection)
            if version < VERSION:
                with self.writing() as connection:
                    _migrate(connection)
        except StoreUnavailable as error:
            self.close()
            raise InputError(
                f"cannot open the store {backend}: {error}. Check the file, or the url."
            ) from None
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent view. Raises StoreUnavailable."""
        with self._connect() as connection:
            self.backend.begin(connection, write=False)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """All or nothing, and on disk when it ends. Raises StoreUnavailable."""
        with self._connect() as connection:
            self.backend.begin(connection, write=True)
            yield connection
            connection.commit()

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            raise StoreUnavailable(str(error.orig)) from error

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
                f"{VERSION}). Upgrade railtwin. The file has not been changed."
            )
        return int(version)


def _migrate(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "streams.store:migrations")
    command.upgrade(config, "head")
