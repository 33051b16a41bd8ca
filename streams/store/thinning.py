"""Thins a series for a chart, so that a one-sample spike still shows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Series(NamedTuple):
    """A value of None breaks the line: the signal was unknown, or the asset was silent."""

    t: list[float]
    v: list[Any]


def thin(series: Series, points: int) -> Series:
    """Keep the lowest, the highest and the first break of each stretch of time, and both ends."""
    if len(series.t) <= points:
        return series
    t, v = np.array(series.t), _as_numbers(series.v)
    stretches = max(1, points // 2)
    stretch = np.minimum(((t - t[0]) / (t[-1] - t[0]) * stretches).astype(int), stretches - 1)
    unknown = np.isnan(v)
    breaks = np.flatnonzero(unknown & ~np.roll(unknown, 1))
    keep = [np.array([0, len(t) - 1]), breaks[np.unique(stretch[breaks], return_index=True)[1]]]
    starts = np.unique(stretch, return_index=True)[1]
    for sign in (1, -1):
        keep.append(np.lexsort((np.where(unknown, np.inf, sign * v), stretch))[starts])
    kept = np.unique(np.concatenate(keep)).tolist()
    return Series([series.t[index] for index in kept], [series.v[index] for index in kept])


def _as_numbers(values: list[Any]) -> NDArray[np.float64]:
    if not any(type(value) is str for value in values):
        return np.array(values, dtype=float)
    codes: dict[str, int] = {}
    return np.array([None if each is None else codes.setdefault(each, len(codes)) for each in values], float)
