"""Summarises and thins a monitor's history, in slices so short that no alarm waits for them."""

import logging
import time

from streams.plant import Plant
from streams.store import Store, StoreUnavailable

_LOOK_EVERY_S = 1.0
_WHILE_BUSY_EVERY_S = 0.2
_SLICE = 25  # minutes or hours

log = logging.getLogger(__name__)


class Housekeeper:
    def __init__(self, store: Store, plant: Plant) -> None:
        self._store, self._keep = store, plant.retention
        self._assets = list(plant.assets) if plant.others else None  # None also tidies assets that are gone
        self.is_behind = self._has_failed = False
        self._worked_at = 0.0

    def work(self, *, is_busy: bool) -> None:
        wait_s = _LOOK_EVERY_S if not self.is_behind else _WHILE_BUSY_EVERY_S if is_busy else 0
        if time.monotonic() - self._worked_at < wait_s:
            return
        summaries, now, self.is_behind = self._store.summaries, time.time(), False
        try:
            if done := summaries.summarise(self._assets, now, _SLICE):
                self._store.writer.forget_marks(done)
            self.is_behind = bool(done) or summaries.thin(self._assets, self._keep, now)
        except StoreUnavailable:
            pass  # the next commit will say so
        except Exception:  # whatever is wrong with the past, the present must still be watched
            if not self._has_failed:
                log.exception("History cannot be summarised, so it is not being thinned.")
            self._has_failed = True
        self._worked_at = time.monotonic()
