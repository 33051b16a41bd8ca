from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.batteries import lead_acid_error, lifepo4_error
from tests.support.timeline import Timeline, asset_of
from twin.battery.model import Battery, BatteryState
from twin.battery.parameters import BatteryParameters


def full(**settings):
    return BatteryState(Battery(BatteryParameters().changed({"depth_of_discharge": 1, **settings})))


def hours_at(current_a, **settings):
    return full(**settings).serve(1e7, current_a=current_a) / 3600


@given(
    hours=st.floats(1, 20),
    exponent=st.floats(1, 1.35),
    chemistry=st.sampled_from(["lead_acid", "lifepo4"]),
    volts=st.sampled_from([2, 3.2, 12, 48, 80]),
)
def test_runtime_follows_the_rating_from_1_to_20_hours(hours, exponent, chemistry, volts):
    current_a = 15 * (5 / hours) ** (1 / exponent)
    found = hours_at(current_a, peukert_exponent=exponent, chemistry=chemistry, nominal_voltage_v=volts)
    assert found == pytest.approx(hours, rel=0.08)


def test_a_data_sheets_table_is_followed_and_predicts_a_faster_rate():
    """The Trojan T-105, which lasts 115 minutes at 75 A."""
    sheet = {"battery_ratings": "5:185,10:207,20:225", "nominal_voltage_v": 6}
    assert [hours_at(each, **sheet) for each in (37, 20.7, 11.25)] == pytest.approx([5, 10, 20], rel=0.03)
    assert 60 * hours_at(75, **sheet) == pytest.approx(115, rel=0.15)


def test_it_sags_to_the_cut_off_and_recovers_at_rest():
    state = full()
    state.serve(1e7, current_a=100)
    assert (state.limit, state.voltage_v) == ("voltage", pytest.approx(40.8, abs=0.1))
    assert state.serve(600, current_a=100) < 5
    state.serve(3600)
    assert state.serve(600, current_a=100) > 120


def test_cold_and_age_cost_runtime():
    assert hours_at(15, battery_temp_c=0) == pytest.approx(5 * 0.8**1.2, rel=0.02)
    assert hours_at(15, battery_health_pct=70) == pytest.approx(5 * 0.7**1.2, rel=0.02)


def test_charging_tapers():
    state = BatteryState(full().battery, 0.2)
    state.recharge(20, 3600)
    assert (state.current_a, state.charge) == (-20, pytest.approx(0.2 + 0.9 * 20 / 75))
    state.recharge(20, 4 * 3600)
    assert -1 < state.current_a < 0
    assert 0.99 < state.charge < 1


def report(trolley, state, first_s, last_s, current_a):
    for second in range(first_s, last_s, 10):
        state.draw_current(current_a, 10)
        trolley.at(second, battery_voltage_v=state.voltage_v, battery_current_a=current_a)


@pytest.mark.parametrize("charge", [1.0, 0.7, 0.4])
def test_the_estimate_starts_from_any_charge_and_knows_the_time_left(trolley, charge):
    """Simulated."""
    state = BatteryState(Battery(BatteryParameters()), charge)
    report(trolley, state, 0, 1800, 15)
    values = trolley.values
    assert values["battery_soc_est_pct"] == pytest.approx(100 * state.charge, abs=1)
    assert 1 < values["battery_soc_uncertainty_pct"] < 20
    assert values["battery_time_left_h"] == pytest.approx(5 * (state.charge - 0.2), abs=0.08)
    assert values["battery_cycles"] == pytest.approx(0.1)


@pytest.mark.parametrize("silence_s", [0, 3600])
def test_a_battery_that_was_swapped_is_noticed(trolley, silence_s):
    report(trolley, BatteryState(full().battery, 0.35), 0, 600, 1)
    report(trolley, BatteryState(full().battery, 0.95), 600 + silence_s, 720 + silence_s, 1)
    assert trolley.values["battery_soc_est_pct"] == pytest.approx(95, abs=4)


def test_a_current_alone_gives_no_charge(trolley):
    trolley.hold(0, 600, step=10, battery_current_a=15)
    assert (trolley.values["battery_soc_est_pct"], trolley.values["battery_time_left_h"]) == (None, None)


@pytest.mark.parametrize("health_pct", [100, 70])
def test_health_is_learnt_from_the_voltage_over_a_deep_discharge(trolley, health_pct):
    """Simulated."""
    state = full(battery_health_pct=health_pct)
    report(trolley, state, 0, 60, 0)
    report(trolley, state, 60, round(health_pct / 100 * 75 / 10 * 3600), 10)
    assert trolley.values["battery_health_est_pct"] == pytest.approx(health_pct, abs=8)


@pytest.mark.parametrize("health_pct", [100, 70])
def test_health_is_learnt_from_the_reported_charge(health_pct):
    """Simulated."""
    trolley, real = Timeline(asset_of("trolley")), asset_of("trolley", battery_health_pct=health_pct)
    samples = [
        {"ts": trolley.start + s, **each}
        for s, each in islice(real.machine.simulation(real.parameters).samples(), 3 * 3600)
    ]
    trolley.send(60, samples[:60])
    assert trolley.values["battery_health_est_pct"] is None
    for first in range(60, len(samples), 1000):
        trolley.send(first + 1000, samples[first : first + 1000])
    assert trolley.values["battery_health_est_pct"] == pytest.approx(health_pct, abs=8)


@pytest.mark.parametrize(
    "current_a",
    [
        1,
        pytest.param(2, marks=pytest.mark.xfail(strict=True, reason="a known miss: see docs/validation.md")),
        3,
    ],
)
def test_a_real_lead_acid_battery(shared_data, tmp_path, current_a):
    """From Sulzer, Chapman, Please, Howey and Monroe."""
    assert lead_acid_error(shared_data, tmp_path, current_a, calibrated=True) <= 1.5


def test_a_real_lifepo4_cell(shared_data, tmp_path):
    """From G. Plett."""
    assert lifepo4_error(shared_data, tmp_path) <= 3
