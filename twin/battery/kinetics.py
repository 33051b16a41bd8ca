"""The rate effect, after Manwell and McGowan's kinetic battery model (two wells).

Charge reaches the plates about as fast as the 5-hour current takes it. What is drawn beyond that holds
back further charge, which flows back with one time constant, at rest too. Both constants are fitted to
the battery's ratings. A slower discharge holds nothing back, and gains what the ratings say.
"""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

RATED_H = 5.0
_SLOWEST_H = 20.0  # Peukert's law would promise more without end
_FITTED_H = (0.75, 1.0, 1.5, 2.0, 3.0, 4.0)

Ratings = tuple[tuple[float, float], ...]
"""Hours and the ampere-hours given in that time, fastest first."""


class Kinetics(NamedTuple):
    held_back_h: (
        float  # charge held back in the end, for each capacity an hour drawn beyond the rated current
    )
    recovery_h: float
    slow_exponent: float  # Peukert's, less one
    most_capacity: float  # as a share of the rated one


def peukert_ratings(exponent: float) -> Ratings:
    return tuple((hours, math.pow(hours / RATED_H, 1 - 1 / exponent)) for hours in (RATED_H, _SLOWEST_H))


def capacity_at(ratings: Ratings, hours: float) -> float:
    """By Peukert's law through the two ratings either side or, outside them, the nearest two."""
    pairs = list(pairwise(ratings))
    (fast_h, fast_ah), (slow_h, slow_ah) = next((pair for pair in pairs if hours <= pair[1][0]), pairs[-1])
    return fast_ah * math.pow(hours / fast_h, math.log(slow_ah / fast_ah) / math.log(slow_h / fast_h))


@lru_cache(maxsize=256)
def kinetics_for(ratings: Ratings) -> Kinetics:
    rated_ah = capacity_at(ratings, RATED_H)
    hours = np.array(sorted({*_FITTED_H, *(each for each, _ in ratings if each < RATED_H)}))
    given = np.array([capacity_at(ratings, each) / rated_ah for each in hours])
    recoveries_h = np.geomspace(0.1, 10, 100)
    built_up = (given / hours - 1 / RATED_H) * (1 - np.exp(-hours / recoveries_h[:, None]))
    scales_h = built_up @ (1 - given) / (built_up**2).sum(axis=1)
    best = ((scales_h[:, None] * built_up - (1 - given)) ** 2).sum(axis=1).argmin()

    slowest_h = max(ratings[-1][0], _SLOWEST_H)
    most = capacity_at(ratings, slowest_h) / rated_ah
    slow_exponent = math.log(most) / math.log(slowest_h / RATED_H / most)
    return Kinetics(float(scales_h[best]), float(recoveries_h[best]), slow_exponent, most)
