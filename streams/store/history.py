"""Reads signals over time: raw samples for a short stretch, and summaries for a long or a thinned one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, func, select

from streams.store.database import Database
from streams.store.samples import HOUR_S, MINUTE_S, Samples, unpack, within
from streams.store.schema import samples, summaries, unsummarised
from streams.store.statistics import STATISTICS
from streams.store.thinning import Series, thin

_FEW_SAMPLES = 20_000  # so few are read raw, however long the stretch
_FINER = {HOUR_S: MINUTE_S, MINUTE_S: 0}
_LATEST_S = 9e12


class Minute(NamedTuple):
    start: float
    least: float
    mean: float
    most: float


class _Run(NamedTuple):
    series: Series
    gap_s: float  # a longer silence beside one of its points is a gap
    is_raw: bool  # then it has its own breaks already, and that holds only at its ends


class History:
    def __init__(self, database: Database, raw: Samples) -> None:
        self._database, self._raw = database, raw

    def read(
        self, asset: str, names: Sequence[str], start: float, end: float, points: int, gap_s: float
    ) -> dict[str, Series]:
        """About `points` of each signal or estimate, with every extreme. Silence over `gap_s` is a gap."""
        with self._database.reading() as connection:
            reading = _Reading(connection, self._raw, asset, names, points, gap_s)
            start, end = max(start, 0), min(end, _LATEST_S)
            span_s = reading.span_for(start, end)
            reading.add(span_s, start, end)
            for coarser_s in _FINER:
                if coarser_s > span_s:
                    reading.add_summaries(coarser_s, start, end, only_thinned=True)
            if text := [name for name in names if span_s and not reading.found[name]]:  # it has no summaries
                reading.names = text
                reading.add(0, max(start, reading.start_of_last(10 * _FEW_SAMPLES, end)), end)
        return {name: thin(_in_order(reading.found[name]), points) for name in names}

    def minutes(self, asset: str, name: str, start: float, end: float, limit: int) -> list[Minute]:
        with self._database.reading() as connection:
            rows = connection.execute(_summaries_of(asset, MINUTE_S, start, end).limit(limit)).all()
            found = []
            for start_s, layout, packed in rows:
                if name in (names := self._raw.layouts.get(connection, layout).names):
                    each = np.frombuffer(packed, STATISTICS)[names.index(name)]
                    if each["count"]:
                        found.append(
                            Minute(
                                start_s,
                                float(each["least"]),
                                float(f"{each['mean']:.7g}"),
                                float(each["most"]),
                            )
                        )
            return found

    def first_at(self, asset: str) -> float | None:
        with self._database.reading() as connection:
            return min(_Reading(connection, self._raw, asset, (), 0, 0).extent(0, _LATEST_S), default=None)


def _summaries_of(asset: str, span_s: int, start: float, end: float) -> Any:
    table = summaries.c
    overlaps = table.start_s.between(int(start) - span_s + 1, int(min(end, _LATEST_S)))
    query = select(table.start_s, table.layout, table.packed).where(
        table.asset == asset, table.span_s == span_s, overlaps
    )
    return query.order_by(table.start_s)


class _Reading:
    """Gathers runs of points for each name. Runs from different sources may overlap."""

    def __init__(
        self,
        connection: Connection,
        raw: Samples,
        asset: str,
        names: Sequence[str],
        points: int,
        gap_s: float,
    ) -> None:
        self._connection, self._layouts, self._asset = connection, raw.layouts, asset
        self.names, self._points, self._gap_s = names, points, gap_s
        self.found: dict[str, list[_Run]] = defaultdict(list)

    def extent(self, start: float, end: float) -> list[float]:
        """The ends of the raw samples, and of the hours."""
        raw = select(samples.c.ts_us / 1e6).where(samples.c.asset == self._asset, within(start, end))
        hours = (
            _summaries_of(self._asset, HOUR_S, start, end)
            .where(summaries.c.raw_since.is_(None))
            .order_by(None)
        )
        ends = [
            self._connection.scalar(query.order_by(order).limit(1))
            for query, column in ((raw, samples.c.ts_us), (hours, summaries.c.start_s))
            for order in (column, column.desc())
        ]
        return [min(max(float(each), start), end) for each in ends if each is not None]

    def span_for(self, start: float, end: float) -> int:
        """The coarsest that still gives half of the points; 0 for raw samples."""
        if not (ends := self.extent(start, end)):
            return 0
        some = (
            select(samples.c.ts_us)
            .where(samples.c.asset == self._asset, within(start, end))
            .limit(_FEW_SAMPLES)
        )
        count = self._connection.scalar(select(func.count()).select_from(some.subquery())) or 0
        if count < _FEW_SAMPLES and len(ends) == 2 and count:  # and none has been thinned
            return 0
        return next((each for each in _FINER if (max(ends) - min(ends)) / each >= self._points / 4), 0)

    def start_of_last(self, count: int, end: float) -> float:
        query = select(samples.c.ts_us).where(samples.c.asset == self._asset, within(0, end))
        return (
            float(self._connection.scalar(query.order_by(samples.c.ts_us.desc()).offset(count).limit(1)) or 0)
            / 1e6
        )

    def add(self, span_s: int, start: float, end: float) -> None:
        """What waits for its summary, and the odd parts at both ends, come from the next finer source."""
        if not span_s:
            self._add_samples(start, end)
            return
        inner_start, inner_end = -(-start // span_s) * span_s, end // span_s * span_s
        if inner_start >= inner_end:
            self._add_part(span_s, start, end)
            return
        self.add_summaries(span_s, inner_start, inner_end - 1e-3)
        table = unsummarised.c
        waiting = select(table.start_s).where(
            table.span_s.in_([MINUTE_S, span_s]),
            table.start_s.between(int(inner_start), int(inner_end) - 1),
            table.asset == self._asset,
        )
        starts = sorted({at - at % span_s for at in self._connection.scalars(waiting)})
        for first, last in ((start, inner_start - 1e-6), *_joined(starts, span_s), (inner_end, end)):
            if first <= last:
                self._add_part(span_s, first, last)

    def _add_part(self, span_s: int, start: float, end: float) -> None:
        self.add(_FINER[span_s], start, end)
        self.add_summaries(span_s, start, end, only_thinned=True)  # where the finer source is gone

    def add_summaries(self, span_s: int, start: float, end: float, *, only_thinned: bool = False) -> None:
        query, by_layout = _summaries_of(self._asset, span_s, start, end), defaultdict(list)
        for row in self._connection.execute(
            query.where(summaries.c.thinned) if only_thinned else query
        ).all():
            by_layout[row[1]].append(row)
        for layout, rows in by_layout.items():
            names = self._layouts.get(self._connection, layout).names
            table = np.frombuffer(b"".join(row[2] for row in rows), STATISTICS).reshape(len(rows), len(names))
            starts = np.array([row[0] for row in rows], float)
            for name in set(self.names).intersection(names):
                column = table[:, names.index(name)]
                t = np.concatenate(
                    [starts + column[each].astype(float).round(3) for each in ("least_at", "most_at")]
                )
                v = np.concatenate([column["least"], column["most"]]).astype(object)
                v[np.tile(column["count"] == 0, 2)] = None
                wanted = (start <= t) & (t <= end)
                self.found[name].append(
                    _Run(Series(t[wanted].tolist(), v[wanted].tolist()), self._gap_s + 2 * span_s, False)
                )

    def _add_samples(self, start: float, end: float) -> None:
        query = select(samples.c.ts_us, samples.c.layout, samples.c.packed).where(
            samples.c.asset == self._asset, within(start, end)
        )
        found, previous = {name: Series([], []) for name in self.names}, None
        places: dict[int, list[tuple[str, int]]] = {}
        streamed = self._connection.execute(
            query.order_by(samples.c.ts_us).execution_options(yield_per=50_000)
        )
        for rows in streamed.partitions():
            for ts_us, layout, packed in rows:
                ts, values = ts_us / 1e6, unpack(packed)
                if previous is not None and ts - previous > self._gap_s:
                    for series in found.values():
                        _break_line(series, previous + self._gap_s)
                previous = ts
                if layout not in places:
                    names = self._layouts.get(self._connection, layout).names
                    places[layout] = [(name, names.index(name)) for name in found if name in names]
                for name, index in places[layout]:
                    found[name].t.append(ts)
                    found[name].v.append(values[index])
            found = {
                name: thin(series, 50 * self._points) for name, series in found.items()
            }  # to bound the memory
        for name, series in found.items():
            if series.t:
                self.found[name].append(_Run(series, self._gap_s, True))


def _joined(starts: list[int], span_s: int) -> Iterator[tuple[float, float]]:
    """Neighbouring stretches as one."""
    waiting = set(starts)
    firsts, lasts = ([at for at in starts if at + step not in waiting] for step in (-span_s, span_s))
    return ((first, last + span_s - 1e-6) for first, last in zip(firsts, lasts, strict=True))


def _break_line(series: Series, ts: float) -> None:
    if series.v and series.v[-1] is not None:
        series.t.append(ts)
        series.v.append(None)


def _in_order(runs: list[_Run]) -> Series:
    if len(runs) == 1 and runs[0].is_raw:
        return runs[0].series
    series, earlier_gap_s = Series([], []), 0.0
    for ts, value, before_s, after_s in sorted(chain(*map(_points, runs)), key=itemgetter(0)):
        if series.t and 0 < (longest_s := max(before_s, earlier_gap_s)) < ts - series.t[-1]:
            _break_line(series, series.t[-1] + longest_s)
        if (series.t[-1:], series.v[-1:]) != ([ts], [value]):
            series.t.append(ts)
            series.v.append(value)
        earlier_gap_s = after_s
    return series


def _points(run: _Run) -> Iterator[tuple[float, Any, float, float]]:
    """Each with the silence before it, and after it, that would be a gap; 0 where none would."""
    inner = [0.0 if run.is_raw else run.gap_s] * (len(run.series.t) - 1)
    return zip(*run.series, [run.gap_s, *inner], [*inner, run.gap_s], strict=False)
