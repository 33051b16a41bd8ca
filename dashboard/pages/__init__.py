"""The pages, by the first part of their address."""

from typing import Any

from dashboard.pages import alarms, asset, audit, data, plant, risk, tests, whatif
from dashboard.pages.page import Address, NotFound, Page
from dashboard.snapshot import Snapshot

NAVIGATION = {
    "Plant": "/",
    "Alarms": "/alarms",
    "Risk": "/risk",
    "What-if": "/whatif",
    "Tests": "/tests",
    "Data": "/data",
}

_PAGES = {
    "": plant.PAGE,
    "plant": plant.PAGE,
    "asset": asset.PAGE,
    "alarms": alarms.PAGE,
    "risk": risk.PAGE,
    "audit": audit.PAGE,
    "whatif": whatif.PAGE,
    "tests": tests.PAGE,
    "data": data.PAGE,
}


def _nothing(_snapshot: Snapshot, _address: Address) -> dict[str, Any]:
    raise NotFound("There is no page at this address.")


MISSING = Page("missing", "", list, _nothing)


def page_at(address: Address) -> Page:
    return _PAGES.get(address.part(0), MISSING)
