"""What happens when samples are early, late, repeated or missing."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streams.timestamps import iso, read_time
from tests.support.timeline import START, Timeline, asset_of

pytestmark = pytest.mark.both_databases
ZAGREB = ZoneInfo("Europe/Zagreb")


@given(ms=st.integers(946_684_800_000, 4_000_000_000_000))
def test_an_instant_is_the_same_in_every_unit(ms):
    spellings = [ms / 1000, ms, ms * 1000, ms * 10**6, str(ms), iso(ms / 1000)]
    assert {read_time(each, ZAGREB) for each in spellings} == {ms / 1000}


def test_a_time_with_no_zone_is_in_the_plants_zone():
    trolley = Timeline(asset_of("trolley"), zone=ZAGREB)
    trolley.send(0, {"ts": "2026-03-02T07:00:00", "load_kg": 1})
    assert trolley.present.last_seen == START


@pytest.mark.parametrize("ts", [START + 302, "1999-12-31T23:59:59Z", 0, "noon", 1e30, [], True])
def test_a_sample_with_a_wrong_clock_is_set_aside(stored_trolley, ts):
    trolley = stored_trolley
    trolley.send(1, {"ts": ts, "load_kg": 11_000})
    assert trolley.standing == {"data.clock": "warning"}
    trolley.hold(2, 8, load_kg=500)
    assert trolley.values["load_kg"] == 500
    assert trolley.standing == {}
    assert {value for _, value in trolley.history("load_kg")} == {500}


def test_an_older_sample_enters_history_and_changes_nothing_live(stored_trolley):
    trolley = stored_trolley
    trolley.at(10, load_kg=10_900)
    trolley.send(11, {"ts": START + 5, "load_kg": 100})
    trolley.wait_until(25)
    assert trolley.values["load_kg"] == 10_900
    assert trolley.standing == {"overload": "critical"}
    assert trolley.history("load_kg") == [(5, 100), (10, 10_900)]


def an_hours_buffer():
    return [{"ts": START + s, "load_kg": 10_900 if 600 <= s < 660 else 900} for s in range(10, 3600, 10)]


@pytest.mark.parametrize("live_comes_first", [False, True])
def test_a_breach_in_a_gateways_buffer_becomes_a_late_alarm(trolley, live_comes_first):
    trolley.at(0, load_kg=900)
    trolley.wait_until(3599)
    if live_comes_first:
        trolley.at(3600, load_kg=900)
    trolley.send(3601, an_hours_buffer()[::-1])
    (overload,) = (alarm for alarm in trolley.alarms if alarm.rule == "trolley.overload")
    assert (overload.raised_at - START, overload.cleared_at - START, overload.late) == (600, 665, True)
    assert trolley.standing == {}


def test_a_repeated_sample_counts_once_and_other_signals_are_merged(stored_trolley, store):
    trolley = stored_trolley
    trolley.at(0, load_kg=10_900)
    trolley.at(0, load_kg=10_900)
    trolley.at(0, speed_m_s=0.5)
    assert store.samples.counts() == {"trolley": 1}
    assert (trolley.history("load_kg"), trolley.history("speed_m_s")) == ([(0, 10_900)], [(0, 0.5)])
    assert trolley.events == ["raised"]


def test_repeated_samples_use_no_charge(trolley):
    once = Timeline(asset_of("trolley"))
    for second in range(60):
        for timeline in (once, trolley, trolley):
            timeline.at(second, battery_current_a=100, battery_voltage_v=46)
    assert trolley.values["battery_soc_est_pct"] == once.values["battery_soc_est_pct"]


def test_a_retained_message_with_no_time_raises_and_clears_nothing(trolley):
    trolley.at(0, motor_temp_c=160)
    trolley.send(1, {"load_kg": 10_900, "motor_temp_c": 20}, retained=True)
    trolley.wait_until(20)
    assert trolley.standing == {"motor_hot": "critical"}
    assert trolley.present.as_json()["age_unknown"] == {"load_kg": 10_900}


def test_an_old_retained_message_does_not_make_an_asset_look_alive(trolley):
    trolley.send(0, {"ts": START - 86_400, "load_kg": 100}, retained=True)
    assert trolley.present.status == "stale"


def test_a_deadline_fires_with_no_further_message(trolley):
    trolley.at(0, emergency_stop=True, speed_m_s=1)
    trolley.wait_until(5.9)
    assert trolley.standing == {"emergency_stop": "warning"}
    trolley.wait_until(6.5)
    assert trolley.alarms[0].escalated_at == START + 6


def test_no_charge_is_counted_and_no_line_drawn_across_a_gap(stored_trolley):
    trolley = stored_trolley
    trolley.hold(0, 3, battery_current_a=0, battery_voltage_v=24 * 2.083)
    trolley.at(8 * 3600, battery_current_a=100, battery_voltage_v=None)
    trolley.at(8 * 3600 + 1, battery_current_a=0, battery_voltage_v=24 * 2.083)
    assert trolley.values["battery_soc_est_pct"] == pytest.approx(80, abs=3)
    assert [value for _, value in trolley.history("battery_current_a")] == [0, 0, 0, 0, None, 100, 0]


def test_a_delay_does_not_count_a_gap(trolley):
    trolley.at(0, noise_dba=90)
    trolley.at(3600, noise_dba=90)
    assert trolley.standing == {}


def test_local_times_stay_in_order_when_the_clocks_go_back(store):
    start = datetime(2026, 10, 25, 2, 59, 40, tzinfo=ZAGREB).timestamp()
    trolley = Timeline(asset_of("trolley"), store, ZAGREB, start)
    for count, clock in enumerate(["02:59:40", "02:59:50", "02:00:00", "02:00:10", "02:00:20"]):
        trolley.send(10 * count, {"ts": f"2026-10-25T{clock}", "load_kg": 10_900 if count in (1, 2) else 0})
    assert [seconds for seconds, _ in trolley.history("load_kg")] == [0, 10, 20, 30, 40]
    assert trolley.alarms[0].cleared_at - trolley.alarms[0].raised_at == 25
