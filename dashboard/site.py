"""What the web server works from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from dashboard.whatif.background import Background
from streams.plant import Plant
from streams.store import Store


class DemoControls(Protocol):
    """A handle on the demo's simulator. Nothing like it exists for a real machine."""

    def active_faults(self, asset_id: str) -> Sequence[str]: ...

    def set_fault(self, asset_id: str, fault: str, active: bool) -> None:
        """Raises InputError for an unknown fault."""


@dataclass(frozen=True)
class Site:
    plant: Plant
    store: Store
    demo: DemoControls | None = None
    studies: Background = field(default_factory=Background)
