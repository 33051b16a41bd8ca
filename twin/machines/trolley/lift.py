"""The scissor lift and its hydraulics. Forces follow from virtual work."""

import math

from twin.machines.trolley.parameters import TrolleyParameters
from twin.units import GRAVITY_M_S2

CYLINDERS = 2
_BAR_PER_N_MM2 = 10.0


class Lift:
    """Heights are of the platform above its lowest position."""

    def __init__(self, p: TrolleyParameters) -> None:
        self._p = p
        self._leg_mm = 2 * p.half_leg_mm
        self._head_mm = p.half_leg_mm + p.head_offset_mm
        self._sin_down = math.sin(math.radians(p.leg_down_deg))
        self._own_kg = p.platform_kg + p.scissor_kg / 2
        self.bore_area_mm2 = math.pi * p.cylinder_bore_mm**2 / 4
        self.top_mm = self._leg_mm * (math.sin(math.radians(p.leg_up_deg)) - self._sin_down)
        self.stroke_mm = self.cylinder_length_mm(self.top_mm) - self.cylinder_length_mm(0)
        self.flow_mm3_s = CYLINDERS * self.bore_area_mm2 * p.piston_speed_mm_s / p.cylinder_efficiency

    def leg_angle_rad(self, height_mm: float) -> float:
        return math.asin(min(max(height_mm, 0.0), self.top_mm) / self._leg_mm + self._sin_down)

    def cylinder_length_mm(self, height_mm: float) -> float:
        return self._length_mm(math.cos(self.leg_angle_rad(height_mm)))

    def height_at(self, cylinder_length_mm: float) -> float:
        head, foot = self._head_mm, self._p.foot_distance_mm
        cos = (head**2 + foot**2 - cylinder_length_mm**2) / (2 * head * foot)
        return self._leg_mm * (math.sqrt(max(0.0, 1 - cos**2)) - self._sin_down)

    def leverage(self, height_mm: float) -> float:
        """Platform travel for each unit of piston travel. It is greatest at the bottom."""
        angle = self.leg_angle_rad(height_mm)
        cos = math.cos(angle)
        arm_mm = self._p.foot_distance_mm * self._head_mm * math.sin(angle) / self._length_mm(cos)
        return self._leg_mm * cos / arm_mm

    def cylinder_force_n(self, load_kg: float, height_mm: float) -> float:
        return (load_kg + self._own_kg) * GRAVITY_M_S2 * self.leverage(height_mm) / CYLINDERS

    def pressure_bar(self, load_kg: float, height_mm: float) -> float:
        """In the cylinders, so without the line loss."""
        return self.cylinder_force_n(load_kg, height_mm) / self.bore_area_mm2 * _BAR_PER_N_MM2

    def mean_pressure_bar(self, load_kg: float, rise_mm: float, stroke_mm: float) -> float:
        """Over a stroke that raises the platform by `rise_mm`."""
        force_n = 1000 * self.work_j(load_kg, rise_mm) / stroke_mm / CYLINDERS
        return force_n / self.bore_area_mm2 * _BAR_PER_N_MM2

    def load_kg(self, pressure_bar: float, height_mm: float) -> float:
        """The load that a pressure holds: a virtual load cell."""
        force_n = pressure_bar / _BAR_PER_N_MM2 * self.bore_area_mm2
        return force_n * CYLINDERS / (GRAVITY_M_S2 * self.leverage(height_mm)) - self._own_kg

    def work_j(self, load_kg: float, rise_mm: float) -> float:
        return (load_kg + self._own_kg) * GRAVITY_M_S2 * rise_mm / 1000

    def pump_torque_nm(self, pressure_bar: float) -> float:
        p = self._p
        return pressure_bar * p.pump_displacement_cm3 / (20 * math.pi * p.pump_mechanical_efficiency)

    def pump_shaft_power_w(self, pressure_bar: float) -> float:
        p = self._p
        hydraulic_w = (pressure_bar + p.line_loss_bar) * self.flow_mm3_s / 1e4
        return hydraulic_w / (p.pump_volumetric_efficiency * p.pump_mechanical_efficiency)

    def _length_mm(self, cos: float) -> float:
        head, foot = self._head_mm, self._p.foot_distance_mm
        return math.sqrt(head**2 + foot**2 - 2 * head * foot * cos)
