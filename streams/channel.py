"""Where notifications go, and which ones."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from risk.alarms import WHOLE_PLANT
from twin.errors import InputError
from twin.rules import Severity


@dataclass(frozen=True)
class Channel:
    name: str
    url: str = field(repr=False)
    severity: Severity = Severity.WARNING
    assets: Sequence[str] = ("*",)
    hazards: bool = True
    after_s: float = 0.0  # above 0, it hears only of alarms that are still unacknowledged by then

    def covers(self, asset_id: str) -> bool:
        return asset_id == WHOLE_PLANT or any(fnmatchcase(asset_id, pattern) for pattern in self.assets)

    def sender(self) -> Any:
        """Raises InputError, without repeating the address: it holds secrets."""
        import apprise

        logging.getLogger("apprise").disabled = True
        if not (sender := apprise.Apprise()).add(self.url):
            raise InputError("Apprise does not know this address. Write it as mailtos://… or json://…")
        return sender
