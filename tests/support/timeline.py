"""One asset behind the monitor's own intake, with time in the test's hands."""

import json
from datetime import UTC, datetime

from railtwin.plant_file import PlantFile
from risk.live import Evidence
from risk.register import Register
from streams.intake import Intake
from streams.plant import Plant
from streams.status import Present
from twin.asset import Asset
from twin.machines import MACHINES

START = datetime(2026, 3, 2, 6, tzinfo=UTC).timestamp()


def asset_of(machine, id="", **settings):
    return Asset.of(MACHINES[machine], settings, id)


class Timeline:
    """Times are seconds from `start`. With a store, each step is committed to it."""

    def __init__(self, asset, store=None, zone=UTC, start=START, others=(), feeds=()):
        self.asset, self.store, self.start, self.now = asset, store, start, start
        self.plant = Plant({each.id: each for each in (asset, *others)}, timezone=zone, feeds=feeds)
        self.events, self.refusals, self.results, self.replies = [], [], [], []
        self._alarms, self.findings = {}, []
        self.restart(0)

    @classmethod
    def of_plant_file(cls, text, folder, store=None, **options):
        """Its first asset."""
        (folder / "plant.toml").write_text(text)
        plant = PlantFile(folder / "plant.toml").plant
        first, *others = plant.assets.values()
        return cls(first, store, plant.timezone, others=others, feeds=plant.feeds, **options)

    def restart(self, seconds):
        self.now = self._listening_since = self.start + seconds
        saved = (self.store.states(), self.store.alarms.standing()) if self.store else ({}, [])
        self.intake = Intake(self.plant, *saved, self.now, self.store and self.store.senders())
        self._commit()

    def at(self, seconds, **signals):
        """A sample that arrives at its own time."""
        self.send(seconds, {"ts": self.start + seconds, **signals})

    def hold(self, first, last, step=1, **signals):
        for count in range(round((last - first) / step) + 1):
            self.at(first + count * step, **signals)

    def send(self, seconds, payload, topic=None, retained=False):
        """Any message, arriving at that time."""
        self.now = self.start + seconds
        raw = payload if isinstance(payload, bytes) else json.dumps(payload).encode()
        self.intake.receive(topic or f"railtwin/{self.asset.id}/telemetry", raw, self.now, retained)
        self._commit()

    def wait_until(self, seconds):
        self.now = self.start + seconds
        self.intake.tick(self.now, self._listening_since)
        self._commit()

    @property
    def alarms(self):
        """Every alarm so far, oldest first."""
        return list(self._alarms.values())

    @property
    def standing(self):
        """The severity of each rule whose condition holds, by its short name."""
        return {
            rule.removeprefix(f"{self.asset.machine.name}."): severity
            for rule, severity in self.present.holding.items()
        }

    @property
    def present(self):
        watch = self.intake.watches[self.asset.id]
        return Present(self.asset, watch.state, list(watch.book.standing.values()), self.now)

    @property
    def values(self):
        return self.present.values

    def risk(self, hazard_id):
        evidence = Evidence(self.now, self.present.holding, {}, self.present.monitored)
        risks = Register(self.plant.matrix).rate(self.asset, evidence)
        return next(risk for risk in risks if risk.hazard.id == hazard_id)

    def history(self, name, points=1000):
        found = self.store.history.read(self.asset.id, [name], 0, 4e9, points, self.present.stale_after_s)[
            name
        ]
        return [(round(ts - self.start, 6), value) for ts, value in zip(*found, strict=True)]

    def _commit(self):
        batch = self.intake.take_batch()
        if self.store:
            self.store.commit(batch)
        self.refusals += [refusal.reason for refusal in batch.refusals.values()]
        self.findings += [finding for _, finding in batch.findings]
        self.replies += batch.replies
        self.results += [result for _, result in batch.results]
        for event, alarm in batch.events:
            self.events.append(event)
            self._alarms[alarm.asset, alarm.rule, alarm.raised_at] = alarm
