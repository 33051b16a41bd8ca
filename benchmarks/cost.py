"""CPU for each message, over all processes, while 20 trolleys send as fast as the publisher can."""

import time

from benchmarks.consumers import consumer, telemetry
from tests.support.processes import wait_for

STORED = {"bare": "SELECT max(rowid) FROM rows", "railtwin": "SELECT sum(count) FROM sample_counts"}


def cpu_us(name: str) -> float:
    messages, start = telemetry(2500), int(time.time()) - 2500
    with consumer(name) as under_test:
        before_s = under_test.cpu_s
        for asset, elapsed_s, values in messages:
            under_test.publisher.send(asset, start + elapsed_s, values)
        wait_for(lambda: under_test.count(STORED[name]) == len(messages), patience_s=300)
        return 1e6 * (under_test.cpu_s - before_s) / len(messages)


def main() -> None:
    bare_us, railtwin_us = map(cpu_us, STORED)
    print(f"  bare {bare_us:.0f} µs, railtwin {railtwin_us:.0f} µs, ratio {railtwin_us / bare_us:.2f}")
