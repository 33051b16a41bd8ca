"""One run of a shift, in SimPy. Each trolley is a process, and they share chargers, spares and the gate."""

import random
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import simpy

from twin.battery.model import BatteryState
from twin.machines.trolley.physics import Physics
from twin.whatif.scenario import Scenario
from twin.whatif.work import Step, Task, tasks

Process = Generator[simpy.Event, Any, None]

_SWAP_ABOVE = 0.12  # of the capacity, over the allowed depth: just before the battery's warning
_READY_AT = 0.95  # the charge at which a spare leaves the charger
_CHARGE_STEP_S = 120.0
_MOST_STANDBY_A = 3.0


class Moment(NamedTuple):
    """A step as it was taken, for charts and rules."""

    start_s: float
    step: Step
    before: BatteryState
    after: BatteryState


@dataclass
class Outcome:
    stopped_by: str | None = None  # "depth", "voltage", or "time" if the work did not fit in the shift
    stopped_at_s: float | None = None
    lowest_charge: float = 1.0
    swaps: int = 0
    gate_wait_s: float = 0.0
    overtime_s: float = 0.0  # of the last trolley to finish
    moments: list[Moment] = field(default_factory=list)  # of the first trolley to stop, or else of the first


def job_count(scenario: Scenario) -> int:
    return max(1, round(scenario.jobs.per_hour * scenario.general.shift_h))


def run_shift(
    scenario: Scenario, run: int, capacity_ah: float | None = None, record: bool = False
) -> Outcome:
    """It ends when the work is done, or as soon as any trolley gives out."""
    if capacity_ah is not None:
        scenario = replace(scenario, p=replace(scenario.p, battery_capacity_ah=capacity_ah))
    return _Shift(scenario, run, record).run()


def _is_standby(step: Step) -> bool:
    """A recorded current counts as work unless it is no more than a trolley draws at rest."""
    if step.power_w is not None:
        return step.mode == "idle"
    return 0 <= step.current_a <= (_MOST_STANDBY_A if step.mode == "idle" else 0)


class _GaveOut(Exception):
    """A trolley is out of time, or its battery has reached a limit and no spare is ready."""


class _Shift:
    def __init__(self, scenario: Scenario, run: int, record: bool) -> None:
        self.scenario, self.physics, self.env = scenario, Physics(scenario.p), simpy.Environment()
        self.outcome = Outcome(lowest_charge=scenario.general.start_charge_pct / 100)
        charging, p = scenario.charging, scenario.p
        self.charger_a = charging.current_a or p.charge_rate * p.battery_capacity_ah
        self.chargers = simpy.PriorityResource(self.env, charging.chargers) if charging.chargers else None
        self.spares = [BatteryState(self.physics.battery) for _ in range(charging.spare_batteries)]
        self.gate_opens_at = 0.0
        if scenario.fleet.gate_closures_per_hour:
            self.env.process(self._trains(random.Random(f"{scenario.general.seed} {run} gate")))
        self._trolleys = [
            _Trolley(self, tasks(scenario, run, number), record) for number in range(scenario.fleet.trolleys)
        ]

    def run(self) -> Outcome:
        self.outcome.moments = self._trolleys[0].moments
        try:
            self.env.run(self.env.all_of([self.env.process(trolley.work()) for trolley in self._trolleys]))
        except _GaveOut:
            self.outcome.stopped_at_s = self.env.now
        return self.outcome

    def recharge_spare(self, state: BatteryState) -> Process:
        """Spares wait behind any trolley that wants the charger."""
        while self.chargers and state.charge < _READY_AT:
            with self.chargers.request(priority=200) as turn:
                yield turn
                yield self.env.timeout(_CHARGE_STEP_S)
                state.recharge(self.charger_a, _CHARGE_STEP_S)
        if state.charge >= _READY_AT:
            self.spares.append(state)

    def _trains(self, chance: random.Random) -> Process:
        fleet = self.scenario.fleet
        while True:
            yield self.env.timeout(chance.expovariate(fleet.gate_closures_per_hour / 3600))
            self.gate_opens_at = self.env.now + fleet.gate_closed_s


class _Trolley:
    def __init__(self, shift: _Shift, its_tasks: Iterator[Task], record: bool) -> None:
        self._shift, self._env, self._scenario = shift, shift.env, shift.scenario
        self._tasks, self._record, self._has_swapped = its_tasks, record, False
        self._state = BatteryState(shift.physics.battery, shift.scenario.general.start_charge_pct / 100)
        self._breaks_s = shift.scenario.breaks_s
        self._deadline_s = shift.scenario.shift_s + shift.scenario.overtime_s
        self.moments: list[Moment] = []

    def work(self) -> Process:
        yield from self._do_jobs() if self._scenario.work == "jobs" else self._work_through()
        outcome, shift_s = self._shift.outcome, self._scenario.shift_s
        outcome.overtime_s = max(outcome.overtime_s, round(self._env.now - shift_s, 3))
        yield from self._stand_by(shift_s)

    def _do_jobs(self) -> Process:
        """Jobs fall due evenly through the working time.

        The last must be begun within the shift, and ended within the overtime.
        """
        scenario, env, count = self._scenario, self._env, job_count(self._scenario)
        breaks_s, interval_s = scenario.breaks_s, scenario.working_s / count
        for number in range(count):
            due_s = number * interval_s
            for start_s, end_s in breaks_s:
                due_s += (end_s - start_s) * (start_s <= due_s)
            yield from self._stand_by(due_s)
            if env.now > scenario.shift_s:
                raise self._gave_out("time")
            task = next(self._tasks)
            ends_s = env.now + sum(step.duration_s for step in task)
            yield from self._swap_if_low(self._deadline_s - ends_s)
            if scenario.fleet.gate_closures_per_hour and task and task[0].mode == "drive":
                for way in (task[:-2], task[-2:]):
                    yield from self._wait_at_gate(way[0].load_kg)
                    yield from self._take(*way)
            else:
                yield from self._take(*task)
            self._check_time()

    def _wait_at_gate(self, load_kg: float | None) -> Process:
        shift, env = self._shift, self._env
        while (wait_s := shift.gate_opens_at - env.now) > 1e-6 and env.now <= self._deadline_s:
            shift.outcome.gate_wait_s += wait_s
            yield from self._take(self._standby(wait_s)._replace(load_kg=load_kg))

    def _work_through(self) -> Process:
        """A duty or a profile fills the time between the breaks.

        A swap puts it behind. It catches up by leaving out standby, and the rest is overtime.
        """
        scenario, env, done_s = self._scenario, self._env, 0.0
        breaks_s, working_s = scenario.breaks_s, scenario.working_s
        standby_share = 1 - scenario.duty.busy if scenario.work == "duty" else 0.0
        behind_s = 0.0
        for task in self._tasks:
            yield from self._swap_if_low(
                scenario.overtime_s + standby_share * (working_s - done_s) - behind_s
            )
            for step in task:
                left_s = min(step.duration_s, working_s - done_s)
                while left_s > 1e-6:
                    while self._breaks_s and self._breaks_s[0][0] <= env.now + 1e-6:
                        yield from self._take_break()
                    if self._has_swapped:
                        paused_s = sum(
                            min(end, env.now) - start for start, end in breaks_s if start < env.now
                        )
                        behind_s = env.now - paused_s - done_s
                    if behind_s > 1e-6 and _is_standby(step):
                        part_s = min(left_s, behind_s)
                    else:
                        part_s = min(left_s, self._breaks_s[0][0] - env.now) if self._breaks_s else left_s
                        whole = part_s == step.duration_s
                        yield from self._take(step if whole else step._replace(duration_s=part_s))
                        self._check_time()
                    done_s, left_s = done_s + part_s, left_s - part_s
                if done_s >= working_s - 1e-6:
                    return

    def _check_time(self) -> None:
        if self._env.now > self._deadline_s + 1e-3:
            raise self._gave_out("time")

    def _stand_by(self, until_s: float) -> Process:
        """Until then, and through any break that begins by then."""
        env = self._env
        while self._breaks_s and self._breaks_s[0][0] <= max(until_s, env.now):
            yield from self._take(self._standby(self._breaks_s[0][0] - env.now))
            yield from self._take_break()
        yield from self._take(self._standby(until_s - env.now))

    def _take_break(self) -> Process:
        """The emptiest trolleys get the chargers first, until they are full or the break ends."""
        env, chargers, (_, end_s) = self._env, self._shift.chargers, self._breaks_s.pop(0)
        if chargers and env.now < end_s:
            yield env.timeout(1e-3 * self._state.charge)
            with chargers.request(priority=round(100 * self._state.charge)) as turn:
                waiting_since = env.now
                yield turn | env.timeout(max(end_s - env.now, 0))
                self._rest("idle", env.now - waiting_since, 0.0)
                while turn.triggered and env.now < end_s - 1e-6 and self._state.charge < 0.995:
                    yield env.timeout(duration_s := min(_CHARGE_STEP_S, end_s - env.now))
                    self._rest("charge", duration_s, self._shift.charger_a)
        yield env.timeout(duration_s := max(end_s - env.now, 0))
        self._rest("idle", duration_s, 0.0)

    def _rest(self, mode: str, duration_s: float, charger_a: float) -> None:
        """Account for time that has just passed with the trolley switched off."""
        before = replace(self._state)
        self._state.recharge(charger_a, duration_s)
        if self._record and duration_s > 0:
            step = Step(mode, duration_s, None, self._state.current_a)
            self.moments.append(Moment(self._env.now - duration_s, step, before, replace(self._state)))

    def _standby(self, duration_s: float) -> Step:
        return Step("idle", duration_s, self._scenario.p.standby_w)

    def _take(self, *steps: Step) -> Process:
        """Nothing else can come between the steps, so one timeout serves for them all."""
        elapsed_s = 0.0
        for step in steps:
            left_s = step.duration_s
            while left_s > 1e-6:
                state = self._state
                before = replace(state) if self._record else state
                served_s = state.serve(left_s, step.power_w, step.current_a)
                if self._record:
                    taken = step._replace(duration_s=served_s)
                    self.moments.append(Moment(self._env.now + elapsed_s, taken, before, replace(state)))
                elapsed_s, left_s = elapsed_s + served_s, left_s - served_s
                if left_s > 1e-6:
                    yield self._env.timeout(elapsed_s)
                    elapsed_s = 0.0
                    self._note_charge()
                    if not self._shift.spares or state.charge >= _READY_AT:  # a fresh one would do no better
                        raise self._gave_out(state.limit or "depth")
                    yield from self._swap()
        self._note_charge()
        if elapsed_s:
            yield self._env.timeout(elapsed_s)

    def _note_charge(self) -> None:
        self._shift.outcome.lowest_charge = min(self._shift.outcome.lowest_charge, self._state.charge)

    def _swap_if_low(self, time_to_spare_s: float) -> Process:
        """With no time for a swap, it works on for as long as the battery lasts."""
        if (
            self._shift.spares
            and self._state.charge <= min(self._state.battery.least_charge + _SWAP_ABOVE, 0.9)
            and 60 * self._scenario.charging.swap_min <= time_to_spare_s + 1e-6
        ):
            yield from self._swap()

    def _swap(self) -> Process:
        shift = self._shift
        spent, self._state = self._state, shift.spares.pop(0)
        shift.outcome.swaps += 1
        self._has_swapped = True
        yield self._env.timeout(duration_s := 60 * self._scenario.charging.swap_min)
        self._env.process(shift.recharge_spare(spent))
        self._rest("idle", duration_s, 0.0)

    def _gave_out(self, why: str) -> _GaveOut:
        self._shift.outcome.stopped_by, self._shift.outcome.moments = why, self.moments
        return _GaveOut()
