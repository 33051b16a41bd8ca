"""Dates and times of day as people and programs spell them."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache
from itertools import islice

from streams.logs.options import DATE_ORDERS
from twin.errors import InputError

_MONTHS = {
    word: number
    for number, words in enumerate(
        [
            *("jan jän sij", "feb velj", "mar mär mrz ožu", "apr tra", "may mai svi", "jun lip", "jul srp"),
            *("aug kol", "sep ruj", "oct okt lis", "nov stu", "dec dez pro"),
        ],
        start=1,
    )
    for word in words.split()
}
_CLOCK = r"(\d{1,6}):([0-5]?\d)(?::([0-5]?\d)(?:[.,:](\d+))?)?(?: ?([ap])\.?m\.?)?"
_TIME_OF_DAY = re.compile(_CLOCK, re.IGNORECASE)
_ZONE = r"(?: ?(Z|UTC|GMT|CES?T)? ?(?:([-+])(\d\d?):?(\d\d)?)?)"
_MOMENT = re.compile(rf"(.{{5,40}}?)(?:[ T_,-]+{_CLOCK}{_ZONE})?", re.IGNORECASE)
_DOTTED_CLOCK = re.compile(r"(?<=\d{4} )(\d\d?)\.(\d\d)\.(\d\d)$")
_NUMERIC = re.compile(r"(\d{1,4})([./-]) ?(\d\d?)\2 ?(\d{1,4})\.?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ZONE_HOURS = {"cet": 1, "cest": 2}
_HEAD_ROWS = 1000


def clock_s(text: str) -> float | None:
    """The seconds in h:mm or h:mm:ss, which may be over a day."""
    match = _TIME_OF_DAY.fullmatch(text.strip())
    return match and _seconds(*match.groups())


def is_date(text: str) -> bool:
    """Whether it is a day with no time, or with midnight."""
    match = _moment(text)
    return bool(match and _readings(match[1]) and not (match[2] and _seconds(*match.groups()[1:6])))


class Dates:
    """Reads 03/04/2026 in the order that is given, or else in the only one that fits the whole log."""

    def __init__(self, order: str | None, texts: Callable[[], Iterable[str]], now: float) -> None:
        self._order, self._texts, self._next_year = order, texts, datetime.fromtimestamp(now, UTC).year + 1

    def read(self, text: str) -> datetime | None:
        """It has a zone only if the text has one. Raises InputError if nothing settles the order."""
        match = _moment(text)
        readings = _readings(match[1]) if match else {}
        if not match or not readings:
            return None
        day = readings.get("") or readings.get(self._order or "")
        if day is None and not self._order:
            if len(set(readings.values())) > 1:
                self._order = self._settle(match[1])
            day = readings.get(self._order) if self._order else next(iter(readings.values()))
        if day is None or match[2] is None:
            return day
        seconds, (zone, sign, hours, minutes) = _seconds(*match.groups()[1:6]), match.groups()[6:]
        if seconds is None or seconds > 86_400:
            return None
        moment = day + timedelta(seconds=seconds)
        if not zone and not sign:
            return moment
        offset = timedelta(hours=int(hours or _ZONE_HOURS.get(zone.lower(), 0)), minutes=int(minutes or 0))
        return (
            moment.replace(tzinfo=timezone(-offset if sign == "-" else offset)) if not offset.days else None
        )

    def _settle(self, date: str) -> str:
        dotted, orders = "." in date, self._orders(date)
        for text in islice(self._texts(), _HEAD_ROWS if dotted else None):
            if len(orders) == 1:
                break
            if match := _moment(text):
                orders = [order for order in orders if order in self._orders(match[1])] or orders
        if len(orders) == 1 or (dotted and "dmy" in orders):
            return orders[0]
        days = " or ".join(f"{_readings(date)[order]:%d %B %Y}".lstrip("0") for order in orders)
        flags = " or ".join(f"--date-order {order}" for order in orders)
        raise InputError(f"the date {date} may be {days}, and no other row tells which. Give {flags}.")

    def _orders(self, date: str) -> list[str]:
        """A short year is taken to come first only if that makes a later date, and not a future one."""
        readings = _readings(date)
        near = {order: day for order, day in readings.items() if day.year < self._next_year} or readings
        latest = max(near.values(), default=None)
        return [order for order, day in near.items() if order != "ymd" or day == latest]


def _moment(text: str) -> re.Match[str] | None:
    text = " ".join(text[:100].split())
    return _MOMENT.fullmatch(text if ":" in text else _DOTTED_CLOCK.sub(r"\1:\2:\3", text))


def _seconds(
    hours: str, minutes: str, seconds: str | None, part: str | None, half: str | None
) -> float | None:
    hour = int(hours)
    if half:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (half in "pP")
    return hour * 3600 + int(minutes) * 60 + float(f"{seconds or 0}.{part or 0}")


@lru_cache(maxsize=1024)
def _readings(date: str) -> dict[str, datetime]:
    """The day that it is in each order that can be. The key is "" if its spelling shows the order."""
    date = _WEEKDAY.sub("", date.lower())
    fields: dict[str, tuple[str, str, str]] = {}
    if match := _NUMERIC.fullmatch(date):
        first, _, second, third = match.groups()
        spelled = (third, second, first), (third, first, second), (first, second, third)
        fields = {"": spelled[2]} if len(first) == 4 else dict(zip(DATE_ORDERS, spelled, strict=True))
    elif re.fullmatch(r"20\d{6}", date):
        fields = {"": (date[:4], date[4:6], date[6:])}
    elif len(numbers := re.findall(r"\d+", date)) == 2 and (word := re.search(r"[^\W\d_]{3,}", date)):
        month = next((number for start, number in _MONTHS.items() if word[0].startswith(start)), 0)
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        fields = {"": (year, str(month), day)}
    readings = {}
    for order, (year, month_text, day) in fields.items():
        with suppress(ValueError):
            if len(day) <= 2 and (len(year) == 2 or 1900 <= int(year) < 9000):
                full_year = int(year) + 2000 * (len(year) == 2)
                readings[order] = datetime(full_year, int(month_text), int(day))  # noqa: DTZ001
    return readings
