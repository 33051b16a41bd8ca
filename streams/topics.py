"""railtwin's MQTT topics."""

import re

ASSET_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")
ASSET_ID_RULE = "An id has up to 64 letters, digits, '-' and '_', and starts with a letter or digit."

SUBSCRIPTIONS = ("railtwin/+/telemetry", "railtwin/+/telemetry/+")


def telemetry(asset_id: str) -> str:
    return f"railtwin/{asset_id}/telemetry"


def alarm(asset_id: str) -> str:
    return f"railtwin/{asset_id}/alarm"


def state(asset_id: str) -> str:
    return f"railtwin/{asset_id}/state"


def sender(topic: str) -> tuple[str, str]:
    """The asset id and the source's name in a telemetry topic. The source may be ""."""
    _, asset_id, _, source, *_ = [*topic.split("/"), "", "", ""]
    return asset_id, source
