"""Alarms and failed tests in healthy, simulated work, over 20 seeds."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.twin.machines.test_every_machine import healthy_run
from twin.machines import MACHINES


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for machine in MACHINES:
            for rate_hz, hours in ((1, 8), (10, 1)):
                runs = pool.map(
                    partial(healthy_run, machine, rate_hz=rate_hz, duration_s=3600 * hours), range(20)
                )
                found = [each for run in runs for each in run]
                print(f"  {machine}, {20 * hours} h at {rate_hz} Hz: {len(found)}", *found[:1])
