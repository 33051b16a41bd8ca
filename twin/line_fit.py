"""A least-squares line, gathered a point at a time."""

from collections.abc import Iterable, Sequence
from typing import Self

import msgspec


class LineFit(msgspec.Struct):
    """Welford's updates, so that large offsets cost no precision."""

    count: int = 0
    mean_x: float = 0.0
    mean_y: float = 0.0
    xx: float = 0.0
    xy: float = 0.0
    yy: float = 0.0

    @classmethod
    def through(cls, points: Iterable[Sequence[float]]) -> Self:
        fit = cls()
        for x, y in points:
            fit.add(x, y)
        return fit

    def add(self, x: float, y: float) -> None:
        self.count += 1
        dx, dy = x - self.mean_x, y - self.mean_y
        self.mean_x += dx / self.count
        self.mean_y += dy / self.count
        self.xx += dx * (x - self.mean_x)
        self.xy += dx * (y - self.mean_y)
        self.yy += dy * (y - self.mean_y)

    @property
    def slope(self) -> float:
        return self.xy / self.xx if self.xx > 1e-12 else 0.0

    @property
    def explained(self) -> float:
        """R²: the share of y's variance that the line accounts for."""
        return self.slope * self.xy / self.yy if self.yy > 0 else 0.0

    @property
    def scatter(self) -> float:
        """The variance about the line."""
        return max(0.0, self.yy - self.slope * self.xy) / max(1, self.count - 2)

    def y_at(self, x: float) -> float:
        return self.mean_y + self.slope * (x - self.mean_x)

    def x_at(self, y: float) -> float:
        return self.mean_x + (y - self.mean_y) / self.slope
