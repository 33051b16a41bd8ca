"""The `vda5050` format: a driverless vehicle's `state` and `connection`, in versions 2 and 3."""

import math
from typing import Any

from streams.payloads import Refused, read_json
from streams.sources.message import Message, Reading
from streams.sources.nested import flattened

SIGNALS = (
    "mode",
    "load_kg",
    "speed_m_s",
    "battery_soc_pct",
    "battery_voltage_v",
    "battery_current_a",
    "emergency_stop",
    "path_blocked",
)
_STOPPED = {"NONE": False, "AUTOACK": True, "MANUAL": True, "REMOTE": True}


def read(topic: str, payload: bytes) -> Message:
    """Beside SIGNALS, every field is offered by its dotted path. Raises Refused."""
    vehicle, _, kind = topic.rpartition("/")
    document = read_json(payload)
    if type(document) is not dict:
        raise Refused("The message is not a JSON object.")
    if kind == "connection":
        return Message(sender=vehicle, died=document.get("connectionState", "ONLINE") != "ONLINE")
    fields = flattened(document)
    if not any(name in document for name in ("batteryState", "powerSupply", "safetyState", "driving")):
        raise Refused("The message is not a VDA 5050 state: it has no batteryState or powerSupply.")
    return Message([Reading(document.get("timestamp"), fields | _signals(document, fields))], sender=vehicle)


def _signals(document: dict[str, Any], fields: dict[str, Any]) -> dict[str, Any]:
    """A state is whole: what it leaves out is unknown, not unchanged."""

    def either(in_version_2: str, in_version_3: str) -> Any:
        return fields.get(in_version_2, fields.get(in_version_3))

    charging, driving = either("batteryState.charging", "powerSupply.charging"), fields.get("driving")
    return {
        "mode": "drive" if driving is True else "charge" if charging is True else _idle(driving),
        "load_kg": _load_kg(document.get("loads")),
        "speed_m_s": _speed_m_s(fields.get("velocity.vx"), fields.get("velocity.vy", 0)),
        "battery_soc_pct": either("batteryState.batteryCharge", "powerSupply.stateOfCharge"),
        "battery_voltage_v": either("batteryState.batteryVoltage", "powerSupply.batteryVoltage"),
        "battery_current_a": _discharge_a(fields.get("powerSupply.batteryCurrent"), charging),
        "emergency_stop": _STOPPED.get(either("safetyState.eStop", "safetyState.activeEmergencyStop")),
        "path_blocked": fields.get("safetyState.fieldViolation"),
    }


def _is_number(value: object) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300  # type: ignore[arg-type]


def _idle(driving: object) -> str | None:
    return "idle" if driving is False else None


def _load_kg(loads: object) -> float | None:
    """An empty list means unloaded. No list, or a load with no weight, means that it cannot tell."""
    if type(loads) is not list:
        return None
    weights = [load.get("weight") if type(load) is dict else None for load in loads]
    return math.fsum(weights) if all(map(_is_number, weights)) else None  # type: ignore[arg-type]


def _speed_m_s(vx: Any, vy: Any) -> float | None:
    return math.copysign(math.hypot(vx, vy), vx) if _is_number(vx) and _is_number(vy) else None


def _discharge_a(current: Any, charging: object) -> float | None:
    """The standard gives the current no sign, so `charging` decides."""
    if not _is_number(current):
        return None
    return float(-abs(current) if charging is True else abs(current))
