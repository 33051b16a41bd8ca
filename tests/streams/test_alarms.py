"""When alarms rise and clear, through silence and restarts."""

from dataclasses import replace

import pytest

from risk.lifecycle import Deed
from streams.store.alarms import AlarmFilter
from tests.support.timeline import START, Timeline, asset_of
from twin.machines.trolley.model import TrolleyModel

pytestmark = pytest.mark.both_databases


def states(trolley):
    """Oldest first."""
    found = trolley.store.alarms.find(AlarmFilter(), trolley.now, None)
    return [record.standing.state for record in reversed(found)]


def act(trolley, deed, until_s=None):
    alarm_id = trolley.alarms[-1].id
    trolley.store.alarms.act(alarm_id, deed, "tester", trolley.now, "why", until_s and START + until_s)


@pytest.mark.parametrize(
    "values", [(10_010, 9990), (10_010, 9000, 9000, 9000)], ids=["deadband", "off-delay"]
)
def test_a_value_that_hovers_at_its_limit_gives_one_alarm(trolley, values):
    for second in range(120):
        trolley.at(second, load_kg=values[second % len(values)])
    assert trolley.events == ["raised"]


def test_a_limit_broken_in_the_first_sample_alarms(trolley):
    trolley.at(0, load_kg=10_400)
    (alarm,) = trolley.alarms
    assert (alarm.rule, alarm.raised_at, alarm.value, alarm.limit) == (
        "trolley.overload",
        START,
        10_400,
        10_000,
    )


def test_a_warning_that_turns_critical_is_the_same_alarm_unacknowledged_again(stored_trolley):
    trolley = stored_trolley
    trolley.hold(0, 3, motor_temp_c=135)
    act(trolley, Deed.ACKNOWLEDGE)
    assert states(trolley) == ["acknowledged"]
    trolley.at(4, motor_temp_c=160)
    assert states(trolley) == ["unacknowledged"]
    trolley.hold(5, 15, motor_temp_c=135)
    assert (trolley.alarms[0].severity, trolley.standing) == ("critical", {"motor_hot": "warning"})


def test_an_acknowledged_alarm_that_clears_and_returns_is_a_new_one(stored_trolley):
    trolley = stored_trolley
    trolley.at(0, load_kg=10_900)
    act(trolley, Deed.ACKNOWLEDGE)
    trolley.hold(1, 10, load_kg=0)
    trolley.at(11, load_kg=10_900)
    assert states(trolley) == ["normal", "unacknowledged"]
    trolley.hold(12, 20, load_kg=0)
    assert states(trolley) == ["normal", "returned"]


def test_a_shelf_runs_out_across_a_restart(stored_trolley):
    trolley = stored_trolley
    trolley.at(0, load_kg=10_900)
    act(trolley, Deed.SHELVE, until_s=20)
    trolley.restart(10)
    assert states(trolley) == ["shelved"]
    trolley.at(21, load_kg=10_900)
    assert states(trolley) == ["unacknowledged"]


def test_silence_raises_stale_and_resolves_nothing(trolley):
    trolley.at(0, load_kg=10_900)
    trolley.wait_until(29)
    assert trolley.standing == {"overload": "critical"}
    trolley.wait_until(3600)
    assert trolley.standing == {"overload": "critical", "data.stale": "warning"}
    assert (trolley.risk("T6").live.level, trolley.risk("T6").no_evidence) == ("high", True)
    trolley.at(3601, oil_temp_c=30)
    assert trolley.standing == {"overload": "critical"}


def test_an_asset_that_never_spoke_is_stale(trolley):
    assert trolley.present.status == "stale"
    trolley.wait_until(31)
    assert trolley.standing == {"data.stale": "warning"}


def test_a_slow_sender_is_given_five_of_its_periods(trolley):
    trolley.hold(0, 240, step=60, load_kg=100)
    trolley.wait_until(240 + 299)
    assert trolley.standing == {}
    trolley.wait_until(240 + 301)
    assert trolley.standing == {"data.stale": "warning"}


def test_a_restart_keeps_alarms_acknowledgements_delays_and_charge(stored_trolley):
    trolley = stored_trolley
    trolley.hold(0, 4, load_kg=10_900, hydraulic_pressure_bar=230, battery_voltage_v=48, battery_current_a=30)
    act(trolley, Deed.ACKNOWLEDGE)
    charge_pct = trolley.values["battery_soc_est_pct"]
    trolley.restart(5)
    assert trolley.values["battery_soc_est_pct"] == charge_pct
    trolley.at(7, load_kg=10_900, hydraulic_pressure_bar=230)
    assert trolley.events == ["raised", "raised"]
    assert trolley.alarms[1].raised_at == START + 6
    assert states(trolley) == ["acknowledged", "unacknowledged"]


def test_a_rule_that_is_switched_off_leaves_no_alarm_standing(stored_trolley, store):
    stored_trolley.at(0, load_kg=10_900)
    Timeline(asset_of("trolley").with_rule("overload", enabled=False), store)
    assert store.alarms.standing() == []


def test_one_twins_exception_does_not_stop_another():
    class Broken(TrolleyModel):
        def update(self, *_):
            raise ZeroDivisionError("a slip")

    healthy = asset_of("trolley", "healthy")
    broken = replace(asset_of("trolley"), machine=replace(healthy.machine, model=Broken))
    trolley = Timeline(broken, others=[healthy])
    trolley.at(0, load_kg=100)
    trolley.send(1, {"load_kg": 10_900}, "railtwin/healthy/telemetry")
    assert trolley.present.status == "fault"
    assert [(each.asset, each.rule) for each in trolley.alarms] == [
        ("trolley", "data.twin"),
        ("healthy", "trolley.overload"),
    ]
