"""Reads signals over time, thinned for a chart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select

from streams.store.database import Database
from streams.store.schema import samples

_NOT_SENT = msgspec.UNSET


class Series(NamedTuple):
    """A value of None breaks the line: the signal was unknown, or the asset was silent."""

    t: list[float]
    v: list[Any]


def read_history(
    database: Database, asset: str, names: Sequence[str], start: float, end: float, points: int, gap_s: float
) -> dict[str, Series]:
    """About `points` of each signal or estimate, with every extreme. Silence over `gap_s` is a gap."""
    fields = [(f"field_{index}", Any, _NOT_SENT) for index in range(len(names))]
    rename = {field[0]: name for field, name in zip(fields, names, strict=True)}
    decode = msgspec.json.Decoder(msgspec.defstruct("Wanted", fields, rename=rename)).decode
    query = (
        select(samples.c.ts_us, samples.c.signals, samples.c.estimates)
        .where(samples.c.asset == asset, samples.c.ts_us.between(round(start * 1e6), round(end * 1e6)))
        .order_by(samples.c.ts_us)
    )
    found = [Series([], []) for _ in names]
    previous = None
    with database.reading() as connection:
        for rows in connection.execute(query).partitions(50_000):
            for ts_us, signals, estimates in rows:
                ts = ts_us / 1e6
                if previous is not None and ts - previous > gap_s:
                    _break_lines(found, previous + gap_s)
                previous = ts
                record = decode(_joined(signals, estimates))
                for series, value in zip(found, msgspec.structs.astuple(record), strict=True):
                    if value is not _NOT_SENT:
                        series.t.append(ts)
                        series.v.append(value)
            found = [thin(series, 50 * points) for series in found]  # so that memory stays bounded
    return {name: thin(series, points) for name, series in zip(names, found, strict=True)}


def _joined(first: str, second: str) -> str:
    """Two JSON objects as one."""
    return first if second == "{}" else f"{first[:-1]},{second[1:]}"


def _break_lines(found: list[Series], ts: float) -> None:
    for series in found:
        if series.v and series.v[-1] is not None:
            series.t.append(ts)
            series.v.append(None)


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
