"""Watches one asset: its twin, the quality of its data, and its alarms.

This is where arrival time meets telemetry time. Both are arguments, so a log file and a broker
drive it in the same way.
"""

import logging
from collections.abc import Collection, Iterable

import msgspec

from risk.alarms import Alarm, AlarmBook
from streams.backfill import Backfill, BackfillState
from streams.numbering import Numbering
from twin import data_rules
from twin.asset import Asset
from twin.judge import Change
from twin.live import Twin, TwinState
from twin.results import Result
from twin.rules import OFF_DELAY_S, Severity
from twin.signals import Sample, Values

LATE_AFTER_S = 30.0
_JITTER_S = 0.25  # a sample that is merely on its way must not lose to a timeout
_TROUBLES = (data_rules.CLOCK, data_rules.SENSOR, data_rules.TWIN, data_rules.LOST)

log = logging.getLogger(__name__)


class WatchState(msgspec.Struct):
    """What is saved of an asset with each batch, and all that the dashboard knows of its present."""

    machine: str
    twin: TwinState = msgspec.field(default_factory=TwinState)
    heard_at: float | None = None  # when the newest sample arrived
    late: bool = False  # whether it was old by then
    offline: bool = False  # its last source has said so
    undated: Values = {}  # from retained messages with no time
    faulty_sensors: set[str] = set()
    troubled_at: dict[str, float] = {}  # by data rule: when its cause was last seen
    backfill: BackfillState | None = None
    numbering: dict[str, Numbering] = {}  # by source

    @classmethod
    def for_asset(cls, asset: Asset, saved: "WatchState | None") -> "WatchState":
        """The saved state, unless there is none or the asset has since become another type."""
        return saved if saved and saved.machine == asset.machine.name else cls(asset.machine.name)


class Watch:
    def __init__(self, asset: Asset, state: WatchState | None = None, standing: Iterable[Alarm] = ()) -> None:
        self.asset = asset
        self.state = WatchState.for_asset(asset, state)
        self.twin = Twin(asset, self.state.twin)
        self.book = AlarmBook(asset.id, standing)
        self.events: list[tuple[str, Alarm]] = []  # for the owner to take
        self.results: list[Result] = []  # likewise
        self._backfill = self.state.backfill and Backfill(asset, self.state.backfill)

    def close_orphans(self, now: float) -> None:
        """Clear the alarms of rules that the plant file no longer has."""
        for rule_id in list(self.book.standing):
            if rule_id not in self.asset.rules and rule_id not in data_rules.DATA_RULES:
                self._enter(Change(rule_id, None, now), now)

    def receive(self, sample: Sample, now: float, retained: bool = False) -> bool:
        """Take a sample that arrived at `now`. Returns whether it moved the live twin."""
        state = self.state
        try:
            if state.offline:
                if retained or sample.ts <= (state.twin.newest or 0):
                    return False
                state.offline = False
                self.twin.forget(state.twin.sources)
            if self.twin.is_gap(sample.ts):
                self._open_backfill(state.twin.newest or 0, sample.ts)
            if not self.twin.observe(sample):
                self._fill_in(sample, now)
                return False
        except Exception as error:
            self._fail(error, now)
            state.heard_at = now
            return False
        # A retained message may be ancient, so it is only as fresh as its own time.
        state.heard_at = min(sample.ts, now) if retained else now
        state.late = now - sample.ts > LATE_AFTER_S
        self._enter_twin_changes(now)
        self.results += self.twin.take_results()
        if sample.impossible or state.faulty_sensors:
            self._follow_sensors(sample, now)
        if state.undated:
            state.undated = {
                name: value for name, value in state.undated.items() if name not in sample.values
            }
        if data_rules.STALE in self.book.standing and self.is_fresh(now):
            self._enter(Change(data_rules.STALE, None, now), now)
        if state.troubled_at:
            self._end_troubles(now)
        return True

    def recall(self, sample: Sample, now: float) -> None:
        """Judge a sample that its sender calls historical. It moves no live value, however new it is."""
        gap, newest = self.state.backfill, self.state.twin.newest or 0
        if gap is None or not gap.start < sample.ts < gap.end:
            self._open_backfill(
                sample.ts - 1e-3, newest if newest > sample.ts else max(now, sample.ts + 1e-3)
            )
        try:
            self._fill_in(sample, now)
        except Exception as error:
            self._fail(error, now)

    def keep_alive(self, source: str, ts: float, now: float) -> bool:
        """A source has spoken without news, so its values still hold. Returns whether that counted."""
        twin = self.state.twin
        if (
            self.state.offline
            or source not in twin.sources
            or self.twin.is_gap(ts)
            or ts <= (twin.newest or 0)
        ):
            return False
        return self.receive(Sample(ts, {}, source), now)

    def lose(self, names: Collection[str], now: float) -> None:
        """Sources have gone offline. If they were the last, the asset is stale at once."""
        sources = self.state.twin.sources
        if any(source.signals for name, source in sources.items() if name not in names):
            try:
                self.twin.forget(names)
            except Exception as error:
                self._fail(error, now)
            self._enter_twin_changes(now)
        else:
            self.state.offline = True
            self._enter(Change(data_rules.STALE, Severity.WARNING, now, detail="It has gone offline."), now)

    def number(self, source: str, seq: int, ts: float) -> int:
        """Returns how many of the source's messages were skipped before this one."""
        numbering = self.state.numbering
        return (numbering.get(source) or numbering.setdefault(source, Numbering(seq, ts))).follow(seq, ts)

    def is_fresh(self, now: float) -> bool:
        return self.state.heard_at is not None and now - self.state.heard_at <= self.twin.stale_after_s

    def trouble(self, rule_id: str, detail: str, now: float, signal: str | None = None) -> None:
        """Raise a data alarm, or keep it up. It clears once good samples have come for a while."""
        self.state.troubled_at[rule_id] = now
        self._enter(Change(rule_id, Severity.WARNING, now, signal, detail=detail), now)

    def tick(self, now: float, listening_since: float) -> bool:
        """Let time pass. Only silence that could have been heard counts. Returns whether to save."""
        state, newest = self.state, self.state.twin.newest
        timeouts = len(state.twin.judge.timeouts)
        silent_since = max(state.heard_at or listening_since, listening_since)
        if newest is not None and timeouts and data_rules.TWIN not in self.book.standing:
            self.twin.wait(newest + now - silent_since - _JITTER_S)
            self._enter_twin_changes(now)
        if data_rules.STALE not in self.book.standing and (
            state.troubled_at or now - silent_since > self.twin.shortest_patience_s
        ):
            stale_at = silent_since + self.twin.stale_after_s
            if now > stale_at:
                detail = "It has never sent a sample." if state.heard_at is None else ""
                self._enter(Change(data_rules.STALE, Severity.WARNING, stale_at, detail=detail), now)
            elif state.troubled_at:
                self._end_troubles(now)
        return bool(self.events) or timeouts != len(state.twin.judge.timeouts)

    def _fail(self, error: Exception, now: float) -> None:
        if data_rules.TWIN not in self.book.standing:
            log.error("The twin of %s failed", self.asset.id, exc_info=error)
        self.trouble(data_rules.TWIN, f"{type(error).__name__}: {error}"[:200], now)

    def _fill_in(self, sample: Sample, now: float) -> None:
        if self._backfill:
            self.events += self._backfill.receive(sample, now)
            self.results += self._backfill.take_results()

    def _open_backfill(self, start: float, end: float) -> None:
        self.state.backfill = BackfillState(start, end, set(self.book.standing))
        self._backfill = Backfill(self.asset, self.state.backfill)

    def _follow_sensors(self, sample: Sample, now: float) -> None:
        faulty = self.state.faulty_sensors
        faulty -= {name for name in faulty if sample.values.get(name) is not None}
        for name, reading in (sample.impossible or {}).items():
            faulty.add(name)
            signal = self.asset.machine.quantities[name]
            self.trouble(data_rules.SENSOR, f"{signal.label} read {reading:g} {signal.unit}.", now, name)
        if faulty:
            self.state.troubled_at[data_rules.SENSOR] = now

    def _end_troubles(self, now: float) -> None:
        state = self.state
        for rule_id in _TROUBLES:
            troubled_at = state.troubled_at.get(rule_id)
            if troubled_at is None or state.heard_at is None or state.heard_at <= troubled_at:
                continue
            if now - troubled_at >= OFF_DELAY_S:
                del state.troubled_at[rule_id]
                self._enter(Change(rule_id, None, now), now)

    def _enter_twin_changes(self, now: float) -> None:
        for change in self.twin.take_changes():
            self._enter(change, now, self.state.late)

    def _enter(self, change: Change, now: float, late: bool = False) -> None:
        if event := self.book.enter(change, now, late=late):
            self.events.append(event)
