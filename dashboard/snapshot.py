"""The plant at one moment, for one request. Each part is read when it is first wanted."""

import time
from functools import cached_property

from dashboard import health
from dashboard.site import Site
from risk.alarms import WHOLE_PLANT
from risk.lifecycle import State
from risk.live import Risk
from risk.register import Register
from streams import ratings
from streams.status import Present, Status
from streams.store.alarms import AlarmFilter, AlarmRecord
from streams.store.users import Role, User

MOST_RETURNED = 200
OPEN = (State.UNACKNOWLEDGED, State.ACKNOWLEDGED, State.RETURNED)
SUPPRESSED = (State.SHELVED, State.OUT_OF_SERVICE)


_NOBODY = User("", Role.VIEWER)


class Forbidden(Exception):
    """The user's role does not reach this page."""


class Snapshot:
    def __init__(self, site: Site, user: User = _NOBODY) -> None:
        self.user = user
        self.site, self.plant, self.store = site, site.plant, site.store
        self.now = time.time()
        self._alone: dict[str, Present] = {}

    @cached_property
    def problems(self) -> dict[str, str]:
        return health.problems(self.plant, self.store, self.now)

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
        return self.site.shared.get("presents", lambda: ratings.presents(self.plant, self.store, time.time()))

    def present(self, asset_id: str) -> Present:
        """Of one asset, without the cost of all the others."""
        if asset_id not in self._alone:
            self._alone |= ratings.presents(self.plant, self.store, self.now, only=asset_id)
        return self._alone[asset_id]

    @cached_property
    def worst_first(self) -> list[Present]:
        return sorted(self.presents.values(), key=lambda present: list(Status).index(present.status))

    @cached_property
    def register(self) -> Register:
        return self.store.register.as_at()

    @cached_property
    def risks(self) -> list[Risk]:
        presents = self.presents
        return self.site.shared.get("risks", lambda: ratings.risks_now(self.store, self.register, presents))

    def require(self, role: Role) -> None:
        if not self.user.may(role):
            raise Forbidden(f"This page needs the role {role.replace('_', ' ')}.")

    def _ours(self, records: list[AlarmRecord]) -> list[AlarmRecord]:
        """An asset that was taken out of the plant file leaves its alarms to the history."""
        return [
            each
            for each in records
            if each.alarm.asset in self.plant.assets or each.alarm.asset == WHOLE_PLANT
        ]
