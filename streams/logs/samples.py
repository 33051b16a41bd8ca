"""Turns a log's rows into one machine's samples, in time order. Whatever is skipped is counted."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any

from streams.decoding import Decoder
from streams.logs.layouts import Layout, Long, layout_of
from streams.logs.options import LogOptions
from streams.logs.ordering import fully_sorted, joined, nearly_sorted
from streams.logs.tables import name_of, open_table
from streams.logs.times import Times
from streams.mapping import FieldMap
from streams.timestamps import clock_problem
from twin.errors import InputError, located
from twin.machine import Machine
from twin.signals import Sample

if TYPE_CHECKING:
    from streams.logs.tables import Source

REORDER_ROWS = 50_000
_MOST_VALUES_HELD = 2_000_000
_PROBLEMS_KEPT = 10
_SUMMARY = re.compile(r"\s*(total|sum|mean|average|min|max|ukupno|gesamt)", re.IGNORECASE)


@dataclass
class LogReport:
    rejected: int = 0  # rows that gave no sample
    bad_values: int = 0
    wrong_clock: list[tuple[float | None, str]] = field(default_factory=list)  # (last good time, why)
    problems: list[str] = field(default_factory=list)  # the first few

    def note(self, line: int, problem: str) -> None:
        if len(self.problems) < _PROBLEMS_KEPT:
            self.problems.append(f"line {line}: {problem}")

    def reject(self, line: int, problem: str) -> None:
        self.rejected += 1
        self.note(line, problem)


class LogSamples:
    """Iterate once. That raises InputError if the log is ambiguous, or gives no sample at all."""

    def __init__(
        self,
        source: Source,
        machine: Machine[Any],
        options: LogOptions,
        now: float,
        *,
        name: str | None = None,
        needs_time: bool = True,
        on_progress: Callable[[float], None] | None = None,
    ) -> None:
        """Unless it `needs_time`, a log with no time column is taken in its order, a row a second."""
        self.name = name or name_of(source)
        self.report = LogReport()
        self.fields = FieldMap(machine.signals, options.columns)
        self.elapsed = False  # whether times count from the log's start
        self._source, self._machine, self._options, self._now = source, machine, options, now
        self._needs_time, self._on_progress = needs_time, on_progress or (lambda _share: None)

    def __iter__(self) -> Iterator[Sample]:
        table = open_table(self._source, self._options, self.fields, self.name)
        layout = layout_of(table, self.fields, self._options)
        times = self._times(layout)
        self.elapsed = times is None or times.elapsed
        layout.prepare(times.columns if times else ())
        is_long, newest_first = isinstance(layout, Long), bool(times and times.newest_first)
        if not is_long and not table.is_json:
            self._check_columns(layout)
        window = min(REORDER_ROWS, _MOST_VALUES_HELD // max(len(self.fields.used), 1))
        if is_long or newest_first:
            read = self._in_file_order(layout, times, 0.5)
            samples = fully_sorted(read, window, newest_first, lambda done: self._on_progress((1 + done) / 2))
            yield from joined(samples) if is_long else samples
        else:
            late = f"More than {window} rows out of order. Sort the log by time."
            read = self._in_file_order(layout, times, 1.0)
            yield from nearly_sorted(read, window, lambda line: self.report.reject(line, late))
        self._on_progress(1.0)

    def _times(self, layout: Layout) -> Times | None:
        table = layout.table
        found = self.fields.time_column(table.names)
        if found is None:
            if self._needs_time and table.names:
                raise InputError(
                    f"{self.name}: no column gives the time. Found: {', '.join(table.names[:12])[:300]}. "
                    "Name one with --map ts=COLUMN."
                )
            return None
        if not self._needs_time and "ts" not in self._options.columns:
            days = {str(row.get(found[0])) for row in islice(table.cells(), 1000)}
            if len(days) == 1 and self.fields.time_column(set(table.names) - {found[0]}) is None:
                return None  # the day of a test, not the time of its samples
        with located(self.name):
            return Times(layout, *found, self._options, self._now)

    def _in_file_order(
        self, layout: Layout, times: Times | None, part: float
    ) -> Iterator[tuple[int, Sample]]:
        """Reading is this `part` of all progress."""
        report, decode, table, previous = self.report, Decoder(self._machine).sample, layout.table, None
        given = False
        for count, (line, row, problem) in enumerate(table.rows()):
            if not count & 1023:
                self._on_progress(part * table.share)
            if row is None:
                report.reject(line, problem)
                continue
            problems: list[str] = []
            try:
                ts = self._time(line, row, layout, times, previous) if times else float(count)
                record = None if ts is None else layout.record(row, problems)
            except InputError as error:
                raise InputError(f"{self.name}, line {line}: {error}") from None
            if ts is None or record is None:
                continue
            previous, sample = ts, decode(ts, record, "", problems)
            if problems and not times and _is_remark(row, sample):
                report.reject(line, "It is text or a total, not a measurement.")
                continue
            for problem in problems:
                report.bad_values += 1
                report.note(line, problem)
            if sample.values:
                given = True
                yield line, sample
            else:
                report.reject(line, "It holds none of the machine's signals.")
        if not given:
            self._refuse_as_empty(layout)
        self.fields.check_all_found()
        if times and times.newest_first:
            report.wrong_clock.reverse()

    def _time(
        self, line: int, row: dict[str, Any], layout: Layout, times: Times, previous: float | None
    ) -> float | None:
        ts = times.read(row, layout.series(row))
        if ts is None:
            if sum(str(raw).strip() in row and str(raw).strip() != name for name, raw in row.items()) > 1:
                raise InputError("a second header has the columns in another order. Split the file there.")
            text = times.text(row)
            self.report.reject(
                line, f"The time {text!r} is not {times.expected}." if text else "It has no time."
            )
        elif not self.elapsed and (problem := clock_problem(ts, self._now)):
            self.report.reject(line, f"The time {times.text(row)!r} is {problem.removeprefix('dated ')}.")
            if len(self.report.wrong_clock) < _PROBLEMS_KEPT:
                self.report.wrong_clock.append((previous, f"Line {line} is {problem}."))
            return None
        return ts

    def _check_columns(self, layout: Layout) -> None:
        self.fields.check_all_found()
        if self.fields.used <= {"ts"}:
            columns = ", ".join(islice(self.fields.columns, 12))[:300]
            example = next(
                iter([*self._machine.headline, *(s.name for s in self._machine.signals)]), "SIGNAL"
            )
            kind = "tag" if isinstance(layout, Long) else "column"
            raise InputError(
                f"{self.name}: no {kind} is a signal of a {self._machine.name}. Found: {columns}. "
                f"Say which is which, as in --map {example}={kind.upper()}."
            )

    def _refuse_as_empty(self, layout: Layout) -> None:
        if self.fields.ignored:
            self._check_columns(layout)
        if self.report.problems:
            raise InputError(f"{self.name}, {self.report.problems[0]} No row could be read.")
        raise InputError(f"{self.name} has a header and no rows. A log needs a line for each sample.")


def _is_remark(row: dict[str, Any], sample: Sample) -> bool:
    """In a log with no times, nothing else sets such a row apart."""
    nothing = not sample.impossible and all(value is None for value in sample.values.values())
    return nothing or _SUMMARY.match(str(next(iter(row.values())))) is not None
