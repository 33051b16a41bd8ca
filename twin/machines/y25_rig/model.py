"""The Y25 rig's live model: what its signals imply, and what its physics expects of them."""

from typing import Any

import msgspec

from twin.machines.y25_rig.endurance import EnduranceTest, Pace
from twin.machines.y25_rig.heights import LOADED_N, HeightTest
from twin.machines.y25_rig.hydraulics import Hydraulics
from twin.machines.y25_rig.parameters import Y25Parameters
from twin.machines.y25_rig.springs import coils
from twin.model import Model
from twin.motion import Rate
from twin.results import Result, is_another
from twin.signals import Values

MOVING_MM_S = 0.5  # well above the encoder's noise
_STALLED_CYCLES = 2.0


class Memory(msgspec.Struct):
    test: HeightTest | EnduranceTest | None = None
    speed: Rate = msgspec.field(default_factory=Rate)
    guard_open_since: float | None = None
    oil_c: float | None = None


class Y25Model(Model):
    def __init__(self, parameters: Y25Parameters, saved: Any = None) -> None:
        super().__init__()
        self.memory: Memory = msgspec.convert(saved or {}, Memory)
        self._p = parameters
        self._hydraulics = Hydraulics(parameters)
        self._springs = {name: [coil.spring for coil in each] for name, each in coils(parameters).items()}
        self._least_mm = {
            name: max(c.least_height_mm for c in each) for name, each in coils(parameters).items()
        }

    def update(self, values: Values, ts: float, elapsed_s: float | None) -> None:
        self._end_test_if_over(values, ts, interrupted=elapsed_s is None)
        self._follow_test(values, ts)
        self._follow_ram(values, ts)
        self._expect(values, elapsed_s)

    def under_way(self) -> Result | None:
        return self.memory.test.result(self._p) if self.memory.test else None

    def _end_test_if_over(self, values: Values, ts: float, interrupted: bool) -> None:
        """An endurance test takes hours, so it outlasts a gap in the data."""
        test, mode, counter = self.memory.test, values.get("mode"), values.get("cycle_count")
        if test is None:
            return
        over = is_another(test.spring_id, values.get("spring_id"))
        if isinstance(test, HeightTest):
            over = over or interrupted or mode in ("idle", "endurance")
        else:
            if interrupted:
                test.interrupt(ts)
            over = over or (counter is not None and counter < (test.counter or 0))
            if not over and mode in ("idle", "measure"):
                test.count(counter, None, ts)  # the last cycle may be counted as the test ends
                over = True
        if over:
            self.results.append(test.result(self._p))
            self.memory.test = None

    def _follow_test(self, values: Values, ts: float) -> None:
        """With no mode, all that is sent under one spring's id is one height test."""
        memory, mode = self.memory, values.get("mode")
        if memory.test is None and mode == "endurance":
            memory.test = EnduranceTest(ts, ts, Pace(ts))
        elif memory.test is None and (mode == "measure" or (mode is None and "force_n" in values)):
            memory.test = HeightTest(ts, ts)
        test, loss_pct = memory.test, None
        pace: tuple[float | None, float] = (None, 0.0)
        if isinstance(test, EnduranceTest):
            test.add(values, ts, self._p)
            loss_pct = test.loss_pct
            if test.counter is not None or test.turn_mm is not None:
                pace = test.pace.per_min(ts, _STALLED_CYCLES * 60 / self._p.endurance_rate_per_min)
        elif test:
            test.add(values, ts)
        values["in_endurance"] = None if mode is None else mode == "endurance"
        values["rate_loss_pct"] = loss_pct
        values["cycle_rate_per_min"], values["cycle_rate_doubt_per_min"] = pace

    def _follow_ram(self, values: Values, ts: float) -> None:
        memory, height_mm, force_n = self.memory, values.get("height_mm"), values.get("force_n")
        speed_mm_s = memory.speed.update(ts, height_mm)
        if values.get("guard_closed") is not False:
            memory.guard_open_since = None
        elif memory.guard_open_since is None:
            memory.guard_open_since = ts
        # What it did just before the guard opened does not count.
        moves = abs(speed_mm_s or 0) > MOVING_MM_S and (memory.guard_open_since or 0) <= memory.speed.began
        failed = any(values.get(name, 0) is None for name in ("height_mm", "force_n"))
        unknown = failed or (height_mm is None and force_n is None)
        values["ram_at_work"] = moves or (force_n or 0) > LOADED_N or (None if unknown else False)

        least_mm = self._least_mm.get(values.get("spring_type") or "")
        if height_mm is not None and least_mm is None and height_mm < min(self._least_mm.values()):
            least_mm = min(self._least_mm.values())  # too low for any type
        values["height_margin_mm"] = (
            None if height_mm is None or least_mm is None else round(height_mm - least_mm, 3)
        )

    def _expect(self, values: Values, elapsed_s: float | None) -> None:
        memory, get = self.memory, values.get
        springs, height_mm, force_n = (
            self._springs.get(get("spring_type") or ""),
            get("height_mm"),
            get("force_n"),
        )
        expected_n = (
            None if not springs or height_mm is None else sum(each.force_n(height_mm) for each in springs)
        )
        values["force_expected_n"] = None if expected_n is None else round(expected_n)
        pressure_bar = None if force_n is None else round(self._hydraulics.pressure_bar(max(force_n, 0)), 1)
        values["hydraulic_pressure_expected_bar"] = pressure_bar
        if elapsed_s is None or memory.oil_c is None:
            memory.oil_c = get("oil_temp_c")
        else:
            heat_w = 0.0 if get("mode") == "idle" else self._p.heat_loss_w
            memory.oil_c = self._hydraulics.oil_c_after(memory.oil_c, heat_w, elapsed_s)
        values["oil_temp_expected_c"] = None if memory.oil_c is None else round(memory.oil_c, 1)
