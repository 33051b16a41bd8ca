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
from tests.support.postgres import PostgresServer
from tests.support.processes import Mosquitto, Railtwin, free_port
from tests.support.shift import Shift, Witness


@dataclass
class Consumer:
    name: str
    publisher: Publisher
    processes: list[psutil.Process]
    path: Path  # what it writes to
    url: str = ""  # of its pages
    witness: Witness | None = None  # of its store
    _lines: int = 0
    _read_to: int = 0

    def count(self, query: str) -> int:
        with closing(sqlite3.connect(self.path)) as database:
            return database.execute(query).fetchone()[0] or 0

    def stored(self) -> int:
        if self.witness:
            return self.witness.counted()
        if self.name == "bare":
            return self.count("SELECT max(rowid) FROM rows")
        with self.path.open("rb") as file:
            file.seek(self._read_to)
            self._lines += file.read().count(b"\n")
            self._read_to = file.tell()
        return self._lines

    @property
    def cpu_s(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self.processes if process.is_running())

    @property
    def memory_mb(self) -> float:
        return sum(process.memory_info().rss for process in self.processes if process.is_running()) / 1e6


@contextmanager
def consumer(name: str, shift: Shift) -> Iterator[Consumer]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker, path, url = stack.enter_context(closing(Mosquitto(folder))), folder / "stored", ""
        witness = None
        if name.startswith("railtwin"):
            server = stack.enter_context(closing(PostgresServer())) if "PostgreSQL" in name else None
            port, store_url = free_port(), server.new_database() if server else f"sqlite:///{path}"
            text = shift.plant_file(broker.settings, store_url)
            (folder / "plant.toml").write_text(f"web.port = {port}\n{text}")
            plant = Railtwin(folder, port, "run", "plant.toml")
            stack.callback(plant.stop)
            processes, url = plant.wait_until_healthy().family, plant.url
            processes = [*(server.family if server else ()), *processes]
            witness = stack.enter_context(closing(Witness(store_url, folder)))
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
        yield Consumer(
            name, stack.enter_context(Publisher(Broker.at(broker.url))), processes, path, url, witness
        )


def _bare(broker_port: int, path: Path) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "benchmarks.bare_subscriber", str(broker_port), path]
    process = subprocess.Popen(command, stdout=subprocess.PIPE)
    process.stdout.readline()
    return process
