"""The `simulate` command: a simulation's samples, to a file or to a broker."""

import csv
import math
import time
from collections.abc import Iterable, Iterator
from datetime import UTC
from itertools import islice
from pathlib import Path

import msgspec

from railtwin.options import output_file, seconds
from streams import topics
from streams.broker import Broker
from streams.publisher import Publisher
from streams.timestamps import iso, read_time
from twin.asset import Asset
from twin.errors import InputError, located
from twin.signals import Values

DEFAULT_START = "2026-01-05T06:00:00Z"  # fixed, so that a seed always gives the same file
_RATES_HZ = (0.001, 100)


class Run:
    """Iterate for seconds from the start, and the readings then."""

    def __init__(
        self, asset: Asset, duration: str | float, seed: int, faults: Iterable[str], rate_hz: float
    ) -> None:
        with located("--duration"):
            self.duration_s = seconds(duration)
            if not self.duration_s:
                raise InputError("must be longer than 0.")
        if not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
            raise InputError(f"--rate must be from {_RATES_HZ[0]} to {_RATES_HZ[1]} samples a second.")
        self.count = math.ceil(round(self.duration_s * rate_hz, 6))
        self.signals = [signal.name for signal in asset.machine.signals]
        self._simulation = asset.machine.simulation(asset.parameters, seed, rate_hz)
        for fault in [faults] if isinstance(faults, str) else faults:
            with located(f"--fault {fault}"):
                self._plan(fault)

    def __iter__(self) -> Iterator[tuple[float, Values]]:
        return islice(self._simulation.samples(), self.count)

    def _plan(self, fault: str) -> None:
        name, _, when = fault.partition("@")
        start, _, end = when.partition("..")
        start_s, end_s = seconds(start or 0), seconds(end) if end else None
        if end_s is not None and end_s <= start_s:
            raise InputError("it must end after it starts.")
        self._simulation.plan_fault(name, start_s, end_s)
        if start_s >= self.duration_s:
            raise InputError("it would start after the run has ended. Start it sooner, or run for longer.")


def start_time(start: str | None) -> float:
    try:
        return read_time(start or DEFAULT_START, UTC)
    except ValueError:
        raise InputError(f"--start {start}: write it as {DEFAULT_START}.") from None


def write_log(run: Run, path: Path, start_s: float) -> None:
    if path.suffix.lower() not in (".csv", ".jsonl"):
        raise InputError(f"--out {path}: the name must end in .csv or .jsonl.")
    with output_file(path) as file:
        if path.suffix.lower() == ".jsonl":
            for elapsed_s, values in run:
                print(msgspec.json.encode({"ts": iso(start_s + elapsed_s), **values}).decode(), file=file)
            return
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["ts", *run.signals])
        for elapsed_s, values in run:
            cells = (values.get(name) for name in run.signals)
            words = (str(cell).lower() if isinstance(cell, bool) else cell for cell in cells)
            writer.writerow([iso(start_s + elapsed_s), *words])


def publish(run: Run, broker: Broker, asset_id: str, speed: float, start_s: float | None) -> None:
    """Faster than real time, it starts in the past, so that no sample is dated ahead."""
    if not topics.ASSET_ID.fullmatch(asset_id):
        raise InputError(f"--asset {asset_id}: {topics.ASSET_ID_RULE}")
    if not speed >= 1:
        raise InputError("--speed must be at least 1.")
    with Publisher(broker) as publisher:
        began = time.monotonic()
        if start_s is None:
            start_s = round(time.time() - run.duration_s * (1 - 1 / speed), 3)
        for elapsed_s, values in run:
            time.sleep(max(0.0, began + elapsed_s / speed - time.monotonic()))
            publisher.send(asset_id, start_s + elapsed_s, values)
