"""The simulated Y25 rig: it measures a batch of springs, gives one an endurance test, and starts again.

The constants here belong to the simulator alone, and all are assumed.
"""

from itertools import count

import simpy

from twin.machines.y25_rig.hydraulics import Hydraulics
from twin.machines.y25_rig.parameters import Y25Parameters
from twin.machines.y25_rig.springs import Spring, coils, endurance_deflection_mm
from twin.motion import towards
from twin.signals import Values
from twin.simulation import GRADUAL_S, TIME_LAPSE, Exhibit, Fault, Process, Scene, Simulation

_BATCH = 40
_CLEAR_MM = 8.0  # above the taller spring
_SETTLING_MM, _SETTLING_CYCLES = 0.3, 200.0  # the set that a sound spring takes

# Each fault at its full strength.
_RATE_LOST, _SET_MM, _LEFT_AFTER_BREAK = 0.08, 5.0, 0.55
_LOAD_CELL_DRIFT = 0.15
_COOLING_LEFT = 0.5
_SHOWN_AFTER_CYCLES = 3  # a spring's fault on show waits until the twin has seen the spring sound


class Y25Simulation(Simulation[Y25Parameters]):
    faults = (
        Fault("soft_spring", "Soft spring", "The spring loses rate.", GRADUAL_S),
        Fault(
            "spring_set", "Spring set", "It loses free height: no alarm, but it fails its test.", GRADUAL_S
        ),
        Fault("spring_break", "Spring break", "The spring breaks, and loses half its rate."),
        Fault("guard_opened", "Guard opened", "The guard stands open while the ram works."),
        Fault("load_cell_drift", "Load cell drift", "It reads more than the pressure shows.", GRADUAL_S),
        Fault("cooling_loss", "Cooling loss", "The pump never unloads, and the oil heats up.", GRADUAL_S),
    )
    exhibits = (Exhibit("y25-rig", "Y25 spring rig", {}, [Scene("spring_break", 3000, 2960)], seed=4),)

    def __init__(self, parameters: Y25Parameters, seed: int = 0, rate_hz: float = 1.0) -> None:
        super().__init__(parameters, seed, rate_hz)
        self._hydraulics = Hydraulics(parameters)
        self._mode, self._spring_id, self._spring_type = "idle", "", "outer"
        self._made = coils(parameters)["outer"][0].spring
        self._top_mm = self._height_mm = self._target_mm = parameters.outer_free_height_mm + _CLEAR_MM
        self._guard_closed, self._cycles, self._oil_c = True, 0.0, parameters.room_c
        self._cools_quickly_until_s = 0.0
        self._flaws = [0.0, 0.0, 0.0]
        self._numbers = count(1)
        self._work = self.env.process(self._test_springs())

    def on_faults_changed(self) -> None:
        if self.on_show and self._mode != "endurance":
            self._work.interrupt()

    def step(self, dt_s: float) -> None:
        p, hydraulics = self.parameters, self._hydraulics
        if self._mode != "measure":  # a spring does not change during the few seconds that it is measured
            shows = not self.on_show or self._cycles >= _SHOWN_AFTER_CYCLES
            self._flaws = [
                shows * self.strength(name) for name in ("soft_spring", "spring_set", "spring_break")
            ]
        if self._mode == "endurance":
            self._cycles = min(self._cycles + dt_s * p.endurance_rate_per_min / 60, p.endurance_cycles)
            depth = 1 - abs(2 * (self._cycles % 1) - 1)
            self._height_mm = self._made.free_height_mm - depth * endurance_deflection_mm(p, "outer")
        else:
            self._height_mm = towards(self._height_mm, self._target_mm, hydraulics.ram_speed_mm_s * dt_s)

        loss = self.strength("cooling_loss")
        heat_w = loss * hydraulics.full_power_w + (1 - loss) * p.heat_loss_w * (self._mode != "idle")
        lapse = 1.0
        if self.on_show == "cooling_loss":
            self._cools_quickly_until_s, lapse = self.env.now + 60, 2 * TIME_LAPSE * (self._oil_c < 73)
        elif self.env.now < self._cools_quickly_until_s:
            lapse = 8 * TIME_LAPSE
        self._oil_c = hydraulics.oil_c_after(
            self._oil_c, heat_w, dt_s * lapse, 1 - loss * (1 - _COOLING_LEFT)
        )

    def read(self) -> Values:
        noise, force_n = self.noise, self._spring().force_n(self._height_mm)
        return {
            "mode": self._mode,
            "spring_id": self._spring_id,
            "spring_type": self._spring_type,
            "force_n": round(noise(force_n * (1 + _LOAD_CELL_DRIFT * self.strength("load_cell_drift")), 12)),
            "height_mm": round(noise(self._height_mm, 0.005), 3),
            "hydraulic_pressure_bar": max(0.0, round(noise(self._hydraulics.pressure_bar(force_n), 0.15), 1)),
            "oil_temp_c": round(noise(self._oil_c, 0.1), 1),
            "cycle_count": int(self._cycles + 1e-9),
            "guard_closed": self._guard_closed and not self.strength("guard_opened"),
        }

    def _spring(self) -> Spring:
        """The spring in the rig, as it is now."""
        soft, set_, broken = self._flaws
        rate_n_mm = self._made.rate_n_mm * (1 - _RATE_LOST * soft) * (_LEFT_AFTER_BREAK if broken else 1)
        settled_mm = _SETTLING_MM * self._cycles / (self._cycles + _SETTLING_CYCLES)
        return Spring(rate_n_mm, self._made.free_height_mm - settled_mm - _SET_MM * set_)

    def _test_springs(self) -> Process:
        while True:
            try:
                yield self.next_turn()
                for index in range(0 if self.on_show else _BATCH):
                    yield from self._change_spring("inner" if index % 2 else "outer")
                    yield from self._measure()
                yield from self._change_spring("outer")
                yield from self._move_to(self._made.free_height_mm)
                self._mode = "endurance"
                yield from self.until(lambda: self._cycles >= self.parameters.endurance_cycles)
            except simpy.Interrupt:
                continue

    def _change_spring(self, spring_type: str) -> Process:
        draw, designed = self.chance.uniform, coils(self.parameters)[spring_type][0].spring
        self._mode = "idle"
        yield from self._move_to(self._top_mm)
        yield self.next_turn(1)
        self._guard_closed = False
        yield self.next_turn(draw(5, 9))
        self._spring_type, self._cycles, self._guard_closed = spring_type, 0.0, True
        self._spring_id = f"{'A' if spring_type == 'outer' else 'B'}{next(self._numbers):03}"
        self._made = Spring(
            designed.rate_n_mm * draw(0.992, 1.008), designed.free_height_mm + draw(-0.4, 1.0)
        )
        yield self.next_turn(1)

    def _measure(self) -> Process:
        self._mode = "measure"
        for load_n in (self.parameters.light_load_n, self.parameters.full_load_n):
            lowest_mm = coils(self.parameters)[self._spring_type][0].least_height_mm + 1
            yield from self._move_to(max(self._spring().height_mm(load_n), lowest_mm))
            yield self.next_turn(3)

    def _move_to(self, height_mm: float) -> Process:
        self._target_mm = height_mm
        yield from self.until(lambda: self._height_mm == height_mm)
