"""Summaries by the minute and the hour, and what is kept for how long."""

import pytest

from streams.plant import Retention
from streams.store.alarms import AlarmFilter
from streams.store.history import Minute
from tests.support.timeline import START

pytestmark = pytest.mark.both_databases
DAY_S = 86_400


def keep_house(store, day):
    now, keep = START + day * DAY_S, Retention(raw_days=30, minute_days=400)
    while store.summaries.summarise(None, now, 500) or store.summaries.thin(None, keep, now):
        pass


def add(store, loads_kg):
    """By seconds from the start."""
    store.samples.add(
        [("trolley", START + s, {"load_kg": kg}, {}) for s, kg in loads_kg.items()], overwrite=True
    )


def minutes(store):
    return store.history.minutes("trolley", "load_kg", 0, 4e9, 10_000)


def test_a_minute_has_its_least_mean_and_most_and_follows_a_late_sample(stored_trolley, store):
    for seconds, load_kg in ((0, 100), (20, None), (30, 300), (60, None)):
        stored_trolley.at(seconds, load_kg=load_kg)
    keep_house(store, 1)
    assert minutes(store) == [Minute(START, 100, 200, 300)]
    add(store, {10: 800})
    keep_house(store, 1)
    assert minutes(store) == [Minute(START, 100, 400, 800)]


def test_raw_samples_go_first_then_minutes_and_a_spike_and_its_alarm_stay(stored_trolley, store):
    add(store, dict.fromkeys(range(0, 7200, 10), 50))
    stored_trolley.at(1234, load_kg=10_900)
    alarms = store.alarms.find(AlarmFilter(), START, None)
    kept = []
    for day in (1, 30, 32, 402):
        keep_house(store, day)
        kept.append((store.samples.counts()["trolley"], len(minutes(store))))
        assert (1234, 10_900) in stored_trolley.history("load_kg")
    assert kept == [(721, 120), (721, 120), (0, 120), (0, 0)]
    assert store.alarms.find(AlarmFilter(), START, None) == alarms != []


@pytest.mark.parametrize("day", [40, 500])
def test_what_comes_for_a_thinned_stretch_widens_it_and_takes_nothing_away(stored_trolley, store, day):
    add(store, {0: 100, 30: 900})
    for each in (1, day):
        keep_house(store, each)
    add(store, {45: 50})
    for each in (day + 1, day + 40):
        keep_house(store, each)
        assert {(30, 900), (45, 50)} <= set(stored_trolley.history("load_kg"))
        if day < 400:
            assert minutes(store) == [Minute(START, 50, 500, 900)]


def test_a_long_trend_keeps_spikes_and_gaps_whether_or_not_they_are_summarised(stored_trolley, store):
    seconds = [*range(0, 60_000, 5), *range(100_000, 160_000, 5)]
    add(store, {**dict.fromkeys(seconds, 50), 7_001: 9000, 150_001: -7})
    for most in (1500, 1500, 20, 20, 0):
        found = stored_trolley.history("load_kg", points=100)
        assert {(7_001, 9000), (150_001, -7)} <= set(found)
        assert [60_000 <= at < 100_000 for at, value in found if value is None] == [True]
        assert len(found) <= 104
        store.summaries.summarise(None, START + 3 * DAY_S, most)


@pytest.mark.parametrize("day", [40, 500])
def test_a_spike_near_the_edge_of_a_thinned_trend_stays(store, day):
    add(store, {**dict.fromkeys(range(0, 2 * DAY_S, 1800), 1), 1830: 999})
    for each in (3, day):
        keep_house(store, each)
    found = store.history.read("trolley", ["load_kg"], START + 1810, START + 2 * DAY_S, 100, 3600)
    assert 999 in found["load_kg"].v


def test_a_signal_that_turns_into_text_is_left_out_of_that_minute(store):
    add(store, {0: 1, 1: "heavy", 60: 5})
    keep_house(store, 1)
    assert minutes(store) == [Minute(START + 60, 5, 5, 5)]
