"""railtwin's MQTT topics."""

import re
from collections.abc import Iterable
from functools import lru_cache

ASSET_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")
ASSET_ID_RULE = "An id has up to 64 letters, digits, '-' and '_', and starts with a letter or digit."

SUBSCRIPTIONS = ("railtwin/+/telemetry", "railtwin/+/telemetry/+")


def telemetry(asset_id: str) -> str:
    return f"railtwin/{asset_id}/telemetry"


def alarm(asset_id: str) -> str:
    return f"railtwin/{asset_id}/alarm"


def state(asset_id: str) -> str:
    return f"railtwin/{asset_id}/state"


@lru_cache(20_000)
def sender(topic: str) -> tuple[str, str] | None:
    """The asset id and the source's name, if it is a telemetry topic. The source may be ""."""
    root, asset_id, kind, source, *_ = [*topic.split("/", 3), "", "", ""]
    return (asset_id, source) if (root, kind) == ("railtwin", "telemetry") else None


def is_published_by_us(topic: str) -> bool:
    return covers(alarm("+"), topic) or covers(state("+"), topic)


def is_filter(text: str) -> bool:
    """Whether a broker would take it as a subscription."""
    levels = text.split("/")
    wildcards_stand_alone = all(level in ("+", "#") or not set(level) & set("+#\0") for level in levels)
    return 0 < len(text) <= 500 and wildcards_stand_alone and "#" not in levels[:-1]


def covers(wide: str, narrow: str) -> bool:
    """Whether a filter takes a topic, or all that another filter takes."""
    outer, inner = wide.split("/"), narrow.split("/")
    if outer[-1] == "#":
        outer, inner = outer[:-1], inner[: len(outer) - 1]
    return len(outer) == len(inner) and all(
        a == b or (a == "+" and b != "#") for a, b in zip(outer, inner, strict=True)
    )


def without_overlap(filters: Iterable[str]) -> list[str]:
    """Some brokers send a message once for each subscription that takes it."""
    unique = list(dict.fromkeys(filters))
    wild = [each for each in unique if "+" in each or "#" in each]
    return [each for each in unique if not any(other != each and covers(other, each) for other in wild)]
