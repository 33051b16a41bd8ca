"""The time for one 8-hour shift, for 1000 runs and for the page's answer. With PyBaMM, if installed."""

import importlib.util
import os
import time
import timeit
from itertools import count

import railtwin
from dashboard.whatif.background import Job
from dashboard.whatif.form import scenario_of
from twin.whatif.scenario import Scenario
from twin.whatif.shift import run_shift


def shift_ms(**settings: object) -> float:
    scenario, runs = Scenario.of(settings), count()
    assert run_shift(scenario, next(runs)).stopped_by is None
    return 1000 * min(timeit.repeat(lambda: run_shift(scenario, next(runs)), number=5, repeat=5)) / 5


def pybamm_ms() -> float:
    """To set up and solve its simplest lead-acid model for 8 hours."""
    os.environ["PYBAMM_DISABLE_TELEMETRY"] = "true"
    import pybamm

    def solve() -> None:
        pybamm.Simulation(pybamm.lead_acid.LOQS(), C_rate=0.1).solve([0, 8 * 3600])

    return 1000 * min(timeit.repeat(solve, number=1, repeat=3))


def main() -> None:
    jobs = {"jobs.per_hour": 10}
    duty_ms, jobs_ms = shift_ms(battery_capacity_ah=600), shift_ms(battery_capacity_ah=100, **jobs)
    print(f"  one shift: {duty_ms:.1f} ms on the design duty, {jobs_ms:.1f} ms on 80 jobs (target: 25 ms)")
    longer_ms = shift_ms(battery_capacity_ah=1000, shift_h=80, **jobs)
    print(f"  ten times as long: {longer_ms / jobs_ms:.1f} times the time")
    for work in ("duty", "jobs"):
        started, job = time.perf_counter(), Job(scenario_of({"work": work}))
        job.answered.wait()
        print(f"  the page's answer for {work}: {time.perf_counter() - started:.2f} s (target: 1 s)")
        job.cancelled.set()
        time.sleep(3)
    started = time.perf_counter()
    railtwin.whatif(settings={"battery_capacity_ah": 100, "runs": 1000, **jobs})
    print(f"  1000 runs, with the least capacity: {time.perf_counter() - started:.1f} s (target: 15 s)")
    if importlib.util.find_spec("pybamm"):
        other_ms = pybamm_ms()
        print(f"  PyBaMM: {other_ms:.0f} ms, {other_ms / jobs_ms:.0f} times one shift of jobs")
