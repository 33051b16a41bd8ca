"""The monitor's loop: read until the socket is idle, commit, and only then acknowledge and announce."""

import logging
import threading
import time
from contextlib import suppress

import msgspec

from risk.alarms import WHOLE_PLANT
from streams import topics
from streams.batch import Batch, Heartbeat
from streams.broker import Broker
from streams.intake import Intake
from streams.link import Link
from streams.plant import Plant
from streams.status import Present, alarm_json
from streams.store import Store, StoreUnavailable
from streams.timestamps import iso

HEARTBEAT_S = 1.0
_TICK_S = 0.1
_LONGEST_BATCH_S = 0.05
_LINK_GRACE_S = 2.0  # a link that is back within this raises no alarm
_SUMMARY_S = 10.0
_SUBSCRIBED = "subscribed"  # every filter that the persistent session may still hold

log = logging.getLogger(__name__)


class Monitor:
    def __init__(self, plant: Plant, store: Store, broker: Broker, session_id: str) -> None:
        now = time.time()
        self._store = store
        senders = store.senders()
        subscribed = senders.pop(_SUBSCRIBED, [])
        self._intake = Intake(plant, store.states(), store.alarms.standing(), now, senders)
        filters = self._intake.filters
        store.commit(Batch(senders={_SUBSCRIBED: sorted({*subscribed, *filters})}))
        self._link = Link(broker, session_id, filters, self._receive, set(subscribed) - set(filters))
        self._link_up, self._last_reset = False, 0
        self._link_since = now  # when it last went up or down
        self._next_tick = self._next_heartbeat = 0.0
        self._summarised: dict[str, tuple[float, bool]] = {}  # when, and whether it was stale

    def run(self, stop: threading.Event) -> None:
        try:
            while not stop.is_set():
                self._link.poll(_TICK_S, _LONGEST_BATCH_S)
                batch = self._gather(time.time())
                if batch and self._commit(batch, stop):
                    self._link.acknowledge()
                    self._announce(batch)
            self._commit(Batch(heartbeat=Heartbeat(0.0, "The monitor was stopped.")), stop)
        finally:
            self._link.close()

    def _receive(self, topic: str, payload: bytes, retained: bool) -> None:
        self._intake.receive(topic, payload, time.time(), retained)

    def _gather(self, now: float) -> Batch:
        problem, steady = self._link.problem, time.monotonic()
        if self._link_up != (problem is None):
            self._link_up, self._link_since, self._next_heartbeat = problem is None, now, 0.0
        if steady >= self._next_tick:
            self._next_tick = steady + _TICK_S
            if self._link_up or now - self._link_since > _LINK_GRACE_S:
                self._intake.set_link(problem, now)
            if self._link_up:
                self._intake.tick(now, listening_since=self._link_since)
        if steady >= self._next_heartbeat:
            self._heed_resets()
        batch = self._intake.take_batch()
        if steady >= self._next_heartbeat:
            self._next_heartbeat, batch.heartbeat = steady + HEARTBEAT_S, Heartbeat(now, problem)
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

    def _announce(self, batch: Batch) -> None:
        now = time.time()
        for event, alarm in batch.events:
            log.info("%s %s %s (%s)", alarm.asset or "plant", alarm.rule, event, alarm.severity)
            if alarm.asset != WHOLE_PLANT:
                message = {"event": event, "id": alarm.id, "asset": alarm.asset, **alarm_json(alarm)}
                self._link.publish(topics.alarm(alarm.asset), msgspec.json.encode(message))
                self._summarised.pop(alarm.asset, None)
        for topic, payload in batch.replies:
            self._link.publish(topic, payload, qos=0)
        if not self._link_up:
            return
        watches = self._intake.watches
        for asset_id in watches if batch.heartbeat else batch.states:
            at, was_stale = self._summarised.get(asset_id, (0.0, False))
            if now - at >= _SUMMARY_S or (was_stale and (watches[asset_id].state.heard_at or 0) > at):
                self._summarise(asset_id, now)

    def _summarise(self, asset_id: str, now: float) -> None:
        watch = self._intake.watches[asset_id]
        present = Present(watch.asset, watch.state, list(watch.book.standing.values()), now)
        summary = {**present.as_json(), "alarms": present.holding, "valid_until": iso(now + 3 * _SUMMARY_S)}
        self._link.publish(topics.state(asset_id), msgspec.json.encode(summary), qos=0, retain=True)
        self._summarised[asset_id] = (now, present.stale)
