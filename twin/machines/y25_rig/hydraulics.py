"""The Y25 rig's cylinder, pump and tank."""

import math

from twin.machines.y25_rig.parameters import Y25Parameters
from twin.motion import settle

_OIL_J_K_L = 1700.0


class Hydraulics:
    def __init__(self, p: Y25Parameters) -> None:
        self._p = p
        self._bore_area_mm2 = math.pi * p.cylinder_bore_mm**2 / 4
        self.cooling_w_k = p.tank_area_m2 * p.tank_cooling_w_m2_k
        self.time_constant_s = p.tank_l * _OIL_J_K_L / self.cooling_w_k
        self.flow_l_min = p.pump_displacement_cm3 * p.pump_rpm * p.pump_efficiency / 1000
        self.ram_speed_mm_s = self.flow_l_min * 1e6 / 60 * p.cylinder_efficiency / self._bore_area_mm2
        self.full_power_w = self.pressure_bar(p.design_force_n) * self.flow_l_min / 0.6

    def pressure_bar(self, force_n: float) -> float:
        return 10 * force_n / self._bore_area_mm2

    def steady_oil_c(self, heat_w: float) -> float:
        return self._p.room_c + heat_w / self.cooling_w_k

    def oil_c_after(self, oil_c: float, heat_w: float, dt_s: float, cooling: float = 1.0) -> float:
        """The tank's heat balance. `cooling` is the share of its heat transfer that is left."""
        return settle(oil_c, self.steady_oil_c(heat_w / cooling), dt_s * cooling / self.time_constant_s)
