"""Keeps what-if scenarios, each with its result when it was saved."""

from typing import Any, NamedTuple

import msgspec
from sqlalchemy import delete, select

from streams.store.database import Database
from streams.store.schema import scenarios


class SavedScenario(NamedTuple):
    id: int
    name: str
    saved_at: float
    settings: dict[str, Any]
    result: dict[str, Any]


class Scenarios:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[SavedScenario]:
        """Newest first."""
        with self._database.reading() as connection:
            rows = connection.execute(select(scenarios).order_by(scenarios.c.id.desc()))
            decode = msgspec.json.decode
            return [
                SavedScenario(row.id, row.name, row.saved_at, decode(row.settings), decode(row.result))
                for row in rows
            ]

    def add(self, name: str, now: float, settings: dict[str, Any], result: dict[str, Any]) -> bool:
        """False, with nothing changed, if the name is taken."""
        row = {"name": name, "saved_at": now}
        row |= {
            key: msgspec.json.encode(each).decode()
            for key, each in (("settings", settings), ("result", result))
        }
        with self._database.writing() as connection:
            insert = self._database.backend.insert(scenarios).on_conflict_do_nothing(index_elements=["name"])
            return connection.scalar(insert.returning(scenarios.c.id), row) is not None

    def remove(self, scenario_id: int) -> None:
        with self._database.writing() as connection:
            connection.execute(delete(scenarios).where(scenarios.c.id == scenario_id))
