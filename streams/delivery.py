"""A message with what was read from it, and the latest one on each topic, for the Data page."""

from typing import NamedTuple

import msgspec

from twin.signals import Sample, Values

TOPICS_KEPT = 2000
_PAYLOAD_KEPT_BYTES = 32 << 10
_SAVED_PER_S = 50  # topics; in a larger plant each is saved less often


class Delivery(msgspec.Struct, gc=False):
    topic: str
    payload: bytes
    at: float
    retained: bool
    samples: list[tuple[str, Sample]]  # with their assets
    problems: list[str]


class Heard(NamedTuple):
    """A delivery as it is stored."""

    topic: str
    at: float
    payload: bytes  # its start, if it is long
    read: dict[str, Values]  # the latest values, by asset
    problems: list[str]


class LatestMessages:
    def __init__(self) -> None:
        self._due: dict[str, Delivery] = {}
        self._saved: dict[str, tuple[float, int]] = {}  # when, and how many problems it had

    def note(self, delivery: Delivery) -> None:
        """A message that fares otherwise than the last one saved is saved at once."""
        at, problems = self._saved.get(delivery.topic, (0.0, 0))
        if delivery.at - at >= max(1, len(self._saved) / _SAVED_PER_S) or problems != len(delivery.problems):
            if len(self._saved) >= 10 * TOPICS_KEPT:
                self._saved.clear()
            self._due[delivery.topic] = delivery
            self._saved[delivery.topic] = delivery.at, len(delivery.problems)

    def take_due(self) -> list[Heard]:
        due, self._due = self._due, {}
        return [_heard(each) for each in list(due.values())[-TOPICS_KEPT:]]


def _heard(delivery: Delivery) -> Heard:
    read: dict[str, Values] = {}
    for asset_id, sample in delivery.samples:
        read.setdefault(asset_id, {}).update(sample.values)
    problems = list(dict.fromkeys(delivery.problems))[:10]
    return Heard(delivery.topic[:500], delivery.at, delivery.payload[:_PAYLOAD_KEPT_BYTES], read, problems)
