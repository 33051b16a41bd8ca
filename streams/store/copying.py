"""Copies one store into another, as it stands at one moment: for a backup, a restore, or a move."""

from sqlalchemy import Connection, delete, select

from streams.store import schema
from streams.store.database import Database
from twin.errors import InputError

_PAGE = 5000
_OF_A_FRESH_STORE = (schema.identity, schema.configurations)  # merely opening one writes these


def copy_store(source: Database, target: Database) -> dict[str, int]:
    """All or nothing. Returns the rows by table. Raises InputError if the target holds anything."""
    counts = {}
    with source.reading() as reader, target.writing() as writer:
        _empty(target, writer)
        for table in schema.metadata.sorted_tables:
            counts[table.name] = 0
            query = select(table).execution_options(yield_per=_PAGE)
            for rows in reader.execute(query).mappings().partitions():
                writer.execute(table.insert(), [dict(row) for row in rows])
                counts[table.name] += len(rows)
            target.backend.continue_ids(writer, table)
    return counts


def _empty(target: Database, connection: Connection) -> None:
    for table in schema.metadata.sorted_tables:
        if table in _OF_A_FRESH_STORE:
            connection.execute(delete(table))
        elif connection.execute(select(table).limit(1)).first():
            raise InputError(
                f"the store {target.backend} has been used, and is left as it is. Point [store] at a new one."
            )
