"""Small charts of finished results, as plain SVG, so that a page and a printed sheet show the same."""

import math
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from streams.store.results import StoredResult
from twin.results import Limits, Plot, ResultKind
from twin.signals import Signal
from twin.units import significant

_OVERHANG = 0.05  # of a step; noise just past a tick does not earn another
_MARKED_UP_TO = 40  # points on a line


class Axis(NamedTuple):
    """Places a value from 0 to 100 %."""

    signal: Signal
    low: float
    high: float
    step: float

    @classmethod
    def around(cls, signal: Signal, values: Sequence[float], ticks: int) -> "Axis":
        low, high = min(values), max(values)
        pad = max(0.0, 0.01 * max(abs(low), abs(high)) - (high - low) / 2) or (high == low)
        rough = (high - low + 2 * pad) / ticks
        unit = 10 ** math.floor(math.log10(rough))
        step = next(unit * each for each in (1, 2, 5, 10) if unit * each >= rough)
        if all(type(value) is int for value in values):
            step = max(step, 1)
        first, last = math.floor((low - pad) / step + _OVERHANG), math.ceil((high + pad) / step - _OVERHANG)
        return cls(signal, first * step, max(last, first + 1) * step, step)

    def at(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        values = (
            self.low + index * self.step for index in range(round((self.high - self.low) / self.step) + 1)
        )
        return [(self.at(value), significant(round(value, 9))) for value in values]


class Line(NamedTuple):
    label: str
    style: str  # "first", "second" or "against"
    points: list[tuple[float, float]]

    @property
    def marked(self) -> bool:
        return self.style != "against" and len(self.points) <= _MARKED_UP_TO


class Chart(NamedTuple):
    x: Axis
    y: Axis
    lines: list[Line]
    limits: list[float]

    @property
    def legend(self) -> dict[str, str]:
        return {line.style: line.label for line in self.lines if line.label and len(self.lines) > 1}


def charts(kind: ResultKind, table: dict[str, list[Any]], limits: Limits | None = None) -> list[Chart]:
    found = (_chart(kind, plot, table, (limits or {}).get(plot.y, ())) for plot in kind.plots)
    return [chart for chart in found if chart]


def trend_charts(kind: ResultKind, newest_first: Sequence[StoredResult]) -> list[Chart]:
    table = {
        each.name: [stored.result.figures.get(each.name) for stored in newest_first] for each in kind.figures
    }
    return charts(kind, table, newest_first[0].result.limits) if newest_first else []


def _chart(
    kind: ResultKind, plot: Plot, table: dict[str, list[Any]], limits: Sequence[float | None]
) -> Chart | None:
    lines = _lines(kind, plot, table)
    return chart_of(kind.quantities[plot.x], kind.quantities[plot.y], lines, limits) if lines else None


def chart_of(x_signal: Signal, y_signal: Signal, lines: list[Line], limits: Sequence[float | None]) -> Chart:
    every, known_limits = (
        [point for line in lines for point in line.points],
        [each for each in limits if each is not None],
    )
    x_axis = Axis.around(x_signal, [x for x, _ in every], ticks=6)
    y_axis = Axis.around(y_signal, [*(y for _, y in every), *known_limits], ticks=5)
    return Chart(x_axis, y_axis, lines, known_limits)


def _lines(kind: ResultKind, plot: Plot, table: dict[str, list[Any]]) -> list[Line]:
    """What to compare with comes first, so that it lies underneath."""
    xs, by = table.get(plot.x, []), plot.by or ""
    labels = [kind.quantities[by].show(each) for each in table[by]] if by in table else ["Measured"] * len(xs)
    lines = []
    for column in (each for each in (plot.against, plot.y) if each and each in table):
        parts = groupby(zip(labels, xs, table[column], strict=True), key=itemgetter(0))
        for number, (label, rows) in enumerate(parts):
            points = [(x, y) for _, x, y in rows if y is not None]
            if column == plot.against:
                lines.append(Line(kind.quantities[column].label, "against", points))
            else:
                lines.append(Line(label, "second" if number else "first", points))
    return [line for line in lines if line.points]
