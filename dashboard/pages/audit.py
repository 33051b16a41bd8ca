"""Audit: who did what, when and why?"""

from typing import Any

from dashboard.pages.page import Address, Page, region
from dashboard.snapshot import Snapshot
from streams.store.audit import Kind
from streams.store.users import Role

_PAGE_ROWS = 100


def content(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    snapshot.require(Role.SAFETY_OFFICER)
    query = address.query
    entries = snapshot.store.audit.find(
        _PAGE_ROWS + 1, address.page * _PAGE_ROWS, kind=query.get("kind"), asset=query.get("asset")
    )
    return {
        "title": "Audit trail",
        "entries": entries[:_PAGE_ROWS],
        "more": len(entries) > _PAGE_ROWS,
        "kinds": [(kind.value, kind.replace("_", " ").capitalize()) for kind in Kind],
    }


PAGE = Page("audit", "Risk", lambda: [region("audit")], content)
