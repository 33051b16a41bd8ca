"""Fits a battery's capacity, rate effect, resistance and voltage curve to logged voltage and current."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from twin.battery.estimator import within_reach_at
from twin.battery.model import Battery, BatteryState
from twin.battery.parameters import BatteryParameters
from twin.calibration import FEWEST_SAMPLES, Fit, Floats, Logs, Unknown, too_few
from twin.signals import Sample

_CURVE_SPREADS_V = (0.03, 0.03, 0.02, 0.01, 0.005)  # of Legendre terms added to the rested curve
_MOST_RUNS, _MOST_POINTS = 6, 3000
_LONGEST_REST_S = 3600.0
# No two discharges of one battery are quite alike.
_RUN_CAPACITY_SPREAD, _RUN_CELL_SPREAD_V = 0.015, 0.004


class _Point(NamedTuple):
    dt_s: float  # since the last
    mean_a: float  # over that time
    current_a: float
    voltage_v: float


class _Run(NamedTuple):
    """A stretch of a log with no gap in it."""

    points: list[_Point]
    temperature_c: float


def battery_fit(_machine: object, p: BatteryParameters, logs: Logs) -> Fit:
    stretches = sorted((each for log in logs for each in _stretches(p, log)), key=len, reverse=True)[
        :_MOST_RUNS
    ]
    runs = [_run(p, each, _MOST_POINTS // len(stretches)) for each in stretches]
    charging_a = -0.01 * p.battery_capacity_ah  # the model's voltage on charge is too rough to fit
    peukert = Unknown("peukert_exponent", p.peukert_exponent, 0.15, 1, 1.6, may_be_low=True)
    unknowns = [
        Unknown("battery_health_pct", p.battery_health_pct, 25, 10, 200),
        Unknown("resistance_mohm_ah", p.resistance_mohm_ah, 0.6 * p.resistance_mohm_ah, 1, 5000),
        Unknown("activation_cell_v", p.activation_cell_v, 0.03, 0, 0.2),
        Unknown("voltage_knee", p.voltage_knee, 0.6 * p.voltage_knee, 0.002, 0.3),
        *([] if p.battery_ratings else [peukert]),
        *(Unknown(f"rested_cell_v {term}", 0, spread_v) for term, spread_v in enumerate(_CURVE_SPREADS_V)),
    ]
    for number, run in enumerate(runs):
        first = run.points[0]
        charge = within_reach_at(Battery(p), first.voltage_v, first.current_a)
        unknowns += [
            Unknown(f"_charge {number}", charge, 0.003 if charge == 1 else 0.15, 0, 1),
            Unknown(f"~capacity {number}", 1, _RUN_CAPACITY_SPREAD),
            Unknown(f"~offset_v {number}", 0, _RUN_CELL_SPREAD_V),
        ]

    def settings(values: Mapping[str, float]) -> dict[str, Any]:
        terms = [values[f"rested_cell_v {term}"] for term in range(len(_CURVE_SPREADS_V))]
        curve_v = p.rested_cell_v + np.polynomial.legendre.legval(np.linspace(-1, 1, 11), terms)
        rise_v = 0.001 * np.arange(11)  # it must keep rising
        curve_v = np.maximum.accumulate(np.maximum(curve_v, p.cut_off_cell_v + 0.01) - rise_v) + rise_v
        return {name: value for name, value in values.items() if " " not in name} | {
            "rested_cell_v": tuple(curve_v.tolist())
        }

    def errors(values: Mapping[str, float]) -> Floats:
        trial, found = replace(p, **settings(values)), []
        for number, run in enumerate(runs):
            health = trial.battery_health_pct / 100 * values[f"~capacity {number}"]
            state = BatteryState(Battery(trial, run.temperature_c, health), values[f"_charge {number}"])
            offset_v = state.battery.cells * values[f"~offset_v {number}"]
            for dt_s, mean_a, current_a, voltage_v in run.points:
                state.draw_current(mean_a, dt_s)
                state.current_a = current_a
                if current_a > charging_a:
                    found.append(state.voltage_v + offset_v - voltage_v)
        return np.array(found)

    points = [point for run in runs for point in run.points]
    measured = np.array([each.voltage_v for each in points if each.current_a > charging_a])
    sent = {name for log in logs for each in log for name, value in each.values.items() if value is not None}
    if not sent >= {"battery_voltage_v", "battery_current_a"}:
        lack = "It needs battery_voltage_v and battery_current_a."
    elif len(points) >= FEWEST_SAMPLES:
        lack = (
            "The logs show the battery on charge, and a fit needs a discharge. "
            "battery_current_a must be positive when discharging."
        )
    else:
        lack = too_few(len(measured), "battery_voltage_v")
    return Fit("battery_voltage_v", unknowns, errors, measured, lack, settings, resolution=0.005)


def _stretches(p: BatteryParameters, log: Sequence[Sample]) -> Iterator[list[Sample]]:
    """Each sample holds the last known current. A silence is a gap, unless the battery rests either side."""
    held: dict[str, Any] = {}
    known = []
    for sample in log:
        held |= {name: value for name, value in sample.values.items() if name.startswith("battery_")}
        if sample.values.get("battery_voltage_v") is not None and held.get("battery_current_a") is not None:
            known.append(Sample(sample.ts, dict(held)))
    if len(known) < 2:
        return
    patience_s, first = max(30.0, 5 * median(b.ts - a.ts for a, b in pairwise(known))), 0
    for index, (a, b) in enumerate(pairwise(known), start=1):
        rests = all(abs(each.values["battery_current_a"]) < 0.01 * p.battery_capacity_ah for each in (a, b))
        if b.ts - a.ts > max(patience_s, _LONGEST_REST_S * rests):
            yield known[first:index]
            first = index
    yield known[first:]


def _run(p: BatteryParameters, samples: Sequence[Sample], most_points: int) -> _Run:
    ts = np.array([each.ts for each in samples])
    current_a = np.array([each.values["battery_current_a"] for each in samples], dtype=float)
    drawn = np.append(0, np.cumsum(current_a[:-1] * np.diff(ts)))
    kept = [0, *range(0, len(samples), -(-len(samples) // most_points))]
    points = [
        _Point(
            float(ts[b] - ts[a]),
            float((drawn[b] - drawn[a]) / (ts[b] - ts[a] or 1)),
            float(current_a[b]),
            samples[b].values["battery_voltage_v"],
        )
        for a, b in pairwise(kept)
    ]
    measured_c = [c for each in samples if (c := each.values.get("battery_temp_c")) is not None]
    return _Run(points, median(measured_c) if measured_c else p.battery_temp_c)
