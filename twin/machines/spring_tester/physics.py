"""The spring tester's two lead screws. Each carries half the force."""

import math

from twin.machines.spring_tester.parameters import TesterParameters

SCREWS = 2


class Screws:
    def __init__(self, p: TesterParameters) -> None:
        self._p = p
        self._lead_rad = math.atan(p.screw_pitch_mm / (math.pi * p.pitch_diameter_mm))

    def torque_nm(self, force_n: float, loading: bool = True, friction_factor: float = 1.0) -> float:
        """On one screw. They are self-locking, so releasing a load takes torque too."""
        p = self._p
        friction_rad = math.atan(
            friction_factor * p.thread_friction / math.cos(math.radians(p.flank_angle_deg))
        )
        angle_rad = friction_rad + self._lead_rad if loading else abs(friction_rad - self._lead_rad)
        return abs(force_n) / SCREWS * math.tan(angle_rad) * p.pitch_diameter_mm / 2000

    def drive_torque_nm(self, force_n: float, loading: bool = True, friction_factor: float = 1.0) -> float:
        return self.torque_nm(force_n, loading, friction_factor) / self._p.guide_efficiency

    def stress_mpa(self, force_n: float) -> float:
        core_mm = self._p.core_diameter_mm
        direct_mpa = force_n / SCREWS / (math.pi * core_mm**2 / 4)
        shear_mpa = 1000 * self.torque_nm(force_n) / (0.2 * core_mm**3)
        return math.sqrt(direct_mpa**2 + 3 * shear_mpa**2)

    def buckling_safety(self, force_n: float) -> float:
        """By Euler."""
        p = self._p
        second_moment_mm4 = math.pi * p.core_diameter_mm**4 / 64
        return (
            math.pi**2
            * p.elastic_modulus_mpa
            * second_moment_mm4
            / p.buckling_length_mm**2
            / (force_n / SCREWS)
        )

    def nut_pressure_mpa(self, force_n: float) -> float:
        p = self._p
        turns = p.nut_length_mm / p.screw_pitch_mm
        return force_n / SCREWS / (turns * math.pi * p.pitch_diameter_mm * p.flank_depth_mm)

    def plate_stress_mpa(self, force_n: float) -> float:
        return force_n / SCREWS * self._p.plate_lever_mm / self._p.plate_modulus_mm3
