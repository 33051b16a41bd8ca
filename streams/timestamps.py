"""Timestamps. Inside railtwin a time is seconds since 1970 in UTC, to the microsecond."""

import math
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from twin.errors import InputError, unknown

EARLIEST = datetime(2000, 1, 1, tzinfo=UTC).timestamp()
MOST_AHEAD_S = 300.0
_LATEST = datetime(9999, 1, 1, tzinfo=UTC).timestamp()
_PER_SECOND = ((1e11, 1), (1e14, 10**3), (1e17, 10**6), (math.inf, 10**9))  # by size: s, ms, µs, ns


def read_time(raw: object, zone: tzinfo, after: float | None = None) -> float:
    """Read ISO 8601, or an epoch count in any unit. Raises ValueError.

    A time with no zone is in `zone`. When the clocks go back and it could be either of two
    instants, it is the one nearer to `after`.
    """
    if isinstance(raw, str):
        text = raw.strip()
        if text[4:5] == "-" or "T" in text:
            return _read_iso(text, zone, after)
        raw = int(text) if text.isdigit() else float(text)
    if isinstance(raw, bool) or not isinstance(raw, int | float) or not abs(raw) < 1e21:
        raise ValueError(raw)
    per_second = next(count for below, count in _PER_SECOND if abs(raw) < below)
    return round(raw / per_second, 6)


def _read_iso(text: str, zone: tzinfo, after: float | None) -> float:
    moment = datetime.fromisoformat(text.replace("z", "Z"))
    try:
        if moment.tzinfo is not None:
            return moment.timestamp()
        first, second = (moment.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
    except OverflowError as error:
        raise ValueError(text) from error
    if second > first and after is not None and abs(second - after) < abs(first - after):
        return second
    return first


def clock_problem(ts: float, now: float) -> str | None:
    """Why a sample's time cannot be believed, if it cannot."""
    if ts < EARLIEST:
        return "dated before 2000"
    if ts > now + MOST_AHEAD_S:
        return "dated more than 5 minutes ahead"
    return None


def iso(ts: float | None) -> str | None:
    """ISO 8601 in UTC, with milliseconds unless it needs more."""
    if ts is None:
        return None
    moment = datetime.fromtimestamp(min(max(ts, 0), _LATEST), UTC)
    precision = "microseconds" if moment.microsecond % 1000 else "milliseconds"
    return moment.isoformat(timespec=precision).replace("+00:00", "Z")


def zone_named(name: str) -> tzinfo:
    """Raises InputError if there is no such zone."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        zones = sorted(available_timezones())
        by_city = [zone for zone in zones if zone.lower().endswith(f"/{name.lower()}")]
        if by_city:
            raise InputError(f"unknown time zone {name!r}. Did you mean {by_city[0]!r}?") from None
        raise InputError(unknown("time zone", name, zones)) from None
