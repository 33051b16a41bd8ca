"""Data: why is my machine not showing?"""

from functools import lru_cache
from typing import Any

from dashboard.pages.page import Address, Page, region
from dashboard.snapshot import Snapshot
from streams import topics
from streams.delivery import Heard
from streams.sources.suggestions import suggest
from streams.store.users import Role
from twin.asset import Asset

_MOST_TOPICS, _MOST_SILENT = 100, 8
_MOST_SHOWN = 3000  # characters of a payload

_suggest = lru_cache(20)(suggest)


def content(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    view = address.query.get("view", "")
    found = _import(snapshot, address) if view == "import" else _messages(snapshot, address)
    return {"title": "Data", "view": view, **found}


def _messages(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    heard = snapshot.store.latest_messages(address.query.get("q", ""), _MOST_TOPICS + 1)
    asked = address.query.get("topic")
    among = snapshot.store.latest_messages(asked) if asked else heard[:1]
    chosen = next((each for each in among if asked in (None, each.topic)), None)
    silent = [present.asset for present in snapshot.presents.values() if present.stale]
    return {
        "heard": heard[:_MOST_TOPICS],
        "more": len(heard) > _MOST_TOPICS,
        "chosen": chosen,
        "payload": chosen and _legible(chosen.payload),
        "suggestion": chosen and _suggestion(snapshot, chosen),
        "silent": [(asset, listens_on(snapshot, asset)) for asset in silent[:_MOST_SILENT]],
        "silent_count": len(silent),
        "refusals": snapshot.store.refusals()[:30],
    }


def listens_on(snapshot: Snapshot, asset: Asset) -> list[str]:
    return [feed.topic for feed in snapshot.plant.feeds if feed.asset == asset.id] or [
        topics.telemetry(asset.id)
    ]


def _suggestion(snapshot: Snapshot, heard: Heard) -> str | None:
    if heard.read or not heard.problems:
        return None
    return _suggest(heard.topic, heard.payload, tuple(snapshot.plant.assets.values()))


def _legible(payload: bytes) -> str:
    text = payload.decode(errors="replace")
    if "\N{REPLACEMENT CHARACTER}" in text[:-1] or not "".join(text.split()).isprintable():
        text = payload.hex(" ")
    return text[:_MOST_SHOWN] + "…" * (len(text) > _MOST_SHOWN)


def _import(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    snapshot.require(Role.SUPERVISOR)
    key, plant = address.query.get("upload", ""), snapshot.plant
    asset = plant.assets.get(address.query.get("asset", ""), next(iter(plant.assets.values())))
    preview = snapshot.site.logs.preview(key, plant, address.query) if key in snapshot.site.logs else None
    return {"preview": preview, "asset": asset, "key": key}


PAGE = Page("data", "Data", lambda: [region("data")], content)
