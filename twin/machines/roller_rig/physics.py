"""The roller rig's equations. Contact pressure is Hertz's for a line; the healthy levels are assumed."""

import math

from twin import bearings
from twin.machines.roller_rig.parameters import RollerParameters
from twin.motion import settle

ROOM_C = 22.0
_HALL_DBA = 55.0
BEARING_TIME_S = 600.0
_STANDING_MM_S = 0.1


def added_dba(*levels_dba: float) -> float:
    return 10 * math.log10(sum(10 ** (level / 10) for level in levels_dba))


class Physics:
    def __init__(self, p: RollerParameters) -> None:
        self._p = p

    def contact_angle_rad(self, diameter_mm: float) -> float:
        """Between a wheel's two contacts."""
        p = self._p
        return 2 * math.asin(min(p.roller_spacing_mm / (p.roller_diameter_mm + diameter_mm), 0.999))

    def roller_force_kn(self, wheel_kn: float, diameter_mm: float) -> float:
        return wheel_kn / (2 * math.cos(self.contact_angle_rad(diameter_mm) / 2))

    def retaining_force_kn(self, wheel_kn: float, diameter_mm: float) -> float:
        return wheel_kn * math.tan(self.contact_angle_rad(diameter_mm) / 2)

    def contact_pressure_mpa(self, wheel_kn: float, diameter_mm: float) -> float:
        p = self._p
        modulus_mpa = p.elastic_modulus_mpa / (2 * (1 - p.poisson_ratio**2))
        curvature = 2 / diameter_mm + 2 / p.roller_diameter_mm
        force_n = 1000 * self.roller_force_kn(wheel_kn, diameter_mm)
        return math.sqrt(force_n * modulus_mpa * curvature / (math.pi * p.contact_length_mm))

    def roller_speed_rpm(self, speed_km_h: float) -> float:
        return abs(speed_km_h) * 1e6 / 60 / (math.pi * self._p.roller_diameter_mm)

    def bearing_life_h(self, wheel_kn: float, diameter_mm: float, speed_km_h: float) -> float:
        load_kn = self._p.bearing_share * self.roller_force_kn(wheel_kn, diameter_mm)
        rpm = self.roller_speed_rpm(speed_km_h)
        return bearings.life_h(self._p.bearing_rating_kn, load_kn, rpm, bearings.BALL_EXPONENT)

    def noise_dba(self, speed_km_h: float) -> float:
        """Rolling noise grows by 30 dB for each tenfold speed."""
        share = max(abs(speed_km_h) / self._p.test_speed_km_h, 1e-3)
        return added_dba(_HALL_DBA, self._p.usual_noise_dba + 30 * math.log10(share))

    def vibration_mm_s(self, speed_km_h: float) -> float:
        return _STANDING_MM_S + self._p.usual_vibration_mm_s * abs(speed_km_h) / self._p.test_speed_km_h

    def bearing_rise_k(self, wheel_kn: float, speed_km_h: float) -> float:
        """Over the room, in the end."""
        p = self._p
        return p.usual_bearing_rise_c * wheel_kn / p.wheel_load_kn * abs(speed_km_h) / p.test_speed_km_h

    def bearing_c_after(self, bearing_c: float, wheel_kn: float, speed_km_h: float, dt_s: float) -> float:
        return settle(bearing_c, ROOM_C + self.bearing_rise_k(wheel_kn, speed_km_h), dt_s / BEARING_TIME_S)
