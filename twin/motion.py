"""How quantities change with time: for simulators to move them, and for twins to measure them."""

import math

import msgspec

_RATE_SPAN_S = (0.95, 10.0)  # shorter is mostly noise; over longer, anything may have happened


def towards(value: float, target: float, most: float) -> float:
    return target if abs(target - value) <= most else value + math.copysign(most, target - value)


def settle(value: float, target: float, time_constants: float) -> float:
    """A first-order lag, exact for any length of step."""
    return target + (value - target) * math.exp(-time_constants)


class Rate(msgspec.Struct):
    """A signal's rate of change, over about a second whatever the sample rate."""

    since: float | None = None
    start: float = 0.0
    per_s: float | None = None
    began: float = 0.0  # the start of the stretch that `per_s` is for

    def update(self, ts: float, value: float | None) -> float | None:
        if value is None:
            self.since = self.per_s = None
        elif self.since is None or ts - self.since > _RATE_SPAN_S[1]:
            self.since, self.start, self.per_s = ts, value, None
        elif ts - self.since >= _RATE_SPAN_S[0]:
            self.per_s, self.began = (value - self.start) / (ts - self.since), self.since
            self.since, self.start = ts, value
        elif ts == self.since:
            self.start = value
        return self.per_s
