"""How the CPU for a message grows from 100 to 1000 assets, with the same number of messages."""

import statistics

from benchmarks.cost import cost
from tests.support.shift import Shift

MESSAGES = 70_000


def main(rounds: int = 5) -> None:
    shifts = [Shift(trolleys, MESSAGES // trolleys) for trolleys in (100, 1000)]
    for name in ("railtwin", "railtwin with PostgreSQL"):
        runs = [[cost(name, shift, backlog=False).cpu_us for shift in shifts] for _ in range(rounds)]
        few_us, many_us = map(statistics.median, zip(*runs, strict=True))
        print(f"  {name}: {few_us:.0f} µs, then {many_us:.0f} µs: {many_us / few_us:.2f} times (target: 1.2)")
