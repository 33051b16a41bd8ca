"""Reads past alarms in bulk: as evidence for risk, and for the alarm system's own performance."""

import threading
from bisect import insort
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, or_, select

from risk.lifecycle import Deed
from risk.live import Risen
from risk.performance import Rise
from streams.store.database import Database
from streams.store.schema import actions, alarm_events, alarms
from twin.rules import Severity


class Spell(NamedTuple):
    """An alarm's condition at one severity. It lasts until the next spell of its rule, or `end`."""

    asset: str
    rule: str
    severity: Severity
    start: float
    end: float | None


class AlarmHistory:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._risen: dict[str, dict[tuple[str, Severity], list[float]]] = defaultdict(
            lambda: defaultdict(list)
        )
        self._last_id = 0
        self._may_escalate: set[int] = set()

    def risen(self) -> dict[str, Risen]:
        """By asset. Every page needs this, so only what is new is read."""
        columns = (alarms.c[name] for name in ("id", "asset", "rule", "raised_at", "severity", "cleared_at"))
        with self._lock, self._database.reading() as connection:
            changed = or_(alarms.c.id > self._last_id, alarms.c.id.in_(self._may_escalate))
            rows = connection.execute(select(*columns).where(changed)).all()
            for id_, asset, rule, raised_at, severity, cleared_at in rows:
                if id_ not in self._may_escalate:
                    insort(self._risen[asset][rule, Severity.WARNING], raised_at)
                self._may_escalate.discard(id_)
                if severity == Severity.CRITICAL:
                    insort(self._risen[asset][rule, Severity.CRITICAL], raised_at)
                elif cleared_at is None:
                    self._may_escalate.add(id_)
                self._last_id = max(self._last_id, id_)
            return dict(self._risen)

    def spells(
        self, start: float, end: float, asset: str | None = None, rules: Collection[str] | None = None
    ) -> list[Spell]:
        """Those of the alarms that stood at any time from `start` to `end`, in order."""
        conditions: list[ColumnElement[bool]] = [
            alarms.c.raised_at <= end,
            or_(alarms.c.cleared_at.is_(None), alarms.c.cleared_at > start),
            alarm_events.c.event != "cleared",
            alarm_events.c.at <= end,
        ]
        if asset is not None:
            conditions += [alarms.c.asset == asset, alarms.c.rule.in_(rules or ())]
        severity = func.coalesce(alarm_events.c.severity, alarms.c.severity)
        query = select(alarms.c.asset, alarms.c.rule, severity, alarm_events.c.at, alarms.c.cleared_at).join(
            alarm_events
        )
        with self._database.reading() as connection:
            rows = connection.execute(query.where(*conditions).order_by(alarm_events.c.at, alarm_events.c.id))
            return [Spell(row[0], row[1], Severity(row[2]), row[3], row[4]) for row in rows]

    def rises(self, start: float, end: float, asset: str | None = None) -> list[Rise]:
        """In order."""
        first_ack = select(func.min(actions.c.at)).where(
            actions.c.alarm_id == alarms.c.id, actions.c.deed == Deed.ACKNOWLEDGE.value
        )
        query = select(alarms.c.asset, alarms.c.rule, alarms.c.raised_at, first_ack.scalar_subquery())
        query = query.where(
            alarms.c.raised_at.between(start, end), *([alarms.c.asset == asset] if asset else [])
        )
        with self._database.reading() as connection:
            return [*map(Rise._make, connection.execute(query.order_by(alarms.c.raised_at)))]
