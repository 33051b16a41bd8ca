"""The gate from the road, in millimetres."""

from typing import Any

from twin.machines.gate.parameters import GateParameters
from twin.signals import Values

_MOST_VEHICLES = 3


def shapes(p: GateParameters, values: Values) -> dict[str, Any]:
    get = values.get
    warning = get("train_present") or get("boom_state") in ("lowering", "down", "raising")
    return {
        "boom_mm": 900 if get("boom_intact") is False else 1000 * p.boom_length_m,
        "boom_width_mm": 1000 * p.boom_width_m,
        "broken": get("boom_intact") is False,
        "angle_deg": get("boom_angle_deg"),
        "flashing": bool(warning) and get("lamps_ok") is not False,
        "lamps_failed": get("lamps_ok") is False,
        "train": "passing" if get("train_at_crossing") else "announced" if get("train_present") else "",
        "vehicles": min(int(get("vehicles_waiting") or 0), _MOST_VEHICLES),
    }
