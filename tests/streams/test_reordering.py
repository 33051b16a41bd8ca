import json
from datetime import UTC

from streams.batch import Received
from streams.reordering import Backlog


def messages(*payloads):
    return [Received("a/topic", json.dumps(each).encode(), 0, False) for each in payloads]


def test_dated_messages_are_sorted_and_undated_ones_all_keep_their_order():
    backlog = Backlog(UTC)
    backlog.hold(messages({"ts": 3}, 1, {"timestamp": 1}, 0))
    assert backlog.release(messages(1, {"ts": 2})) == messages(
        {"timestamp": 1}, {"ts": 2}, {"ts": 3}, 1, 0, 1
    )
    assert not backlog


def test_a_large_backlog_comes_in_parts_and_before_anything_new():
    backlog, held = Backlog(UTC), messages(*({"ts": ts, "pad": "x" * 100_000} for ts in range(12)))
    backlog.hold(held[::-1])
    parts = [backlog.release(new) for new in ([], messages("new"), [])]
    assert parts == [held[:5], held[5:10], held[10:] + messages("new")]
    assert not backlog
