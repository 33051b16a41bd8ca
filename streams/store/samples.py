"""Raw samples. A row is a packed list of values, and a layout says which signal or estimate each one is."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from hashlib import blake2b
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import Connection, bindparam, select, update

from streams.store.database import Database
from streams.store.schema import layouts, sample_counts, samples, unsummarised
from twin.signals import Sample, Values

PAGE = 2000
MINUTE_S, HOUR_S = 60, 3600
_MOST_LAYOUTS_KNOWN = 20_000

pack, unpack = msgspec.msgpack.Encoder().encode, msgspec.msgpack.Decoder().decode

Offered = tuple[str, float, Values, Values]
"""An asset, a time, its signals and its estimates."""


class Layout(NamedTuple):
    signals: tuple[str, ...]
    estimates: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return self.signals + self.estimates


class Layouts:
    """A layout's id is a hash of its names, so writers need not agree on it."""

    def __init__(self) -> None:
        self.ids: dict[tuple[tuple[str, ...], tuple[str, ...]], int] = {}  # of those that are stored
        self._by_id: dict[int, Layout] = {}

    def id_of(self, database: Database, connection: Connection, layout: Layout) -> int:
        """If the transaction fails, the caller must clear `ids`."""
        if layout not in self.ids:
            names = msgspec.json.encode(layout)
            id_ = int.from_bytes(blake2b(names, digest_size=6).digest(), signed=True)
            database.backend.insert_new(connection, layouts, [(id_, names.decode())])
            if len(self.ids) > _MOST_LAYOUTS_KNOWN:
                self.ids.clear()
            self.ids[layout] = id_
        return self.ids[layout]

    def get(self, connection: Connection, id_: int) -> Layout:
        if (layout := self._by_id.get(id_)) is None:
            if len(self._by_id) > _MOST_LAYOUTS_KNOWN:
                self._by_id = {}
            names = connection.execute(select(layouts.c.names).where(layouts.c.id == id_)).scalar_one()
            layout = self._by_id[id_] = msgspec.json.decode(names, type=Layout)
        return layout


class Merged(NamedTuple):
    counts: Counter[str]  # new instants, by asset
    gained: int  # stored samples that gained a signal
    differing: int  # stored samples that had another value


class Samples:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.layouts = Layouts()

    def between(self, asset: str, start: float, end: float) -> Iterator[Sample]:
        """Oldest first, and a page to each transaction, so that none is open for long."""
        while page := self._page(asset, start, end, samples.c.ts_us, PAGE):
            yield from page
            start = page[-1].ts + 1e-6

    def last(self, asset: str, start: float, end: float, count: int) -> list[Sample]:
        """Oldest first."""
        return self._page(asset, start, end, samples.c.ts_us.desc(), count)[::-1]

    def counts(self) -> dict[str, int]:
        with self._database.reading() as connection:
            return {row[0]: row[1] for row in connection.execute(select(sample_counts))}

    def add(self, offered: Sequence[Offered], *, overwrite: bool) -> Merged:
        """For an import, beside the monitor. A value that is stored stays, unless to `overwrite`."""
        try:
            with self._database.writing() as connection:
                merged = self.merge(connection, offered, overwrite=overwrite)
                self.count(connection, merged.counts)
                if merged.counts or merged.gained or (overwrite and merged.differing):
                    self.mark(connection, {(asset, minute_of(ts)) for asset, ts, *_ in offered})
                return merged
        except BaseException:
            self.layouts.ids.clear()
            raise

    def append(self, connection: Connection, offered: Sequence[Offered]) -> bool:
        """The quick way, for instants that should be new. Returns whether they all were."""
        known, rows = self.layouts.ids.get, []
        for asset, ts, signals, estimates in offered:
            names = tuple(signals), tuple(estimates)
            layout = known(names) or self.layouts.id_of(self._database, connection, Layout(*names))
            rows.append((asset, round(ts * 1e6), layout, pack([*signals.values(), *estimates.values()])))
        return not rows or self._database.backend.insert_new(connection, samples, rows) == len(rows)

    def merge(self, connection: Connection, offered: Iterable[Offered], *, overwrite: bool) -> Merged:
        by_asset: dict[str, dict[int, tuple[Values, Values]]] = defaultdict(
            lambda: defaultdict(lambda: ({}, {}))
        )
        for asset, ts, *parts in offered:
            for together, part in zip(by_asset[asset][round(ts * 1e6)], parts, strict=True):
                together.update(part)
        counts, gained, differing, changed = Counter[str](), 0, 0, []
        for asset, fresh in by_asset.items():
            times = list(fresh)
            for first in range(0, len(times), PAGE):
                query = select(samples).where(
                    samples.c.asset == asset, samples.c.ts_us.in_(times[first : first + PAGE])
                )
                for row in connection.execute(query).all():
                    stored, sent = self._unpacked(connection, row), fresh.pop(row.ts_us)
                    signals, estimates = (
                        old | new if overwrite else new | old for old, new in zip(stored, sent, strict=True)
                    )
                    gained += len(signals) > len(stored[0])
                    differing += any(stored[0].get(name, value) != value for name, value in sent[0].items())
                    if signals != stored[0]:
                        layout = self.layouts.id_of(
                            self._database, connection, Layout(tuple(signals), tuple(estimates))
                        )
                        packed = pack([*signals.values(), *estimates.values()])
                        changed.append({"of": asset, "at": row.ts_us, "layout": layout, "packed": packed})
            self.append(connection, [(asset, ts_us / 1e6, *parts) for ts_us, parts in fresh.items()])
            counts[asset] = len(fresh)
        if changed:
            those = samples.c.asset == bindparam("of"), samples.c.ts_us == bindparam("at")
            connection.execute(update(samples).where(*those), changed)
        return Merged(+counts, gained, differing)

    def count(self, connection: Connection, changes: Counter[str]) -> None:
        self._database.upsert(connection, sample_counts, sorted(changes.items()), adding="count")

    def mark(self, connection: Connection, minutes: Iterable[tuple[str, int]]) -> None:
        """Note that these assets' minutes have changed, and must be summarised."""
        if rows := [(MINUTE_S, start_s, asset) for asset, start_s in minutes]:
            self._database.backend.insert_new(connection, unsummarised, rows)

    def _page(self, asset: str, start: float, end: float, order: Any, limit: int) -> list[Sample]:
        query = (
            select(samples).where(samples.c.asset == asset, within(start, end)).order_by(order).limit(limit)
        )
        with self._database.reading() as connection:
            rows = connection.execute(query).all()
            return [Sample(row.ts_us / 1e6, self._unpacked(connection, row)[0]) for row in rows]

    def _unpacked(self, connection: Connection, row: Any) -> tuple[Values, Values]:
        layout, values = self.layouts.get(connection, row.layout), unpack(row.packed)
        signals = dict(zip(layout.signals, values, strict=False))
        return signals, dict(zip(layout.estimates, values[len(signals) :], strict=True))


def minute_of(ts: float) -> int:
    return int(ts // MINUTE_S) * MINUTE_S


def within(start: float, end: float) -> Any:
    from_us, to_us = (round(min(max(each, 0), 9e12) * 1e6) for each in (start, end))
    return samples.c.ts_us.between(from_us, to_us)
