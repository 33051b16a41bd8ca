"""What the gate's faults look like, and how they are measured. All tolerances are assumed."""

from typing import Any

import msgspec

from twin import bearings
from twin.diagnosis.gauges import Creep
from twin.diagnosis.terms import Diagnosis, Doubt, Probe, Suspect, Symptom, Wear, reported
from twin.machines.gate.movements import MOVED_DEG, Boom, is_near_down, is_near_open
from twin.machines.gate.parameters import GateParameters
from twin.machines.gate.physics import BALL_BEARING_KN, Physics
from twin.signals import Values

_STUCK_AFTER_S = 4.0
_LEAST_FALL_DEG = 0.6
_UNKNOWN_WIND_M_S, _UNKNOWN_OIL_C = 25.0, -5.0  # what is not measured is taken to be hard on the gate
_REPORTS = {"mains_ok": "no_mains", "lamps_ok": "no_lamps", "boom_intact": "no_boom"}


def symptoms(p: GateParameters) -> list[Symptom]:
    return [
        Symptom(
            "raise_s",
            "Time to raise",
            "Raising takes {measured}; {expected} expected.",
            from_design=0.15,
            from_past=0.09,
            times=1,
            learns=3,
            decimals=1,
            limit=p.raise_time_most_s,
        ),
        Symptom(
            "lower_s",
            "Time to lower",
            "Lowering takes {measured}; {expected} expected.",
            from_design=0.15,
            from_past=0.09,
            times=1,
            learns=3,
            decimals=1,
            limit=p.lower_time_most_s,
        ),
        Symptom(
            "moving_bar",
            "Pressure while moving",
            "Moving takes {measured}; {expected} expected.",
            from_design=12,
            absolute=True,
            span_s=2,
            limit=Physics(p).design_pressure_bar,
        ),
        Symptom(
            "sinking",
            "Sinking while open",
            "The open boom sinks {measured}; {expected} expected.",
            from_design=0.05,
            absolute=True,
            times=1,
            decimals=1,
            unit="°/min",
        ),
        reported("stalled", "The boom is told to move, and stays where it is."),
        reported("no_mains", "The gate reports that its mains are off."),
        reported("no_lamps", "The gate reports that its lamps are out."),
        reported("no_boom", "The gate reports that its breakaway link has parted."),
    ]


_PRESSURE = ("hydraulic_pressure_bar", "motor_power_w")

SUSPECTS = [
    Suspect(
        "worn_pump",
        ["raise_s", "lower_s"],
        "Measure the pump's flow, and check the speed controller.",
        rules=["raise_time", "lower_time"],
        unless=["moving_bar"],
        doubts=[Doubt(_PRESSURE, "ice"), Doubt(("oil_temp_c",), "cold oil")],
    ),
    Suspect(
        "ice",
        ["moving_bar"],
        "Clear ice and snow from the boom, the shaft and the rack; look for a jam.",
        rules=["pressure_high"],
        doubts=[Doubt(("wind_m_s",), "a gale")],
    ),
    Suspect(
        "check_valve_leak",
        ["sinking"],
        "Replace the check valve, and look at the cylinder's seals.",
        rules=["boom_drift"],
    ),
    Suspect(
        "stuck_valve",
        ["stalled"],
        "Check the direction valve and its coil, and that the boom is free.",
        rules=["not_closing"],
        unless=["no_mains"],
        doubts=[Doubt(("mains_ok", "pump_running"), "a mains loss")],
    ),
    Suspect("mains_loss", ["no_mains"], "Check the supply and its fuses.", rules=["mains_lost"]),
    Suspect("lamp_failure", ["no_lamps"], "Check the lamps and their wiring.", rules=["warning_device"]),
    Suspect(
        "boom_strike",
        ["no_boom"],
        "Replace the boom and its link, and check the shaft.",
        rules=["boom_broken"],
    ),
]


def wear(_p: GateParameters) -> list[Wear]:
    return [Wear("bearings_pct", "Shaft bearings, L10", life=100, decimals=5), Wear("cycles", "Cycles")]


class Memory(msgspec.Struct):
    boom: Boom | None = None
    creep: Creep = msgspec.field(default_factory=Creep)
    sinking_deg_min: float = 0.0
    command: str | None = None
    waiting_since: float | None = None  # for the boom to move
    was_moving: bool = False
    hindered: bool = False  # the movement in hand says nothing of the pump


class GateProbe(Probe):
    remembers = Memory
    p: GateParameters

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._physics = Physics(self.p)

    def look(self, memory: Memory, values: Values, ts: float, dt_s: float) -> None:
        for signal, symptom in _REPORTS.items():
            if (well := values.get(signal)) is not None:
                self.observe(symptom, not well)
        if (angle_deg := values.get("boom_angle_deg")) is None:
            memory.boom = memory.waiting_since = None
            return
        boom = memory.boom = memory.boom or Boom((ts, angle_deg), (ts, angle_deg))
        turned_deg = angle_deg - boom.seen[1]
        moving = abs(turned_deg) > max(MOVED_DEG, 0.2 * self._physics.speed_deg_s(False) * dt_s)
        ended = boom.follow(ts, angle_deg, self.p.open_angle_deg, held_open=not moving)
        if moving:
            self._watch_effort(memory, values, angle_deg, turned_deg)
        elif boom.movement and not self._is_at_an_end(angle_deg) and boom.is_at_rest(ts):
            memory.hindered = True
        if ended:
            self.wear("cycles", not ended.raising and is_near_down(angle_deg))
            if ended.is_full(self.p.open_angle_deg) and not memory.hindered:
                measured_s = ended.ended_at - ended.started_at - max(0.0, ended.doubt_s - 1)
                cold = 1 + 0.003 * max(0.0, 10 - _or(values.get("oil_temp_c"), 10))  # a pump fills worse
                expected_s = cold * self._physics.travel_time_s(ended.raising)
                self.observe("raise_s" if ended.raising else "lower_s", measured_s, expected_s)
            memory.hindered = False
        self._watch_standstill(memory, values, ts, angle_deg, moving)
        memory.was_moving = moving

    def _is_at_an_end(self, angle_deg: float) -> bool:
        return is_near_down(angle_deg) or is_near_open(angle_deg, self.p.open_angle_deg)

    def _watch_effort(self, memory: Memory, values: Values, angle_deg: float, turned_deg: float) -> None:
        physics, raising, pressure_bar = self._physics, turned_deg > 0, values.get("hydraulic_pressure_bar")
        if pressure_bar is None and (power_w := values.get("motor_power_w")) is not None:
            pressure_bar = power_w / physics.motor_power_w(raising, 1.0)
        rating_kn, at_design_kn = BALL_BEARING_KN
        load_kn = (
            at_design_kn
            * max(_or(pressure_bar, physics.design_pressure_bar), 0)
            / physics.design_pressure_bar
        )
        self.wear(
            "bearings_pct",
            100 * bearings.life_used(rating_kn, load_kn, abs(turned_deg) / 360, bearings.BALL_EXPONENT),
        )
        if pressure_bar and memory.was_moving and not self._is_at_an_end(angle_deg):
            wind_m_s, oil_c = (
                _or(values.get("wind_m_s"), _UNKNOWN_WIND_M_S),
                _or(values.get("oil_temp_c"), _UNKNOWN_OIL_C),
            )
            track = self.observe(
                "moving_bar", pressure_bar, physics.pumping_bar(raising, angle_deg, wind_m_s, oil_c)
            )
            memory.hindered |= track.showing

    def _watch_standstill(
        self, memory: Memory, values: Values, ts: float, angle_deg: float, moving: bool
    ) -> None:
        command, pumping = values.get("command"), values.get("pump_running")
        arrived = (
            is_near_down(angle_deg) if command == "close" else is_near_open(angle_deg, self.p.open_angle_deg)
        )
        told = command is not None and memory.command not in (None, command)
        memory.command = command
        if (
            moving
            or values.get("mains_ok") is False
            or (command and arrived)
            or (pumping is False and not command)
        ):
            memory.waiting_since = None
        elif told or (pumping and memory.waiting_since is None):
            memory.waiting_since = ts
        if moving or memory.waiting_since is not None:
            waited_s = ts - _or(memory.waiting_since, ts)
            if moving or (waited_s >= _STUCK_AFTER_S and pumping is not False):
                self.observe("stalled", not moving)

        if moving or pumping or angle_deg < self.p.open_angle_deg / 4:
            memory.creep.restart()
        elif (rate := memory.creep.rate(ts, angle_deg, _LEAST_FALL_DEG, memory.sinking_deg_min)) is not None:
            track = self.observe("sinking", rate)
            memory.sinking_deg_min = track.evidence[0] * track.showing


def _or(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value


DIAGNOSIS = Diagnosis(GateProbe, symptoms, SUSPECTS, wear)
