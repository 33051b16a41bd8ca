"""Publishes what has been committed: alarm events, and each asset's retained summary."""

import logging
from collections.abc import Mapping

import msgspec

from risk.alarms import WHOLE_PLANT
from streams import topics
from streams.batch import Batch
from streams.link import Link
from streams.status import Present, alarm_json
from streams.timestamps import iso
from streams.watch import Watch

_SUMMARY_S = 10.0
_MOST_AT_ONCE = 50  # summaries, so that a large plant's never hold up an alarm

log = logging.getLogger(__name__)


class Announcer:
    def __init__(self, link: Link, watches: Mapping[str, Watch]) -> None:
        self._link, self._watches = link, watches
        self._due_at = dict.fromkeys(watches, 0.0)  # soonest first
        self._stale: set[str] = set()  # as their last summaries said
        self._changed: set[str] = set()

    def announce(self, batch: Batch, now: float) -> None:
        for event, alarm in batch.events:
            log.info("%s %s %s (%s)", alarm.asset or "plant", alarm.rule, event, alarm.severity)
            if alarm.asset != WHOLE_PLANT:
                message = {"event": event, "id": alarm.id, "asset": alarm.asset, **alarm_json(alarm)}
                self._link.publish(topics.alarm(alarm.asset), msgspec.json.encode(message))
                self._changed.add(alarm.asset)
        for topic, payload in batch.replies:
            self._link.publish(topic, payload, qos=0)
        self._changed.update(
            id_ for id_ in self._stale.intersection(batch.states) if self._watches[id_].is_fresh(now)
        )
        for _ in range(0 if self._link.problem else _MOST_AT_ONCE):
            soonest, due_at = next(iter(self._due_at.items()))
            if not self._changed and due_at > now:
                return
            self._summarise(self._changed.pop() if self._changed else soonest, now)

    def _summarise(self, asset_id: str, now: float) -> None:
        watch = self._watches[asset_id]
        present = Present(watch.asset, watch.state, list(watch.book.standing.values()), now)
        summary = {**present.as_json(), "alarms": present.holding, "valid_until": iso(now + 3 * _SUMMARY_S)}
        self._link.publish(topics.state(asset_id), msgspec.json.encode(summary), qos=0, retain=True)
        del self._due_at[asset_id]
        self._due_at[asset_id] = now + _SUMMARY_S
        (self._stale.add if present.stale and not watch.state.offline else self._stale.discard)(asset_id)
