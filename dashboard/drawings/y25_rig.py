"""The Y25 rig from the front, in millimetres."""

from typing import Any

from dashboard.drawings.coil import coil_paths
from twin.machines.y25_rig.parameters import Y25Parameters
from twin.machines.y25_rig.springs import coils
from twin.signals import Values

_HIGHEST_MM = 330


def shapes(p: Y25Parameters, values: Values) -> dict[str, Any]:
    height_mm, force_n = values.get("height_mm"), values.get("force_n")
    ram_mm = round(min(p.outer_free_height_mm if height_mm is None else height_mm, _HIGHEST_MM))
    springs = [
        (
            coil_paths(coil.diameter_mm, coil.wire_mm, coil.active_coils, min(ram_mm, coil.free_height_mm)),
            coil.wire_mm,
        )
        for coil in coils(p)[values.get("spring_type") or "outer"]
    ]
    return {
        "ram_mm": ram_mm,
        "known": height_mm is not None,
        "springs": springs[::-1],
        "guard_open": values.get("guard_closed") is False,
        "force_share": None if force_n is None else round(min(max(force_n / p.frame_limit_n, 0), 1), 2),
    }
