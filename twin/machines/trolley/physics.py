"""The trolley's equations, for the design check, the simulator and the live twin alike."""

import math

from twin.battery.model import Battery
from twin.machines.trolley.lift import Lift
from twin.machines.trolley.parameters import TrolleyParameters
from twin.units import GRAVITY_M_S2

WHEELS = 4
DRIVE_MOTORS = 2
BEARING_SHARES = (1.637, 0.637)  # of a wheel's load, on its shaft's bearings A and B
DESIGN_DUTY = {"lift": (0.2, 5.5), "drive": (0.6, 1.5), "slew": (0.2, 0.25)}
"""By activity: its share of the time, and its shaft power in kW."""

DUTY_ROUND_S = 180.0
_RAD_S_PER_RPM = math.pi / 30


class Drive:
    """Two geared motors, on a level floor."""

    def __init__(self, p: TrolleyParameters) -> None:
        self._p = p
        self._motor_rad_s = p.drive_motor_rpm * _RAD_S_PER_RPM
        self.rated_torque_nm = DRIVE_MOTORS * p.drive_motor_kw * 1000 / self._motor_rad_s
        self.rated_force_n = DRIVE_MOTORS * p.drive_motor_kw * 1000 * p.drive_efficiency / p.max_speed_m_s
        self.geared_speed_m_s = p.gearbox_output_rpm * _RAD_S_PER_RPM * p.wheel_diameter_mm / 2000

    def wheel_load_kn(self, load_kg: float) -> float:
        return (self._p.tare_kg + load_kg) * GRAVITY_M_S2 / WHEELS / 1000

    def force_n(self, load_kg: float, accel_m_s2: float = 0.0) -> float:
        p = self._p
        return (p.tare_kg + load_kg) * (
            p.rolling_resistance * GRAVITY_M_S2 + p.rotating_mass_factor * accel_m_s2
        )

    def shaft_power_w(self, force_n: float, speed_m_s: float) -> float:
        """Braking gives nothing back."""
        return max(0.0, force_n) * abs(speed_m_s) / self._p.drive_efficiency

    def starting_torque_nm(self, load_kg: float) -> float:
        """At both motors together."""
        p = self._p
        rolling_nm = self.shaft_power_w(self.force_n(load_kg), p.max_speed_m_s) / self._motor_rad_s
        inertia_kg_m2 = self._inertia_kg_m2(load_kg, through_gears=1 / p.drive_efficiency)
        return rolling_nm + inertia_kg_m2 * self._motor_rad_s / p.start_time_s

    def braking_torque_nm(self, load_kg: float) -> float:
        """To stop in the specified time, with no help from rolling resistance."""
        p = self._p
        inertia_kg_m2 = self._inertia_kg_m2(load_kg, through_gears=p.drive_efficiency)
        return inertia_kg_m2 * self._motor_rad_s / p.stop_time_s

    def _inertia_kg_m2(self, load_kg: float, through_gears: float) -> float:
        """As the motors feel it. Gear losses add to it when starting, and take from it when braking."""
        p = self._p
        travelling = (p.tare_kg + load_kg) * (p.max_speed_m_s / self._motor_rad_s) ** 2
        return p.rotating_mass_factor * p.drive_motor_inertia_kg_m2 + travelling * through_gears


class Slew:
    """A pinion that turns the platform on its slewing ring. Torques are at the ring."""

    def __init__(self, p: TrolleyParameters) -> None:
        self._p = p
        self.ratio = p.ring_teeth / p.pinion_teeth
        self.torque_nm = p.slew_torque_nm * self.ratio
        self.speed_rad_s = p.slew_speed_rpm * _RAD_S_PER_RPM

    def inertia_kg_m2(self, load_kg: float) -> float:
        """The load as a block, and the turntable as a plate."""
        p = self._p
        block = load_kg * (p.load_length_m**2 + p.width_m**2)
        plate = p.turntable_kg * (p.turntable_length_m**2 + p.width_m**2)
        return (block + plate) / 12

    def max_accel_rad_s2(self, load_kg: float) -> float:
        return self.torque_nm / self.inertia_kg_m2(load_kg)

    def friction_nm(self, load_kg: float) -> float:
        p = self._p
        return p.ring_friction * (load_kg + p.turntable_kg) * GRAVITY_M_S2 * p.ring_diameter_mm / 2000


class Physics:
    def __init__(self, p: TrolleyParameters) -> None:
        self._p = p
        self.drive = Drive(p)
        self.lift = Lift(p)
        self.slew = Slew(p)
        self.battery = Battery(p)
        self.motor_efficiency = {
            "drive": p.drive_motor_efficiency,
            "lift": p.pump_motor_efficiency,
            "slew": p.slew_motor_efficiency,
        }

    def battery_power_w(self, mode: str, shaft_power_w: float) -> float:
        """What the battery must give while the motor of `mode` delivers a shaft power."""
        p = self._p
        return p.standby_w + shaft_power_w / (self.motor_efficiency.get(mode, 1.0) * p.inverter_efficiency)


def tilting_moment_knm(load_kg: float, offset_mm: float) -> float:
    return load_kg * GRAVITY_M_S2 * abs(offset_mm) / 1e6
