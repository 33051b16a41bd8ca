"""From publishing an overload until another connection can read its alarm, beside 20 trolleys at 1 Hz."""

import statistics
import time

from benchmarks.consumers import ASSETS, consumer, telemetry

TRIALS = 500
STORED = {
    "bare": "SELECT count(*) FROM rows WHERE a LIKE '%trolley-0/%' AND CAST(b AS TEXT) LIKE '%10900%'",
    "railtwin": "SELECT count(*) FROM alarms WHERE rule = 'trolley.overload'",
}


def delays_ms(name: str) -> list[float]:
    background = (each for each in telemetry(60) if each[0] != ASSETS[0])
    delays, first_ts = [], time.time() - 20 * TRIALS
    with consumer(name) as under_test:
        send = under_test.publisher.send
        for trial in range(TRIALS):
            asset, _, values = next(background)
            send(asset, time.time(), values)
            started = time.perf_counter()
            send(ASSETS[0], first_ts + 20 * trial, {"load_kg": 10_900})
            while under_test.count(STORED[name]) <= trial:
                time.sleep(0.0005)
            delays.append(1000 * (time.perf_counter() - started))
            for later_s in (1, 10):
                send(ASSETS[0], first_ts + 20 * trial + later_s, {"load_kg": 0})
            time.sleep(max(0.0, started + 1 / len(ASSETS) - time.perf_counter()))
    return delays


def main() -> None:
    p99_ms = {}
    for name in STORED:
        delays = delays_ms(name)
        p99_ms[name] = statistics.quantiles(delays, n=100)[-1]
        print(f"  {name:9} median {statistics.median(delays):.1f} ms, 99th percentile {p99_ms[name]:.1f} ms")
    print(f"  ratio at the 99th percentile {p99_ms['railtwin'] / p99_ms['bare']:.1f} (target: under 250 ms)")
