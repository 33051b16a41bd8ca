"""Reads alarms with their state, and records what people do about them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import msgspec
from sqlalchemy import ColumnElement, Connection, Row, exists, func, insert, or_, select

from risk.alarms import Alarm
from risk.lifecycle import (
    ALLOWED_FROM,
    DONE,
    RULE_WIDE,
    SUPPRESSES,
    Action,
    Deed,
    Standing,
    State,
    standing_of,
)
from streams.store.audit import Entry, Kind, note
from streams.store.database import Database
from streams.store.schema import actions, alarms
from streams.timestamps import iso
from twin.rules import Severity

T = TypeVar("T")

_PAGE = 500
_MOST_REMEMBERED = 5000

_ON_IT = actions.c.alarm_id == alarms.c.id
_IS_RULE_WIDE = actions.c.deed.in_([deed.value for deed in RULE_WIDE])
_MAY_BE_OPEN = or_(
    alarms.c.cleared_at.is_(None),
    ~exists().where(
        _ON_IT, actions.c.deed == Deed.ACKNOWLEDGE.value, actions.c.escalations == alarms.c.escalations
    ),
    exists().where(_ON_IT, _IS_RULE_WIDE),
)


class NotAllowed(Exception):
    """The deed makes no sense in the alarm's present state."""


class AlarmRecord(NamedTuple):
    alarm: Alarm
    standing: Standing
    actions: Sequence[Action]  # on this alarm, oldest first


@dataclass(frozen=True)
class AlarmFilter:
    """Each field that is given narrows the search."""

    id: int | None = None
    asset: str | None = None
    rules: Collection[str] | None = None
    severity: Severity | None = None
    states: Collection[State] | None = None
    stands: bool | None = None
    start: float | None = None  # alarms that stood at any time from `start` to `end`
    end: float | None = None

    def conditions(self) -> Iterator[ColumnElement[bool]]:
        for name in ("id", "asset", "severity"):
            if (wanted := getattr(self, name)) is not None:
                yield alarms.c[name] == wanted
        if self.rules is not None:
            yield alarms.c.rule.in_(self.rules)
        if self.stands is not None:
            yield alarms.c.cleared_at.is_(None) if self.stands else alarms.c.cleared_at.is_not(None)
        if self.start is not None:
            yield or_(alarms.c.cleared_at.is_(None), alarms.c.cleared_at >= self.start)
        if self.end is not None:
            yield alarms.c.raised_at <= self.end
        # Only shortcuts past the bulk of history. `standing_of` alone decides the state.
        if self.states is not None and set(self.states) <= set(SUPPRESSES.values()):
            standing = select(alarms.c.id).where(alarms.c.cleared_at.is_(None)).correlate(None)
            yield alarms.c.id.in_(standing.union(select(actions.c.alarm_id).where(_IS_RULE_WIDE)))
        elif self.states is not None and State.NORMAL not in self.states:
            yield _MAY_BE_OPEN


class Alarms:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._open: tuple[int, list[int]] = (0, [])  # up to which id, and those that may still be open

    def standing(self) -> list[Alarm]:
        """The alarms whose condition holds."""
        with self._database.reading() as connection:
            rows = connection.execute(select(alarms).where(alarms.c.cleared_at.is_(None)))
            return [_as(Alarm, row) for row in rows]

    def find(self, wanted: AlarmFilter, now: float, limit: int | None, offset: int = 0) -> list[AlarmRecord]:
        """Newest first."""
        with self._database.reading() as connection:
            only_open = wanted.states is not None and State.NORMAL not in wanted.states
            found = _find(connection, wanted, now, *(self._among_open(connection) if only_open else ()))
            return list(islice(found, offset, None if limit is None else offset + limit))

    def _among_open(self, connection: Connection) -> list[ColumnElement[bool]]:
        """Every page asks for the open alarms. A closed one stays closed, so it is looked at only once."""
        last_id, ids = self._open
        newest_id = connection.scalar(select(func.max(alarms.c.id))) or 0
        candidates = or_(alarms.c.id > last_id, alarms.c.id.in_(ids))
        ids = list(
            connection.scalars(select(alarms.c.id).where(candidates, _MAY_BE_OPEN).limit(_MOST_REMEMBERED))
        )
        if len(ids) == _MOST_REMEMBERED:
            return []  # with so many, a page's worth is soon found anyway
        self._open = newest_id, ids
        return [alarms.c.id.in_(ids)]

    def act(
        self, alarm_id: int, deed: Deed, by: str, now: float, text: str = "", until: float | None = None
    ) -> AlarmRecord:
        """Record a deed. Raises KeyError for an unknown alarm, and NotAllowed.

        Two people may acknowledge one alarm at once, so the second acknowledgement is no error.
        """
        with self._database.writing() as connection:
            record = next(_find(connection, AlarmFilter(id=alarm_id), now), None)
            if record is None:
                raise KeyError(alarm_id)
            alarm, state = record.alarm, record.standing.state
            if deed is Deed.ACKNOWLEDGE and state in (State.ACKNOWLEDGED, State.NORMAL):
                if not text:
                    return record
                deed = Deed.COMMENT
            if state not in ALLOWED_FROM[deed]:
                raise NotAllowed(f"The alarm is {state.replace('_', ' ')}, so that cannot be done.")
            action = Action(alarm_id, deed, now, by, alarm.escalations, alarm.severity, text, until)
            connection.execute(insert(actions), msgspec.to_builtins(action))
            lasting = f" until {iso(until)}" if until else ""
            what = f"{DONE[deed]} alarm {alarm_id}, {alarm.rule}{lasting}"
            note(connection, Entry(now, by, Kind.ALARM, alarm.asset, what, text))
            return next(_find(connection, AlarmFilter(id=alarm_id), now))


def _find(
    connection: Connection, wanted: AlarmFilter, now: float, *also: ColumnElement[bool]
) -> Iterator[AlarmRecord]:
    rule_wide: dict[tuple[str, str], dict[int, Action]] = defaultdict(dict)
    query = select(actions, alarms.c.asset, alarms.c.rule).join(alarms)
    for row in connection.execute(query.where(_IS_RULE_WIDE)):
        rule_wide[row.asset, row.rule][row.id] = _as(Action, row)

    newest_first = (alarms.c.raised_at.desc(), alarms.c.id.desc())
    with connection.execute(
        select(alarms).where(*wanted.conditions(), *also).order_by(*newest_first)
    ) as rows:
        for page in rows.partitions(_PAGE):
            own: dict[int, dict[int, Action]] = defaultdict(dict)
            on_page = actions.c.alarm_id.in_([row.id for row in page])
            for row in connection.execute(select(actions).where(on_page).order_by(actions.c.id)):
                own[row.alarm_id][row.id] = _as(Action, row)
            for row in page:
                alarm, bearing = _as(Alarm, row), own[row.id] | rule_wide[row.asset, row.rule]
                standing = standing_of(alarm, [bearing[id_] for id_ in sorted(bearing)], now)
                if wanted.states is None or standing.state in wanted.states:
                    yield AlarmRecord(alarm, standing, list(own[row.id].values()))


def _as(kind: type[T], row: Row[Any]) -> T:
    return msgspec.convert(row._mapping, kind, from_attributes=True)
