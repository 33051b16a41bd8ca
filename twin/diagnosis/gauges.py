"""Measurements that several machines' probes share."""

import msgspec

from twin.line_fit import LineFit

_STRAIGHT = 0.85  # a single step, as when a load is set down, explains at most 0.75
_BENT = 0.75  # of the least fall, under the hold's mean
_LONGEST_HOLD_S = 600.0
_LEAST_POINTS = 8


class Creep(msgspec.Struct, array_like=True):
    """Watches something that should hold its position, for a steady fall."""

    fit: LineFit = msgspec.field(default_factory=LineFit)
    since: float = 0.0

    def restart(self) -> None:
        self.fit = LineFit()

    def rate(self, ts: float, position: float, least_fall: float, known_rate: float) -> float | None:
        """The fall a minute, once that is plain; 0 once a fall at `known_rate` would have been; else None.

        A leap of several times `least_fall` is a movement, or a bad reading, and starts a new hold.
        So does a bend: the level stretch before a leak began would hide it, and only a leak goes on falling.
        """
        fit = self.fit
        if fit.count and (
            ts - self.since > _LONGEST_HOLD_S or abs(position - fit.y_at(ts - self.since)) > 2 * least_fall
        ):
            fit = self.fit = LineFit()
        if not fit.count:
            self.since = ts
        held_s = ts - self.since
        fit.add(held_s, position)
        if fit.count < _LEAST_POINTS:
            return None
        fall = -fit.slope * held_s
        if fall >= least_fall and fit.explained >= _STRAIGHT:
            return -60 * fit.slope
        if fit.mean_y - position >= _BENT * least_fall and fit.y_at(held_s) - position >= least_fall / 2:
            self.restart()
            return None
        would_have_shown = held_s >= 30 and (not known_rate or known_rate * held_s / 60 >= least_fall)
        return 0.0 if would_have_shown and fall < least_fall / 4 else None


class Warming(msgspec.Struct, array_like=True):
    """Finds the temperature that a first-order lag is heading for, and the mean of what was expected."""

    fit: LineFit = msgspec.field(default_factory=LineFit)
    since: float = 0.0
    expected: float = 0.0

    def heading(
        self, ts: float, temperature_c: float | None, expected: float, over_s: float, time_constant_s: float
    ) -> tuple[float, float] | None:
        if temperature_c is None:
            return None
        if not self.fit.count or ts - self.since > 2 * over_s:
            self.fit, self.since, self.expected = LineFit(), ts, 0.0
        self.fit.add(ts - self.since, temperature_c)
        self.expected += expected
        if ts - self.since < over_s or self.fit.count < 3:
            return None
        fit, self.fit = self.fit, LineFit()
        return fit.mean_y + fit.slope * time_constant_s, self.expected / fit.count
