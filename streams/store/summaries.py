"""Summarises samples by the minute and the hour, and thins what has been kept for long enough.

Age counts from when an hour's samples were last stored, so an old log that is imported is kept as long
as anything else. A summary whose samples are gone keeps its mean: later ones only widen its extremes.
"""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np
from sqlalchemy import Connection, bindparam, delete, false, select, update

from streams.plant import Retention
from streams.store import statistics
from streams.store.database import Database
from streams.store.samples import HOUR_S, MINUTE_S, Layout, Samples, unpack, within
from streams.store.schema import samples, summaries, unsummarised
from streams.store.statistics import STATISTICS, Summary

_DAY_S = 86_400
_SETTLES_S = 5  # after its end, before a stretch is summarised

_SAMPLES = select(samples.c.ts_us, samples.c.layout, samples.c.packed).where(
    samples.c.asset == bindparam("asset"), samples.c.ts_us.between(bindparam("from_us"), bindparam("to_us"))
)
_SUMMARIES = select(summaries).where(
    summaries.c.asset == bindparam("asset"),
    summaries.c.span_s == bindparam("span_s"),
    summaries.c.start_s.between(bindparam("from_s"), bindparam("to_s")),
)
_THINNED = _SUMMARIES.where(summaries.c.thinned)
_DONE = delete(unsummarised).where(*(each == bindparam(each.name) for each in unsummarised.columns))


class Summaries:
    def __init__(self, database: Database, raw: Samples) -> None:
        self._database, self._raw = database, raw

    def summarise(self, assets: Collection[str] | None, now: float, most: int) -> list[tuple[str, int]]:
        """Do up to `most` minutes that wait or, if none does, hours. Returns their assets and starts."""
        for span_s in (MINUTE_S, HOUR_S):
            waiting = select(unsummarised.c.asset, unsummarised.c.start_s).where(
                unsummarised.c.span_s == span_s,
                unsummarised.c.start_s <= int(now) - span_s - _SETTLES_S,
                *([] if assets is None else [unsummarised.c.asset.in_(assets)]),
            )
            with self._database.reading() as connection:
                due = [(asset, start_s) for asset, start_s in connection.execute(waiting.limit(most))]
            if due:
                self._write(due, span_s, now)
                return due
        return []

    def thin(self, assets: Collection[str] | None, keep: Retention, now: float) -> bool:
        """Drop the raw samples of one hour, or else its minutes. Returns whether any were due."""
        table = summaries.c
        waits = select(unsummarised).where(
            unsummarised.c.span_s.in_([MINUTE_S, HOUR_S]),
            unsummarised.c.start_s.between(table.start_s, table.start_s + HOUR_S - 1),
            unsummarised.c.asset == table.asset,
        )
        hours = select(table.asset, table.start_s).where(
            table.span_s == HOUR_S, ~waits.exists(), *([] if assets is None else [table.asset.in_(assets)])
        )
        with_raw = hours.where(
            table.thinned.in_([False, True]), table.raw_since < now - keep.raw_days * _DAY_S
        )
        with_minutes = hours.where(
            table.thinned == false(),
            table.raw_since.is_(None),
            table.start_s < int(now - keep.minute_days * _DAY_S) - HOUR_S,
        )
        for due, drop in ((with_raw, self._drop_samples), (with_minutes, _drop_minutes)):
            with self._database.reading() as connection:
                if connection.execute(due.limit(1)).first() is None:
                    continue
            with self._database.writing() as connection:  # an import may have come between the two
                for asset, start_s in connection.execute(due.limit(1)).all():
                    drop(connection, asset, start_s)
            return True
        return False

    def _drop_samples(self, connection: Connection, asset: str, start_s: int) -> None:
        raw = delete(samples).where(samples.c.asset == asset, within(start_s, start_s + HOUR_S - 1e-6))
        self._raw.count(connection, Counter({asset: -connection.execute(raw).rowcount}))
        connection.execute(update(summaries).where(_in_hour(asset, MINUTE_S, start_s)).values(thinned=True))
        hour = _in_hour(asset, HOUR_S, start_s)
        connection.execute(update(summaries).where(hour).values(raw_since=None))
        if connection.scalar(select(summaries.c.thinned).where(hour)):  # its other minutes are long gone
            _drop_minutes(connection, asset, start_s)

    def _write(self, due: list[tuple[str, int]], span_s: int, now: float) -> None:
        backend, rows = self._database.backend, []
        try:
            with self._database.writing() as connection:
                for asset, start_s in due:
                    parts = self._parts(connection, asset, start_s, span_s)
                    own = {"asset": asset, "span_s": span_s, "from_s": start_s, "to_s": start_s}
                    thinned = connection.execute(_THINNED, own).first()
                    if parts:
                        summary = statistics.combined(parts)
                        names, numbers = (
                            statistics.widened(self._summary(connection, thinned), summary)
                            if thinned
                            else summary
                        )
                        layout = self._raw.layouts.id_of(self._database, connection, Layout(names))
                        raw_since = now if span_s == HOUR_S else None
                        rows.append(
                            (asset, span_s, start_s, layout, numbers.tobytes(), bool(thinned), raw_since)
                        )
                self._database.upsert(connection, summaries, rows)
                connection.execute(
                    _DONE, [{"span_s": span_s, "start_s": at, "asset": asset} for asset, at in due]
                )
                if span_s == MINUTE_S:
                    backend.insert_new(
                        connection,
                        unsummarised,
                        list({(HOUR_S, at - at % HOUR_S, asset) for asset, at in due}),
                    )
        except BaseException:
            self._raw.layouts.ids.clear()
            raise

    def _parts(
        self, connection: Connection, asset: str, start_s: int, span_s: int
    ) -> list[tuple[float, Summary]]:
        if span_s == HOUR_S:
            minutes = {"asset": asset, "span_s": MINUTE_S, "from_s": start_s, "to_s": start_s + HOUR_S - 1}
            return [
                (row.start_s - start_s, self._summary(connection, row))
                for row in connection.execute(_SUMMARIES, minutes).all()
            ]
        from_us = start_s * 10**6
        by_layout: dict[int, tuple[list[float], list[Any]]] = defaultdict(lambda: ([], []))
        minute = {"asset": asset, "from_us": from_us, "to_us": from_us + MINUTE_S * 10**6 - 1}
        for ts_us, layout, packed in connection.execute(_SAMPLES, minute).all():
            offsets_s, rows = by_layout[layout]
            offsets_s.append((ts_us - from_us) / 1e6)
            rows.append(unpack(packed))
        return [
            (0.0, statistics.of_samples(self._raw.layouts.get(connection, layout).names, *found))
            for layout, found in by_layout.items()
        ]

    def _summary(self, connection: Connection, row: Any) -> Summary:
        return Summary(
            self._raw.layouts.get(connection, row.layout).names, np.frombuffer(row.packed, STATISTICS)
        )


def _in_hour(asset: str, span_s: int, start_s: int) -> Any:
    table = summaries.c
    return (
        (table.asset == asset)
        & (table.span_s == span_s)
        & table.start_s.between(start_s, start_s + HOUR_S - 1)
    )


def _drop_minutes(connection: Connection, asset: str, start_s: int) -> None:
    connection.execute(update(summaries).where(_in_hour(asset, HOUR_S, start_s)).values(thinned=True))
    connection.execute(delete(summaries).where(_in_hour(asset, MINUTE_S, start_s)))
