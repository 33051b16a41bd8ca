"""What a scenario's work asks of the battery, as tasks made of steps, by the trolley's own physics."""

import math
import random
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import lru_cache
from itertools import count, cycle, tee
from threading import get_ident
from typing import NamedTuple

from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.physics import DESIGN_DUTY, DUTY_ROUND_S, Physics
from twin.whatif.scenario import Jobs, Scenario

_LIFT_STEPS = 3  # the pressure falls fast as the scissors open
_LONGEST_STEP_S = 600.0


class Step(NamedTuple):
    mode: str
    duration_s: float
    power_w: float | None  # at the battery's terminals
    current_a: float = 0.0  # if there is no power
    load_kg: float | None = None
    piston_mm: tuple[float, float] | None = None  # the lift's stroke, at the start and the end
    voltage_v: float | None = None  # as recorded


Task = list[Step]
"""Breaks and battery swaps come between tasks."""


def tasks(scenario: Scenario, run: int, trolley: int = 0) -> Iterator[Task]:
    """It never ends."""
    if scenario.work == "jobs":
        p = replace(scenario.p, battery_capacity_ah=1)  # the jobs do not depend on it
        return copy(_jobs(p, scenario.jobs, f"{scenario.general.seed} {run} {trolley}", get_ident()))
    if scenario.work == "duty":
        return cycle([_round(scenario, Physics(scenario.p))])
    scale = scenario.profile.scale
    if scenario.profile.current_a:
        return cycle([[Step("other", _LONGEST_STEP_S, None, scale * scenario.profile.current_a)]])
    return cycle(
        [Step(each.mode or "other", each.duration_s, None, scale * each.current_a, voltage_v=each.voltage_v)]
        for each in scenario.recorded
    )


@lru_cache(maxsize=8)
def _jobs(p: TrolleyParameters, jobs: Jobs, seed: str, _thread: int) -> Iterator[Task]:
    """A run is played many times, so its copies on one thread share the jobs that have been drawn."""
    draw, physics = random.Random(seed).uniform, Physics(p)
    ranges = (jobs.load_kg, jobs.distance_m, jobs.lift_height_mm, jobs.slew_deg)
    return tee((_job(p, physics, *[draw(*each) for each in ranges]) for _ in count()), 1)[0]


def _round(scenario: Scenario, physics: Physics) -> Task:
    steps = [
        Step(
            mode, getattr(scenario.duty, mode) * DUTY_ROUND_S, physics.battery_power_w(mode, 1000 * power_kw)
        )
        for mode, (_, power_kw) in DESIGN_DUTY.items()
    ]
    steps.append(Step("idle", (1 - scenario.duty.busy) * DUTY_ROUND_S, scenario.p.standby_w))
    return [step for step in steps if step.duration_s > 0]


def _job(
    p: TrolleyParameters,
    physics: Physics,
    load_kg: float,
    distance_m: float,
    height_mm: float,
    slew_deg: float,
) -> Task:
    """It starts with the drive out and ends with the drive back."""
    lift, slew = physics.lift, physics.slew
    steps = _drive(p, physics, load_kg, distance_m)
    bottom_mm = lift.cylinder_length_mm(0)
    stroke_mm = lift.cylinder_length_mm(height_mm) - bottom_mm
    for part in range(_LIFT_STEPS if stroke_mm else 0):
        from_mm, to_mm = stroke_mm * part / _LIFT_STEPS, stroke_mm * (part + 1) / _LIFT_STEPS
        rise_mm = lift.height_at(bottom_mm + to_mm) - lift.height_at(bottom_mm + from_mm)
        shaft_w = lift.pump_shaft_power_w(lift.mean_pressure_bar(load_kg, rise_mm, to_mm - from_mm))
        duration_s = (to_mm - from_mm) / p.piston_speed_mm_s
        steps.append(
            Step("lift", duration_s, physics.battery_power_w("lift", shaft_w), 0, load_kg, (from_mm, to_mm))
        )
    if slew_deg:
        angle_rad, accel_rad_s2 = (
            math.radians(slew_deg),
            min(slew.max_accel_rad_s2(load_kg), p.slew_accel_rad_s2),
        )
        speed_rad_s = min(slew.speed_rad_s, math.sqrt(accel_rad_s2 * angle_rad))
        duration_s = angle_rad / speed_rad_s + speed_rad_s / accel_rad_s2
        work_j = slew.friction_nm(load_kg) * angle_rad + slew.inertia_kg_m2(load_kg) * speed_rad_s**2 / 2
        power_w = physics.battery_power_w("slew", work_j / duration_s)
        steps.append(Step("slew", duration_s, power_w, 0, load_kg, (stroke_mm, stroke_mm)))
    if stroke_mm:
        steps.append(Step("lower", stroke_mm / p.piston_speed_mm_s, p.standby_w, 0, 0.0, (stroke_mm, 0.0)))
    return steps + _drive(p, physics, 0.0, distance_m)


def _drive(p: TrolleyParameters, physics: Physics, load_kg: float, distance_m: float) -> Task:
    """Run up, then cruise and stop. A short way leaves no room for the top speed."""
    drive = physics.drive
    accel_m_s2, decel_m_s2 = p.max_speed_m_s / p.start_time_s, p.max_speed_m_s / p.stop_time_s
    ramps_s2_m = (1 / accel_m_s2 + 1 / decel_m_s2) / 2
    speed_m_s = min(p.max_speed_m_s, math.sqrt(distance_m / ramps_s2_m))
    if not speed_m_s:
        return []
    starting_w = drive.shaft_power_w(drive.force_n(load_kg, accel_m_s2), speed_m_s / 2)
    cruise_s, stop_s = max(0.0, distance_m / speed_m_s - ramps_s2_m * speed_m_s), speed_m_s / decel_m_s2
    rolling_w = drive.shaft_power_w(drive.force_n(load_kg), speed_m_s) * cruise_s / (cruise_s + stop_s)
    return [
        Step("drive", speed_m_s / accel_m_s2, physics.battery_power_w("drive", starting_w), 0, load_kg),
        Step("drive", cruise_s + stop_s, physics.battery_power_w("drive", rolling_w), 0, load_kg),
    ]
