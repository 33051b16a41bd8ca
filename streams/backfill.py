"""Judges a buffer that a gateway sends after its live samples have already resumed.

Those samples are older than what the live twin knows, so they must not move it. A second twin runs
through the gap that they fill, and each breach in it becomes a late alarm that has already cleared.
"""

import msgspec

from risk.alarms import Alarm, AlarmBook
from twin.asset import Asset
from twin.live import Twin, TwinState
from twin.results import Result
from twin.signals import Sample


class BackfillState(msgspec.Struct):
    """The asset's latest gap."""

    start: float
    end: float
    already_alarmed: set[str]  # rules whose alarm stood throughout
    twin: TwinState | None = None
    standing: list[Alarm] = []


class Backfill:
    def __init__(self, asset: Asset, state: BackfillState) -> None:
        self._asset, self._state = asset, state
        self._book = AlarmBook(asset.id, state.standing)
        self._twin: Twin | None = None

    def receive(self, sample: Sample, now: float) -> list[tuple[str, Alarm]]:
        state = self._state
        if not state.start < sample.ts < state.end:
            return []
        if self._twin is None:
            self._twin = Twin(self._asset, state.twin)
            state.twin = self._twin.state
        self._twin.observe(sample)
        self._twin.diagnostician.changes.clear()  # the live twin alone knows the machine's past
        changes = [each for each in self._twin.take_changes() if each.rule not in state.already_alarmed]
        events = [event for change in changes if (event := self._book.enter(change, now, late=True))]
        state.standing = list(self._book.standing.values())
        for _, alarm in events:
            if alarm.stands:  # from the gap's end, the live twin has the say
                alarm.cleared_at, alarm.present_severity = state.end, None
        return events

    def take_results(self) -> list[Result]:
        return self._twin.take_results() if self._twin else []
