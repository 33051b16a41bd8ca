"""Follows one symptom: its observations, the machine's own healthy past, and whether it shows."""

from statistics import median

import msgspec

from twin.diagnosis.course import Course
from twin.diagnosis.terms import Symptom

_RELEASE = 0.7  # of the way from usual to the limit


class Track(msgspec.Struct, array_like=True):
    showing: bool = False
    streak: int = 0  # observations in a row that disagree with `showing`
    departed_at: float = 0.0
    evidence: tuple[float, float] = (0.0, 0.0)  # measured and expected, when it last departed
    latest: tuple[float, float] | None = None  # the same, of the latest observation
    usual: float | None = None  # the departure of its healthy past
    learning: list[float] = []
    course: Course | None = None
    # The observation in hand
    span_s: float = 0.0
    measured: float = 0.0
    expected: float = 0.0
    count: int = 0

    def gather(
        self, measured: float, expected: float, dt_s: float, span_s: float
    ) -> tuple[float, float] | None:
        """The means, once there are readings for `span_s`."""
        self.span_s, self.count = self.span_s + dt_s, self.count + 1
        self.measured, self.expected = self.measured + measured, self.expected + expected
        if self.span_s < span_s - 0.01:
            return None
        means = self.measured / self.count, self.expected / self.count
        self.span_s, self.measured, self.expected, self.count = 0.0, 0.0, 0.0, 0
        return means

    def interrupt(self) -> None:
        self.span_s, self.measured, self.expected, self.count, self.streak = 0.0, 0.0, 0.0, 0, 0

    def allowed(self, symptom: Symptom) -> tuple[float, float]:
        """The least and the most departure of a healthy machine."""
        low, high = -symptom.from_design, symptom.from_design
        if self.usual is not None and symptom.from_past is not None:
            width = symptom.from_past * (1 if symptom.absolute else 1 + self.usual)
            low, high = max(low, self.usual - width), min(high, self.usual + width)
        return -1e18 if symptom.side == "above" else low, 1e18 if symptom.side == "below" else high

    def judge(
        self, symptom: Symptom, measured: float, expected: float, ts: float, *, sure: bool, learn: bool
    ) -> bool:
        """Take an observation. Returns whether the evidence has changed. A `sure` one needs no second."""
        if not symptom.absolute and expected <= 0:
            return False
        departure = measured - expected if symptom.absolute else measured / expected - 1
        (low, high), usual = self.allowed(symptom), self.usual or 0.0
        self.latest = round(measured, 3), round(expected, 3)
        if symptom.limit is not None:
            self.course = self.course or Course()
            self.course.add(ts, measured)
        if departs := not low <= departure <= high:
            self.departed_at, self.evidence = ts, self.latest
        elif learn and self.usual is None and symptom.from_past is not None and not self.showing:
            self._learn(departure, symptom)
        if self.showing:
            well_inside = _RELEASE * (low - usual) <= departure - usual <= _RELEASE * (high - usual)
            disagrees = well_inside and ts - self.departed_at >= symptom.quiet_s
        else:
            disagrees = departs
        self.streak = self.streak + 1 if disagrees else 0
        if self.streak >= (1 if sure else symptom.times):
            self.showing, self.streak = not self.showing, 0
            return True
        return self.showing and departs

    def _learn(self, departure: float, symptom: Symptom) -> None:
        """A past far to the safe side of the design may have been a sensor's fault, so it is not kept."""
        if abs(departure) <= (2 * symptom.from_design if symptom.absolute else 0.75):
            self.learning.append(round(departure, 4))
        if len(self.learning) >= symptom.learns:
            self.usual, self.learning = median(self.learning), []
