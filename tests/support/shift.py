"""A shift of trolleys, sent through a real broker, and what the store makes of it."""

import json
import threading
import time
from collections import Counter
from contextlib import suppress
from itertools import cycle, islice
from typing import NamedTuple

from railtwin.plant_file import PlantFile
from streams import topics
from streams.broker import Broker
from streams.intake import Intake
from streams.publisher import Publisher
from streams.store import Store, StoreUnavailable
from streams.store.alarms import AlarmFilter
from streams.store.backend import backend_at
from tests.support.processes import wait_for
from twin.machines import MACHINES

_FAULTS = ("overload", "obstacle", "hydraulic_leak", "dragging_brake", "load_cell_drift")


class Shift:
    """Every signal of every trolley once a second, numbered, and dated to end about now."""

    def __init__(self, trolleys, seconds, *, faulty=False):
        trolley, start = MACHINES["trolley"], int(time.time()) - seconds
        self.assets = [f"trolley-{number}" for number in range(trolleys)]
        runs = []
        for seed in range(min(trolleys, 20)):  # any others do as these do
            simulation = trolley.simulation(trolley.defaults, seed)
            if faulty:
                simulation.start_fault(_FAULTS[seed % len(_FAULTS)], on_show=True)
            runs.append(islice(simulation.samples(), seconds))
        self.messages = [
            (asset, start + elapsed_s, {"seq": seq, **values})
            for seq, row in enumerate(zip(*runs, strict=True))
            for asset, (elapsed_s, values) in zip(self.assets, cycle(row))
        ]

    def plant_file(self, broker_settings, store_url):
        assets = (f'{asset} = {{ type = "trolley", stale_after_s = 3600 }}' for asset in self.assets)
        return "\n".join(
            ["[broker]", broker_settings, "[store]", f'url = "{store_url}"', "[assets]", *assets]
        )

    def unbroken_alarms(self, plant_file):
        """From the monitor's own intake, with nothing in between."""
        now = time.time()
        intake = Intake(PlantFile(plant_file).plant, {}, [], now)
        for asset, ts, values in self.messages:
            intake.receive(topics.telemetry(asset), json.dumps({"ts": ts, **values}).encode(), now)
        return _comparable(
            {(each.asset, each.rule, each.raised_at): each for _, each in intake.take_batch().events}.values()
        )


def _comparable(alarms):
    return sorted(
        (each.asset, each.rule, each.raised_at, each.severity, each.escalations, each.cleared_at)
        for each in alarms
        if each.rule != "data.link"  # which tells of the outages themselves
    )


class Sender(threading.Thread):
    """Sends a shift in the background, as far as it has been allowed to."""

    def __init__(self, shift, broker_url, per_s):
        super().__init__(daemon=True)
        self._messages, self._url, self._per_s = shift.messages, broker_url, per_s
        self.sent, self.up_to = 0, len(shift.messages)

    def run(self):
        with Publisher(Broker.at(self._url)) as publisher:
            for message in self._messages:
                wait_for(lambda: self.sent < self.up_to, patience_s=600)
                publisher.send(*message)
                self.sent += 1
                if self.sent % 20 == 0:
                    time.sleep(20 / self._per_s)


class Outcome(NamedTuple):
    stored: Counter  # how often each asset's instant is there
    counted: int  # as the dashboard says
    missing: int  # by the devices' own numbers
    alarms: list


class Witness:
    """Reads the store from outside."""

    def __init__(self, store_url, folder):
        self.store = Store(backend_at(store_url, folder))

    def close(self):
        self.store.close()

    def counted(self):
        with suppress(StoreUnavailable):
            return sum(self.store.samples.counts().values())
        return 0

    def listens_since(self, moment, share="*"):
        with suppress(StoreUnavailable):
            beat = self.store.heartbeats().get(share)
            return beat is not None and beat.at > moment and beat.link_problem is None
        return False

    def outcome(self, shift, patience_s=60):
        """Once it is all there, or has had its time."""
        with suppress(AssertionError):
            wait_for(lambda: self.counted() >= len(shift.messages), patience_s)
        store = self.store
        alarms = [each.alarm for each in store.alarms.find(AlarmFilter(), time.time(), 10**6)]
        return Outcome(
            Counter(
                (asset, each.ts) for asset in shift.assets for each in store.samples.between(asset, 0, 4e9)
            ),
            self.counted(),
            sum(each.missing for state in store.states().values() for each in state.numbering.values()),
            _comparable(alarms),
        )
