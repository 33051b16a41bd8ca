"""How a quantity has run, in bounded space, and when it would reach a limit if it went on so."""

import math
from typing import NamedTuple

import msgspec

from twin.line_fit import LineFit

DAY_S = 86_400.0
_MOST_POINTS, _LEAST_POINTS = 16, 6
_FIRST_STEP_S, _LONGEST_STEP_S = 300.0, 8 * DAY_S
_LEAST_DOUBT = 0.2  # of the slope: the future is not as even as the past
_DEVIATIONS = 3.0


class Forecast(NamedTuple):
    earliest: float
    latest: float


class Course(msgspec.Struct, array_like=True):
    """Means over steps of time. When it is full the steps double, until the oldest are dropped instead."""

    points: list[tuple[float, float]] = []
    step_s: float = _FIRST_STEP_S
    began: float = 0.0  # of the step in hand
    sum_s: float = 0.0
    total: float = 0.0
    count: int = 0

    def add(self, ts: float, value: float) -> None:
        if self.count and ts - self.began >= self.step_s:
            self.points.append(
                (round(self.began + self.sum_s / self.count), float(f"{self.total / self.count:.6g}"))
            )
            self.sum_s, self.total, self.count = 0.0, 0.0, 0
            self._thin()
        if not self.count:
            self.began = ts
        self.sum_s, self.total, self.count = self.sum_s + ts - self.began, self.total + value, self.count + 1

    @property
    def span_s(self) -> float:
        """0 while there are too few points to draw a line through."""
        return self.points[-1][0] - self.points[0][0] if len(self.points) >= _LEAST_POINTS else 0.0

    def reaches(self, limit: float, rising: bool = True) -> Forecast | None:
        """None unless it is clearly heading there."""
        if not self.span_s:
            return None
        sign, fit, now = 1 if rising else -1, LineFit.through(self.points), self.points[-1][0]
        slope, left = sign * fit.slope, max(0.0, sign * (limit - fit.y_at(now)))
        doubt = max(_DEVIATIONS * math.sqrt(fit.scatter / fit.xx), _LEAST_DOUBT * slope)
        return Forecast(now + left / (slope + doubt), now + left / (slope - doubt)) if slope > doubt else None

    def _thin(self) -> None:
        if len(self.points) < _MOST_POINTS:
            return
        if self.step_s >= _LONGEST_STEP_S:
            del self.points[0]
            return
        pairs = zip(self.points[::2], self.points[1::2], strict=True)
        self.points = [(round((a[0] + b[0]) / 2), float(f"{(a[1] + b[1]) / 2:.6g}")) for a, b in pairs]
        self.step_s *= 2
