"""What the monitor commits in one transaction."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import msgspec

from risk.alarms import Alarm
from streams.delivery import Heard
from streams.watch import WatchState
from twin.diagnosis.findings import Finding
from twin.results import Result
from twin.signals import Values

BATCH_BYTES = 250_000  # about 50 ms of work
REFUSALS_KEPT = 200
_EXCERPT_BYTES = 1000


class Refusal(msgspec.Struct):
    """One kind of problem on one topic, with its latest example."""

    topic: str
    reason: str
    count: int
    last_at: float
    payload: str


class Received(NamedTuple):
    topic: str
    payload: bytes
    at: float
    retained: bool

    @property
    def weight(self) -> int:
        """Its share of a batch. A short message is still a whole step of a twin."""
        return max(len(self.payload), 500)


class Heartbeat(msgspec.Struct):
    at: float
    link_problem: str | None  # None while the subscription stands


@dataclass
class Batch:
    # Each is an asset, a time, its signals and its estimates.
    samples: list[tuple[str, float, Values, Values]] = field(default_factory=list)  # newer than any before
    repeats: list[tuple[str, float, Values, Values]] = field(default_factory=list)  # may be stored already
    events: list[tuple[str, Alarm]] = field(default_factory=list)
    results: list[tuple[str, Result]] = field(default_factory=list)  # with their assets
    findings: list[tuple[str, Finding]] = field(default_factory=list)  # likewise, as each began or ended
    checkpoint: bool = False  # it has every state that has changed; else it has a journal
    states: dict[str, WatchState] = field(default_factory=dict)
    journal: list[Received] = field(default_factory=list)
    refusals: dict[tuple[str, str], Refusal] = field(default_factory=dict)
    heard: list[Heard] = field(default_factory=list)
    senders: dict[str, Any] = field(default_factory=dict)  # what is remembered of them, such as aliases
    replies: list[tuple[str, bytes]] = field(default_factory=list)  # to publish once it is committed
    messages: int = 0
    messages_with_problems: int = 0
    heartbeat: Heartbeat | None = None

    def __bool__(self) -> bool:
        return bool(self.messages or self.checkpoint or self.events or self.heartbeat)

    def refuse(self, topic: str, reasons: Iterable[str], payload: bytes, now: float) -> None:
        self.messages_with_problems += 1
        topic = topic[:200]
        excerpt = payload[:_EXCERPT_BYTES].decode(errors="backslashreplace").replace("\0", "\\0")
        for reason in dict.fromkeys(reasons):
            earlier = self.refusals.get((topic, reason))
            count = earlier.count + 1 if earlier else 1
            self.refusals[topic, reason] = Refusal(topic, reason, count, now, excerpt)
