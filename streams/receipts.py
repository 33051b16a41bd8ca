"""The acknowledgements that one connection owes.

NATS sends a message again while it waits for its acknowledgement, and gives its id to a new message as
soon as that comes. If the repeat and the acknowledgement cross, acknowledging the repeat would
acknowledge the new message, before it has even been read.
"""

_CROSSING_S = 1.0  # far longer than a round trip


class Receipts:
    def __init__(self) -> None:
        self._owed: dict[int, int] = {}  # by message id: a hash of the message
        self._given: dict[int, tuple[int, float]] = {}  # likewise, and when
        self.caught_up_at = 0.0  # when there was last nothing more to read

    def is_new(self, message_id: int, fingerprint: int, *, is_repeat: bool) -> bool:
        """If it is, its acknowledgement is now owed."""
        if is_repeat:
            given, given_at = self._given.get(message_id, (None, 0.0))
            crossed = given == fingerprint and self.caught_up_at < given_at + _CROSSING_S
            if crossed or self._owed.get(message_id) == fingerprint:
                return False
        self._owed[message_id] = fingerprint
        return True

    def give(self, now: float) -> list[int]:
        """The ids to acknowledge, once each."""
        owed, self._owed = self._owed, {}
        self._given.update({message_id: (fingerprint, now) for message_id, fingerprint in owed.items()})
        return list(owed)
