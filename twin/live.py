"""The live twin of one asset: samples go in, estimates and rule changes come out."""

from collections.abc import Iterable, Sequence
from typing import Any

import msgspec

from twin.asset import Asset
from twin.diagnosis.findings import DiagnosisState, Diagnostician
from twin.judge import Change, Judge, JudgeState
from twin.results import Result
from twin.signals import Sample, Values
from twin.sources import STALE_AFTER_S, Source


class TwinState(msgspec.Struct):
    """All that a twin remembers, as plain data: save it, restore it, or copy it to run ahead."""

    newest: float | None = None
    values: Values = {}  # signals and estimates
    dated: dict[str, float] = {}  # when each signal was last sent
    sources: dict[str, Source] = {}
    judge: JudgeState = msgspec.field(default_factory=JudgeState)
    memory: Any = None  # the machine's model's own
    diagnosis: DiagnosisState = msgspec.field(default_factory=DiagnosisState)


class Twin:
    """Follows one asset on telemetry time. It works on `state` in place."""

    def __init__(self, asset: Asset, state: TwinState | None = None) -> None:
        self.asset = asset
        self.state = state = state or TwinState()
        self._model = asset.machine.model(asset.parameters, state.memory)
        state.memory = self._model.memory
        self._judge = Judge(asset.rules, state.values, state.judge)
        self.diagnostician = Diagnostician(asset, self._model, state.diagnosis)
        self._results: list[Result] = []
        self._estimated = [each.name for each in asset.machine.estimates]
        self.shortest_patience_s = asset.stale_after_s or STALE_AFTER_S

    @property
    def stale_after_s(self) -> float:
        return stale_after_s(self.asset, self.state)

    def expect(self, upcoming: Sequence[float]) -> None:
        """Learn the usual period from the first timestamps of a log."""
        source = self.state.sources[""] = Source(upcoming[0], upcoming[0])
        source.expect(upcoming)

    def is_gap(self, ts: float) -> bool:
        """Whether too long lies between the newest sample and `ts` to say what happened in between."""
        newest = self.state.newest
        if newest is None or ts - newest <= self.shortest_patience_s:
            return False
        return ts - newest > self.stale_after_s

    def observe(self, sample: Sample) -> bool:
        """Take a sample in. Returns False, having changed nothing, if it is older than what is known."""
        state, ts, values = self.state, sample.ts, sample.values
        clock = self._judge.clock
        elapsed_s: float | None
        if state.newest is None:
            elapsed_s = None
        elif ts < state.newest:
            values = self._still_news(sample, state.newest)
            if not values:
                return False
            ts, elapsed_s = state.newest, 0.0
        elif self.is_gap(ts):
            self.wait(ts)
            self._judge.interrupt()
            state.values.update(dict.fromkeys(state.values))
            elapsed_s = None
        else:
            if clock.due:
                clock.run_before(ts)
            elapsed_s = ts - state.newest

        state.newest = ts
        state.values.update(values)
        state.dated.update(dict.fromkeys(values, sample.ts))
        self._note_source(sample.source, sample.ts, values)
        self._model.update(state.values, ts, elapsed_s)
        self._judge.judge(ts)
        self.diagnostician.update(state.values, values, ts, elapsed_s is None)
        if self._model.results:
            self.diagnostician.review(self._model.results, state.values, ts)
            self._results += self._model.results
            self._model.results.clear()
        if clock.due:
            clock.run_through(ts)
        return True

    def wait(self, until: float) -> None:
        """Let time pass with no sample. Values hold until they are stale; after that only deadlines run.

        Nothing is forgotten here, so samples from within the silence may still come and carry on.
        """
        if self.state.newest is None or not self._judge.clock.due:
            return
        held_until = self.state.newest + self.stale_after_s
        self._judge.clock.run_before(min(until, held_until))
        if until > held_until:
            self._judge.run_deadlines(until)

    def forget(self, sources: Iterable[str]) -> None:
        """What these sources said is no longer known."""
        state = self.state
        for source in (state.sources[name] for name in sources):
            state.values.update(dict.fromkeys(source.signals))
            source.signals.clear()
        if state.newest is not None:
            self._model.update(state.values, state.newest, 0.0)
            self._judge.judge(state.newest)

    def estimates(self) -> Values:
        value_of = self.state.values.get
        return {name: value_of(name) for name in self._estimated}

    def take_changes(self) -> list[Change]:
        """The rule changes since the last call, oldest first."""
        changes, self._judge.changes = self._judge.changes, []
        return changes

    def take_results(self) -> list[Result]:
        """The tests that have ended since the last call."""
        results, self._results = self._results, []
        return results

    def under_way(self) -> Result | None:
        """The test that is running, judged as if it ended now."""
        return self._model.under_way()

    def _still_news(self, sample: Sample, newest: float) -> Values:
        """Senders of different signals never agree to the millisecond, so order is kept for each signal."""
        if newest - sample.ts > self.stale_after_s:
            return {}
        dated = self.state.dated
        return {name: value for name, value in sample.values.items() if dated.get(name, -1) < sample.ts}

    def _note_source(self, name: str, ts: float, values: Values) -> None:
        sources = self.state.sources
        source = sources.get(name)
        if source is None:
            source = sources[name] = Source(ts, ts)
        source.spoke(ts)
        source.signals.update(values)
        if len(sources) == 1:
            return
        for other in sources.values():
            if other is source or not other.signals:
                continue
            other.signals.difference_update(values)
            if ts - other.newest > (self.asset.stale_after_s or other.stale_after_s):
                self.state.values.update(dict.fromkeys(other.signals))
                other.signals.clear()


def stale_after_s(asset: Asset, state: TwinState) -> float:
    """How long after its newest sample the last of the asset's sources goes stale."""
    if asset.stale_after_s is not None:
        return asset.stale_after_s
    if state.newest is None:
        return STALE_AFTER_S
    return max(source.newest - state.newest + source.stale_after_s for source in state.sources.values())
