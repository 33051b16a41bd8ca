"""The spring tester's live model: what its signals imply, and what its physics expects of them."""

from typing import Any

import msgspec

from twin.machines.spring_tester.assessment import CurveTest
from twin.machines.spring_tester.curve import LOADED_N
from twin.machines.spring_tester.parameters import TesterParameters
from twin.machines.spring_tester.physics import Screws
from twin.model import Model
from twin.motion import Rate
from twin.results import Result, is_another
from twin.signals import Values

# Each is well above its sensor's noise.
MOVING_MM_S = 0.1
_ADVANCE_MM, _RETREAT_MM = 0.03, 0.2


class Stroke(msgspec.Struct):
    """Watches the force while the travel grows."""

    travel_mm: float
    force_n: float
    peak_n: float
    rise_n: float | None = None
    drop_pct: float = 0.0

    def advance(self, travel_mm: float, force_n: float) -> None:
        """A leap in force becomes the peak only if the next reading bears it out, so a spike is no break."""
        leap = self.rise_n is not None and force_n > 1.1 * self.force_n + 3 * abs(self.rise_n)
        self.peak_n = max(self.peak_n, self.force_n if leap else force_n)
        self.travel_mm, self.rise_n, self.force_n = travel_mm, force_n - self.force_n, force_n
        if self.peak_n > LOADED_N:
            self.drop_pct = round(100 * max(0.0, 1 - force_n / self.peak_n), 6)


class Memory(msgspec.Struct):
    test: CurveTest | None = None
    stroke: Stroke | None = None
    speed: Rate = msgspec.field(default_factory=Rate)
    loaded_since: float | None = None
    contact_mm: float | None = None  # the travel at which the spring began to push back


class TesterModel(Model):
    def __init__(self, parameters: TesterParameters, saved: Any = None) -> None:
        super().__init__()
        self.memory: Memory = msgspec.convert(saved or {}, Memory)
        self._p = parameters
        self._screws = Screws(parameters)

    def update(self, values: Values, ts: float, elapsed_s: float | None) -> None:
        self._follow_test(values, ts, interrupted=elapsed_s is None)
        self._follow_motion(values, ts)
        self._expect(values)
        left_mm, right_mm = values.get("left_screw_mm"), values.get("right_screw_mm")
        values["skew_mm"] = None if left_mm is None or right_mm is None else round(abs(left_mm - right_mm), 6)

    def under_way(self) -> Result | None:
        return self.memory.test.result(self._p) if self.memory.test else None

    def _follow_test(self, values: Values, ts: float, interrupted: bool) -> None:
        """With no mode, all that is sent under one spring's id is one test."""
        memory, mode = self.memory, values.get("mode")
        if test := memory.test:
            other_mode = mode == "idle" or is_another(test.mode or "", mode)
            if interrupted or other_mode or is_another(test.spring_id, values.get("spring_id")):
                self.results.append(test.result(self._p, interrupted))
                memory.test = memory.stroke = memory.contact_mm = None
        if mode != "idle" and (mode or memory.test or "force_n" in values or "travel_mm" in values):
            memory.test = memory.test or CurveTest(mode, ts, ts)
            memory.test.add(values, ts)

    def _follow_motion(self, values: Values, ts: float) -> None:
        memory, travel_mm, force_n = self.memory, values.get("travel_mm"), values.get("force_n")
        speed_mm_s = memory.speed.update(ts, travel_mm)
        if travel_mm is None or force_n is None:
            values["loaded_speed_mm_s"] = values["force_drop_pct"] = None
            return
        force_n = abs(force_n)
        if force_n <= LOADED_N:
            memory.loaded_since = None
        elif memory.loaded_since is None:
            memory.loaded_since = ts
        under_load = memory.loaded_since is not None and memory.loaded_since <= memory.speed.began
        values["loaded_speed_mm_s"] = round(abs(speed_mm_s or 0), 6) if under_load else 0.0

        if memory.stroke is None or travel_mm < memory.stroke.travel_mm - _RETREAT_MM:
            memory.stroke = Stroke(travel_mm, force_n, force_n)
        elif travel_mm > memory.stroke.travel_mm + _ADVANCE_MM:
            memory.stroke.advance(travel_mm, force_n)
        values["force_drop_pct"] = memory.stroke.drop_pct

    def _expect(self, values: Values) -> None:
        memory, travel_mm, force_n = self.memory, values.get("travel_mm"), values.get("force_n")
        speed_mm_s, nominal_n_mm = (
            memory.speed.per_s,
            values.get("nominal_rate_n_mm") or self._p.nominal_rate_n_mm,
        )
        torque_nm = expected_n = None
        if force_n is not None and speed_mm_s is not None:
            moving = abs(speed_mm_s) > MOVING_MM_S
            torque_nm = round(self._screws.drive_torque_nm(force_n, speed_mm_s > 0), 3) if moving else 0.0
        if force_n is not None and travel_mm is not None and nominal_n_mm and memory.test:
            if memory.contact_mm is None and abs(force_n) > LOADED_N:
                memory.contact_mm = travel_mm - abs(force_n) / nominal_n_mm
            pressed_mm = 0.0 if memory.contact_mm is None else max(0.0, travel_mm - memory.contact_mm)
            expected_n = round(nominal_n_mm * pressed_mm * (-1 if memory.test.mode == "tension" else 1), 1)
        values["drive_torque_expected_nm"], values["force_expected_n"] = torque_nm, expected_n
