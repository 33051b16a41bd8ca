"""The trolley's live model: what its signals imply, and what its physics expects of them."""

from typing import Any

import msgspec

from twin.battery.gauge import Gauge, GaugeMemory
from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.physics import Physics, tilting_moment_knm
from twin.machines.trolley.windows import PumpDuty, Sag
from twin.model import Model
from twin.motion import Rate
from twin.signals import Values

# Each is well above its sensor's noise.
TRAVELLING_M_S = 0.05
LIFT_MOVING_MM_S = 8.0
SLEWING_DEG_S = 2.0
CLEAR_OF_STOP_MM = 10.0
LOADED_KG = 200.0

_PLATFORM_MODES = ("lift", "lower", "slew")


class Memory(msgspec.Struct):
    battery: GaugeMemory = msgspec.field(default_factory=GaugeMemory)
    sag: Sag = msgspec.field(default_factory=Sag)
    pump: PumpDuty = msgspec.field(default_factory=PumpDuty)
    pump_was_above: bool | None = None  # None while the pump stands
    height: Rate = msgspec.field(default_factory=Rate)
    slew: Rate = msgspec.field(default_factory=Rate)
    speed: Rate = msgspec.field(default_factory=Rate)
    travelling_since: float | None = None


class TrolleyModel(Model):
    def __init__(self, parameters: TrolleyParameters, saved: Any = None) -> None:
        super().__init__()
        self.memory: Memory = msgspec.convert(saved or {}, Memory)
        self._p = parameters
        self._physics = Physics(parameters)
        self.gauge = Gauge(self._physics.battery, self.memory.battery)

    def update(self, values: Values, ts: float, elapsed_s: float | None) -> None:
        if elapsed_s is None:
            memory = self.memory
            memory.sag, memory.height, memory.slew, memory.speed = Sag(), Rate(), Rate(), Rate()
            memory.travelling_since = None
        self._follow_motion(values, ts)
        self._follow_lift(values, ts, elapsed_s)
        self._follow_battery(values, ts, elapsed_s)

    def _follow_motion(self, values: Values, ts: float) -> None:
        memory, get = self.memory, values.get
        mode, speed_m_s, load_kg = get("mode"), get("speed_m_s"), get("load_kg")
        rise_mm_s = memory.height.update(ts, get("lift_height_mm"))
        slew_deg_s = memory.slew.update(ts, get("slew_angle_deg"))
        memory.speed.update(ts, None if speed_m_s is None else abs(speed_m_s))

        if speed_m_s is not None:
            travelling = abs(speed_m_s) > TRAVELLING_M_S
        elif mode is not None and "speed_m_s" not in values:  # no speed sensor, rather than a failed one
            travelling = mode in ("drive", "tow")
        else:
            travelling = None
        if not travelling:
            memory.travelling_since = None
        elif memory.travelling_since is None:
            memory.travelling_since = ts

        lift_moves = rise_mm_s is not None and abs(rise_mm_s) > LIFT_MOVING_MM_S
        slews = slew_deg_s is not None and abs(slew_deg_s) > SLEWING_DEG_S
        values["travelling"] = travelling
        values["in_motion"] = lift_moves or slews or mode in _PLATFORM_MODES or travelling
        values["travelling_loaded"] = None if load_kg is None else travelling and load_kg > LOADED_KG
        if mode is None and rise_mm_s is None:
            values["lifts_underway"] = None
        else:
            since = memory.travelling_since
            moved_underway = lift_moves and since is not None and since <= memory.height.began
            values["lifts_underway"] = travelling and (moved_underway or mode in ("lift", "lower"))

    def _follow_lift(self, values: Values, ts: float, elapsed_s: float | None) -> None:
        memory, lift, get = self.memory, self._physics.lift, values.get
        mode, load_kg, offset_mm = get("mode"), get("load_kg"), get("load_offset_mm")
        height_mm, pressure_bar = get("lift_height_mm"), get("hydraulic_pressure_bar")
        rise_mm_s = memory.height.per_s
        pumping = mode == "lift" if mode else None if rise_mm_s is None else rise_mm_s > LIFT_MOVING_MM_S

        aloft = weighed_kg = expected_bar = None
        if height_mm is not None:
            off_the_stops = height_mm > CLEAR_OF_STOP_MM
            if pressure_bar is not None:
                aloft = off_the_stops
                if pumping and aloft and height_mm < lift.top_mm - CLEAR_OF_STOP_MM:
                    weighed_kg = round(lift.load_kg(pressure_bar, height_mm))
            if load_kg is not None:
                carried = off_the_stops or pumping
                expected_bar = round(lift.pressure_bar(load_kg, height_mm), 1) if carried else 0.0
        values["load_aloft"] = aloft
        values["load_est_kg"] = weighed_kg
        values["hydraulic_pressure_expected_bar"] = expected_bar
        values["lift_sag_mm"] = memory.sag.update(ts, height_mm, mode)
        values["tilting_moment_knm"] = (
            None if load_kg is None or offset_mm is None else tilting_moment_knm(load_kg, offset_mm)
        )

        ran_s = (elapsed_s or 0.0) if memory.pump_was_above is not None else 0.0
        share_pct = memory.pump.update(ts, ran_s, bool(memory.pump_was_above))
        if pumping is None or pressure_bar is None:
            memory.pump_was_above = values["pump_peak_share_pct"] = None
        else:
            memory.pump_was_above = pressure_bar > self._p.pump_continuous_bar if pumping else None
            values["pump_peak_share_pct"] = share_pct

    def _follow_battery(self, values: Values, ts: float, elapsed_s: float | None) -> None:
        self.gauge.update(values, ts, after_gap=elapsed_s is None)
        voltage_v = values.get("battery_voltage_v")
        shaft_w = self._expected_shaft_power_w(values)
        if shaft_w is None:
            values["battery_current_expected_a"] = None
        else:
            power_w = self._physics.battery_power_w(values["mode"], shaft_w)
            values["battery_current_expected_a"] = round(
                power_w / (voltage_v or self._p.nominal_voltage_v), 1
            )

    def _expected_shaft_power_w(self, values: Values) -> float | None:
        physics, mode, load_kg = self._physics, values.get("mode"), values.get("load_kg")
        if mode in ("idle", "lower", "tow"):
            return 0.0
        if mode == "lift":
            pressure_bar = values["hydraulic_pressure_expected_bar"] or values.get("hydraulic_pressure_bar")
            return None if pressure_bar is None else physics.lift.pump_shaft_power_w(pressure_bar)
        if load_kg is None:
            return None
        if mode == "slew":
            return physics.slew.friction_nm(load_kg) * physics.slew.speed_rad_s
        if mode == "drive" and values.get("speed_m_s") is not None:
            force_n = physics.drive.force_n(load_kg, self.memory.speed.per_s or 0.0)
            return physics.drive.shaft_power_w(force_n, values["speed_m_s"])
        return None
