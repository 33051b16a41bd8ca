"""The spring tester from the front, in millimetres."""

import math
from typing import Any

from dashboard.drawings.coil import coil_paths
from twin.machines.spring_tester.parameters import TesterParameters
from twin.signals import Values

_ROOM_MM = (330, 130)  # under the plate at the start of a compression test, and of a tension test
_SKEW_DRAWN_TIMES = 8


def shapes(p: TesterParameters, values: Values) -> dict[str, Any]:
    pulling, travel_mm = values.get("mode") == "tension", values.get("travel_mm")
    drawn_mm = min(max(travel_mm or 0, 0) * 200 / p.max_travel_mm, 220)
    plate_mm = round(_ROOM_MM[1] + drawn_mm if pulling else _ROOM_MM[0] - drawn_mm)
    skew_mm = min(values.get("skew_mm") or 0, 5)
    return {
        "known": travel_mm is not None,
        "plate_mm": plate_mm,
        "skew_deg": round(math.degrees(_SKEW_DRAWN_TIMES * skew_mm / 400), 1),
        "spring": coil_paths(80, 8, 8, plate_mm) if values.get("mode") != "idle" else (),
        "broken": (values.get("force_drop_pct") or 0) > 10,
    }
