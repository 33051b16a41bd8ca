"""When each source last spoke, and how long it may stay silent."""

from collections.abc import Iterable
from statistics import median_low

import msgspec

STALE_AFTER_S = 30.0
_PERIODS_TO_STALE = 5
_BURST_S = 1.0  # messages closer than this are one beat: some devices send each signal on its own
_LONGEST_PERIOD_S = 3700.0  # anything longer is an outage, however often it happens
_PERIODS_KEPT = 7
_PERIODS_NEEDED = 3


class Source(msgspec.Struct):
    """One sender of an asset's signals."""

    newest: float
    beat: float
    periods_s: list[float] = []
    signals: set[str] = set()

    def spoke(self, ts: float) -> None:
        if ts > self.newest:
            self.newest = ts
        period_s = ts - self.beat
        if period_s >= _BURST_S:
            self.beat = ts
            if period_s <= _LONGEST_PERIOD_S:
                self.periods_s.append(period_s)
                del self.periods_s[:-_PERIODS_KEPT]

    def expect(self, upcoming: Iterable[float]) -> None:
        """Learn the usual period from timestamps that are yet to be observed, as a log allows."""
        preview = Source(self.newest, self.beat)
        for ts in upcoming:
            preview.spoke(ts)
        if preview.periods_s:
            self.periods_s = [median_low(preview.periods_s)] * _PERIODS_KEPT

    @property
    def stale_after_s(self) -> float:
        """30 s, or five usual periods if that is longer."""
        if len(self.periods_s) < _PERIODS_NEEDED or max(self.periods_s) * _PERIODS_TO_STALE <= STALE_AFTER_S:
            return STALE_AFTER_S
        return max(STALE_AFTER_S, _PERIODS_TO_STALE * median_low(self.periods_s))
