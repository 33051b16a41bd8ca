"""Samples in bulk, for import and export. Transactions are short, so that the monitor never waits long."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import msgspec
from sqlalchemy import bindparam, select, update

from streams.store.database import Database
from streams.store.schema import samples
from twin.signals import Sample, Values

PAGE = 2000


class Added(NamedTuple):
    new: int  # samples that were not stored before, or that gained a signal
    differing: int  # samples that were stored with another value


class Samples:
    def __init__(self, database: Database) -> None:
        self._database = database

    def between(self, asset: str, start: float, end: float) -> Iterator[Sample]:
        """Oldest first."""
        from_us, to_us = round(start * 1e6), round(end * 1e6)
        while True:
            query = select(samples.c.ts_us, samples.c.signals).where(
                samples.c.asset == asset, samples.c.ts_us.between(from_us, to_us)
            )
            with self._database.reading() as connection:
                rows = connection.execute(query.order_by(samples.c.ts_us).limit(PAGE)).all()
            if not rows:
                return
            yield from (Sample(ts_us / 1e6, msgspec.json.decode(signals)) for ts_us, signals in rows)
            from_us = rows[-1].ts_us + 1

    def add(self, asset: str, page: Sequence[tuple[float, Values, Values]], *, overwrite: bool) -> Added:
        """Add times with their signals and estimates. A value that is stored stays, unless to `overwrite`."""
        offered = {round(ts * 1e6): (signals, estimates) for ts, signals, estimates in page}
        mine = samples.c.asset == asset
        changed, new, differing = [], 0, 0
        with self._database.writing() as connection:
            for row in connection.execute(select(samples).where(mine, samples.c.ts_us.in_(offered))).all():
                stored, (signals, estimates) = msgspec.json.decode(row.signals), offered.pop(row.ts_us)
                merged = stored | signals if overwrite else signals | stored
                new += len(merged) > len(stored)
                differing += any(stored.get(name, value) != value for name, value in signals.items())
                if merged != stored:
                    kept = _json(estimates) if overwrite else row.estimates
                    changed.append({"at": row.ts_us, "signals": _json(merged), "estimates": kept})
            if changed:
                connection.execute(update(samples).where(mine, samples.c.ts_us == bindparam("at")), changed)
            if offered:
                rows = [
                    {"asset": asset, "ts_us": ts_us, "signals": _json(signals), "estimates": _json(estimates)}
                    for ts_us, (signals, estimates) in offered.items()
                ]
                connection.execute(self._database.backend.insert(samples).on_conflict_do_nothing(), rows)
        return Added(new + len(offered), differing)


def _json(values: Values) -> str:
    return msgspec.json.encode(values).decode()
