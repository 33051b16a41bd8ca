"""Puts messages back in order, after a broker has redelivered some of them late."""

import math
from datetime import tzinfo
from itertools import accumulate

from streams.batch import BATCH_BYTES, Received
from streams.payloads import read_records
from streams.timestamps import read_time


class Backlog:
    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone
        self._held: list[Received] = []
        self._is_sorted = True

    def __bool__(self) -> bool:
        return bool(self._held)

    def hold(self, arrived: list[Received]) -> None:
        self._held += arrived
        self._is_sorted = False

    def release(self, arrived: list[Received]) -> list[Received]:
        """Two batches' worth of the oldest, so that it shrinks. What has just `arrived` waits behind."""
        if not self._held:
            return arrived
        self._held += arrived
        if not self._is_sorted:
            self._held.sort(key=self._sent_at)
            self._is_sorted = True
        weights = accumulate(each.weight for each in self._held)
        count = next((count for count, total in enumerate(weights, 1) if total >= 2 * BATCH_BYTES), None)
        batch, self._held = self._held[:count], self._held[count:] if count else []
        return batch

    def _sent_at(self, message: Received) -> float:
        """By its own `ts` or `timestamp`. Those with neither come last, in the order in which they came."""
        try:
            first = read_records(message.payload)[0]
            return read_time(first.get("ts", first.get("timestamp")), self._zone)
        except (ValueError, AttributeError):
            return math.inf
