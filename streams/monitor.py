"""The monitor's loop: read until the socket is idle, commit, and only then acknowledge and announce."""

import logging
import threading
import time
from contextlib import suppress

from risk.alarms import WHOLE_PLANT
from streams.announcing import Announcer
from streams.batch import Batch, Heartbeat, Received
from streams.broker import Broker
from streams.housekeeping import Housekeeper
from streams.intake import Intake
from streams.link import Link
from streams.plant import Plant
from streams.reordering import Backlog
from streams.store import Disowned, Store, StoreUnavailable

HEARTBEAT_S = 1.0
_TICK_S = 0.1
_LINK_GRACE_S = 2.0  # a link that is back within this raises no alarm
_CHECKPOINT_S = (0.1, 2.0)  # the more states there are to save, the longer they wait
_STATES_SAVED_PER_S = 500
_SUBSCRIBED = "subscribed"  # every filter that the persistent session may still hold

log = logging.getLogger(__name__)


class Monitor:
    """Watches the plant's assets. The caller holds them in the store. It may raise Disowned."""

    def __init__(self, plant: Plant, store: Store, broker: Broker, session_id: str) -> None:
        now, senders = time.time(), store.senders()
        subscribed = senders.pop(_SUBSCRIBED, [])
        standing = [
            each
            for each in store.alarms.standing()
            if each.asset != WHOLE_PLANT or each.signal == plant.share
        ]
        self._store, self._redelivery_s = store, broker.redelivery_s
        self._intake = Intake(
            plant, store.states(plant.assets), standing, now, senders, store.writer.recover()
        )
        filters = self._intake.filters
        store.commit(Batch(senders={_SUBSCRIBED: sorted({*subscribed, *filters})}))
        self._link = Link(broker, session_id, filters, set(subscribed) - set(filters))
        self._announcer = Announcer(self._link, self._intake.watches)
        self._housekeeper = Housekeeper(store, plant)
        self._backlog = Backlog(plant.timezone)
        self._link_up, self._last_reset = False, 0
        self._link_since = now  # when it last went up or down
        self._next_tick = self._next_heartbeat = self._checkpoint_at = 0.0

    def run(self, stop: threading.Event) -> None:
        self._store.limit_silence()
        try:
            while not stop.is_set():
                arrived = self._link.poll(0 if self._housekeeper.is_behind else _TICK_S)
                holding = self._take_in(arrived)
                batch = self._gather(time.time(), holding)
                if batch and not self._commit(batch, stop):
                    return
                if not holding:
                    self._link.acknowledge()
                self._announcer.announce(batch, time.time())
                self._housekeeper.work(is_busy=bool(arrived))
            last = self._intake.take_batch()
            last.heartbeat = Heartbeat(0.0, "The monitor was stopped.")
            self._commit(last, stop)
        finally:
            self._link.close()

    def _take_in(self, arrived: list[Received]) -> bool:
        """Some brokers send new messages before those that they owe. Returns whether any are held back."""
        if self._link.settled_s < self._redelivery_s:
            self._backlog.hold(arrived)
            return True
        for message in self._backlog.release(arrived):
            self._intake.receive(*message)
        return bool(self._backlog)

    def _gather(self, now: float, holding: bool) -> Batch:
        problem, steady, intake = self._link.problem, time.monotonic(), self._intake
        if self._link_up != (problem is None):
            self._link_up, self._link_since, self._next_heartbeat = problem is None, now, 0.0
        if holding and self._link_up:
            self._link_since = now
        if steady >= self._next_tick:
            self._next_tick = steady + _TICK_S
            if self._link_up or now - self._link_since > _LINK_GRACE_S:
                intake.set_link(problem, now)
            if self._link_up and not holding:
                intake.tick(now, listening_since=self._link_since)
        beats = steady >= self._next_heartbeat
        if beats:
            self._next_heartbeat = steady + HEARTBEAT_S
            self._heed_resets()
        wait_s = min(intake.unsaved / _STATES_SAVED_PER_S, _CHECKPOINT_S[1])
        wait_s = max(wait_s, _CHECKPOINT_S[0]) if wait_s > _CHECKPOINT_S[0] or not intake.has_events else 0
        is_due = steady - self._checkpoint_at >= wait_s
        batch = intake.take_batch(checkpoint=is_due or intake.journal_outweighs_states)
        if batch.checkpoint:
            self._checkpoint_at = steady
        if beats:
            batch.heartbeat = Heartbeat(now, problem)
        return batch

    def _heed_resets(self) -> None:
        with suppress(StoreUnavailable):  # they will still be there
            if resets := self._store.findings.resets(self._last_reset):
                self._intake.apply_resets(resets)
                self._last_reset = resets[-1].id

    def _commit(self, batch: Batch, stop: threading.Event) -> bool:
        """Try until the store takes it. Nothing is read meanwhile, so messages wait at the broker."""
        started, waited = time.monotonic(), False
        while True:
            try:
                self._store.commit(batch)
            except Disowned:
                raise
            except StoreUnavailable as error:
                if not waited:
                    log.error("Cannot write to the store: %s. Messages wait at the broker.", error)
                waited = True
                if stop.wait(0.5):
                    return False
            else:
                if waited:
                    log.warning("The store takes writes again.")
                if time.monotonic() - started > HEARTBEAT_S:
                    self._link_since = time.time()  # we were not listening, so nobody was silent
                return True
