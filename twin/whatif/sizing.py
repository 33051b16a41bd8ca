"""The least capacity that completes the shift in 95 % of runs.

A run's least capacity takes a dozen trials to find, but only the hardest twentieth of the runs matter.
So those that draw the most are sized first, and the others are merely tried against that answer.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from twin.whatif.scenario import Scenario
from twin.whatif.shift import run_shift

COMPLETED_SHARE = 0.95
_LARGEST_AH = 100_000.0

Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Like `map`. The caller's own may use several cores, report progress, or raise to cancel."""


def required_capacity_ah(scenario: Scenario, drawn_ah: Sequence[float], mapper: Mapper) -> float | None:
    """`drawn_ah` is by run. None if no battery would do, as when there are too many jobs for the time."""
    may_fail = math.floor(round(len(drawn_ah) * (1 - COMPLETED_SHARE), 9))
    hardest_first = sorted(range(len(drawn_ah)), key=lambda run: -drawn_ah[run])
    sized, guess_ah = (
        math.ceil(1.3 * may_fail) + 1,
        drawn_ah[hardest_first[may_fail]] / scenario.p.depth_of_discharge,
    )
    least_ah = sorted(
        mapper(partial(_least_ah, scenario, 0.0, guess_ah), hardest_first[:sized]), reverse=True
    )
    if (enough_ah := least_ah[may_fail]) < math.inf:
        least_ah += mapper(partial(_least_ah, scenario, enough_ah, enough_ah), hardest_first[sized:])
    required_ah: float = sorted(least_ah, reverse=True)[may_fail]
    return None if required_ah == math.inf else required_ah


def _least_ah(scenario: Scenario, floor_ah: float, guess_ah: float, run: int) -> float:
    """No less than `floor_ah`, and rounded up to three digits or a whole ampere-hour."""

    def completes(capacity_ah: float) -> bool:
        return run_shift(scenario, run, capacity_ah).stopped_by is None

    low_ah, high_ah, stride = floor_ah, min(max(guess_ah, 0.01), _LARGEST_AH), 1.1
    while not completes(high_ah):
        if high_ah == _LARGEST_AH:
            return math.inf
        low_ah, high_ah, stride = high_ah, min(high_ah * stride, _LARGEST_AH), stride**3
    if high_ah == floor_ah:
        return floor_ah
    while not low_ah and high_ah > 0.01:
        if completes(high_ah / stride):
            high_ah, stride = high_ah / stride, stride**3
        else:
            low_ah = high_ah / stride
    unit_ah = min(1.0, 10.0 ** (math.floor(math.log10(high_ah)) - 2))
    low, high = math.floor(low_ah / unit_ah), math.ceil(high_ah / unit_ah)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if completes(middle * unit_ah) else (middle, high)
    return round(high * unit_ah, 9)
