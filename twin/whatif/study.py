"""Runs a scenario many times, and sums up."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from twin.battery.chemistry import CHEMISTRIES
from twin.battery.kinetics import RATED_H, capacity_at
from twin.whatif.endurance import LONGEST_RUNTIME_H, Demand, Runtime, demand, runtime
from twin.whatif.scenario import Scenario
from twin.whatif.shift import Outcome, job_count, run_shift
from twin.whatif.sizing import Mapper, required_capacity_ah

_RATED_DEPTH = 0.8  # of a cycle, in a cycle life
_STEPS_OF_A_JOB = 10


class Run(NamedTuple):
    demand: Demand  # of its first trolley
    runtime: Runtime
    outcome: Outcome


@dataclass(frozen=True)
class Study:
    scenario: Scenario
    runs: list[Run]
    required_capacity_ah: float | None
    runtime_range_h: tuple[float, float]  # if the assumed values are off, for the worse and for the better

    def runtime_h(self, percentile: float = 50) -> float:
        return float(np.percentile([run.runtime.hours for run in self.runs], percentile))

    @property
    def limited_by(self) -> str:
        return Counter(run.runtime.limited_by for run in self.runs).most_common(1)[0][0]

    @property
    def failures(self) -> list[Outcome]:
        """Earliest first."""
        return sorted(
            (run.outcome for run in self.runs if run.outcome.stopped_by),
            key=lambda each: each.stopped_at_s or 0,
        )

    @property
    def swap_wait_min(self) -> float:
        """For each trolley."""
        swaps = fmean(run.outcome.swaps for run in self.runs)
        return swaps * self.scenario.charging.swap_min / self.scenario.fleet.trolleys

    @property
    def overtime_min(self) -> float | None:
        """The mean of the runs that finish."""
        overtimes_s = [run.outcome.overtime_s for run in self.runs if not run.outcome.stopped_by]
        return fmean(overtimes_s) / 60 if overtimes_s else None

    @property
    def energy_kwh(self) -> dict[str, float]:
        return {
            use: fmean(run.demand.energy_kwh.get(use, 0) for run in self.runs)
            for use in self.runs[0].demand.energy_kwh
        }

    @property
    def nominal_runtime_h(self) -> float | None:
        """As the design calculation would have it, with no losses."""
        p, nominal_ah = self.scenario.p, fmean(run.demand.nominal_ah for run in self.runs)
        usable_ah = p.battery_capacity_ah * p.depth_of_discharge
        return usable_ah / nominal_ah * self.scenario.working_s / 3600 if nominal_ah else None

    @property
    def battery_life_years(self) -> float:
        """By throughput, as if recharged as often as the work needs, or by age if that ends it sooner."""
        scenario, p = self.scenario, self.scenario.p
        share = scenario.fleet.trolleys / (scenario.fleet.trolleys + scenario.charging.spare_batteries)
        yearly_ah = (
            1000
            * sum(self.energy_kwh.values())
            / p.nominal_voltage_v
            * scenario.general.shifts_per_year
            * share
        )
        lasts_ah = p.cycle_life * _RATED_DEPTH * p.battery_capacity_ah
        return min(lasts_ah / max(yearly_ah, 1e-9), CHEMISTRIES[p.chemistry].calendar_years)

    @property
    def fastest_rating(self) -> tuple[float, float]:
        """The hours and the current of the fastest discharge that the model was given."""
        p = self.scenario.p
        hours = p.battery_ratings[0][0] if p.battery_ratings else RATED_H
        share = (
            p.battery_ratings[0][1] / capacity_at(p.battery_ratings, RATED_H) if p.battery_ratings else 1.0
        )
        return hours, share * p.battery_capacity_ah / hours

    @property
    def rms_a(self) -> float:
        return fmean(run.demand.rms_a for run in self.runs)

    @property
    def extrapolates(self) -> bool:
        return self.rms_a > 1.02 * self.fastest_rating[1]

    def by_demand(self) -> list[int]:
        """The runs' numbers, lightest first."""
        return sorted(range(len(self.runs)), key=lambda run: sum(self.runs[run].demand.energy_kwh.values()))


def study(scenario: Scenario, mapper: Mapper) -> Study:
    runs = list(mapper(partial(_run, scenario), range(scenario.runs)))
    drawn_ah = [1000 * sum(run.demand.energy_kwh.values()) / scenario.p.nominal_voltage_v for run in runs]
    typical = sorted(range(len(runs)), key=lambda run: runs[run].runtime.hours)[len(runs) // 2]
    hours = runs[typical].runtime.hours
    return Study(
        scenario, runs, required_capacity_ah(scenario, drawn_ah, mapper), _range_h(scenario, typical, hours)
    )


def steps_in(scenario: Scenario) -> float:
    """About how many steps a study takes, found without running it."""
    p, first = scenario.p, demand(_first_hours(scenario), 0)
    mean_a = 1000 * sum(first.energy_kwh.values()) / p.nominal_voltage_v / min(scenario.working_s / 3600, 8)
    runtime_h = min(p.battery_capacity_ah / max(mean_a, 1e-9), LONGEST_RUNTIME_H)
    per_h = {
        "jobs": _STEPS_OF_A_JOB * job_count(scenario) / scenario.general.shift_h,
        "duty": 80.0,
        "profile": 6.0,
    }[scenario.work]
    if scenario.recorded:
        per_h = 3600 * len(scenario.recorded) / sum(each.duration_s for each in scenario.recorded)
    shifts = 3.5 * scenario.runs + 20
    return (
        shifts * (200 + per_h * scenario.general.shift_h) * scenario.fleet.trolleys
        + (scenario.runs + 2) * per_h * runtime_h
    )


def _first_hours(scenario: Scenario) -> Scenario:
    general = replace(scenario.general, shift_h=min(scenario.working_s / 3600, 8))
    return replace(scenario, general=general, charging=replace(scenario.charging, breaks_at_h=()))


def _run(scenario: Scenario, run: int) -> Run:
    return Run(demand(scenario, run), runtime(scenario, run), run_shift(scenario, run))


def _range_h(scenario: Scenario, run: int, hours: float) -> tuple[float, float]:
    """Each value that nobody has measured or set is moved to either end of its likely range, on its own.
    The changes add as the root of the sum of their squares.
    """
    p = scenario.p
    likely: dict[str, list[float]] = {
        "peukert_exponent": [1 + (p.peukert_exponent - 1) * each for each in (0.6, 1.4)],
        "resistance_mohm_ah": [p.resistance_mohm_ah * each for each in (0.7, 1.3)],
        "battery_health_pct": [95, 105],
        "inverter_efficiency": [0.92, 0.98],
        "standby_w": [25, 75],
        "rolling_resistance": [0.008],  # the highest that the design calculation uses
    }
    trials: list[dict[str, Any]] = [
        {name: end} for name, ends in likely.items() if name not in p.settings() for end in ends
    ]
    ratios = [runtime(replace(scenario, p=replace(p, **each)), run).hours / (hours or 1) for each in trials]
    shorter, longer = (
        math.hypot(*(max(0.0, sign * math.log(max(each, 1e-3))) for each in ratios)) for sign in (-1, 1)
    )
    return hours * math.exp(-shorter), hours * math.exp(longer)
