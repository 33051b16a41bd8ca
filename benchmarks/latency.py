"""From publishing an overload until another connection can read its alarm, with every trolley at 1 Hz."""

import statistics
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from playwright.sync_api import sync_playwright

from benchmarks.consumers import Consumer, consumer
from tests.support.processes import program
from tests.support.shift import Shift

SECONDS = 130  # so that two rounds of summaries by the minute fall within it
PAGES = ("/", "/alarms", "/risk", "/asset/trolley-1", "/")
_TRIALS_PER_S = 4
_RAISED = {
    "bare": "SELECT count(*) FROM rows WHERE a LIKE '%trolley-0/%' AND CAST(b AS TEXT) LIKE '%10900%'",
    "railtwin": "SELECT count(*) FROM alarms WHERE asset = 'trolley-0' AND rule = 'trolley.overload'",
}


class Measured(NamedTuple):
    delays_ms: list[float]
    cores: list[float]  # of each process
    memory_mb: float

    def __str__(self) -> str:
        return (
            f"median {statistics.median(self.delays_ms):.1f} ms, 99th percentile {self.p99_ms:.1f} ms; "
            f"{self.memory_mb:.0f} MB; cores {' + '.join(f'{each:.2f}' for each in self.cores)}"
        )

    @property
    def p99_ms(self) -> float:
        return statistics.quantiles(self.delays_ms, n=100)[-1]


def measure(name: str, trolleys: int, pages: tuple[str, ...] = ()) -> Measured:
    shift = Shift(trolleys, SECONDS)
    with consumer(name, shift) as under_test, browsers([under_test.url + each for each in pages]):
        load = threading.Thread(target=send_live, args=(shift, under_test))
        before = [sum(each.cpu_times()[:2]) for each in under_test.processes]
        load.start()
        delays_ms = list(overloads(under_test, load))
        used_s = [
            sum(each.cpu_times()[:2]) - was for each, was in zip(under_test.processes, before, strict=True)
        ]
        return Measured(delays_ms, [each / SECONDS for each in used_s], under_test.memory_mb)


@contextmanager
def browsers(urls: list[str]) -> Iterator[None]:
    with sync_playwright() as playwright:
        browser = urls and playwright.chromium.launch(executable_path=program("chromium"))
        pages = [browser.new_page() for _ in urls]
        for page, url in zip(pages, urls, strict=True):
            page.goto(url)
            page.wait_for_selector("#link", timeout=120_000)
        yield
        assert not [page.url for page in pages if page.locator("#outdated").is_visible()]


def send_live(shift: Shift, under_test: Consumer) -> None:
    """Spread evenly over each second. The first trolley is kept for the overloads."""
    started = time.time()
    for count, (asset, _, values) in enumerate(shift.messages):
        time.sleep(max(0.0, started + count / len(shift.assets) - time.time()))
        if asset != shift.assets[0]:
            under_test.publisher.send(asset, time.time(), values)


def overloads(under_test: Consumer, load: threading.Thread) -> Iterator[float]:
    send, ts, trials = under_test.publisher.send, time.time() - 40 * SECONDS * _TRIALS_PER_S, 0
    while load.is_alive():
        started, ts, trials = time.perf_counter(), ts + 20, trials + 1
        send("trolley-0", ts, {"load_kg": 10_900})
        while under_test.count(_RAISED[under_test.name]) < trials:
            time.sleep(0.001)
        yield 1000 * (time.perf_counter() - started)
        for later_s in (1, 10):
            send("trolley-0", ts + later_s, {"load_kg": 0})
        time.sleep(max(0.0, started + 1 / _TRIALS_PER_S - time.perf_counter()))


def main() -> None:
    bare = measure("bare", 20)
    print(f"  bare, 20 trolleys: {bare}")
    for trolleys, pages in ((20, ()), (1000, PAGES)):
        found = measure("railtwin", trolleys, pages)
        print(f"  railtwin, {trolleys} trolleys, {len(pages)} browsers: {found}")
        print(f"    {found.p99_ms / bare.p99_ms:.1f} times bare (targets: 250 ms, 1000 MB)", flush=True)
