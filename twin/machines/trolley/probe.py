"""Takes the trolley's diagnostic measurements, each while it holds: in a steady drive, lift or slew."""

import math
from typing import Any

import msgspec

from twin import bearings
from twin.diagnosis.gauges import Creep
from twin.diagnosis.terms import Probe
from twin.machines.trolley.model import CLEAR_OF_STOP_MM, LIFT_MOVING_MM_S, TrolleyModel
from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.physics import BEARING_SHARES, Physics
from twin.signals import Values

_SETTLED_S = 2.0  # since the mode changed; signals are never sampled quite together
_WEIGHED_WITHIN_S = 240.0  # a load that seems too heavy is taken at its word if no lift weighs it by then
_WEIGHING_MARGIN = 1.05
_LEAST_STROKE = 0.25  # of the full one, to time a lift by
_LEAST_FALL_MM = 4.0
_STEADY_M_S2 = 0.04
_STEP_RATE, _STEP_WITHIN_S, _CLEAR_OF_KNEE = 0.15, 12.0, 0.3  # capacities an hour; seconds; charge
# Of the nominal voltage: a sag, and an excess over the expected one, that are clear of a voltmeter's noise.
_PLAIN_SAG, _PLAIN_EXCESS = 0.03, 0.008


class Memory(msgspec.Struct):
    mode: str | None = None
    mode_since: float = 0.0
    speed_m_s: float | None = None
    idle_w: float | None = None
    creep: Creep = msgspec.field(default_factory=Creep)
    sinking_mm_min: float = 0.0
    stroke: list[float] = []  # time and height at the start of this lift, and at its latest rise
    weighed: tuple[float, float] | None = None  # what the load cell read, and the pressure showed
    heavy_since: float | None = None
    current_a: float | None = None
    plateau: tuple[float, float, float] | None = None  # time, current and voltage, when last steady
    sags: tuple[float, float, int] = (0, 0, 0)  # sums of measured times expected and of expected², and count


class TrolleyProbe(Probe):
    remembers = Memory
    p: TrolleyParameters
    model: TrolleyModel

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._physics = physics = Physics(self.p)
        self._own_kg = self.p.platform_kg + self.p.scissor_kg / 2
        self._full_lift_s = physics.lift.stroke_mm / self.p.piston_speed_mm_s
        self._bearing_kn = min(
            self.p.bearing_a_rating_kn / BEARING_SHARES[0], self.p.bearing_b_rating_kn / BEARING_SHARES[1]
        )

    def look(self, memory: Memory, values: Values, ts: float, dt_s: float) -> None:
        get = values.get
        mode, current_a, speed_m_s = (
            get("mode") or self._guessed_mode(values),
            get("battery_current_a"),
            get("speed_m_s"),
        )
        if mode != memory.mode or not dt_s:
            memory.mode, memory.mode_since = mode, ts
        settled = ts - memory.mode_since >= _SETTLED_S

        if (height_mm := get("lift_height_mm")) is None:
            memory.stroke = []
        elif height_mm > CLEAR_OF_STOP_MM or memory.stroke or memory.creep.fit.count:
            self._watch_lift(memory, values, ts, dt_s, height_mm, settled)
        self._watch_load(memory, values, ts)
        if current_a is not None:
            voltage_v = get("battery_voltage_v")
            if settled:
                self._watch_power(memory, values, dt_s, current_a * (voltage_v or self.p.nominal_voltage_v))
            self._watch_battery(memory, values, ts, dt_s, current_a, voltage_v)
        if speed_m_s:
            self._count_bearing_life(get("load_kg"), speed_m_s, dt_s)
        if (blocked := get("path_blocked")) is not None:
            self.observe("blocked", bool(blocked and values["travelling"]))
        memory.speed_m_s, memory.current_a = speed_m_s, current_a

    def _guessed_mode(self, values: Values) -> str | None:
        rise_mm_s = self.model.memory.height.per_s or 0
        if abs(rise_mm_s) > LIFT_MOVING_MM_S:
            return "lift" if rise_mm_s > 0 else "lower"
        return "drive" if values["travelling"] else None

    def _watch_lift(
        self, memory: Memory, values: Values, ts: float, dt_s: float, height_mm: float, settled: bool
    ) -> None:
        lift, pressure_bar = self._physics.lift, values.get("hydraulic_pressure_bar") or 0
        if memory.mode == "lift":
            if pressure_bar > self.p.pump_continuous_bar:
                self.wear("pump_peak_min", dt_s / 60)
            if pressure_bar > self.p.pump_peak_bar:  # the relief valve may be taking some of the flow
                memory.stroke = []
            elif CLEAR_OF_STOP_MM < height_mm < lift.top_mm - CLEAR_OF_STOP_MM:
                if not memory.stroke:
                    memory.stroke = [ts, height_mm, ts, height_mm]
                elif height_mm > memory.stroke[3] + LIFT_MOVING_MM_S * dt_s / 2:
                    memory.stroke[2:] = ts, height_mm
        elif memory.stroke:
            (start_s, from_mm, end_s, to_mm), memory.stroke = memory.stroke, []
            share = (lift.cylinder_length_mm(to_mm) - lift.cylinder_length_mm(from_mm)) / lift.stroke_mm
            self.wear("pump_peak_min", 0)
            if share >= _LEAST_STROKE:
                self.observe("lift_time_s", (end_s - start_s) / share, self._full_lift_s * _slower(values))

        if memory.mode in ("lift", "lower") or height_mm <= CLEAR_OF_STOP_MM:
            memory.creep.restart()
        elif settled or memory.creep.fit.count:
            rate = memory.creep.rate(ts, height_mm, _LEAST_FALL_MM, memory.sinking_mm_min)
            if rate is not None:
                track = self.observe("sinking", rate)
                memory.sinking_mm_min = track.evidence[0] * track.showing

    def _watch_load(self, memory: Memory, values: Values, ts: float) -> None:
        """A load cell that reads too much and a load that is too heavy differ only in the pressure."""
        cell_kg, weighed_kg, rated_kg = values.get("load_kg"), values["load_est_kg"], self.p.load_kg
        if weighed_kg is not None and ts - memory.mode_since >= _SETTLED_S:
            memory.weighed = (cell_kg or 0, weighed_kg)
            if cell_kg is None:
                self.observe("carried_kg", weighed_kg / _WEIGHING_MARGIN**2, rated_kg)
            else:
                self.observe("cell_kg", cell_kg + self._own_kg, weighed_kg + self._own_kg)
        if cell_kg is None:
            return
        if memory.weighed and abs(cell_kg - memory.weighed[0]) > 0.05 * rated_kg:
            memory.weighed = None
        if cell_kg <= rated_kg:
            memory.heavy_since = None
            self.observe("carried_kg", cell_kg, rated_kg)
            return
        memory.heavy_since = memory.heavy_since or ts
        if memory.weighed:
            self.observe("carried_kg", min(cell_kg, _WEIGHING_MARGIN * memory.weighed[1]), rated_kg)
        elif values["load_aloft"] is None or ts - memory.heavy_since > _WEIGHED_WITHIN_S:
            self.observe("carried_kg", cell_kg, rated_kg)

    def _watch_power(self, memory: Memory, values: Values, dt_s: float, power_w: float) -> None:
        """What the trolley draws at rest is measured, and taken off."""
        physics, mode, load_kg, speed_m_s = (
            self._physics,
            memory.mode,
            values.get("load_kg"),
            values.get("speed_m_s"),
        )
        idle_w = self.p.standby_w if memory.idle_w is None else memory.idle_w
        if mode == "idle" and abs(power_w - idle_w) < 500:
            memory.idle_w = idle_w + 0.05 * (power_w - idle_w)
        elif mode == "slew":
            shaft_w = (
                physics.slew.friction_nm(self.p.load_kg if load_kg is None else load_kg)
                * physics.slew.speed_rad_s
            )
            self.observe(
                "slew_w", power_w - idle_w, physics.battery_power_w(mode, shaft_w) - self.p.standby_w
            )
        elif mode == "drive" and speed_m_s is not None and memory.speed_m_s is not None:
            accel_m_s2 = (abs(speed_m_s) - abs(memory.speed_m_s)) / dt_s
            if abs(speed_m_s) > 0.25 * self.p.max_speed_m_s and abs(accel_m_s2) < _STEADY_M_S2 / dt_s:
                force_n = physics.drive.force_n(self.p.load_kg if load_kg is None else load_kg, accel_m_s2)
                expected_w = physics.battery_power_w(mode, physics.drive.shaft_power_w(force_n, speed_m_s))
                name = "unweighed_drive_w" if load_kg is None else "drive_w"
                self.observe(name, power_w - idle_w, expected_w - self.p.standby_w)

    def _watch_battery(
        self,
        memory: Memory,
        values: Values,
        ts: float,
        dt_s: float,
        current_a: float,
        voltage_v: float | None,
    ) -> None:
        capacity_ah = self.p.battery_capacity_ah
        if current_a > 0:
            self.wear("battery_cycles", current_a * dt_s / 3600 / capacity_ah)
            if (health_pct := values["battery_health_est_pct"]) is not None:
                self.observe("health_pct", health_pct, self.p.battery_health_pct)
        steady = memory.current_a is not None and abs(current_a - memory.current_a) < 2 + 0.1 * current_a
        if voltage_v is None or current_a < -2 or not steady:
            return
        before, memory.plateau = memory.plateau, (ts, current_a, voltage_v)
        if before and abs(current_a - before[1]) > max(
            _STEP_RATE * capacity_ah, 0.6 * max(current_a, before[1])
        ):
            battery, within_reach = self.model.gauge.battery, self.model.gauge.within_reach
            if ts - before[0] <= _STEP_WITHIN_S and within_reach > _CLEAR_OF_KNEE:
                expected_v = battery.voltage_v(within_reach, before[1]) - battery.voltage_v(
                    within_reach, current_a
                )
                self._pool_sag(memory, before[2] - voltage_v, expected_v)

    def _pool_sag(self, memory: Memory, measured_v: float, expected_v: float) -> None:
        """Small steps are pooled by least squares, until their sag or its excess is plain."""
        products, squares, count = memory.sags
        products, squares, count = products + measured_v * expected_v, squares + expected_v**2, count + 1
        pooled_v, nominal_v = math.sqrt(squares), self.p.nominal_voltage_v
        if pooled_v < _PLAIN_SAG * nominal_v and products - squares <= _PLAIN_EXCESS * nominal_v * pooled_v:
            memory.sags = products, squares, count
            return
        memory.sags, typical_v = (0, 0, 0), math.sqrt(squares / count)
        self.observe("sag_v", typical_v * products / squares, typical_v)

    def _count_bearing_life(self, load_kg: float | None, speed_m_s: float, dt_s: float) -> None:
        """Of the harder-worked bearing. An unknown load counts as the rated one."""
        wheel_kn = self._physics.drive.wheel_load_kn(self.p.load_kg if load_kg is None else max(load_kg, 0))
        turns = abs(speed_m_s) * dt_s * 1000 / (math.pi * self.p.wheel_diameter_mm)
        self.wear(
            "bearings_pct",
            100 * bearings.life_used(self._bearing_kn, wheel_kn, turns, bearings.ROLLER_EXPONENT),
        )


def _slower(values: Values) -> float:
    """A sound pump slips more in hot oil, and fills worse in cold."""
    oil_c = values.get("oil_temp_c")
    return 1.0 if oil_c is None else 1 + 0.002 * max(0.0, oil_c - 50) + 0.003 * max(0.0, 10 - oil_c)
