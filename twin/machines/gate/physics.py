"""The gate's equations. Oil flow sets the travel time, and torque sets the pressure."""

import math

from twin.machines.gate.parameters import GateParameters
from twin.units import GRAVITY_M_S2

WIND_PA_PER_M2_S2 = 981 / 40**2  # half the density of air
BALL_BEARING_KN = (52.0, 27.2)  # the shaft's weaker bearing: its rating, and its load at the design load
_FRICTION_DOUBLES_K = 35.0  # as the oil cools; assumed


class Physics:
    def __init__(self, p: GateParameters) -> None:
        self._p = p
        self.bore_area_mm2 = math.pi * p.cylinder_bore_mm**2 / 4
        self.rack_stroke_mm = math.radians(p.open_angle_deg) * p.pinion_diameter_mm / 2
        self.swept_cm3 = self.bore_area_mm2 * self.rack_stroke_mm / 1000
        self.design_pressure_bar = 10 * p.design_force_n / self.bore_area_mm2
        self.design_wind_m_s = math.sqrt(p.wind_pressure_pa / WIND_PA_PER_M2_S2)

    def travel_time_s(self, raising: bool) -> float:
        return self._p.raise_time_s if raising else self._p.lower_time_s

    def speed_deg_s(self, raising: bool) -> float:
        return self._p.open_angle_deg / self.travel_time_s(raising)

    def flow_l_min(self, raising: bool) -> float:
        return self.swept_cm3 / 1000 * 60 / self.travel_time_s(raising)

    def gravity_torque_nm(self, angle_deg: float) -> float:
        """It acts to lower the boom."""
        p, angle = self._p, math.radians(angle_deg)
        arm_mm = p.mass_along_mm * math.cos(angle) + p.mass_across_mm * math.sin(angle)
        return p.boom_mass_kg * GRAVITY_M_S2 * arm_mm / 1000

    def wind_torque_nm(self, wind_pa: float, angle_deg: float) -> float:
        p = self._p
        height_m = p.boom_length_m * math.sin(math.radians(angle_deg))
        return wind_pa * p.boom_width_m * height_m**2 / 2

    def inertia_torque_nm(self, raising: bool, run_up_s: float) -> float:
        return self._p.boom_inertia_kg_m2 * math.radians(self.speed_deg_s(raising)) / run_up_s

    def pressure_for_bar(self, torque_nm: float) -> float:
        force_n = torque_nm / (self._p.pinion_diameter_mm / 2000 * self._p.pinion_efficiency)
        return 10 * force_n / self.bore_area_mm2

    def pumping_bar(self, raising: bool, angle_deg: float, wind_m_s: float, oil_c: float) -> float:
        """At a steady speed. The wind's direction is not known, so it is taken to be against the motion."""
        torque_nm = self.wind_torque_nm(WIND_PA_PER_M2_S2 * wind_m_s**2, angle_deg)
        torque_nm += self.gravity_torque_nm(angle_deg) * (1 if raising else -1)
        friction_bar = self._p.friction_bar * math.pow(2, (20 - min(oil_c, 40)) / _FRICTION_DOUBLES_K)
        return max(0.0, friction_bar + self.pressure_for_bar(torque_nm))

    def motor_power_w(self, raising: bool, pressure_bar: float) -> float:
        return pressure_bar * self.flow_l_min(raising) / 0.6 / self._p.drive_efficiency
