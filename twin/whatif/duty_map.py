"""Capacity against work: how long each battery lasts on more or less, and which completes the shift."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from twin.whatif.endurance import runtime
from twin.whatif.scenario import Scenario
from twin.whatif.sizing import Mapper
from twin.whatif.study import study

_FACTORS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5)
_SIZES = (1, 1.5, 2, 3, 4, 5, 6, 8)  # times a power of ten
_COLUMNS = 8
MOST_RUNS = 20


class Row(NamedTuple):
    factor: float  # times the scenario's work
    required_capacity_ah: float | None
    runtimes_h: list[float]  # by capacity


class DutyMap(NamedTuple):
    capacities_ah: list[float]
    rows: list[Row]


def duty_map(scenario: Scenario, required_ah: float | None, mapper: Mapper) -> DutyMap:
    """The scenario's own row keeps `required_ah`. The others are sized from fewer runs."""
    own_ah = scenario.p.battery_capacity_ah
    top_ah = 1.45 * (required_ah or 2 * own_ah)
    sizes_ah = [round(size * 10.0**power, 9) for power in range(-2, 6) for size in _SIZES]
    fitting = [each for each in sizes_ah if each != own_ah and each < 1.3 * top_ah][1 - _COLUMNS :]
    capacities_ah = sorted([own_ah, *fitting])
    factors = [each for each in _FACTORS if scenario.work != "duty" or each * scenario.duty.busy <= 1]
    rows = mapper(partial(_row, scenario, capacities_ah), factors)
    return DutyMap(
        capacities_ah,
        [row._replace(required_capacity_ah=required_ah) if row.factor == 1 else row for row in rows],
    )


def _row(scenario: Scenario, capacities_ah: list[float], factor: float) -> Row:
    keys = {"duty": ("lift", "drive", "slew"), "jobs": ("per_hour",), "profile": ("scale",)}[scenario.work]
    work = getattr(scenario, scenario.work)
    changes = {
        scenario.work: replace(work, **{key: factor * getattr(work, key) for key in keys}),
        "general": replace(scenario.general, runs=min(scenario.general.runs, MOST_RUNS)),
    }
    scaled = replace(scenario, **changes)
    fitted = (replace(scaled, p=replace(scaled.p, battery_capacity_ah=each)) for each in capacities_ah)
    required_ah = None if factor == 1 else study(scaled, map).required_capacity_ah
    return Row(factor, required_ah, [runtime(each, 0).hours for each in fitted])
