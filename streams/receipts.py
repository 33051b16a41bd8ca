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

    def owe(self, message_id: int, fingerprint: int, *, is_repeat: bool) -> None:
        given = is_repeat and self._given.get(message_id)
        if not (given and given[0] == fingerprint and self.caught_up_at < given[1] + _CROSSING_S):
            self._owed[message_id] = fingerprint

    def give(self, now: float) -> list[int]:
        """The ids to acknowledge, once each."""
        owed, self._owed = self._owed, {}
        self._given.update({message_id: (fingerprint, now) for message_id, fingerprint in owed.items()})
        return list(owed)
