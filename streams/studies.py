"""Runs what-if studies on all cores, and judges their runs by the same rules as live data."""

import signal
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import Any

import joblib

from risk.matrix import DEFAULT_MATRIX
from streams.replay import Replay
from twin.asset import Asset
from twin.errors import InputError
from twin.whatif.answer import answer, caveats
from twin.whatif.scenario import MACHINE, Scenario
from twin.whatif.shift import run_shift
from twin.whatif.sizing import Mapper
from twin.whatif.study import Study, steps_in, study
from twin.whatif.telemetry import samples

MOST_STEPS = 200e6  # about ten minutes on one core
_MOST_STEPS_A_SHIFT = 200_000
_PARALLEL_FROM_STEPS = 600_000  # under this, starting other processes costs more than it saves
_CHUNKS, _LARGEST_CHUNK = 50, 20

warnings.filterwarnings("ignore", ".*tasks.*(cancelled|not used)", UserWarning, "joblib")  # it is meant


class Workers:
    """A `Mapper` that calls `on_progress` with the items done so far. That may raise, to cancel."""

    def __init__(self, steps: float, on_progress: Callable[[int], None], most_cores: int = 1024) -> None:
        self._cores = min(joblib.cpu_count(), most_cores) if steps >= _PARALLEL_FROM_STEPS else 1
        self._on_progress, self._done = on_progress, 0

    def __call__(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        size = min(max(1, len(items) // _CHUNKS), _LARGEST_CHUNK)
        chunks = [items[first : first + size] for first in range(0, len(items), size)]
        if self._cores > 1 and len(chunks) > 1:
            done = joblib.Parallel(
                self._cores, return_as="generator", batch_size=1, initializer=_leave_ctrl_c_to_the_parent
            )(joblib.delayed(_each)(function, chunk) for chunk in chunks)
        else:
            done = (_each(function, chunk) for chunk in chunks)
        for results in done:
            self._done += len(results)
            self._on_progress(self._done)
            yield from results


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _each(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return [function(item) for item in items]


def size_of(scenarios: Sequence[Scenario]) -> float:
    """In steps. Raises InputError, at once, for a study that would not finish."""
    steps = 0.0
    for scenario in scenarios:
        per_h = 10 * scenario.jobs.per_hour if scenario.work == "jobs" else 80
        if per_h * scenario.general.shift_h * scenario.fleet.trolleys > _MOST_STEPS_A_SHIFT:
            raise InputError(
                f"one shift may have {_MOST_STEPS_A_SHIFT} steps, and a job is ten. "
                "Lower shift_h, jobs.per_hour or fleet.trolleys."
            )
    for scenario in scenarios[:: max(1, len(scenarios) // 20)]:
        steps += steps_in(scenario) * max(1, len(scenarios) // 20)
    if steps > MOST_STEPS:
        raise InputError(
            f"this study needs about {steps / 1e6:.0f} million steps, and the limit is "
            f"{MOST_STEPS / 1e6:.0f} million. Lower runs, shift_h or fleet.trolleys, or sweep fewer values."
        )
    return steps


def run_studies(scenarios: Sequence[Scenario], on_progress: Callable[[float], None]) -> list[dict[str, Any]]:
    """A sweep's points share the cores; a lone scenario's runs do."""
    steps = size_of(scenarios)
    if len(scenarios) == 1:
        workers = Workers(steps, lambda done: on_progress(done / (2 * scenarios[0].runs)))
        return [result_of(scenarios[0], workers)]
    return list(
        Workers(steps, lambda done: on_progress(done / len(scenarios)))(
            partial(result_of, mapper=map), scenarios
        )
    )


def result_of(scenario: Scenario, mapper: Mapper) -> dict[str, Any]:
    return summary(study(scenario, mapper))


def summary(found: Study) -> dict[str, Any]:
    scenario, failures, nominal_h = found.scenario, found.failures, found.nominal_runtime_h
    typical = failures[len(failures) // 2] if failures else None
    return {
        "settings": {"battery_capacity_ah": scenario.p.battery_capacity_ah, **scenario.settings},
        "answer": answer(found),
        "runs": len(found.runs),
        "runtime_h": round(found.runtime_h(), 4),
        **{f"runtime_p{each}_h": round(found.runtime_h(each), 4) for each in (10, 50, 90)},
        "runtime_range_h": [round(each, 4) for each in found.runtime_range_h],
        "nominal_runtime_h": nominal_h and round(nominal_h, 4),
        "limited_by": found.limited_by,
        "completes_shift": round(1 - len(failures) / len(found.runs), 6),
        "stopped_by": typical and typical.stopped_by,
        "stops_after_h": typical and round((typical.stopped_at_s or 0) / 3600, 4),
        "required_capacity_ah": found.required_capacity_ah,
        "lowest_charge_pct": round(100 * fmean(run.outcome.lowest_charge for run in found.runs), 1),
        "energy_kwh": {use: round(kwh, 5) for use, kwh in found.energy_kwh.items()},
        "battery_life_years": round(found.battery_life_years, 2),
        "swaps": round(fmean(run.outcome.swaps for run in found.runs), 2),
        "swap_wait_min": round(found.swap_wait_min, 2),
        "overtime_min": found.overtime_min and round(found.overtime_min, 2),
        "gate_wait_min": round(
            fmean(run.outcome.gate_wait_s for run in found.runs) / 60 / scenario.fleet.trolleys, 2
        ),
        **_trips(found),
        "extrapolates": found.extrapolates,
        "notes": caveats(found),
    }


def _trips(found: Study) -> dict[str, Any]:
    """What the live rules make of the hardest run."""
    scenario = found.scenario
    stopped_at_s = [run.outcome.stopped_at_s or float("inf") for run in found.runs]
    hardest = min(reversed(found.by_demand()), key=stopped_at_s.__getitem__)
    outcome = run_shift(scenario, hardest, record=True)
    asset = replace(Asset.of(MACHINE, scenario.p.settings()), stale_after_s=1e9)
    replay = Replay(asset, DEFAULT_MATRIX)
    if outcome.moments:
        replay.run(samples(scenario, outcome))
    alarms: dict[str, dict[str, Any]] = {}
    for alarm in replay.alarms.values():
        first = {"rule": alarm.rule, "title": asset.rules[alarm.rule].title, "severity": alarm.severity.value}
        entry = alarms.setdefault(
            alarm.rule, first | {"first_after_h": round(alarm.raised_at / 3600, 4), "count": 0}
        )
        entry["count"] += 1
        entry["severity"] = min(entry["severity"], alarm.severity.value)  # "critical" sorts first
    return {
        "alarms": list(alarms.values()),
        "risks": [
            {
                "hazard": risk.hazard.id,
                "title": risk.hazard.title,
                "assessed": risk.assessed.level,
                "worst": risk.live.level,
            }
            for risk in replay.worst_risks()
            if risk.raised
        ],
        "not_assessed": [rule_id for rule_id in asset.rules if rule_id not in replay.monitored],
    }
