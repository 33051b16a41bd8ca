"""Notifications that are yet to be sent, and how far the notifier has read."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import delete, func, select, update

from streams.store.database import Database
from streams.store.schema import alarm_events, marks, outbox

_MARK = "notifier"
_MOST_AT_ONCE = 1000


class Notice(NamedTuple):
    channel: str
    due_at: float
    title: str
    body: str
    alarm_id: int | None = None
    attempts: int = 0
    id: int | None = None


class Outbox:
    def __init__(self, database: Database) -> None:
        self._database = database

    def mark(self) -> dict[str, Any] | None:
        with self._database.reading() as connection:
            value = connection.scalar(select(marks.c.value).where(marks.c.name == _MARK))
            return None if value is None else dict(msgspec.json.decode(value))

    def last_event(self) -> int:
        with self._database.reading() as connection:
            return connection.scalar(select(func.max(alarm_events.c.id))) or 0

    def events_after(self, event_id: int) -> list[Any]:
        query = select(alarm_events).where(alarm_events.c.id > event_id).order_by(alarm_events.c.id)
        with self._database.reading() as connection:
            return list(connection.execute(query.limit(_MOST_AT_ONCE)))

    def add(self, notices: Sequence[Notice], mark: dict[str, Any] | None) -> None:
        """They commit with the mark, so that no event is queued twice or passed over."""
        with self._database.writing() as connection:
            if notices:
                connection.execute(
                    outbox.insert(), [dict(zip(Notice._fields[:-1], each, strict=False)) for each in notices]
                )
            connection.execute(delete(marks).where(marks.c.name == _MARK))
            if mark is not None:
                connection.execute(
                    marks.insert(), {"name": _MARK, "value": msgspec.json.encode(mark).decode()}
                )

    def due(self, channel: str, now: float) -> list[Notice]:
        query = select(*(outbox.c[name] for name in Notice._fields)).where(
            outbox.c.channel == channel, outbox.c.due_at <= now
        )
        with self._database.reading() as connection:
            return [
                Notice(*row) for row in connection.execute(query.order_by(outbox.c.id).limit(_MOST_AT_ONCE))
            ]

    def settle(self, notices: Sequence[Notice], *, done: bool) -> None:
        """Remove them, or count another attempt."""
        these = outbox.c.id.in_([each.id for each in notices])
        with self._database.writing() as connection:
            connection.execute(
                delete(outbox).where(these)
                if done
                else update(outbox).where(these).values(attempts=outbox.c.attempts + 1)
            )

    def keep_only(self, channels: Collection[str]) -> None:
        with self._database.writing() as connection:
            connection.execute(delete(outbox).where(outbox.c.channel.not_in(channels)))

    def failing(self) -> dict[str, int]:
        """How many notices wait after more than one attempt, by channel."""
        query = select(outbox.c.channel, func.count()).where(outbox.c.attempts > 1).group_by(outbox.c.channel)
        with self._database.reading() as connection:
            return {row[0]: row[1] for row in connection.execute(query)}
