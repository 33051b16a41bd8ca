"""History in and out of a store. An import raises no alarm, and leaves the live twin alone."""

import csv
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby, islice
from operator import attrgetter
from pathlib import Path
from typing import Any, TextIO

import msgspec

from streams.logs import LogSamples
from streams.store import Store
from streams.store.audit import Entry, Kind
from streams.store.samples import PAGE, Offered
from streams.timestamps import clock_problem, iso
from streams.watch import Watch
from twin.asset import Asset
from twin.errors import InputError
from twin.signals import Sample

_GUARDED = ("=", "+", "-", "@", "'", "\t", "\r")  # a spreadsheet would run these; the apostrophe is the guard


@dataclass
class Survey:
    """What a log holds, from a first reading that stores nothing."""

    log: LogSamples
    samples: int = 0
    start: float = 0.0
    end: float = 0.0
    shift_s: float = 0.0  # from the log's times to the clock's
    first: list[Sample] = field(default_factory=list)


def survey(log: LogSamples, start: float | None, now: float) -> Survey:
    """`start` is the time of second 0, for a log with no clock. Raises InputError."""
    found = Survey(log, shift_s=start or 0.0)
    for sample in _by_instant(log, found.shift_s):
        found.samples, found.start, found.end = found.samples + 1, found.start or sample.ts, sample.ts
        if len(found.first) < 5:
            found.first.append(sample)
    if log.elapsed != (start is not None):
        raise InputError(
            f"{log.name} counts seconds from its start. Say when that was, as in --start 2026-03-02T06:00."
            if log.elapsed
            else f"{log.name} has times of its own, so leave out --start."
        )
    if problem := clock_problem(found.start, now) or clock_problem(found.end, now):
        raise InputError(f"with that --start, a sample of {log.name} would be {problem}.")
    return found


def import_log(
    store: Store,
    asset: Asset,
    found: Survey,
    again: LogSamples,
    by: str,
    now: float,
    *,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Store the log that was surveyed, reading it `again`. If this is cut short, run it once more."""
    watch, name = Watch(asset), Path(again.name).name
    rows, added, differing = _with_estimates(watch, _by_instant(again, found.shift_s)), 0, 0
    while page := list(islice(rows, PAGE)):
        counts = store.samples.add(page, overwrite=overwrite)
        added, differing = added + counts.counts.total() + counts.gained, differing + counts.differing
        store.results.add(asset.id, [(name, result) for result in watch.results])
        watch.results.clear()
    if added or (differing and overwrite):
        what = f"Imported {added} samples from {name}" + f", and overwrote {differing}" * overwrite
        store.audit.add(Entry(now, by, Kind.IMPORT, asset.id, what))
    return {
        "asset": asset.id,
        "samples": found.samples,
        "added": added,
        "differing": differing,
        "start": iso(found.start),
        "end": iso(found.end),
        "rejected": found.log.report.rejected,
        "bad_values": found.log.report.bad_values,
        "problems": found.log.report.problems,
        "ignored_columns": found.log.fields.ignored,
    }


def _by_instant(log: Iterable[Sample], shift_s: float) -> Iterator[Sample]:
    for ts, together in groupby(log, attrgetter("ts")):
        yield Sample(
            round(ts + shift_s, 6), {name: value for each in together for name, value in each.values.items()}
        )


def _with_estimates(watch: Watch, samples: Iterator[Sample]) -> Iterator[Offered]:
    first = list(islice(samples, 200))
    watch.twin.expect([sample.ts for sample in first])
    for sample in chain(first, samples):
        yield (
            watch.asset.id,
            sample.ts,
            sample.values,
            watch.twin.estimates() if watch.receive(sample, sample.ts) else {},
        )
        watch.events.clear()
        watch.twin.diagnostician.changes.clear()


def write_json_lines(file: TextIO, stored: Callable[[], Iterable[Sample]]) -> int:
    count = 0
    for sample in stored():
        print(msgspec.json.encode({"ts": iso(sample.ts), **sample.values}).decode(), file=file)
        count += 1
    return count


def write_csv(file: TextIO, stored: Callable[[], Iterable[Sample]]) -> int:
    """An empty cell was not sent, and `null` was sent as unknown."""
    names, count = dict[str, Any](), 0
    for sample in stored():
        names |= sample.values
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["ts", *names])
    for sample in stored():
        values, count = sample.values, count + 1
        writer.writerow([iso(sample.ts), *(_cell(values[name]) if name in values else "" for name in names)])
    return count


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if value.lower() in ("", "null") or value.startswith(_GUARDED) else value
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else value
