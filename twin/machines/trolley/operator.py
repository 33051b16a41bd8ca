"""The simulated operator: a SimPy process that fetches loads, sets them down, and charges in between."""

from collections.abc import Callable

import simpy

from twin.machines.trolley.body import Body
from twin.machines.trolley.parameters import TrolleyParameters
from twin.simulation import Process, Simulation

_LOAD_SHARE = (0.15, 0.8)  # of the rated load; heavier ones need more than the pump's continuous pressure
_OVERLOAD_SHARE = (1.07, 1.12)
_DISTANCE_M = (30.0, 90.0)
_CHARGE_AFTER, _CHARGE_TO = 0.45, 0.92  # share of the rated capacity drawn; charge reached
_LONGEST_LIFT_S = 120.0


class Operator:
    def __init__(self, simulation: Simulation[TrolleyParameters], body: Body) -> None:
        self._sim, self._body, self._p = simulation, body, simulation.parameters
        self._draw = simulation.chance.uniform
        self._process = simulation.env.process(self._work())

    def drop_everything(self) -> None:
        """Bring the trolley to rest, and start on whatever is due now."""
        self._process.interrupt()

    def _work(self) -> Process:
        while True:
            try:
                yield self._sim.next_turn()
                yield from self._make_safe()
                while True:
                    yield from self._next_task()
            except simpy.Interrupt:
                continue

    def _next_task(self) -> Process:
        body, on_show = self._body, self._sim.on_show
        if body.battery.charge < 0.1 or (
            not on_show and body.drawn_ah > _CHARGE_AFTER * self._p.battery_capacity_ah
        ):
            yield from self._move("charge", until=lambda: body.battery.charge >= _CHARGE_TO)
        elif on_show:
            yield from self._show(on_show)
        else:
            yield from self._job()

    def _job(self) -> Process:
        draw, top_mm = self._draw, self._body.physics.lift.top_mm
        distance_m = draw(*_DISTANCE_M)
        self._take_load(draw(*_LOAD_SHARE))
        yield from self._fasten(draw(10, 25))
        yield from self._drive(distance_m)
        yield from self._lift(draw(0.5, 0.98) * top_mm)
        yield from self._slew(draw(0.4, 1) * self._p.slew_range_deg * self._sim.chance.choice((-1, 1)))
        yield self._sim.next_turn(draw(25, 45))
        self._body.load_kg = self._body.load_offset_mm = 0.0
        yield from self._slew(0)
        yield from self._lower()
        yield from self._drive(-distance_m)
        yield self._sim.next_turn(draw(5, 40))

    def _show(self, fault: str) -> Process:
        """Do over and over the work in which a fault is plain to see."""
        top_mm = self._body.physics.lift.top_mm
        self._take_load(_LOAD_SHARE[1] - 0.05)
        if fault in ("dragging_brake", "obstacle"):
            yield from self._drive(40)
            yield from self._drive(-40)
        elif fault == "slew_friction":
            yield from self._slew(self._p.slew_range_deg)
            yield from self._slew(-self._p.slew_range_deg)
        else:
            yield from self._lift(0.9 * top_mm)
            if fault not in ("worn_pump", "aged_battery"):
                yield self._sim.next_turn(240)
            yield from self._lower()

    def _take_load(self, share: float) -> None:
        heavy = self._draw(*_OVERLOAD_SHARE)
        self._body.load_kg = self._p.load_kg * (heavy if self._sim.strength("overload") else share)
        self._body.load_offset_mm = self._draw(0, 120)

    def _fasten(self, duration_s: float) -> Process:
        self._body.load_secured = False
        yield self._sim.next_turn(duration_s)
        self._body.load_secured = True
        yield self._sim.next_turn(3)

    def _drive(self, distance_m: float) -> Process:
        body, p = self._body, self._p
        speed_m_s = p.max_speed_m_s * self._draw(0.85, 1)
        stopping_m = speed_m_s**2 * p.stop_time_s / (2 * p.max_speed_m_s)
        turn_deg = self._draw(-1, 1) * p.steer_range_deg
        body.travelled_m = 0.0
        body.target_speed_m_s = speed_m_s if distance_m > 0 else -speed_m_s

        def arriving() -> bool:
            share = body.travelled_m / abs(distance_m)
            body.target_steer_deg = turn_deg if 0.5 < share < 0.65 else 0.0
            body.path_blocked = bool(self._sim.strength("obstacle")) and 0.1 < share < 0.7
            return body.travelled_m >= abs(distance_m) - stopping_m

        body.mode = "drive"
        yield from self._sim.until(arriving)
        yield from self._stop()

    def _stop(self) -> Process:
        body = self._body
        body.target_speed_m_s = body.target_steer_deg = 0.0
        body.path_blocked = False
        yield from self._move("drive", until=lambda: body.speed_m_s == 0)

    def _lift(self, height_mm: float) -> Process:
        body, env = self._body, self._sim.env
        body.target_height_mm, give_up_at = height_mm, env.now + _LONGEST_LIFT_S
        yield from self._move("lift", until=lambda: body.height_mm >= height_mm or env.now > give_up_at)

    def _lower(self) -> Process:
        yield from self._move("lower", until=lambda: self._body.height_mm == 0)

    def _slew(self, angle_deg: float) -> Process:
        self._body.target_slew_deg = angle_deg
        yield from self._move("slew", until=lambda: self._body.slew_deg == angle_deg)

    def _make_safe(self) -> Process:
        body = self._body
        body.load_secured = True
        if body.speed_m_s:
            yield from self._stop()
        if body.slew_deg:
            yield from self._slew(0)
        if body.height_mm:
            yield from self._lower()
        body.mode, body.load_kg, body.load_offset_mm = "idle", 0.0, 0.0

    def _move(self, mode: str, until: Callable[[], bool]) -> Process:
        self._body.mode = mode
        yield from self._sim.until(until)
        self._body.mode = "idle"
        yield self._sim.next_turn(2)
