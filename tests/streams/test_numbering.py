"""Devices that number their messages."""

from hypothesis import given
from hypothesis import strategies as st

from streams.numbering import Numbering


def gaps(trolley):
    found = trolley.present.as_json()
    return found["missing_messages"], found["seq_gaps"]


def test_a_gap_is_reported_until_it_is_filled_and_outlasts_a_restart(stored_trolley):
    for seq in (1, 2, 6, 6, 7):
        stored_trolley.at(seq, seq=seq, load_kg=0)
    stored_trolley.restart(8)
    assert gaps(stored_trolley) == (3, [[3, 5]])
    assert [each for each in stored_trolley.refusals if "seq" in each] == stored_trolley.refusals != []
    stored_trolley.at(4, seq=4, load_kg=0)
    assert gaps(stored_trolley) == (2, [[3, 3], [5, 5]])


def test_a_device_that_counts_from_the_start_again_has_lost_nothing(trolley):
    for seconds, seq in enumerate((254, 255, 0, 1)):
        trolley.at(seconds, seq=seq, load_kg=0)
    assert gaps(trolley) == (0, [])


@given(st.lists(st.integers(1, 30)))
def test_in_any_order_exactly_those_that_never_came_are_missing(arrived):
    numbering = Numbering(0, 0.0)
    for seq in arrived:
        numbering.follow(seq, float(seq))
    never = set(range(1, max(arrived, default=0))) - set(arrived)
    assert numbering.missing == len(never)
    assert {seq for first, last in numbering.gaps for seq in range(first, last + 1)} == never


def test_the_numbers_after_a_restart_fill_no_earlier_gap(trolley):
    for seconds, seq in enumerate((0, 10, 1, 2)):
        trolley.at(seconds, seq=seq, load_kg=0)
    assert gaps(trolley)[0] == 9
