"""The acknowledgements that one connection owes.

NATS sends a message again while it waits for its acknowledgement, so the two can cross. What that does
depends on its version. Either the repeat has its old id, which by now is a new message's: acknowledging it
would lose that one. Or the repeat has a new id, and takes a place in the window: the messages that it
crowds out come late.
"""

from collections import deque
from enum import Enum, auto

_CROSSING_S = 1.0  # far longer than a round trip
_BATCHES_REMEMBERED = 64


class Arrival(Enum):
    NEW = auto()  # its acknowledgement is now owed
    REPEAT = auto()  # it needs nothing
    CROWDS_OUT = auto()  # a repeat under a new id: acknowledge it at once, and expect disorder


class Receipts:
    def __init__(self) -> None:
        self._owed: dict[int, int] = {}  # by message id: a hash of the message
        self._given: deque[tuple[float, dict[int, int]]] = deque(maxlen=_BATCHES_REMEMBERED)
        self.caught_up_at = 0.0  # when there was last nothing more to read

    def note(self, message_id: int, fingerprint: int, *, is_repeat: bool) -> Arrival:
        if is_repeat:
            crossing = [given for at, given in self._given if self.caught_up_at < at + _CROSSING_S]
            if any(each.get(message_id) == fingerprint for each in (self._owed, *crossing)):
                return Arrival.REPEAT
            if any(fingerprint in each.values() for each in crossing):
                return Arrival.CROWDS_OUT
        self._owed[message_id] = fingerprint
        return Arrival.NEW

    def give(self, now: float) -> list[int]:
        """The ids to acknowledge, once each."""
        owed, self._owed = self._owed, {}
        if owed:
            self._given.append((now, owed))
        return list(owed)
