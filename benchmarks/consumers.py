"""railtwin and the bare subscriber, each behind a Mosquitto of its own."""

import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import psutil

from streams.broker import Broker
from streams.publisher import Publisher
from tests.support.processes import Mosquitto, Railtwin, free_port
from twin.machines import MACHINES
from twin.signals import Values

ASSETS = [f"trolley-{number}" for number in range(20)]


class Consumer(NamedTuple):
    publisher: Publisher
    processes: list[psutil.Process]
    database: sqlite3.Connection

    def count(self, query: str) -> int:
        return self.database.execute(query).fetchone()[0] or 0

    @property
    def cpu_s(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self.processes)


def telemetry(seconds: int) -> list[tuple[str, float, Values]]:
    """Every signal of every trolley, once a second."""
    trolley = MACHINES["trolley"]
    runs = [
        islice(trolley.simulation(trolley.defaults, seed).samples(), seconds) for seed in range(len(ASSETS))
    ]
    return [
        (asset, *each) for row in zip(*runs, strict=True) for asset, each in zip(ASSETS, row, strict=True)
    ]


@contextmanager
def consumer(name: str) -> Iterator[Consumer]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker, database = Mosquitto(folder), folder / "railtwin.db"
        stack.callback(broker.stop)
        if name == "railtwin":
            port = free_port()
            lines = [f'broker.url = "{broker.url}"', f"web.port = {port}"]
            lines += [f'assets.{asset} = {{ type = "trolley", stale_after_s = 3600 }}' for asset in ASSETS]
            (folder / "plant.toml").write_text("\n".join(lines))
            plant = Railtwin(folder, port, "run", "plant.toml")
            stack.callback(plant.stop)
            processes = plant.wait_until_healthy().family
        else:
            command = [sys.executable, "-m", "benchmarks.bare_subscriber", str(broker.port), database]
            bare = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
            stack.callback(bare.kill)
            bare.stdout.readline()
            processes = [psutil.Process(bare.pid)]
        publisher = stack.enter_context(Publisher(Broker.at(broker.url)))
        yield Consumer(publisher, processes, sqlite3.connect(database))
