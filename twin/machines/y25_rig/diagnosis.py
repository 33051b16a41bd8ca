"""What faults of the Y25 rig and its springs look like, and how they are measured. Tolerances are assumed."""

from typing import Any

import msgspec

from twin.diagnosis.gauges import Warming
from twin.diagnosis.terms import Diagnosis, Doubt, Probe, Suspect, Symptom, Wear, reported
from twin.machines.y25_rig.endurance import EnduranceTest, typical
from twin.machines.y25_rig.hydraulics import Hydraulics
from twin.machines.y25_rig.model import MOVING_MM_S, Y25Model
from twin.machines.y25_rig.parameters import Y25Parameters
from twin.machines.y25_rig.rules import BROKEN_PCT
from twin.machines.y25_rig.signals import HEIGHTS
from twin.machines.y25_rig.springs import Spring, coils
from twin.results import Result, Verdict
from twin.signals import Values

_WELL_LOADED = 0.25  # of the design force
_WARMING_OVER_S = 240.0
_CELL = "The load cell gives {measured}; the pressure shows {expected}."
_DRIFT = ("cycling_n", "holding_n")


def symptoms(p: Y25Parameters) -> list[Symptom]:
    return [
        # Seal friction cancels over a cycle and not at a standstill, so each has its own past.
        Symptom(
            "cycling_n",
            "Load cell, cycling",
            _CELL,
            from_design=0.125,
            from_past=0.02,
            side="either",
            span_s=20,
            learns=5,
        ),
        Symptom(
            "holding_n",
            "Load cell, holding",
            _CELL,
            from_design=0.125,
            from_past=0.04,
            side="either",
            span_s=3,
            times=3,
        ),
        Symptom(
            "force_n",
            "Spring force",
            "The spring pushes back with {measured}; {expected} expected.",
            from_design=0.33,
            side="below",
            times=3,
        ),
        Symptom(
            "cycled_n_mm",
            "Rate, against its first cycles",
            "Its rate is {measured}; it began at {expected}.",
            from_design=p.endurance_loss_pct / 200,
            side="below",
            decimals=1,
        ),
        Symptom(
            "cycled_mm",
            "Free height, against its first cycles",
            "Its free height is {measured}; it began at {expected}.",
            from_design=0.6 * p.endurance_set_mm,
            absolute=True,
            side="below",
            decimals=1,
        ),
        Symptom(
            "rate_n_mm",
            "Rate, against the design",
            "Its rate is {measured}; {expected} expected.",
            from_design=0.04,
            side="below",
            decimals=1,
        ),
        Symptom(
            "free_mm",
            "Free height, against the design",
            "Its free height is {measured}; {expected} expected.",
            from_design=p.height_tolerance_mm,
            absolute=True,
            side="below",
            decimals=1,
        ),
        Symptom(
            "heat_w",
            "Heat into the oil",
            "The oil gains {measured}; {expected} expected.",
            from_design=130,
            from_past=90,
            absolute=True,
            learns=3,
        ),
        reported("unguarded", "The guard is open while the ram works.", quiet_s=60),
    ]


SUSPECTS = [
    Suspect(
        "spring_break",
        ["force_n"],
        "Unload with the guard closed, and look for the break.",
        rules=["stiffness_loss"],
        unless=_DRIFT,
    ),
    Suspect(
        "soft_spring",
        ["cycled_n_mm", "rate_n_mm"],
        "Look for a crack, and set the spring aside.",
        rules=["stiffness_loss"],
        unless=["force_n", *_DRIFT],
        doubts=[Doubt(("hydraulic_pressure_bar",), "a drifting load cell")],
    ),
    Suspect(
        "spring_set",
        ["cycled_mm", "free_mm"],
        "Measure its free height by hand, and set the spring aside.",
        rules=["coil_bind"],
        unless=["force_n"],
    ),
    Suspect("guard_opened", ["unguarded"], "Check the guard's interlock.", rules=["guard_open"]),
    Suspect(
        "load_cell_drift",
        _DRIFT,
        "Check the load cell, then the pressure sensor, against a reference.",
        rules=["force_high"],
    ),
    Suspect(
        "cooling_loss",
        ["heat_w"],
        "Check that the pump unloads, and that air reaches the tank.",
        rules=["oil_temp"],
    ),
]


def wear(_p: Y25Parameters) -> list[Wear]:
    return [Wear("cycles", "Spring cycles run")]


class Memory(msgspec.Struct):
    warming: Warming = msgspec.field(default_factory=Warming)
    measured: int | None = None
    cycles: float | None = None


class Y25Probe(Probe):
    remembers = Memory
    p: Y25Parameters
    model: Y25Model

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._hydraulics = Hydraulics(self.p)
        self._designed = {name: each[0].spring for name, each in coils(self.p).items() if len(each) == 1}

    def look(self, memory: Memory, values: Values, ts: float, dt_s: float) -> None:
        test = self.model.memory.test
        cycled = test if isinstance(test, EnduranceTest) else None
        self._watch_force(values, cycled)
        self._watch_cycles(memory, cycled)
        hydraulics, heat_w = self._hydraulics, 0.0 if values.get("mode") == "idle" else self.p.heat_loss_w
        if found := memory.warming.heading(
            ts, values.get("oil_temp_c"), heat_w, _WARMING_OVER_S, hydraulics.time_constant_s
        ):
            self.observe("heat_w", (found[0] - self.p.room_c) * hydraulics.cooling_w_k, found[1])
        if (closed := values.get("guard_closed")) is not None:
            self.observe("unguarded", bool(not closed and values["ram_at_work"]))

    def review(self, result: Result) -> None:
        designed = self._designed.get(result.figures.get("spring_type") or "")
        if result.kind == HEIGHTS.name and designed and result.verdict is not Verdict.NO_RESULT:
            rate_n_mm, free_mm = (result.figures.get(name) for name in ("rate_n_mm", "free_height_mm"))
            if rate_n_mm and free_mm:
                self._compare(Spring(rate_n_mm, free_mm), designed, None, sure=True)

    def _watch_force(self, values: Values, cycled: EnduranceTest | None) -> None:
        force_n, pressure_bar, height_mm = (
            values.get(name) for name in ("force_n", "hydraulic_pressure_bar", "height_mm")
        )
        if force_n is None:
            return
        least_n = _WELL_LOADED * self.p.design_force_n
        if (
            pressure_bar is not None
            and (shown_n := pressure_bar / self._hydraulics.pressure_bar(1)) + force_n > 2 * least_n
        ):
            if cycled:
                self.observe("cycling_n", force_n, shown_n)
            elif abs(self.model.memory.speed.per_s or 0) < MOVING_MM_S:
                self.observe("holding_n", force_n, shown_n)
        expected_n = values["force_expected_n"]
        if expected_n is None and cycled and cycled.first and height_mm is not None:
            expected_n = cycled.first[0].rate_n_mm * (cycled.first[0].free_height_mm - height_mm)
        if expected_n is not None and expected_n > 2 * least_n and values.get("mode") != "idle":
            self.observe("force_n", force_n, expected_n)

    def _watch_cycles(self, memory: Memory, test: EnduranceTest | None) -> None:
        if test is None:
            memory.measured = memory.cycles = None
            return
        if memory.cycles is not None and test.cycles > memory.cycles:
            self.wear("cycles", test.cycles - memory.cycles)
        if test.first and memory.measured is not None and test.measured > memory.measured:
            now, first = (
                Spring(each.rate_n_mm, each.free_height_mm) for each in (test.last[-1], typical(test.first))
            )
            self._compare(now, self._designed.get(test.spring_type or ""), first, sure=False)
        memory.measured, memory.cycles = test.measured, test.cycles

    def _compare(self, spring: Spring, designed: Spring | None, first: Spring | None, *, sure: bool) -> None:
        """A spring that is only measured has no first cycles, which ends what was said of the last one's."""
        if spring.rate_n_mm < (1 - BROKEN_PCT / 100) * (designed or first or spring).rate_n_mm:
            return  # it is broken, and its line means nothing
        for other, names in (
            (designed, ("rate_n_mm", "free_mm")),
            (first or spring, ("cycled_n_mm", "cycled_mm")),
        ):
            for name, measured, expected in zip(names, spring, other, strict=True) if other else ():
                self.observe(name, measured, expected, sure=sure)


DIAGNOSIS = Diagnosis(Y25Probe, symptoms, SUSPECTS, wear)
