"""The roller rig's design figures and checks, at the largest wheel load."""

import math

from twin.design import Check, Design, Figure, Part
from twin.machines.roller_rig.parameters import RollerParameters
from twin.machines.roller_rig.physics import Physics
from twin.parameters import DERIVED, DESIGN
from twin.signals import Values

_YIELD_ONSET = 1.67  # a line contact first yields at this many times the yield strength, by Tresca
_AXLE, _AXLE_AT_KN = Part("roller_axle_fatigue", "Roller axle fatigue safety", 7.28, 2, ""), 21
_STAND, _STAND_AT_KN = Part("stand_stress", "Stand stress at twice the load", 64.8, 120, "MPa"), 35


def design(p: RollerParameters) -> Design:
    physics, load = Physics(p), (p.wheel_load_kn, p.wheel_diameter_mm)
    life_h, rpm = (
        physics.bearing_life_h(*load, p.test_speed_km_h),
        physics.roller_speed_rpm(p.test_speed_km_h),
    )
    figures = [
        Figure(
            "contact_angle_deg",
            "Angle between a wheel's contacts",
            math.degrees(physics.contact_angle_rad(load[1])),
        ),
        Figure("roller_force_kn", "Force on a roller", physics.roller_force_kn(*load)),
        Figure("retaining_force_kn", "Force that keeps a wheel in", physics.retaining_force_kn(*load)),
        Figure("contact_pressure_mpa", "Contact pressure", physics.contact_pressure_mpa(*load)),
        Figure("roller_speed_rpm", "Roller speed", rpm),
        Figure("bearing_life_h", "Bearing life at full load and speed", life_h),
    ]
    note = f"The rollers turn at {rpm:.0f} rpm; the calculation sized the bearings for 36.3."
    life = Check(
        "bearing_life", "Roller bearing life", life_h, p.bearing_life_required_h, "h", DESIGN, note, True
    )
    return Design(figures, [life, *_strength_checks(p, *load)])


def utilisation(p: RollerParameters, values: Values) -> list[Check]:
    if (wheel_kn := values.get("heaviest_wheel_kn")) is None:
        return []
    return _strength_checks(
        p, max(wheel_kn, 0), max(values.get("wheel_diameter_mm") or p.wheel_diameter_mm, 1)
    )


def _strength_checks(p: RollerParameters, wheel_kn: float, diameter_mm: float) -> list[Check]:
    physics = Physics(p)
    pressure_mpa = physics.contact_pressure_mpa(wheel_kn, diameter_mm)
    return [
        Check(
            "contact_pressure",
            "Contact pressure",
            pressure_mpa,
            _YIELD_ONSET * p.roller_yield_mpa,
            "MPa",
            DERIVED,
        ),
        _AXLE.at(physics.roller_force_kn(wheel_kn, diameter_mm) / _AXLE_AT_KN),
        _STAND.at(wheel_kn / _STAND_AT_KN),
    ]
