"""The What-if form. Its fields are a scenario's keys, and they travel in the page's address."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from streams.status import Present
from twin.whatif.scenario import KEYS, WORK, Scenario

GROUPS = {
    "battery": (
        "chemistry",
        "battery_capacity_ah",
        "nominal_voltage_v",
        "depth_of_discharge",
        "start_charge_pct",
        "battery_health_pct",
        "battery_temp_c",
        "battery_ratings",
    ),
    "shift": ("shift_h", "overtime_min"),
    "duty": ("duty.lift", "duty.drive", "duty.slew"),
    "jobs": (*(key for key in KEYS if key.startswith("jobs.")), "runs"),
    "profile": ("profile.current_a",),
    "charging": tuple(key for key in KEYS if key.startswith("charging.")),
    "fleet": tuple(key for key in KEYS if key.startswith("fleet.")),
}
SHOWN = {key for keys in GROUPS.values() for key in keys}
_DEFAULTS = {key: each.allowed.text(each.value) for key, each in KEYS.items()}
_STARTING = _DEFAULTS | {"runs": "20", "profile.current_a": "40"}  # few runs, for an answer within a second


def work_of(query: Mapping[str, str]) -> str:
    return query["work"] if query.get("work") in WORK else "duty"


def texts(query: Mapping[str, str]) -> dict[str, str]:
    """What each field holds, and any other key that the address sets."""
    return {key: query.get(key, _STARTING[key]).strip() for key in KEYS if key in SHOWN or key in query}


def scenario_of(query: Mapping[str, str]) -> Scenario:
    """Raises InputError. A field that is left at its default stays an assumption, and is not a setting."""
    work = work_of(query)
    unused = {key for other in WORK if other != work for key in GROUPS[other]}
    chosen = {key: text for key, text in texts(query).items() if text and key not in unused}
    meant = (*GROUPS[work], "battery_capacity_ah")
    return Scenario.of({key: text for key, text in chosen.items() if text != _DEFAULTS[key] or key in meant})


def query_for(settings: Mapping[str, Any], **more: str) -> str:
    work = next((name for name in WORK if any(key.startswith(f"{name}.") for key in settings)), "duty")
    return urlencode(
        {"work": work, **{key: KEYS[key].allowed.text(value) for key, value in settings.items()}, **more}
    )


def settings_from(present: Present) -> dict[str, Any]:
    """An asset's own parameters and, if it is reporting, its battery as it is now."""
    p = present.asset.parameters
    settings = {"battery_capacity_ah": p.battery_capacity_ah, **p.settings()}
    sources = {
        "start_charge_pct": "battery_charge_pct",
        "battery_health_pct": "battery_health_est_pct",
        "battery_temp_c": "battery_temp_c",
    }
    for key, name in sources.items():
        if not present.stale and (value := present.values.get(name)) is not None:
            settings[key] = min(max(round(value), KEYS[key].allowed.low), KEYS[key].allowed.high)
    return settings
