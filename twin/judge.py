"""Holds values against rules over time: on-delays, deadbands and off-delays."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import msgspec

from twin.clock import Clock
from twin.rules import Rule, Severity, Trigger
from twin.signals import Values


class Change(NamedTuple):
    """A rule's severity changed. A severity of None means that its condition has ended."""

    rule: str
    severity: Severity | None
    at: float
    signal: str | None = None
    value: float | None = None
    limit: float | None = None
    detail: str = ""


class JudgeState(msgspec.Struct, omit_defaults=True):
    timeouts: dict[str, float] = {}
    matured: set[str] = set()  # triggers whose on-delay is over
    holding: set[str] = set()  # triggers that hold an alarm up
    severities: dict[str, Severity] = {}  # by rule


class _Watch:
    """A trigger, with what the per-sample path needs worked out once."""

    def __init__(self, rule_id: str, trigger: Trigger) -> None:
        self.trigger = trigger
        self.key = f"{rule_id} {trigger.severity} {trigger.signal} {trigger.side}"
        self.on_delay, self.off_delay = f"{self.key} on", f"{self.key} off"
        self.safe = trigger.safe_range()
        self.clear = trigger.safe_range(to_clear=True)


class Judge:
    """Judges `values`, which its owner updates in place, and appends what changes to `changes`.

    An unknown value neither raises an alarm nor clears one.
    """

    def __init__(self, rules: Mapping[str, Rule], values: Values, state: JudgeState) -> None:
        self.changes: list[Change] = []
        self._values = values
        self._state = state
        self._watches = {id_: [_Watch(id_, t) for t in rule.triggers] for id_, rule in rules.items()}
        self._timed = {
            name: (rule_id, watch)
            for rule_id, watches in self._watches.items()
            for watch in watches
            for name in (watch.on_delay, watch.off_delay)
        }
        self._forget_rules_that_are_gone()
        self.clock = Clock(state.timeouts, self._on_timeout)
        self._quiet_ranges = self._find_quiet_ranges()
        self._unsettled = set(self._watches)

    def judge(self, ts: float) -> None:
        """Judge the values as they stand at `ts`. A rule at rest and in range costs one comparison."""
        value_of, unsettled = self._values.get, self._unsettled
        for signal, low, high, rule_id in self._quiet_ranges:
            value = value_of(signal)
            if value is not None and not low <= value <= high:
                unsettled.add(rule_id)
        if unsettled:
            for rule_id in sorted(unsettled):
                self._judge_rule(rule_id, ts)

    def run_deadlines(self, ts: float) -> None:
        """Ring the deadlines due by `ts`, and leave all other timeouts waiting."""
        for name, due in sorted(self.clock.due.items(), key=lambda item: item[1]):
            if due <= ts and self._is_deadline(name):
                self.clock.cancel(name)
                self._on_timeout(name, due)

    def interrupt(self) -> None:
        """Nothing is known about a stretch of time, so no delay may count it."""
        for name in list(self.clock.due):
            if not self._is_deadline(name):
                self.clock.cancel(name)
        self._state.matured.clear()

    def _is_deadline(self, name: str) -> bool:
        watch = self._timed[name][1]
        return watch.trigger.level.deadline and name == watch.on_delay

    def _on_timeout(self, name: str, ts: float) -> None:
        rule_id, watch = self._timed[name]
        if name == watch.on_delay:
            self._state.matured.add(watch.key)
        else:
            self._state.holding.discard(watch.key)
        self._judge_rule(rule_id, ts)

    def _judge_rule(self, rule_id: str, ts: float) -> None:
        state, worst, settled = self._state, None, True
        for watch in self._watches[rule_id]:
            self._judge_trigger(watch, ts)
            if watch.key in state.holding:
                if worst is None or watch.trigger.severity.rank > worst.severity.rank:
                    worst = watch.trigger
            elif watch.key in state.matured or watch.on_delay in state.timeouts:
                settled = False
        if settled and worst is None:
            self._unsettled.discard(rule_id)
        if worst is None:
            if state.severities.pop(rule_id, None):
                self.changes.append(Change(rule_id, None, ts))
        elif state.severities.get(rule_id) is not worst.severity:
            state.severities[rule_id] = worst.severity
            self.changes.append(self._describe(rule_id, worst, ts))

    def _judge_trigger(self, watch: _Watch, ts: float) -> None:
        state, trigger = self._state, watch.trigger
        value = self._values.get(trigger.signal)
        holding = watch.key in state.holding
        broken = None
        if value is not None:
            doubt = self._values.get(trigger.level.give_or_take or "") or 0.0
            over_limit = not watch.safe[0] - doubt <= value <= watch.safe[1] + doubt
            well_inside = watch.clear[0] - doubt <= value <= watch.clear[1] + doubt
            if over_limit:
                if trigger.delay_s == 0:
                    state.matured.add(watch.key)
                elif watch.key not in state.matured:
                    self.clock.start(watch.on_delay, ts + trigger.delay_s)
            elif well_inside or trigger.level.for_s is not None:
                # A stated delay needs an unbroken breach. The default one only filters out spikes,
                # so it keeps running while the value hovers within the deadband.
                state.matured.discard(watch.key)
                self.clock.cancel(watch.on_delay)
            broken = not well_inside if holding else over_limit and watch.key in state.matured

        applies = self._values.get(trigger.level.only_while) if trigger.level.only_while else True
        if broken and applies:
            state.holding.add(watch.key)
        if holding:
            if broken is False or applies is False:
                self.clock.start(watch.off_delay, ts + trigger.level.off_delay_s)
            else:
                self.clock.cancel(watch.off_delay)

    def _describe(self, rule_id: str, trigger: Trigger, ts: float) -> Change:
        if trigger.is_flag:
            return Change(rule_id, trigger.severity, ts, trigger.signal)
        value, limit = self._values.get(trigger.signal), trigger.level.limit
        if trigger.side == "beyond" and value is not None:
            limit = math.copysign(limit, value)
        return Change(rule_id, trigger.severity, ts, trigger.signal, value, limit)

    def _find_quiet_ranges(self) -> list[tuple[str, float, float, str]]:
        ranges: dict[tuple[str, str], tuple[float, float]] = {}
        for rule_id, watches in self._watches.items():
            for watch in watches:
                key = (watch.trigger.signal, rule_id)
                low, high = ranges.get(key, watch.safe)
                ranges[key] = (max(low, watch.safe[0]), min(high, watch.safe[1]))
        return [(signal, low, high, rule_id) for (signal, rule_id), (low, high) in ranges.items()]

    def _forget_rules_that_are_gone(self) -> None:
        state, keys = self._state, {watch.key for _, watch in self._timed.values()}
        state.timeouts = {name: due for name, due in state.timeouts.items() if name in self._timed}
        state.matured &= keys
        state.holding &= keys
        state.severities = {id_: each for id_, each in state.severities.items() if id_ in self._watches}
