"""What faults of the spring tester look like, and how they are measured. All tolerances are assumed."""

import msgspec

from twin.diagnosis.terms import Diagnosis, Probe, Suspect, Symptom, Wear
from twin.line_fit import LineFit
from twin.machines.spring_tester.curve import BREAK_PCT, LOADED_N
from twin.machines.spring_tester.model import MOVING_MM_S, TesterModel
from twin.machines.spring_tester.parameters import TesterParameters
from twin.results import Result
from twin.signals import Values

_WELL_LOADED = 0.15  # of the design force; under it, torque is mostly noise
_LEAPS_FROM = 0.35
_BETWEEN_TESTS_S = 600.0


def symptoms(_p: TesterParameters) -> list[Symptom]:
    return [
        Symptom(
            "skew_mm",
            "Skew",
            "The screws are {measured} apart; {expected} expected.",
            from_design=0.3,
            from_past=0.12,
            absolute=True,
            learns=30,
            quiet_s=_BETWEEN_TESTS_S,
            decimals=2,
        ),
        Symptom(
            "torque_nm",
            "Torque for the force",
            "Loading takes {measured}; {expected} expected.",
            from_design=0.35,
            from_past=0.2,
            span_s=5,
            decimals=2,
        ),
        Symptom(
            "force_n",
            "Force, against its line",
            "The force leaps to {measured}; its line gives {expected}.",
            from_design=_LEAPS_FROM,
            quiet_s=_BETWEEN_TESTS_S,
        ),
        Symptom(
            "drop_pct",
            "Fall in force",
            "The force falls by {measured} while the travel grows.",
            from_design=BREAK_PCT - 1e-6,
            absolute=True,
            quiet_s=_BETWEEN_TESTS_S,
        ),
    ]


SUSPECTS = [
    Suspect(
        "lost_steps",
        ["skew_mm"],
        "Check the motors' current setting, their couplings and encoders.",
        rules=["skew"],
    ),
    Suspect(
        "dry_nut", ["torque_nm"], "Grease the screws, and check the nuts for wear.", rules=["torque_high"]
    ),
    Suspect(
        "coil_bind", ["force_n"], "Shorten the stroke: the spring is pressed solid.", rules=["force_high"]
    ),
    Suspect(
        "spring_break",
        ["drop_pct"],
        "Look at the spring and its clamps, and check the rest of its batch.",
        rules=["spring_break"],
    ),
]


def wear(_p: TesterParameters) -> list[Wear]:
    return [Wear("cycles", "Spring cycles run")]


class Memory(msgspec.Struct):
    line: LineFit = msgspec.field(default_factory=LineFit)  # of the loading stroke so far
    furthest_mm: float = 0.0
    was_loading: bool = False


class TesterProbe(Probe):
    remembers = Memory
    p: TesterParameters
    model: TesterModel

    def look(self, memory: Memory, values: Values, ts: float, dt_s: float) -> None:
        if (skew_mm := values["skew_mm"]) is not None:
            self.observe("skew_mm", skew_mm)
        force_n, travel_mm, torque_nm = (
            values.get(name) for name in ("force_n", "travel_mm", "drive_torque_nm")
        )
        if force_n is None or travel_mm is None:
            return
        loading = (self.model.memory.speed.per_s or 0) > MOVING_MM_S
        if loading and memory.was_loading and torque_nm and abs(force_n) > _WELL_LOADED * self.p.max_force_n:
            self.observe("torque_nm", abs(torque_nm), values["drive_torque_expected_nm"])
        memory.was_loading = loading
        if travel_mm < memory.furthest_mm - 0.2:
            memory.line = LineFit()
        elif abs(force_n) > LOADED_N or memory.line.count:
            self.observe("drop_pct", values["force_drop_pct"])
            if force_n > 0 and values.get("mode") != "tension":
                self._watch_line(
                    memory.line, travel_mm, force_n, advancing=travel_mm > memory.furthest_mm + 0.03
                )
        memory.furthest_mm = travel_mm

    def review(self, result: Result) -> None:
        self.wear("cycles", 1)

    def _watch_line(self, line: LineFit, travel_mm: float, force_n: float, advancing: bool) -> None:
        """A point that bends the line is left out of it, so that the line stays that of the free coils."""
        expected_n = line.y_at(travel_mm)
        if line.count >= 5 and expected_n > 5 * LOADED_N:
            self.observe("force_n", force_n, expected_n)
            advancing = advancing and force_n < (1 + _LEAPS_FROM / 2) * expected_n
        if advancing:
            line.add(travel_mm, force_n)


DIAGNOSIS = Diagnosis(TesterProbe, symptoms, SUSPECTS, wear)
