"""The trolley from the side and from above, in millimetres."""

import math
from typing import Any

from twin.machines.trolley.lift import Lift
from twin.machines.trolley.model import LOADED_KG
from twin.machines.trolley.parameters import TrolleyParameters
from twin.signals import Values


def shapes(p: TrolleyParameters, values: Values) -> dict[str, Any]:
    height_mm, charge_pct = values.get("lift_height_mm"), values.get("battery_charge_pct")
    load_kg = values.get("load_kg") or 0
    angle = Lift(p).leg_angle_rad(height_mm or 0)
    head_mm, leg_mm = p.half_leg_mm + p.head_offset_mm, 2 * p.half_leg_mm
    slew_deg, speed_m_s = values.get("slew_angle_deg") or 0, values.get("speed_m_s") or 0
    slew = math.radians(slew_deg)
    return {
        "p": p,
        "height_known": height_mm is not None,
        "leg_mm": leg_mm,
        "leg_deg": round(math.degrees(angle), 1),
        "span_mm": round(leg_mm * math.cos(angle)),
        "rise_mm": round(leg_mm * math.sin(angle)),
        "head_mm": head_mm,
        "cylinder_deg": round(
            math.degrees(
                math.atan2(head_mm * math.sin(angle), head_mm * math.cos(angle) - p.foot_distance_mm)
            ),
            1,
        ),
        "cylinder_mm": round(Lift(p).cylinder_length_mm(height_mm or 0)),
        "slew_deg": round(slew_deg),
        "seen_length": round(abs(math.cos(slew)) + abs(math.sin(slew)) * p.width_m / p.turntable_length_m, 2),
        "steer_deg": round(values.get("steer_angle_deg") or 0),
        "load_share": round(min(load_kg / p.load_kg, 1.15), 2) if load_kg > LOADED_KG else 0,
        "overloaded": load_kg > p.load_kg,
        "charge_share": None if charge_pct is None else round(min(charge_pct, 100) / 100, 2),
        "charging": values.get("mode") == "charge",
        "direction": ("forwards" if speed_m_s > 0 else "backwards") if values.get("travelling") else "",
        "path_blocked": bool(values.get("path_blocked")),
    }
