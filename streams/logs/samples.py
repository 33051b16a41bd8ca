"""Turns a log's rows into one machine's samples, in time order. Whatever is skipped is counted."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from streams.decoding import Decoder
from streams.logs.options import LogOptions
from streams.logs.rows import Row, rows_of
from streams.mapping import FieldMap
from streams.timestamps import clock_problem, read_time
from twin.errors import InputError
from twin.machine import Machine
from twin.signals import Sample

REORDER_ROWS = 50_000
_PREVIEW_ROWS = 100
_ELAPSED_BELOW_S = 1e8  # three years; as an epoch time, 1973
_PROBLEMS_KEPT = 10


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
    """Iterate once. Raises InputError if the log gives no sample at all."""

    def __init__(
        self,
        source: Any,
        machine: Machine[Any],
        options: LogOptions,
        now: float,
        *,
        name: str | None = None,
        needs_time: bool = True,
        on_progress: Callable[[float], None] | None = None,
    ) -> None:
        """Unless it `needs_time`, a log with no time column is taken in its order, a row a second."""
        self._needs_time = needs_time
        own_name, rows = rows_of(source)
        name, mapped, zone = name or own_name, options.columns, options.zone
        self.report = LogReport()
        self.fields = FieldMap(machine.signals, mapped)
        self.elapsed = False  # whether times count from the log's start
        self.name, self._rows, self._machine, self._zone, self._now = name, rows, machine, zone, now
        self._decoder = Decoder(machine)

    def __iter__(self) -> Iterator[Sample]:
        waiting: list[tuple[float, int, int, Sample]] = []
        given_up_to = -math.inf
        for order, (line, sample) in enumerate(self._in_file_order()):
            if sample.ts < given_up_to:
                self.report.reject(line, f"More than {REORDER_ROWS} rows out of order. Sort the log by time.")
                continue
            heapq.heappush(waiting, (sample.ts, order, line, sample))
            if len(waiting) > REORDER_ROWS:
                given_up_to, *_, earliest = heapq.heappop(waiting)
                yield earliest
        self.fields.check_all_found()
        if not waiting:
            raise InputError(self._why_nothing_was_read())
        yield from (each[-1] for each in sorted(waiting))

    def _in_file_order(self) -> Iterator[tuple[int, Sample]]:
        rows = (
            row if row.fields is None else Row(row.line, self.fields.apply(row.fields)) for row in self._rows
        )
        preview = list(islice(rows, _PREVIEW_ROWS))
        times = [row.fields["ts"] for row in preview if row.fields and "ts" in row.fields]
        self.elapsed = 2 * sum(_elapsed_s(raw) is not None for raw in times) > len(times)
        if self.elapsed and _are_spreadsheet_dates(times):
            raise InputError(
                f"{self.name}: times such as {times[0]} look like a spreadsheet's day numbers. "
                "Format the column as YYYY-MM-DD hh:mm:ss, and save it again."
            )
        if not times and not self._needs_time:
            self.elapsed = True
            numbered = enumerate(chain(preview, rows))
            preview = []
            rows = (
                row._replace(fields=row.fields and {**row.fields, "ts": count}) for count, row in numbered
            )
        previous = None
        for line, record, problem in chain(preview, rows):
            ts = None if record is None else self._time(line, record.pop("ts", None), previous)
            if record is None:
                self.report.reject(line, problem)
            elif ts is not None:
                previous, problems = ts, list[str]()
                sample = self._decoder.sample(ts, record, "", problems)
                self.report.bad_values += len(problems)
                for problem in problems:
                    self.report.note(line, problem)
                if sample.values:
                    yield line, sample
                else:
                    self.report.reject(line, "It holds none of the machine's signals.")

    def _time(self, line: int, raw: object, previous: float | None) -> float | None:
        if raw is None:
            self.report.reject(line, "It has no time.")
            return None
        try:
            ts = _elapsed_s(raw) if self.elapsed else read_time(raw, self._zone, previous)
        except ValueError:
            ts = None
        if ts is None:
            kind = (
                "seconds from the start"
                if self.elapsed
                else "ISO 8601 (2026-03-02T06:00:01Z) or an epoch count"
            )
            self.report.reject(line, f"The time {str(raw)[:40]!r} is not {kind}.")
        elif not self.elapsed and (problem := clock_problem(ts, self._now)):
            self.report.reject(line, f"The time {str(raw)[:40]!r} is {problem.removeprefix('dated ')}.")
            if len(self.report.wrong_clock) < _PROBLEMS_KEPT:
                self.report.wrong_clock.append((previous, f"Line {line} is {problem}."))
            return None
        return ts

    def _why_nothing_was_read(self) -> str:
        columns, used = ", ".join(islice(self.fields.columns, 12))[:300], self.fields.used
        if columns and "ts" not in used and self._needs_time:
            return f"{self.name}: no column gives the time. Found: {columns}. Name one with --map ts=COLUMN."
        if columns and used <= {"ts"}:
            example = self._machine.headline[0]
            return (
                f"{self.name}: no column is a signal of a {self._machine.name}. Found: {columns}. "
                f"Say which is which, as in --map {example}=COLUMN."
            )
        if self.report.problems:
            return f"{self.name}, {self.report.problems[0]} No row could be read."
        return f"{self.name} has a header and no rows. A log needs a line for each sample."


def _are_spreadsheet_dates(times: list[Any]) -> bool:
    """As seconds, these would start ten hours into the log and come over 100 times a second."""
    days = [each for each in map(_elapsed_s, times) if each is not None]
    return len(days) > 1 and 36_526 <= min(days) < 73_050 and max(days) - min(days) < 0.009 * (len(days) - 1)


def _elapsed_s(raw: Any) -> float | None:
    try:
        seconds = float(raw)
    except (TypeError, ValueError, OverflowError):
        return None
    return round(seconds, 6) if 0 <= seconds < _ELAPSED_BELOW_S and not isinstance(raw, bool) else None
