"""The simulated roller rig: bogie after bogie is lowered on and run up in steps, on each motor in turn.

The constants here belong to the simulator alone, and all are assumed.
"""

import math
from itertools import count

import simpy

from twin.machines.roller_rig.parameters import RollerParameters
from twin.machines.roller_rig.physics import ROOM_C, Physics
from twin.machines.roller_rig.signals import WHEELS
from twin.motion import towards
from twin.signals import Values
from twin.simulation import GRADUAL_S, TIME_LAPSE, Exhibit, Fault, Process, Scene, Simulation

_STEPS = (0.25, 0.5, 0.75, 1.0)  # of the test speed
_HOLD_S, _RAMP_KM_H_S, _CRANE_SHARE_S = 25.0, 3.0, 0.1

# Each fault at its full strength and the test speed.
_WORN_HEAT, _WORN_MM_S = 3.0, 4.5
_HUNTING_MM, _HUNTING_HZ = 19.0, 0.37
_FLAT_MM_S, _FLAT_DB = 9.0, 4.0
_LOAD_SHIFTED = 0.32
_DRY_DB = 11.0


class RollerSimulation(Simulation[RollerParameters]):
    faults = (
        Fault("bearing_wear", "Bearing wear", "A roller bearing runs hot and rough.", GRADUAL_S),
        Fault("hunting", "Hunting", "At speed the bogie swings from side to side."),
        Fault("wheel_flat", "Wheel flat", "Vibration and noise climb with the speed."),
        Fault("uneven_load", "Uneven load", "One wheel carries far less than the others."),
        Fault("dry_rollers", "Dry rollers", "The rig is loud at every speed.", GRADUAL_S),
    )
    exhibits = (Exhibit("roller-rig", "Roller rig", {}, [Scene("wheel_flat", 1500, 1380)], seed=6),)

    def __init__(self, parameters: RollerParameters, seed: int = 0, rate_hz: float = 1.0) -> None:
        super().__init__(parameters, seed, rate_hz)
        self._physics = Physics(parameters)
        self._mode, self._bogie_id, self._motor = "idle", "", 0
        self._diameter_mm = (parameters.smallest_wheel_mm + parameters.largest_wheel_mm) / 2
        self._weights_kn, self._roughness = [0.0] * 4, 1.0
        self._resting = self._target_resting = 0.0  # the share of its weight that the crane has let down
        self._speed_km_h = self._target_km_h = 0.0
        self._bearing_c = ROOM_C
        self._cools_quickly_until_s = 0.0
        self._work = self.env.process(self._test_bogies())

    def on_faults_changed(self) -> None:
        if self.on_show:
            self._work.interrupt()

    def step(self, dt_s: float) -> None:
        self._resting = towards(self._resting, self._target_resting, _CRANE_SHARE_S * dt_s)
        self._speed_km_h = towards(self._speed_km_h, self._target_km_h, _RAMP_KM_H_S * dt_s)
        if self.on_show == "bearing_wear":
            self._cools_quickly_until_s = self.env.now + 60
        lapse = TIME_LAPSE if self.env.now < self._cools_quickly_until_s else 1.0
        friction_kn = max(self._loads_kn()) * (1 + _WORN_HEAT * self.strength("bearing_wear"))
        self._bearing_c = self._physics.bearing_c_after(
            self._bearing_c, friction_kn, self._speed_km_h, dt_s * lapse
        )

    def read(self) -> Values:
        noise, strength, speed_km_h = self.noise, self.strength, self._speed_km_h
        share = speed_km_h / self.parameters.test_speed_km_h
        vibration_mm_s = self._physics.vibration_mm_s(speed_km_h) * self._roughness
        vibration_mm_s += share * (
            _WORN_MM_S * strength("bearing_wear") + _FLAT_MM_S * strength("wheel_flat")
        )
        louder_db = _DRY_DB * strength("dry_rollers") + _FLAT_DB * strength("wheel_flat")
        louder_db += 10 * math.log10(self._roughness)
        swing_mm = share * (2 + (_HUNTING_MM - 2) * share * strength("hunting"))
        loads_kn = zip(WHEELS, self._loads_kn(), strict=True)
        return {
            "mode": self._mode,
            "bogie_id": self._bogie_id,
            "wheel_diameter_mm": self._diameter_mm,
            **{name: round(noise(load_kn, 0.04 + 0.1 * share), 2) for name, load_kn in loads_kn},
            "speed_km_h": round(noise(speed_km_h, 0.15), 1) if speed_km_h else 0.0,
            "lateral_shift_mm": round(
                noise(swing_mm * math.sin(math.tau * _HUNTING_HZ * self.env.now), 0.1), 1
            ),
            "bearing_temp_c": round(noise(self._bearing_c, 0.15), 1),
            "vibration_mm_s": round(vibration_mm_s * noise(1, 0.03), 2),
            "noise_dba": round(
                noise(self._physics.noise_dba(speed_km_h) + louder_db * min(1, 4 * share), 0.4), 1
            ),
            "motor_1_running": self._motor == 1,
            "motor_2_running": self._motor == 2,
        }

    def _loads_kn(self) -> list[float]:
        loads_kn = [weight_kn * self._resting for weight_kn in self._weights_kn]
        shifted_kn = loads_kn[0] * _LOAD_SHIFTED * self.strength("uneven_load")
        return [loads_kn[0] - shifted_kn, *(load_kn + shifted_kn / 3 for load_kn in loads_kn[1:])]

    def _test_bogies(self) -> Process:
        for number in count(1):
            try:
                yield self.next_turn()
                if not self._speed_km_h:
                    yield from self._lower_on(f"BG-{400 + number}")
                yield from self._run()
                self._mode, self._target_resting = "loading", 0.0
                yield from self.until(lambda: self._resting == 0)
                self._mode, self._bogie_id = "idle", ""
                yield self.next_turn(self.chance.uniform(15, 45))
            except simpy.Interrupt:
                continue

    def _lower_on(self, bogie_id: str) -> Process:
        p, draw = self.parameters, self.chance.uniform
        wheel_kn = draw(0.6, 0.85) * min(p.bogie_load_kn / 4, p.wheel_load_kn)
        self._weights_kn = [wheel_kn * draw(0.96, 1.04) for _ in WHEELS]
        self._diameter_mm = round(
            p.smallest_wheel_mm + draw(0.6, 0.9) * (p.largest_wheel_mm - p.smallest_wheel_mm)
        )
        self._mode, self._bogie_id, self._roughness = "loading", bogie_id, draw(0.85, 1.15)
        self._motor, self._target_km_h, self._target_resting = 0, 0.0, 1.0
        yield from self.until(lambda: self._resting == 1)
        yield self.next_turn(5)

    def _run(self) -> Process:
        """A fault on show is held at the test speed, where it is plain to see."""
        self._mode = "running"
        for motor in (1, 2):
            self._motor = motor
            for share in _STEPS[-1:] if self.on_show else _STEPS:
                yield from self._reach(share * self.parameters.test_speed_km_h)
                yield self.next_turn(_HOLD_S)
                yield from self.until(lambda: not self.on_show)
            yield from self._reach(0)
            self._motor = 0
            yield self.next_turn(4)

    def _reach(self, speed_km_h: float) -> Process:
        self._target_km_h = speed_km_h
        yield from self.until(lambda: self._speed_km_h == speed_km_h)
