"""The `demo` command: every machine's exhibits, simulated, through the same broker, monitor and store."""

import json
import logging
import socket
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import msgspec

from dashboard.site import Site
from railtwin.monitoring import check_monitor_can_start
from railtwin.options import output_file
from railtwin.plant_file import PlantFile
from railtwin.process import listen, start_logging, stop_signals
from railtwin.service import serve
from streams import embedded, topics
from streams.broker import Broker
from streams.intake import Intake
from streams.plant import Plant
from streams.publisher import Publisher
from streams.store import Store
from streams.timestamps import zone_named
from twin.errors import InputError
from twin.machines import MACHINES
from twin.signals import Values

HISTORY_S = 3600
EXHIBITS = [(machine, exhibit) for machine in MACHINES.values() for exhibit in machine.simulation.exhibits]

log = logging.getLogger(__name__)


class SimulatedPlant:
    """The demo's machines, one sample a second. Visitors start and end faults from other threads."""

    def __init__(self, plant: Plant, opens_at: float) -> None:
        self._lock = threading.Lock()
        self.ts = float(int(opens_at) - HISTORY_S)  # of the next sample
        self._simulations = {}
        for machine, exhibit in EXHIBITS:
            simulation = machine.simulation(plant.assets[exhibit.id].parameters, exhibit.seed)
            for fault, starts_s_ago, ends_s_ago in exhibit.scenes:
                end_s = None if ends_s_ago is None else HISTORY_S - ends_s_ago
                simulation.plan_fault(fault, HISTORY_S - starts_s_ago, end_s)
            self._simulations[exhibit.id] = simulation
        self._samples = {id_: simulation.samples() for id_, simulation in self._simulations.items()}

    def active_faults(self, asset_id: str) -> Sequence[str]:
        with self._lock:
            return self._simulations[asset_id].active_faults

    def set_fault(self, asset_id: str, fault: str, active: bool) -> None:
        with self._lock:
            if active:
                self._simulations[asset_id].start_fault(fault, on_show=True)
            else:
                self._simulations[asset_id].end_fault(fault)

    def samples_until(self, now: float) -> Iterator[tuple[str, float, Values]]:
        while self.ts <= now:
            with self._lock:
                readings = [(id_, self.ts, next(samples)[1]) for id_, samples in self._samples.items()]
            self.ts += 1
            yield from readings

    def fill_history(self, plant: Plant, store: Store, now: float) -> None:
        """Through the monitor's own intake, but with no broker in between and no waiting."""
        intake = Intake(plant, store.states(), store.alarms.standing(), now, None, store.writer.recover())
        known_until = {id_: watch.state.twin.newest or 0 for id_, watch in intake.watches.items()}
        for asset_id, ts, values in self.samples_until(now):
            if ts > known_until[asset_id]:
                intake.receive(topics.telemetry(asset_id), msgspec.json.encode({"ts": ts, **values}), ts)
        store.commit(intake.take_batch())

    def publish(self, broker: Broker, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                with Publisher(broker) as publisher:
                    while not stop.wait(max(0.0, self.ts - time.time())):
                        for sample in self.samples_until(time.time()):
                            publisher.send(*sample)
            except (InputError, ConnectionError) as error:
                if not stop.wait(1):
                    log.warning("The simulator is waiting for the broker: %s", error)


def run_demo(port: int, data: Path | None) -> None:
    start_logging()
    with ExitStack() as stack:
        stop = stack.enter_context(stop_signals())
        sock = stack.enter_context(listen("127.0.0.1", port, "the dashboard", "Choose another with --port."))
        folder = data or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="railtwin-demo-")))
        file = PlantFile(_write_plant_file(folder, port))
        store = stack.enter_context(Store(file.backend()))
        check_monitor_can_start(file, store)
        simulated = SimulatedPlant(file.plant, time.time())
        simulated.fill_history(file.plant, store, time.time())
        publishing = threading.Thread(target=simulated.publish, args=(file.broker(), stop), daemon=True)
        serve(file, Site(file.plant, store, simulated), sock, stop, on_ready=publishing.start)


def _write_plant_file(folder: Path, port: int) -> Path:
    """The names are the demo's own, so that a real plant in the same folder is never touched."""
    with socket.create_server((embedded.HOST, 0)) as probe:
        broker_port = probe.getsockname()[1]
    lines = [
        "# Written by `railtwin demo` each time that it starts.",
        f'plant = {{ name = "Demo workshop", timezone = "{_local_zone()}" }}',
        f"broker.embedded_port = {broker_port}",
        'store.url = "sqlite:///railtwin-demo.db"',
        f"web.port = {port}",
    ]
    for machine, exhibit in EXHIBITS:
        lines += [
            f"\n[assets.{exhibit.id}]",
            f'type = "{machine.name}"',
            f"name = {json.dumps(exhibit.name)}",
        ]
        lines += [f"parameters.{key} = {json.dumps(value)}" for key, value in exhibit.settings.items()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"--data {folder}: {error.strerror}. Give a folder that can be written to."
        ) from None
    path = folder / "railtwin-demo.toml"
    with output_file(path) as file:
        print(*lines, sep="\n", file=file)
    return path


def _local_zone() -> str:
    from tzlocal import get_localzone_name

    try:
        return str(zone_named(get_localzone_name() or "UTC"))
    except (InputError, LookupError, ValueError):
        return "UTC"
