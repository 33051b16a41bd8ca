"""The roller rig from the side, in millimetres."""

import math
from typing import Any

from twin.machines.roller_rig.model import LOADED_KN, TURNING_KM_H
from twin.machines.roller_rig.parameters import RollerParameters
from twin.machines.roller_rig.physics import Physics
from twin.signals import Values

_HOISTED_MM = 450


def shapes(p: RollerParameters, values: Values) -> dict[str, Any]:
    diameter_mm = values.get("wheel_diameter_mm") or p.largest_wheel_mm
    diameter_mm = min(max(diameter_mm, p.smallest_wheel_mm), p.largest_wheel_mm)
    half_angle = Physics(p).contact_angle_rad(diameter_mm) / 2
    wheel_kn, speed_km_h = values.get("heaviest_wheel_kn"), values.get("speed_km_h") or 0
    resting = wheel_kn is None or wheel_kn > LOADED_KN
    return {
        "p": p,
        "wheel_mm": diameter_mm / 2,
        "axle_mm": round((diameter_mm + p.roller_diameter_mm) / 2 * math.cos(half_angle))
        + _HOISTED_MM * (not resting),
        "faint": wheel_kn is None or not resting,
        "turning": abs(speed_km_h) > TURNING_KM_H,
        "fast": abs(speed_km_h) > p.test_speed_km_h / 2,
        "motors": [values.get("motor_1_running"), values.get("motor_2_running")],
    }
