"""Follows a device's own numbering of its messages, `seq`, and keeps count of those that never came."""

import msgspec

_GAPS_KEPT = 20


class Numbering(msgspec.Struct):
    last: int
    last_ts: float
    missing: int = 0
    gaps: list[tuple[int, int]] = []  # the latest, as their first and last numbers

    def follow(self, seq: int, ts: float) -> int:
        """Returns how many were just skipped. A late one fills its gap; a lower, newer one starts anew."""
        skipped = 0
        if seq > self.last and ts >= self.last_ts:
            if skipped := seq - self.last - 1:
                self.gaps, self.missing = (
                    [*self.gaps, (self.last + 1, seq - 1)][-_GAPS_KEPT:],
                    self.missing + skipped,
                )
            self.last, self.last_ts = seq, ts
        elif ts <= self.last_ts and (
            gap := next((each for each in self.gaps if each[0] <= seq <= each[1]), None)
        ):
            rest = [(first, last) for first, last in ((gap[0], seq - 1), (seq + 1, gap[1])) if first <= last]
            index = self.gaps.index(gap)
            self.gaps[index : index + 1], self.missing = rest, self.missing - 1
            del self.gaps[:-_GAPS_KEPT]
        elif ts > self.last_ts and seq != self.last:
            self.last, self.last_ts, self.gaps = seq, ts, []
        return skipped
