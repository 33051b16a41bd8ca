"""What faults of the roller rig and its bogies look like, and their measurement. Tolerances are assumed."""

import math
from typing import Any

import msgspec

from twin.diagnosis.gauges import Warming
from twin.diagnosis.terms import Diagnosis, Doubt, Probe, Suspect, Symptom, Wear
from twin.line_fit import LineFit
from twin.machines.roller_rig.model import TURNING_KM_H, RollerModel
from twin.machines.roller_rig.parameters import RollerParameters
from twin.machines.roller_rig.physics import BEARING_TIME_S, ROOM_C, Physics
from twin.signals import Values

_FAST, _FASTEST = 0.45, 0.7  # of the test speed. Slower, the hall drowns the rig, and no bogie hunts
_WARMING_OVER_S, _SWAY_SAMPLES = 60.0, 10


def symptoms(p: RollerParameters) -> list[Symptom]:
    # Bogies differ, so the rig's own past is held to loosely.
    return [
        Symptom(
            "heading_c",
            "Bearing heat",
            "The bearing is heading for {measured}; {expected} expected.",
            from_design=22,
            from_past=10,
            absolute=True,
            learns=5,
        ),
        Symptom(
            "vibration_mm_s",
            "Vibration",
            "Vibration is {measured}; {expected} expected at that speed.",
            from_design=0.7,
            from_past=0.55,
            span_s=5,
            learns=45,
            decimals=1,
        ),
        Symptom(
            "noise_dba",
            "Noise",
            "Noise is {measured}; {expected} expected at that speed.",
            from_design=4.5,
            from_past=2.5,
            absolute=True,
            span_s=5,
            learns=45,
            decimals=1,
        ),
        Symptom(
            "sway_mm",
            "Sway",
            "The bogie swings {measured} each way.",
            from_design=0.35 * p.lateral_play_mm,
            absolute=True,
            quiet_s=60,
            decimals=1,
        ),
        Symptom(
            "unloading_pct",
            "Wheel unloading",
            "One wheel carries {measured} less than the mean.",
            from_design=20,
            absolute=True,
            times=5,
        ),
    ]


SUSPECTS = [
    Suspect(
        "bearing_wear",
        ["heading_c"],
        "Check the hottest roller bearing's grease and play.",
        rules=["bearing_hot", "vibration"],
    ),
    # A worn bearing vibrates too, and its heat takes some minutes to show.
    Suspect(
        "wheel_flat",
        ["vibration_mm_s"],
        "Look at the wheels' treads, then the rollers'.",
        rules=["vibration"],
        unless=["heading_c"],
        after_s=300,
        sooner_with="noise_dba",
        doubts=[Doubt(("bearing_temp_c",), "a worn roller bearing")],
    ),
    Suspect(
        "dry_rollers",
        ["noise_dba"],
        "Grease the rollers.",
        rules=["noise"],
        unless=["vibration_mm_s"],
        after_s=15,
        doubts=[Doubt(("vibration_mm_s",), "a wheel flat")],
    ),
    Suspect(
        "hunting",
        ["sway_mm"],
        "Check the wheel profiles and the dampers, and centre the bogie.",
        rules=["lateral_shift"],
    ),
    Suspect(
        "uneven_load",
        ["unloading_pct"],
        "Check that wheel's springs, and how the bogie sits.",
        rules=["wheel_unloading"],
    ),
]


def wear(_p: RollerParameters) -> list[Wear]:
    return [Wear("bearings_pct", "Roller bearings, L10", life=100, decimals=3)]


class Memory(msgspec.Struct):
    warming: Warming = msgspec.field(default_factory=Warming)
    sway: LineFit = msgspec.field(default_factory=LineFit)
    life_used_pct: float | None = None


class RollerProbe(Probe):
    remembers = Memory
    p: RollerParameters
    model: RollerModel

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._physics = Physics(self.p)

    def look(self, memory: Memory, values: Values, ts: float, dt_s: float) -> None:
        get = values.get
        if (speed_km_h := get("speed_km_h")) is None:
            memory.warming = Warming()
            return
        share, used_pct = abs(speed_km_h) / self.p.test_speed_km_h, 100 * max(self.model.memory.life_used)
        self.wear("bearings_pct", 0 if memory.life_used_pct is None else used_pct - memory.life_used_pct)
        memory.life_used_pct = used_pct

        rise_k = self._physics.bearing_rise_k(values["heaviest_wheel_kn"] or self.p.wheel_load_kn, speed_km_h)
        found = memory.warming.heading(ts, get("bearing_temp_c"), rise_k, _WARMING_OVER_S, BEARING_TIME_S)
        if found and found[1] > 0.25 * self.p.usual_bearing_rise_c:
            self.observe("heading_c", found[0], ROOM_C + found[1])
        if abs(speed_km_h) > TURNING_KM_H and values["unloading_pct"] is not None:
            self.observe("unloading_pct", values["unloading_pct"])
        if share < _FAST:
            memory.sway = LineFit()
            return
        for name, expected in (
            ("vibration_mm_s", "vibration_expected_mm_s"),
            ("noise_dba", "noise_expected_dba"),
        ):
            if measured := get(name):  # a sensor that reads nothing at this speed is dead
                self.observe(name, measured, values[expected])
        if (shift_mm := get("lateral_shift_mm")) is not None and share >= _FASTEST:
            memory.sway.add(memory.sway.count, shift_mm)
            if memory.sway.count == _SWAY_SAMPLES:
                self.observe("sway_mm", math.sqrt(2 * memory.sway.yy / _SWAY_SAMPLES))
                memory.sway = LineFit()


DIAGNOSIS = Diagnosis(RollerProbe, symptoms, SUSPECTS, wear)
