"""CPU for a message over all processes, messages a second and memory, for 20 trolleys with every signal."""

import statistics
import time
from typing import NamedTuple

from benchmarks.consumers import consumer
from tests.support.processes import wait_for
from tests.support.shift import Shift

NAMES = ("bare", "Node-RED", "railtwin")
_WARM_UP = 10_000  # messages, so that Node-RED's compiler has done its work


class Cost(NamedTuple):
    cpu_us: float
    per_s: float
    memory_mb: float


def cost(name: str, shift: Shift, *, backlog: bool) -> Cost:
    """With a `backlog` the consumer sleeps while it is sent, so that the publisher does not set the pace."""
    with consumer(name, shift) as under_test:
        for message in shift.messages[:_WARM_UP]:
            under_test.publisher.send(*message)
        wait_for(lambda: under_test.stored() == _WARM_UP)
        before_s, started, asleep = under_test.cpu_s, time.perf_counter(), under_test.processes[-1:] * backlog
        for process in asleep:
            process.suspend()
        for message in shift.messages[_WARM_UP:]:
            under_test.publisher.send(*message)
        for process in asleep:
            process.resume()
            started = time.perf_counter()
        wait_for(lambda: under_test.stored() == len(shift.messages), patience_s=300)
        count = len(shift.messages) - _WARM_UP
        per_s = count / (time.perf_counter() - started)
        return Cost(1e6 * (under_test.cpu_s - before_s) / count, per_s, under_test.memory_mb)


def main(rounds: int = 5) -> None:
    for backlog in (False, True):
        shift = Shift(20, 3000)
        runs = [[cost(name, shift, backlog=backlog) for name in NAMES] for _ in range(rounds)]
        costs = [Cost(*map(statistics.median, zip(*each, strict=True))) for each in zip(*runs, strict=True)]
        print("  Working off a backlog:" if backlog else "  As fast as one publisher sends:")
        for name, each in zip(NAMES, costs, strict=True):
            print(
                f"    {name:9} {each.cpu_us:4.0f} µs, {each.cpu_us / costs[0].cpu_us:.2f} times bare; "
                f"{each.per_s:6.0f} a second; {each.memory_mb:4.0f} MB",
                flush=True,
            )
    print("  (target: 2.5 times bare)")
