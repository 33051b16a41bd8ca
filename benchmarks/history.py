"""A month of one trolley at 1 Hz: how soon its trend answers, and the bytes that it takes."""

import sqlite3
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

from dashboard.app import create_app
from dashboard.site import Site
from streams.plant import Plant
from streams.store import Store
from streams.store.sqlite import Sqlite
from tests.support.shift import Shift
from tests.support.timeline import asset_of
from twin.live import Twin
from twin.signals import Sample

DAYS, HOURS_SIMULATED = 30, 8
_SPIKE_KG = 12_345


def fill(store: Store, plant: Plant, now: int) -> None:
    """One simulated shift, over and over, with a spike of one sample."""
    twin, rows = Twin(plant.assets["trolley"]), []
    for _, ts, values in Shift(1, HOURS_SIMULATED * 3600).messages:
        del values["seq"]
        twin.observe(Sample(ts, values))
        rows.append((values, twin.estimates()))
    for start in range(now - DAYS * 86_400, now, len(rows)):
        store.samples.add([("trolley", start + s, *row) for s, row in enumerate(rows)], overwrite=False)
    store.samples.add([("trolley", now - 999_999, {"load_kg": _SPIKE_KG}, {})], overwrite=True)
    while store.summaries.summarise(None, now + 3700, 500):
        pass


def main() -> None:
    plant, now = Plant({"trolley": asset_of("trolley")}), int(time.time())
    with tempfile.TemporaryDirectory() as folder, Store(Sqlite(path := Path(folder) / "a.db")) as store:
        fill(store, plant, now)
        client, times_ms = create_app(Site(plant, store)).test_client(), {}
        for days in (0.25, 1, 7, 30):
            route = f"/api/v1/assets/trolley/history?signal=load_kg&from={now - days * 86_400}"
            for _ in range(7):
                started = time.perf_counter()
                found = client.get(route).json
                times_ms.setdefault(days, []).append(1000 * (time.perf_counter() - started))
        assert max(found["v"]) == _SPIKE_KG
        day_ms = statistics.median(times_ms[1])
        for days, each in times_ms.items():
            median_ms = statistics.median(each)
            ratio = median_ms / day_ms
            print(f"  {days} days: {median_ms:.0f} ms, slowest {max(each):.0f}; {ratio:.1f} times a day")
        with closing(sqlite3.connect(path)) as database:
            for table in ("samples", "summaries"):
                (size,) = database.execute(
                    "SELECT sum(pgsize) FROM dbstat WHERE name LIKE ?", [f"%{table}%"]
                ).fetchone()
                (rows,) = database.execute(f"SELECT count(*) FROM {table}").fetchone()
                print(f"  {table}: {size / rows:.0f} bytes each, {size / 1e6 / DAYS:.1f} MB a day")
    print("  (target: 300 ms for the month)")
