"""Puts messages back in order, after a broker has redelivered some of them late."""

from contextlib import suppress
from datetime import tzinfo

from streams.batch import Received
from streams.payloads import read_records
from streams.timestamps import read_time


def in_time_order(messages: list[Received], zone: tzinfo) -> list[Received]:
    """By their own `ts` or `timestamp`. One with neither stays behind the message before it."""
    dated: dict[tuple[float, str, bytes], Received] = {}
    ts = 0.0
    for message in messages:
        with suppress(ValueError, AttributeError):
            first = read_records(message.payload)[0]
            ts = read_time(first.get("ts", first.get("timestamp")), zone)
        dated.setdefault((ts, message.topic, message.payload), message)  # it may have come again meanwhile
    return [dated[key] for key in sorted(dated, key=lambda key: key[0])]
