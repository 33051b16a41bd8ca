"""The simulated spring tester: spring after spring is clamped, loaded and unloaded.

The constants here belong to the simulator alone, and all are assumed.
"""

from itertools import count

from twin.machines.spring_tester.parameters import TesterParameters
from twin.machines.spring_tester.physics import Screws
from twin.motion import towards
from twin.signals import Values
from twin.simulation import GRADUAL_S, Exhibit, Fault, Process, Scene, Simulation

_RATES = (0.005, 0.008, 0.012, 0.02)  # of the design force, for each millimetre
_FRICTION = 0.004  # of the force, which gives the hysteresis

# Each fault at its full strength.
_STEPS_LOST = 0.06  # of the right screw's travel under load
_DRY_FRICTION = 4.5  # times the usual, added
_SOLID_AT, _SOLID_STIFFNESS, _STALL = 0.7, 12.0, 1.25  # of the stroke; of the rate; of the design force
_BREAKS_AT, _LEFT_AFTER_BREAK = 0.6, 0.3


class TesterSimulation(Simulation[TesterParameters]):
    faults = (
        Fault("lost_steps", "Lost steps", "One screw falls behind under load.", GRADUAL_S),
        Fault("dry_nut", "Dry nut", "The same force takes far more torque.", GRADUAL_S),
        Fault("coil_bind", "Coil bind", "Springs are pressed solid, and the force leaps."),
        Fault("spring_break", "Spring break", "Springs break before the end of the stroke."),
    )
    exhibits = (Exhibit("spring-tester", "Spring tester", {}, [Scene("spring_break", 800, 700)], seed=5),)

    def __init__(self, parameters: TesterParameters, seed: int = 0, rate_hz: float = 1.0) -> None:
        super().__init__(parameters, seed, rate_hz)
        self._screws = Screws(parameters)
        self._mode, self._spring_id, self._broken = "idle", "", False
        self._nominal_n_mm = self._rate_n_mm = (
            parameters.nominal_rate_n_mm or _RATES[0] * parameters.max_force_n
        )
        self._free_mm = self._stroke_mm = self._speed_mm_s = 0.0
        self._travel_mm = self._target_mm = self._moved_mm = self._lag_mm = 0.0
        self.env.process(self._test_springs())

    def step(self, dt_s: float) -> None:
        self._moved_mm = towards(self._travel_mm, self._target_mm, self._speed_mm_s * dt_s) - self._travel_mm
        self._travel_mm += self._moved_mm
        if self._moved_mm > 0 and self._travel_mm > self._free_mm:
            self._lag_mm += self.strength("lost_steps") * _STEPS_LOST * self._moved_mm
            if (
                self.strength("spring_break")
                and self._travel_mm - self._free_mm > _BREAKS_AT * self._stroke_mm
            ):
                self._broken = True

    def read(self) -> Values:
        noise, force_n = self.noise, self._force_n()
        friction = 1 + _DRY_FRICTION * self.strength("dry_nut")
        torque_nm = (
            self._screws.drive_torque_nm(force_n, self._moved_mm > 0, friction) if self._moved_mm else 0
        )
        return {
            "mode": self._mode,
            "spring_id": self._spring_id,
            "force_n": round(noise(-force_n if self._mode == "tension" else force_n, 0.6), 1),
            "travel_mm": max(0.0, round(noise(self._travel_mm, 0.004), 3)),
            "left_screw_mm": round(noise(self._travel_mm + self._lag_mm / 2, 0.004), 3),
            "right_screw_mm": round(noise(self._travel_mm - self._lag_mm / 2, 0.004), 3),
            "drive_torque_nm": max(0.0, round(noise(torque_nm, 0.02), 2)),
            "nominal_rate_n_mm": self._nominal_n_mm,
            "rate_tolerance_pct": self.parameters.rate_tolerance_pct,
        }

    def _force_n(self) -> float:
        pressed_mm = max(0.0, self._travel_mm - self._free_mm)
        force_n = self._rate_n_mm * pressed_mm * (1 + _FRICTION * (1 if self._target_mm else -1))
        if self._broken:
            return force_n * _LEFT_AFTER_BREAK
        if self.strength("coil_bind") and self._mode == "compression":
            force_n += _SOLID_STIFFNESS * self._rate_n_mm * max(0.0, pressed_mm - _SOLID_AT * self._stroke_mm)
        return min(force_n, 1.1 * _STALL * self.parameters.max_force_n)

    def _test_springs(self) -> Process:
        p, draw = self.parameters, self.chance.uniform
        for number in count(1):
            yield self.next_turn(3 if self.on_show else draw(10, 25))
            share = self.chance.choice(_RATES[2:] if self.on_show else _RATES)
            self._nominal_n_mm = p.nominal_rate_n_mm or round(share * p.max_force_n, 6)
            self._rate_n_mm = self._nominal_n_mm * (1 + draw(-0.6, 0.6) * p.rate_tolerance_pct / 100)
            self._stroke_mm = min(draw(0.6, 0.85) * p.max_force_n / self._rate_n_mm, 0.9 * p.max_travel_mm)
            self._free_mm = draw(0.01, 0.02) * p.max_travel_mm
            self._speed_mm_s = p.max_speed_mm_s * (1 if self.on_show else draw(0.75, 1))
            pulled = self.chance.random() < 0.3 and not self.strength("coil_bind")
            self._mode, self._spring_id = "tension" if pulled else "compression", f"S-{number:04}"
            yield from self._stroke(self._free_mm + self._stroke_mm)
            yield from self._stroke(0.0)
            self._mode, self._spring_id, self._broken, self._lag_mm = "idle", "", False, 0.0

    def _stroke(self, target_mm: float) -> Process:
        """The motors stall a little above the design force. A fault put on show cuts the test short."""
        stall_n = _STALL * self.parameters.max_force_n
        self._target_mm, showing = target_mm, self.on_show
        while abs(self._travel_mm - target_mm) > 1e-9:
            yield self.next_turn()
            if target_mm and (self._force_n() > stall_n or self.on_show not in (None, showing)):
                self._target_mm = target_mm = self._travel_mm
        yield self.next_turn(3)
