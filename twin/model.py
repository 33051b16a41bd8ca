"""The part of a live twin that knows the machine."""

from abc import ABC, abstractmethod
from typing import Any

from twin.results import Result
from twin.signals import Values


class Model(ABC):
    memory: Any
    """All that it remembers, as one msgspec struct that it changes in place."""

    def __init__(self) -> None:
        self.results: list[Result] = []  # of tests that have ended, for the twin to take

    @abstractmethod
    def update(self, values: Values, ts: float, elapsed_s: float | None) -> None:
        """Write estimates and conditions into `values`. `elapsed_s` is None at the start and after a gap."""

    def under_way(self) -> Result | None:
        """The test that is running, judged as if it ended now."""
        return None
