"""Learns what is normal for a signal with no physics, from its first samples, and watches for departures.

What is judged is a running mean. A signal that jumps about a steady level must stay near that level.
One that wanders smoothly, as a temperature does, has no level to keep: its norm follows it, and only a
change far faster than any while learning counts. Either may go on drifting as it did while learning.
"""

import math

import msgspec

from twin.line_fit import LineFit

_SMOOTHING = 2 / 21  # a mean over about 20 samples
_DEVIATIONS, _DEVIATIONS_IF_WANDERING = 5.0, 20.0
_WANDERS_FROM = 5.0  # times more variance than its noise explains
_LEAST_SHARE = 0.02  # of its level: a machine is never steadier than this for long
_DRIFTS_FROM = 6.0  # standard errors of its slope
_STRAIGHT = 0.95  # the share of its variance that a drift must explain, for the rest alone to set the width
_RELEASE = 0.8
_SPIKE = 4.0  # widths; a sample counts as at most so far out, so it takes three to make a finding


class Norm(msgspec.Struct, array_like=True):
    """One signal's."""

    last: float
    mean: float
    level: float | None = None  # None while it is learning
    width: float = 0.0
    drift: float = 0.0  # for each sample
    wanders: bool = False
    departs: bool = False
    raw: LineFit | None = None
    smooth: LineFit | None = None
    steps: float = 0.0  # the sum of squares of the changes from sample to sample

    @classmethod
    def starting_at(cls, value: float) -> "Norm":
        return cls(value, value, raw=LineFit(), smooth=LineFit())

    def add(self, value: float, learn_samples: int) -> None:
        if self.level is None:
            self._learn(value, learn_samples)
        else:
            self._judge(value, self.level, learn_samples)
        self.last = value

    def resume_at(self, value: float) -> None:
        """After a gap. What drifts has gone on drifting unseen."""
        if self.level is not None and (self.wanders or self.drift) and not self.departs:
            moved = value - self.level
            if self.wanders or moved * self.drift > 0:
                self.level = self.mean = value

    def _learn(self, value: float, learn_samples: int) -> None:
        raw, smooth = self.raw, self.smooth
        assert raw is not None
        assert smooth is not None
        raw.add(raw.count, value)
        self.steps += (value - self.last) ** 2
        self.mean += max(_SMOOTHING, 1 / raw.count) * (value - self.mean)
        if raw.count > 10:
            smooth.add(raw.count, self.mean)
        if raw.count < learn_samples:
            return
        self.wanders = raw.yy > _WANDERS_FROM * self.steps / 2
        # Neighbouring means are alike, so only about one in twenty is a fresh look at the slope.
        if abs(smooth.slope) > _DRIFTS_FROM * math.sqrt(smooth.scatter / smooth.xx * 2 / _SMOOTHING):
            self.drift = smooth.slope
        on_a_line = smooth.explained > _STRAIGHT
        variance = smooth.scatter if on_a_line else smooth.yy / smooth.count
        variance = max(variance, self.steps / 2 / raw.count * _SMOOTHING / 2)  # what its noise alone gives
        deviations = _DEVIATIONS_IF_WANDERING if self.wanders else _DEVIATIONS
        self.width = max(deviations * math.sqrt(variance), _LEAST_SHARE * abs(raw.mean_y), 1e-9)
        self.level = self.mean if self.wanders else smooth.y_at(raw.count) if on_a_line else raw.mean_y
        self.raw = self.smooth = None

    def _judge(self, value: float, level: float, learn_samples: int) -> None:
        reach = _SPIKE * self.width
        self.mean += _SMOOTHING * (min(max(value, level - reach), level + reach) - self.mean)
        off = self.mean - level
        self.departs = abs(off) > self.width * (_RELEASE if self.departs else 1)
        if off * self.drift > 0 and not self.departs:
            level += math.copysign(min(abs(off), 2 * abs(self.drift)), off)
        self.level = level + off / learn_samples if self.wanders else level
