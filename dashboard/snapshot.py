"""The plant at one moment, for one request. Each part is read when it is first wanted."""

import time
from collections import defaultdict
from functools import cached_property

from dashboard import health
from dashboard.site import Site
from risk.alarms import WHOLE_PLANT
from risk.lifecycle import State
from risk.live import RECURRENCE_WINDOW_S, Evidence, Risk, rate_asset
from streams.status import Present, Status
from streams.store.alarms import AlarmFilter, AlarmRecord
from streams.watch import WatchState

MOST_RETURNED = 200
OPEN = (State.UNACKNOWLEDGED, State.ACKNOWLEDGED, State.RETURNED)
SUPPRESSED = (State.SHELVED, State.OUT_OF_SERVICE)


class Snapshot:
    def __init__(self, site: Site) -> None:
        self.site, self.plant, self.store = site, site.plant, site.store
        self.now = time.time()

    @cached_property
    def problems(self) -> dict[str, str]:
        return health.problems(self.store, self.now)

    @cached_property
    def standing(self) -> list[AlarmRecord]:
        """Every alarm whose condition holds, whatever was done about it."""
        return self._ours(self.store.alarms.find(AlarmFilter(stands=True), self.now, limit=None))

    @cached_property
    def open_alarms(self) -> list[AlarmRecord]:
        """The most pressing first. Of those that have cleared unacknowledged, only the newest."""
        returned = self.store.alarms.find(AlarmFilter(states=[State.RETURNED]), self.now, MOST_RETURNED)
        standing = [record for record in self.standing if record.standing.state in OPEN]
        standing.sort(key=lambda record: (not record.standing.needs_attention, -record.alarm.severity.rank))
        return standing + self._ours(returned)

    @cached_property
    def unacknowledged(self) -> list[AlarmRecord]:
        return [record for record in self.open_alarms if record.standing.needs_attention]

    @cached_property
    def presents(self) -> dict[str, Present]:
        states, alarms = self.store.states(), defaultdict(list)
        for record in self.standing:
            alarms[record.alarm.asset].append(record.alarm)
        return {
            id_: Present(asset, WatchState.for_asset(asset, states.get(id_)), alarms[id_], self.now)
            for id_, asset in self.plant.assets.items()
        }

    @cached_property
    def worst_first(self) -> list[Present]:
        return sorted(self.presents.values(), key=lambda present: list(Status).index(present.status))

    @cached_property
    def risks(self) -> list[Risk]:
        counts = self.store.alarms.counts_since(self.now - RECURRENCE_WINDOW_S)
        return [
            risk
            for id_, present in self.presents.items()
            for risk in rate_asset(
                self.plant.matrix,
                present.asset,
                Evidence(present.holding, counts.get(id_, {}), present.monitored),
            )
        ]

    def _ours(self, records: list[AlarmRecord]) -> list[AlarmRecord]:
        """An asset that was taken out of the plant file leaves its alarms to the history."""
        return [
            each
            for each in records
            if each.alarm.asset in self.plant.assets or each.alarm.asset == WHOLE_PLANT
        ]
