"""How well the alarm system serves its operators, in the terms of ISA-18.2."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

SLOT_S = 600.0
FLOOD_ABOVE = 10  # alarms in a slot
CHATTER_COUNT, CHATTER_WITHIN_S = 3, 60.0
STANDING_AFTER_S = 86_400.0


class Rise(NamedTuple):
    asset: str
    rule: str
    at: float
    acknowledged_at: float | None


class Performance(NamedTuple):
    counts: list[int]  # for each slot
    most_frequent: list[tuple[tuple[str, str], int]]  # the ten, by asset and rule
    chattering: list[tuple[tuple[str, str], int]]  # with how many of their alarms came in bursts
    waits_s: list[float]  # until acknowledged, shortest first

    @property
    def total(self) -> int:
        return sum(self.counts)

    @property
    def flood_share(self) -> float:
        return sum(count > FLOOD_ABOVE for count in self.counts) / len(self.counts)

    @property
    def median_wait_s(self) -> float | None:
        return median(self.waits_s) if self.waits_s else None


def performance(rises: Sequence[Rise], start: float, end: float) -> Performance:
    """`rises` are those from `start` to `end`, in order."""
    counts = [0] * max(1, round((end - start) / SLOT_S))
    times: dict[tuple[str, str], list[float]] = defaultdict(list)
    for asset, rule, at, _ in rises:
        counts[min(int((at - start) / SLOT_S), len(counts) - 1)] += 1
        times[asset, rule].append(at)
    bursts = Counter({key: _in_bursts(each) for key, each in times.items()})
    return Performance(
        counts,
        Counter({key: len(each) for key, each in times.items()}).most_common(10),
        (+bursts).most_common(),
        sorted(
            max(0.0, each.acknowledged_at - each.at) for each in rises if each.acknowledged_at is not None
        ),
    )


def _in_bursts(times: list[float]) -> int:
    starts = (
        first for first, at in enumerate(times[CHATTER_COUNT - 1 :]) if at - times[first] <= CHATTER_WITHIN_S
    )
    return len({first + each for first in starts for each in range(CHATTER_COUNT)})
