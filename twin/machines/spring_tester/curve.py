"""Reads a spring's rate from its force-travel curve, past free travel, preload, a hard stop and spikes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from twin.line_fit import LineFit

BREAK_PCT = 20.0
LOADED_N = 10.0  # well above the load cell's noise

_FEWEST_POINTS = 8
_SHORTEST_MM = 0.2
_GRID = 200
_TRIMMED = 0.1  # of the straight part, at each end, where the coils seat
_LEAST_EXPLAINED = 0.9
_LEAST_STRAIGHT_SHARE = 0.4  # of the loaded travel
_LEAST_RISE = 0.03  # of the force
_MOST_HYSTERESIS_PCT = 25.0
_TURN_SHARE = 0.05  # of the travel: going back by this much ends a stroke
_LOADED_SHARE = 0.02  # of the largest force, for a spring too light for LOADED_N
_SURELY_LOADED_SHARE = 0.25  # from here on, no noise excuses a fall
_CLEAR_OF_NOISE = 10.0  # standard deviations

Points = NDArray[np.float64]
"""Rows of travel and force."""


class NoRate(Exception):
    """The text says why."""


class Curve(NamedTuple):
    """One stroke out and back, with travel and force made positive: that of a break, or else the furthest."""

    loading: Points
    unloading: Points  # also in order of travel
    pulled: bool
    broke_at: int | None  # the first point of `loading` from which the force has fallen away
    points: Points  # of the whole test

    @classmethod
    def of(cls, rows: list[tuple[float, ...]]) -> "Curve":
        points = np.array(rows, dtype=float).reshape(-1, 2)
        if len(points) < _FEWEST_POINTS:
            raise NoRate(f"The curve is too short: {len(points)} points, and a rate needs {_FEWEST_POINTS}.")
        moved = points[:, 0] - points[0, 0]
        backwards = points[:, 0].min() < 0 and -moved.min() > moved.max()
        pulled = bool(np.percentile(points[:, 1], [5, 95]).sum() < 0)
        points = _without_spikes(points * (-1 if backwards else 1, -1 if pulled else 1))
        turn = int(points[:, 0].argmax())
        start = turn - int(points[turn::-1, 0].argmin())
        noise_n = _noise_n(_advancing(points[start : turn + 1], 1))
        for first, top, last in (*_strokes(points[:, 0]), (start, turn, len(points))):
            loading = _advancing(points[first : top + 1], 1)
            broke_at = _break_in(loading[:, 1], points[:, 1].max(), noise_n)
            if broke_at or last == len(points):
                break
        return cls(loading, _advancing(points[top : last + 1], -1)[::-1], pulled, broke_at, points)

    def is_a_springs(self) -> bool:
        """Whether some part has a rate. If none has, a fall in force is no sign of a broken spring."""
        strokes = [_advancing(self.points[a : b + 1], 1) for a, b, _ in _strokes(self.points[:, 0])]
        for part in (self.loading[: self.broke_at], self.loading[self.broke_at :], *strokes):
            try:
                rate_of(part, part[-1:], None)
            except NoRate:
                continue
            return True
        return False

    def disagreement_pct(self, rate: "Rate") -> float | None:
        """How far the other strokes lie from this one in the rate's range, if more than friction explains."""
        x, y = self.points[(self.points[:, 0] >= rate.from_mm) & (self.points[:, 0] <= rate.to_mm)].T
        loading_n = np.interp(x, *self.loading.T)
        gap_pct = float(100 * np.abs(y - loading_n).max() / loading_n.max())
        return gap_pct if gap_pct > _MOST_HYSTERESIS_PCT else None


class Rate(NamedTuple):
    line: LineFit
    from_mm: float
    to_mm: float
    linearity_pct: float
    hysteresis_pct: float | None  # None without an unloading stroke


def rate_of(loading: Points, unloading: Points, stated_mm: tuple[float, float] | None) -> Rate:
    """Raises NoRate."""
    travel = loading[:, 0]
    if len(loading) < _FEWEST_POINTS or travel[-1] - travel[0] < _SHORTEST_MM:
        raise NoRate(f"The loading stroke is too short: {len(loading)} points over {np.ptp(travel):.2g} mm.")
    from_mm, to_mm = stated_mm or _straight_part(loading)
    slack_mm = 0.02 * (to_mm - from_mm)
    if travel[0] > from_mm + slack_mm or travel[-1] < to_mm - slack_mm:
        raise NoRate(
            f"The curve runs from {travel[0]:g} to {travel[-1]:g} mm, so it does not cover the range."
        )
    x, y = loading[(travel >= from_mm) & (travel <= to_mm)].T
    if len(x) < _FEWEST_POINTS - 2:
        raise NoRate(f"The curve is too short: {len(x)} points lie from {from_mm:.3g} to {to_mm:.3g} mm.")
    line, full_n = LineFit.through(zip(x.tolist(), y.tolist(), strict=True)), float(y.max())
    if full_n <= 0 or line.slope * (x[-1] - x[0]) < _LEAST_RISE * full_n:
        raise NoRate("The force does not rise with the travel, so this is not a spring's curve.")
    if line.explained < _LEAST_EXPLAINED:
        raise NoRate("The force does not follow a straight line, so this is not a spring's curve.")
    departure_n = np.abs(y - line.mean_y - line.slope * (x - line.mean_x)).max()

    hysteresis_pct, covered = None, x >= unloading[0, 0]
    if len(unloading) > 2 and covered.mean() >= 0.5:
        gap_n = np.abs(y[covered] - np.interp(x[covered], unloading[:, 0], unloading[:, 1])).max()
        hysteresis_pct = float(100 * gap_n / full_n)
        if hysteresis_pct > _MOST_HYSTERESIS_PCT:
            raise NoRate(f"It does not spring back: unloading lies {hysteresis_pct:.0f} % below loading.")
    return Rate(line, float(from_mm), float(to_mm), float(100 * departure_n / full_n), hysteresis_pct)


def _straight_part(loading: Points) -> tuple[float, float]:
    """Where the curve keeps to its median slope, after Theil and Sen. Each millimetre counts alike."""

    def evenly(start_mm: float) -> tuple[Points, Points]:
        x = np.linspace(start_mm, loading[-1, 0], _GRID)
        return x, np.interp(x, loading[:, 0], loading[:, 1])

    x, y = evenly(loading[0, 0])
    resting_n = min(y[: _GRID // 20].mean(), y[0])
    free = np.flatnonzero(y - resting_n <= 0.03 * (np.percentile(y, 90) - resting_n))
    if len(free) and free[-1] > _GRID * 0.9:
        raise NoRate("The force does not rise with the travel, so this is not a spring's curve.")
    x, y = evenly(x[free[-1]] if len(free) else x[0])
    lag = _GRID // 5
    slope = np.median((y[lag:] - y[:-lag]) / (x[lag] - x[0]))
    off_n = np.abs(y - slope * x - np.median(y - slope * x))
    near = np.flatnonzero(off_n <= max(6 * np.median(off_n), 0.03 * abs(slope) * (x[-1] - x[0])))
    if near[-1] - near[0] < _LEAST_STRAIGHT_SHARE * _GRID:
        raise NoRate("No long part of the curve is straight, so this is not a spring's curve.")
    trim_mm = _TRIMMED * (x[near[-1]] - x[near[0]])
    return x[near[0]] + trim_mm, x[near[-1]] - trim_mm


def _strokes(travel: Points) -> Iterator[tuple[int, int, int]]:
    """Where each stroke starts, turns back and ends."""
    turn_mm, at = _TURN_SHARE * np.ptp(travel), travel.tolist()
    turns, extreme, direction = [], 0, -1
    for index, travel_mm in enumerate(at):
        further_mm = direction * (travel_mm - at[extreme])
        if further_mm > 0:
            extreme = index
        elif further_mm < -turn_mm:
            turns.append(extreme)
            extreme, direction = index, -direction
    turns += [extreme, len(at) - 1]
    return zip(turns[::2], turns[1::2], turns[2::2], strict=False)


def _break_in(force: Points, largest_n: float, noise_n: float) -> int | None:
    peak = np.maximum.accumulate(force)
    clear = (peak > min(LOADED_N, _LOADED_SHARE * largest_n)) & (peak - force > _CLEAR_OF_NOISE * noise_n)
    loaded = (clear | (peak > _SURELY_LOADED_SHARE * largest_n)) & (peak > 0)
    fallen = loaded & (force <= peak * (1 - BREAK_PCT / 100))
    return int(fallen.argmax()) if fallen.any() else None


def _noise_n(loading: Points) -> float:
    """About one standard deviation, from how far each point lies off the line between its neighbours."""
    if len(loading) < 3:
        return 0.0
    x, y = loading.T
    between_n = y[:-2] + (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    return 1.2 * float(np.median(np.abs(y[1:-1] - between_n)))


def _without_spikes(points: Points) -> Points:
    """A spike is one or two readings far from the median of their neighbours, in travel or in force."""
    keep = np.ones(len(points), dtype=bool)
    for column in points.T:
        usual = np.median(sliding_window_view(np.pad(column, 2, mode="edge"), 5), axis=1)
        far = max(0.05 * np.ptp(np.percentile(column, [10, 90])), 5 * np.median(np.abs(np.diff(column))))
        keep &= np.abs(column - usual) <= far
    return points[keep]


def _advancing(points: Points, direction: int) -> Points:
    """The points that go further than any before them, which leaves out pauses and repeated strokes."""
    furthest = np.maximum.accumulate(direction * points[:, 0])
    return points[np.diff(furthest, prepend=-np.inf) > 0]
