"""How soon the server answers a page's refresh, with 200 assets and 100 000 alarms in the last 30 days."""

import random
import sqlite3
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

from dashboard.app import create_app
from dashboard.site import Site
from streams.store import Store
from streams.store.sqlite import Sqlite
from tests.support.pages import refresh
from tests.support.timeline import Timeline, asset_of
from twin.machines import MACHINES

ADDRESSES = (
    "/risk",
    "/risk/trolley-7/T6",
    "/risk?at={yesterday}",
    "/alarms",
    "/alarms?view=history",
    "/alarms?view=shelved",
    "/alarms?view=performance",
    "/alarms?view=performance&period=month",
    "/",
)


def add_alarms(path: Path, timeline: Timeline, count: int, now: float) -> None:
    """All but the last 50 have been acknowledged."""
    chance = random.Random(0)
    times = sorted(now - chance.uniform(100, 30 * 86_400) for _ in range(count))
    rows = [
        (chance.choice(list(timeline.plant.assets)), chance.choice(list(timeline.asset.rules)), at)
        for at in times
    ]
    with closing(sqlite3.connect(path)) as database, database:
        database.executemany(
            "INSERT INTO alarms (asset, rule, raised_at, recorded_at, cleared_at, severity, detail, late, "
            "escalations) VALUES (?1, ?2, ?3, ?3, ?3 + 40, 'warning', '', 0, 0)",
            rows,
        )
        database.execute(
            "INSERT INTO alarm_events SELECT NULL, id, 'raised', raised_at, severity FROM alarms"
        )
        database.execute(
            "INSERT INTO actions SELECT NULL, id, 'ack', raised_at + 20, 'x', 0, severity, '', NULL "
            "FROM alarms WHERE id <= ?",
            [count - 50],
        )


def times_ms(assets: int, alarms: int) -> dict[str, list[float]]:
    trolley, now = MACHINES["trolley"], time.time()
    values = next(trolley.simulation(trolley.defaults).samples())[1]
    with tempfile.TemporaryDirectory() as folder, Store(Sqlite(path := Path(folder) / "a.db")) as store:
        first, *others = (asset_of("trolley", f"trolley-{number}") for number in range(assets))
        timeline = Timeline(first, store, start=now, others=others)
        add_alarms(path, timeline, alarms, now)
        for asset_id in timeline.plant.assets:
            timeline.send(0, values, f"railtwin/{asset_id}/telemetry")
        client, found = create_app(Site(timeline.plant, store)).test_client(), {}
        for address in ADDRESSES:
            for _ in range(7):
                started = time.perf_counter()
                assert "regions" in refresh(client, address.format(yesterday=now - 86_400)).text
                found.setdefault(address, []).append(1000 * (time.perf_counter() - started))
        return found


def main() -> None:
    small, large = times_ms(10, 100), times_ms(200, 100_000)
    for address, each in large.items():
        median_ms = statistics.median(each)
        ratio = median_ms / statistics.median(small[address])
        print(f"  {address:40} {median_ms:4.0f} ms, first {each[0]:4.0f}; {ratio:4.1f} times a plant of 10")
    print("  (target: 500 ms)")
