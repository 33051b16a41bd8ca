"""What the web server works from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

from dashboard.log_uploads import LogUploads
from dashboard.sharing import Shared
from dashboard.whatif.background import Background
from streams.plant import Plant
from streams.store import Store
from streams.store.register import Edit


class DemoControls(Protocol):
    """A handle on the demo's simulator. Nothing like it exists for a real machine."""

    def active_faults(self, asset_id: str) -> Sequence[str]: ...

    def set_fault(self, asset_id: str, fault: str, active: bool) -> None:
        """Raises InputError for an unknown fault."""


class Upload(NamedTuple):
    """A register file that waits to be applied: what it would change, or what is wrong with it."""

    edits: list[Edit]
    problem: str = ""


@dataclass(frozen=True)
class Site:
    plant: Plant
    store: Store
    demo: DemoControls | None = None
    studies: Background = field(default_factory=Background)
    uploads: dict[str, Upload] = field(default_factory=dict)
    logs: LogUploads = field(default_factory=LogUploads)

    @cached_property
    def shared(self) -> Shared:
        return Shared(len(self.plant.assets))
