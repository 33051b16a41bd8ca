"""The simulated trolley's true state, and how it moves under its operator's commands.

The constants here belong to the simulator alone, and all are assumed.
"""

import math
from collections.abc import Callable

from twin.battery.model import BatteryState
from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.physics import Physics
from twin.motion import settle, towards

ROOM_C = 22.0
_STEER_DEG_S = 10.0
_OIL_J_K_L, _OIL_COOLING_W_K = 2000.0, 14.0
_MOTOR_RISE_K, _MOTOR_TIME_S = 80.0, 1200.0  # at rated torque
_BATTERY_J_K_WH, _BATTERY_TIME_S = 30.0, 7200.0

# Each fault at its full strength.
_LEAK_MM_S = 0.5  # of piston travel
_PUMP_SLIP = 0.4
_BRAKE_DRAG = 1.9  # times the motors' rated force
_CAPACITY_LOST = 0.42
_RING_DRAG = 1.3  # times the motor's rated torque


class Body:
    """The operator sets `mode` and the targets, and `step` does the rest."""

    def __init__(self, p: TrolleyParameters, strength: Callable[[str], float], charge: float) -> None:
        self._p, self._strength = p, strength
        self.physics = Physics(p)
        self.battery = BatteryState(self.physics.battery, charge)
        self.mode = "idle"
        self.load_kg = self.load_offset_mm = 0.0
        self.load_secured, self.path_blocked = True, False
        self.speed_m_s = self.target_speed_m_s = self.travelled_m = 0.0
        self.steer_deg = self.target_steer_deg = 0.0
        self.height_mm = self.target_height_mm = self.pressure_bar = 0.0
        self.slew_deg = self.target_slew_deg = self._slew_rad_s = 0.0
        self.oil_c = self.drive_motor_c = self.slew_motor_c = self.battery_c = ROOM_C
        self.drawn_ah = (1 - charge) * p.battery_capacity_ah

    def step(self, dt_s: float, heat_lapse: float = 1.0, battery_lapse: float = 1.0) -> None:
        """The lapses speed up heating and the battery, and leave the motions as they are."""
        heat_s = dt_s * heat_lapse
        shaft_w = self._drive(dt_s, heat_s) + self._lift(dt_s, heat_s) + self._slew(dt_s, heat_s)
        self._power(shaft_w, dt_s * battery_lapse)

    def _drive(self, dt_s: float, heat_s: float) -> float:
        p, drive, was_m_s = self._p, self.physics.drive, self.speed_m_s
        force_n = 0.0
        if self.mode == "drive":
            ramp_s = p.start_time_s if abs(self.target_speed_m_s) > abs(was_m_s) else p.stop_time_s
            self.speed_m_s = towards(was_m_s, self.target_speed_m_s, p.max_speed_m_s / ramp_s * dt_s)
            self.travelled_m += abs(self.speed_m_s + was_m_s) / 2 * dt_s
            self.steer_deg = towards(self.steer_deg, self.target_steer_deg, _STEER_DEG_S * dt_s)
            force_n = drive.force_n(self.load_kg, (abs(self.speed_m_s) - abs(was_m_s)) / dt_s)
            force_n = max(0.0, force_n + self._strength("dragging_brake") * _BRAKE_DRAG * drive.rated_force_n)
        hot_c = ROOM_C + _MOTOR_RISE_K * (force_n / drive.rated_force_n) ** 2
        self.drive_motor_c = settle(self.drive_motor_c, min(hot_c, 300), heat_s / _MOTOR_TIME_S)
        return drive.shaft_power_w(force_n, self.speed_m_s)

    def _lift(self, dt_s: float, heat_s: float) -> float:
        p, lift, was_mm = self._p, self.physics.lift, self.height_mm
        shaft_w = heat_w = 0.0
        if self.mode in ("lift", "lower") or was_mm > 0:
            piston_mm_s = -self._strength("hydraulic_leak") * _LEAK_MM_S
            if self.mode == "lower":
                piston_mm_s -= p.piston_speed_mm_s
            elif self.mode == "lift" and lift.pressure_bar(self.load_kg, was_mm) < p.relief_bar:
                piston_mm_s += p.piston_speed_mm_s * (1 - self._strength("worn_pump") * _PUMP_SLIP)
            if piston_mm_s:
                height_mm = lift.height_at(lift.cylinder_length_mm(was_mm) + piston_mm_s * dt_s)
                self.height_mm = min(max(height_mm, 0.0), max(self.target_height_mm, was_mm))
            self.pressure_bar = min(lift.pressure_bar(self.load_kg, self.height_mm), p.relief_bar)
            if self.mode == "lift":
                shaft_w = lift.pump_shaft_power_w(self.pressure_bar)
            heat_w = shaft_w - lift.work_j(self.load_kg, self.height_mm - was_mm) / dt_s
        if self.height_mm == 0 and self.mode != "lift":
            self.pressure_bar = 0.0  # the platform rests on its stops
        time_constant_s = p.tank_l * _OIL_J_K_L / _OIL_COOLING_W_K
        self.oil_c = settle(self.oil_c, ROOM_C + heat_w / _OIL_COOLING_W_K, heat_s / time_constant_s)
        return shaft_w

    def _slew(self, dt_s: float, heat_s: float) -> float:
        slew, torque_nm = self.physics.slew, 0.0
        if self.mode == "slew":
            inertia_kg_m2, was_rad_s = slew.inertia_kg_m2(self.load_kg), self._slew_rad_s
            accel_rad_s2 = min(slew.max_accel_rad_s2(self.load_kg), self._p.slew_accel_rad_s2)
            left_rad = math.radians(abs(self.target_slew_deg - self.slew_deg))
            self._slew_rad_s = min(
                was_rad_s + accel_rad_s2 * dt_s, slew.speed_rad_s, math.sqrt(2 * accel_rad_s2 * left_rad)
            )
            self.slew_deg = towards(
                self.slew_deg, self.target_slew_deg, math.degrees(self._slew_rad_s * dt_s)
            )
            drag_nm = (
                slew.friction_nm(self.load_kg) + self._strength("slew_friction") * _RING_DRAG * slew.torque_nm
            )
            torque_nm = max(0.0, drag_nm + inertia_kg_m2 * (self._slew_rad_s - was_rad_s) / dt_s)
        else:
            self._slew_rad_s = 0.0
        hot_c = ROOM_C + _MOTOR_RISE_K * (torque_nm / slew.torque_nm) ** 2
        self.slew_motor_c = settle(self.slew_motor_c, hot_c, heat_s / _MOTOR_TIME_S)
        return torque_nm * self._slew_rad_s

    def _power(self, shaft_w: float, dt_s: float) -> None:
        p, state = self._p, self.battery
        health = round(p.battery_health_pct / 100 * (1 - self._strength("aged_battery") * _CAPACITY_LOST), 3)
        state.battery = state.battery.at(round(self.battery_c), health)
        if self.mode == "charge":
            state.recharge(p.charge_rate * p.battery_capacity_ah, dt_s)
            self.drawn_ah = (1 - state.charge) * p.battery_capacity_ah
        else:
            state.draw_power(self.physics.battery_power_w(self.mode, shaft_w), dt_s)
            self.drawn_ah += state.current_a * dt_s / 3600
        loss_w = state.current_a**2 * state.battery.resistance_ohm
        rise_k = loss_w * _BATTERY_TIME_S / (_BATTERY_J_K_WH * p.battery_capacity_ah * p.nominal_voltage_v)
        self.battery_c = settle(self.battery_c, ROOM_C + rise_k, dt_s / _BATTERY_TIME_S)
