"""What one trolley's work asks for in all, and how long a full battery lasts on it with no charging."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from twin.battery.model import BatteryState
from twin.machines.trolley.physics import Physics
from twin.whatif.scenario import Scenario
from twin.whatif.shift import job_count
from twin.whatif.work import Step, tasks

LONGEST_RUNTIME_H = 1000.0
USES = ("drive", "lift", "slew", "standby")


class Demand(NamedTuple):
    """Of the whole shift's work, whether or not the battery can give it."""

    energy_kwh: dict[str, float]  # at the battery's terminals, by use
    nominal_ah: float  # as the design calculation counts it: shaft work over nominal voltage
    rms_a: float


class Runtime(NamedTuple):
    hours: float
    limited_by: str  # "depth", "voltage", or "horizon" if it outlasts LONGEST_RUNTIME_H


def _steps(scenario: Scenario, run: int) -> Iterator[list[Step]]:
    """Task by task, with the standby that follows each job."""
    interval_s = scenario.working_s / job_count(scenario)
    for task in tasks(scenario, run):
        if scenario.work == "jobs" and (spare_s := interval_s - sum(step.duration_s for step in task)) > 0:
            task = [*task, Step("idle", spare_s, scenario.p.standby_w)]
        yield task


def demand(scenario: Scenario, run: int) -> Demand:
    p, physics = scenario.p, Physics(scenario.p)
    joules: dict[str, float] = defaultdict(float, dict.fromkeys(USES, 0.0))
    nominal_as = squares = elapsed_s = 0.0
    end_s = float("inf") if scenario.work == "jobs" else scenario.working_s
    for number, task in enumerate(_steps(scenario, run)):
        if elapsed_s >= end_s or (scenario.work == "jobs" and number == job_count(scenario)):
            break
        for mode, duration_s, power_w, current_a, _, _, voltage_v in task:
            duration_s = min(duration_s, end_s - elapsed_s)
            elapsed_s += duration_s
            if power_w is None:
                current_a = max(current_a, 0.0)
                use = mode if mode in USES or mode == "other" else "standby"
                joules[use] += current_a * (voltage_v or p.nominal_voltage_v) * duration_s
                nominal_as += current_a * duration_s
            else:
                current_a, motor_j = power_w / p.nominal_voltage_v, (power_w - p.standby_w) * duration_s
                joules["standby"] += p.standby_w * duration_s
                if mode in USES:
                    joules[mode] += motor_j
                    nominal_as += (
                        motor_j * physics.motor_efficiency[mode] * p.inverter_efficiency / p.nominal_voltage_v
                    )
            squares += current_a**2 * duration_s
    return Demand(
        {use: each / 3.6e6 for use, each in joules.items()}, nominal_as / 3600, (squares / elapsed_s) ** 0.5
    )


def runtime(scenario: Scenario, run: int) -> Runtime:
    physics, elapsed_s = Physics(scenario.p), 0.0
    state = BatteryState(physics.battery)
    for task in _steps(scenario, run):
        for step in task:
            elapsed_s += state.serve(step.duration_s, step.power_w, max(step.current_a, 0.0))
            if state.limit:
                return Runtime(elapsed_s / 3600, state.limit)
        if elapsed_s >= 3600 * LONGEST_RUNTIME_H:
            break
    return Runtime(LONGEST_RUNTIME_H, "horizon")
