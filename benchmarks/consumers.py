"""railtwin, the bare subscriber and Node-RED, each behind a Mosquitto of its own."""

import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks import node_red
from streams.broker import Broker
from streams.publisher import Publisher
from tests.support.processes import Mosquitto, Railtwin, free_port
from tests.support.shift import Shift

_STORED = {"bare": "SELECT max(rowid) FROM rows", "railtwin": "SELECT sum(count) FROM sample_counts"}


@dataclass
class Consumer:
    name: str
    publisher: Publisher
    processes: list[psutil.Process]
    path: Path  # what it writes to
    url: str = ""  # of its pages
    _lines: int = 0
    _read_to: int = 0

    def count(self, query: str) -> int:
        with closing(sqlite3.connect(self.path)) as database:
            return database.execute(query).fetchone()[0] or 0

    def stored(self) -> int:
        if self.name in _STORED:
            return self.count(_STORED[self.name])
        with self.path.open("rb") as file:
            file.seek(self._read_to)
            self._lines += file.read().count(b"\n")
            self._read_to = file.tell()
        return self._lines

    @property
    def cpu_s(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self.processes)

    @property
    def memory_mb(self) -> float:
        return sum(process.memory_info().rss for process in self.processes) / 1e6


@contextmanager
def consumer(name: str, shift: Shift) -> Iterator[Consumer]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker, path, url = stack.enter_context(closing(Mosquitto(folder))), folder / "stored", ""
        if name == "railtwin":
            port = free_port()
            text = shift.plant_file(broker.settings, f"sqlite:///{path}")
            (folder / "plant.toml").write_text(f"web.port = {port}\n{text}")
            plant = Railtwin(folder, port, "run", "plant.toml")
            stack.callback(plant.stop)
            processes, url = plant.wait_until_healthy().family, plant.url
        else:
            path.touch()
            broker.listen(
                "railtwin/+/telemetry", "-c", "-i", name, "-E"
            )  # so that it misses nothing at the start
            process = stack.enter_context(
                _bare(broker.port, path) if name == "bare" else node_red.start(folder, broker.port, path)
            )
            stack.callback(process.kill)
            processes = [psutil.Process(process.pid)]
        yield Consumer(name, stack.enter_context(Publisher(Broker.at(broker.url))), processes, path, url)


def _bare(broker_port: int, path: Path) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "benchmarks.bare_subscriber", str(broker_port), path]
    process = subprocess.Popen(command, stdout=subprocess.PIPE)
    process.stdout.readline()
    return process
