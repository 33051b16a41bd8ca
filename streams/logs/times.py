"""Reads each row's time: a date, an epoch count, a spreadsheet's day number, or time from the start."""

import math
import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import islice, pairwise
from statistics import median
from typing import Any

from streams.logs.dates import Dates, clock_s, is_date
from streams.logs.layouts import Layout
from streams.logs.options import LogOptions
from streams.mapping import DATE_NAMES, folded, name_and_unit
from streams.timestamps import read_time
from twin.errors import InputError

_HEAD_ROWS = 1000
_ELAPSED_BELOW_S = 1e8  # three years; as an epoch time, 1973
_DAY_S = 86_400
_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001
_DAY_NUMBERS = 36_526, 73_050  # the years 2000 to 2099
_DAY_PART = re.compile(r"0([.,]\d+)?|\d[.,]\d+[eE]-\d+")
_JITTER_S = 60.0  # a row this little out of order does not mean that the clocks went back
_SECONDS_IN = {
    word: seconds
    for words, seconds in (
        ("ns", 1e-9),
        ("us µs μs", 1e-6),
        ("ms msec", 1e-3),
        ("s sec secs sek second seconds", 1.0),
        ("min mins minute minutes", 60.0),
        ("h hr hrs hour hours", 3600.0),
        ("d day days", 86_400.0),
    )
    for word in words.split()
}

Fields = dict[str, Any]


class Times:
    """Its first rows show what kind of time a log has, and which way it runs."""

    def __init__(self, layout: Layout, column: str, unit: str, options: LogOptions, now: float) -> None:
        """Raises InputError."""
        self._column, self._table, self._unit = column, layout.table, unit.lower()
        self._zone = UTC if self._unit in ("utc", "gmt") else options.zone
        self._number, self._scale = layout.numbers.reader(column), _SECONDS_IN.get(self._unit, 1.0)
        head = [row for row in islice(self._table.cells(), _HEAD_ROWS) if row.get(column) not in (None, "")]
        self._clock_column = self._find_partner(head, layout)
        self.columns = [self._column, *filter(None, [self._clock_column])]
        self._dates = Dates(options.date_order or _order_in(self._column), self._texts, now)
        self._last: dict[str, float] = {}
        self._passes_midnight = False
        self.elapsed, self.newest_first, self._period_s = False, False, 0.0
        self._instants = self._choose_reader([row.get(self._column) for row in head])
        self._find_direction(head, layout)

    @property
    def expected(self) -> str:
        if self.elapsed:
            return "a time from the start"
        return "a date and time, such as 2026-03-02 06:00:01, or an epoch count"

    def text(self, fields: Fields) -> str:
        cells = (fields.get(column) for column in self.columns)
        return self._table.page.shown(" ".join(str(each) for each in cells if each is not None).strip())[:40]

    def read(self, fields: Fields, series: str) -> float | None:
        """Call it for each row in turn. Order tells a repeated local time apart within its `series`."""
        found = self._try(fields)
        if found is None:
            return None
        ts, later = found
        last = self._last.get(series)
        if later > ts:
            ts, other = (later, ts) if self.newest_first else (ts, later)
            if last is not None:
                back_s = ts - last if self.newest_first else last - ts
                if back_s > _JITTER_S or (back_s >= 0 and 2 * self._period_s > abs(other - ts)):
                    ts = other
        elif self._passes_midnight and last is not None and ts < _DAY_S:
            days = round((last - ts) / _DAY_S)
            ts += _DAY_S * (min(days, 0) if self.newest_first else max(days, 0))
            if ts < 0:
                raise InputError(
                    "the times have no date, and run backwards past midnight. Add a date column."
                )
        self._last[series] = ts
        return ts

    def _try(self, fields: Fields) -> tuple[float, float] | None:
        try:
            return self._instants(fields)
        except InputError:
            raise
        except (TypeError, ValueError, OverflowError):
            return None

    def _find_partner(self, head: list[Fields], layout: Layout) -> str | None:
        """Where date and time are apart, the date becomes the column, and the other one is returned."""

        def mostly(column: str, test: Callable[[Any], bool]) -> bool:
            return 2 * sum(test(row.get(column)) for row in head[:50]) > len(head[:50])

        def holds_dates(column: str) -> bool:
            named = folded(name_and_unit(column)[0]) in DATE_NAMES
            return mostly(column, lambda raw: is_date(str(raw)) or (named and _is_day_number(raw)))

        def holds_clock(column: str) -> bool:
            return mostly(column, lambda raw: clock_s(str(raw)) is not None)

        def holds_day_parts(column: str) -> bool:
            named = layout.fields.time_rank(column) is not None and not name_and_unit(column)[1]
            texts = [str(row.get(column)) for row in head] if named else []
            return any(len(each) > 8 for each in texts) and all(map(_DAY_PART.fullmatch, texts))

        others = [name for name in self._table.names if name != self._column and not layout.is_used(name)]
        others.sort(key=lambda name: layout.fields.time_rank(name) is None)
        if holds_clock(self._column) or holds_day_parts(self._column):
            if date := next(filter(holds_dates, others), None):
                clock, self._column = self._column, date
                return clock
        elif holds_dates(self._column):
            return next((name for name in others if holds_clock(name) or holds_day_parts(name)), None)
        return None

    def _choose_reader(self, cells: list[Any]) -> Callable[[Fields], tuple[float, float]]:
        if self._clock_column:
            return self._date_and_clock
        if 2 * sum(clock_s(str(raw)) is not None for raw in cells) > len(cells):
            self.elapsed = self._passes_midnight = True
            return self._clock
        counts = [count for count in map(self._count, cells) if 0 <= count * self._scale < _ELAPSED_BELOW_S]
        if 2 * len(counts) <= len(cells):
            return self._moment
        if self._are_day_numbers(counts):
            return lambda fields: self._local(_from_day_number(self._count(fields.get(self._column))))
        self.elapsed = True
        return self._from_start

    def _are_day_numbers(self, counts: list[float]) -> bool:
        """As seconds, these would start ten hours into the log, and come very fast or at odd steps."""
        if not _DAY_NUMBERS[0] <= median(counts) < _DAY_NUMBERS[1]:
            return False
        if self._unit in _SECONDS_IN:
            return self._scale == _DAY_S
        if "dat" in self._column.lower():
            return True
        steps = [abs(after - before) for before, after in pairwise(counts) if after != before]
        on_minutes = all(abs(math.remainder(count * 1440, 1)) < 0.02 for count in counts)
        odd = any(round(count, 3) != count for count in counts)
        return (bool(steps) and median(steps) < 0.009) or (odd and on_minutes)

    def _find_direction(self, head: list[Fields], layout: Layout) -> None:
        last, steps = dict[str, float](), []
        for row in head:
            if found := self._try(row):
                series = layout.series(row)
                steps.append(found[0] - last.get(series, found[0]))
                last[series] = found[0]
        if steps := [step for step in steps if step]:
            self.newest_first = 2 * sum(step < 0 for step in steps) > len(steps)
            self._period_s = median(map(abs, steps))

    def _texts(self) -> Iterator[str]:
        return (raw for row in self._table.cells() if type(raw := row.get(self._column)) is str)

    def _count(self, raw: Any) -> float:
        number = self._number(raw)
        return float(number) if type(number) is not bool and _is_small(number) else math.nan

    def _from_start(self, fields: Fields) -> tuple[float, float]:
        seconds = round(self._count(fields.get(self._column)) * self._scale, 6)
        if not 0 <= seconds < _ELAPSED_BELOW_S:
            raise ValueError(seconds)
        return seconds, seconds

    def _clock(self, fields: Fields) -> tuple[float, float]:
        seconds = clock_s(str(fields.get(self._column)))
        if seconds is None or seconds >= _ELAPSED_BELOW_S:
            raise ValueError(seconds)
        return seconds, seconds

    def _moment(self, fields: Fields) -> tuple[float, float]:
        raw = fields.get(self._column)
        if type(raw) is str and raw[4:5] == "-":
            try:
                return self._local(datetime.fromisoformat(raw))
            except ValueError:
                pass
        if type(raw) is str and not raw.isdigit():
            if moment := self._dates.read(self._table.page.shown(raw)):
                return self._local(moment)
            raw = raw if "T" in raw else self._count(raw)
        elif type(raw) is str and len(raw) == 14 and raw.startswith("20"):
            return self._local(datetime.fromisoformat(f"{raw[:8]}T{raw[8:]}"))
        ts = read_time(self._count(raw) * self._scale if self._scale > 1 else raw, self._zone)
        return ts, ts

    def _date_and_clock(self, fields: Fields) -> tuple[float, float]:
        date, clock = fields.get(self._column), str(fields.get(self._clock_column or ""))
        day = self._dates.read(self._table.page.shown(str(date))) or _from_day_number(self._count(date))
        if (seconds := clock_s(clock)) is None:
            seconds = round(float(clock.replace(",", ".")) * _DAY_S, 3)
        if not 0 <= seconds <= _DAY_S:
            raise ValueError(clock)
        return self._local(day.replace(hour=0, minute=0, second=0) + timedelta(seconds=seconds))

    def _local(self, moment: datetime) -> tuple[float, float]:
        """The two instants differ in the hour that repeats when the clocks go back."""
        if moment.tzinfo is not None:
            ts = moment.timestamp()
            return ts, ts
        moment = moment.replace(tzinfo=self._zone)
        ts = moment.timestamp()
        return ts, ts if self._zone is UTC else moment.replace(fold=1).timestamp()


def _is_small(number: Any) -> bool:
    return isinstance(number, int | float) and abs(number) < 1e21


def _is_day_number(raw: Any) -> bool:
    return re.fullmatch(r"[3-7]\d{4}([.,]0*)?", str(raw)) is not None


def _from_day_number(days: float) -> datetime:
    """To the second if its digits cannot tell it from one, and else to the millisecond."""
    if not _DAY_NUMBERS[0] <= days < _DAY_NUMBERS[1]:
        raise ValueError(days)
    seconds, digit_s = days * _DAY_S, _DAY_S / 10 ** len(repr(days).partition(".")[2])
    whole = abs(seconds - round(seconds)) <= digit_s / 2
    return _DAY_ZERO + timedelta(milliseconds=1000 * round(seconds) if whole else round(1000 * seconds))


def _order_in(name: str) -> str | None:
    """A header such as "Date (dd/mm/yyyy)" gives the order."""
    match = re.search(r"(d)d\W(m)m\W(y)y|(m)m\W(d)d\W(y)y|(y)y\W(m)m\W(d)d", name.lower())
    return match and "".join(filter(None, match.groups()))
