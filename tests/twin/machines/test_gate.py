from itertools import islice

import pytest

from tests.support.rule_cases import limit
from tests.support.timeline import START, Timeline, asset_of

CASES = [
    limit("open_with_train", "critical", "boom_angle_deg", 2.1, 2, train_at_crossing=True),
    limit("open_with_train", "critical", "train_at_crossing", True, False, boom_angle_deg=87),
    limit("not_closing", "critical", "boom_angle_deg", 3, 1, for_s=15, command="close"),
    limit("open_angle", "warning", "boom_angle_deg", 84.8, 85, for_s=6, command="open"),
    limit("open_angle", "warning", "boom_angle_deg", 90.2, 90, for_s=6, command="open"),
    limit("pressure_high", "warning", "hydraulic_pressure_bar", 91.5, 91),
    limit("pressure_high", "critical", "hydraulic_pressure_bar", 137, 136.6),
    limit("mains_lost", "critical", "mains_ok", False, True),
    limit("warning_device", "warning", "lamps_ok", False, True),
    limit("warning_device", "warning", "bell_ok", False, True),
    limit("warning_device", "critical", "bell_ok", False, True, lamps_ok=False),
    limit("boom_broken", "critical", "boom_intact", False, True),
    limit("wind", "warning", "wind_m_s", 30.5, 30),
    limit("wind", "critical", "wind_m_s", 40.5, 40),
]


@pytest.fixture
def gate():
    return Timeline(asset_of("gate"))


def swing(gate, command, start_s, takes_s, period_s=1.0, **signals):
    """At rest for 3 s, then a full movement at an even speed, then at rest again."""
    for count in range(round((takes_s + 8) / period_s)):
        share = min(max((count * period_s - 3.3) / takes_s, 0), 1)
        angle_deg = 87.5 * (share if command == "open" else 1 - share)
        told = command if count * period_s >= 3 else {"open": "close", "close": "open"}[command]
        gate.at(start_s + count * period_s, command=told, boom_angle_deg=angle_deg, **signals)


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_rule_fires_and_its_near_miss_does_not(case):
    case.check("gate")


@pytest.mark.parametrize(
    ("command", "takes_s", "period_s", "alarms"),
    [
        ("open", 7.3, 0.1, {"raise_time"}),
        ("open", 7.05, 0.1, set()),
        ("open", 4.5, 0.1, {"raise_time"}),
        ("open", 4.95, 0.1, set()),
        ("open", 8.3, 1, {"raise_time"}),
        ("open", 7.9, 1, set()),
        ("close", 12.4, 0.1, {"lower_time"}),
        ("close", 12, 0.1, set()),
        ("close", 6.5, 1, {"lower_time"}),
        ("close", 7.2, 1, set()),
    ],
)
def test_a_time_is_out_only_by_more_than_a_sample_period(gate, command, takes_s, period_s, alarms):
    swing(gate, command, 0, takes_s, period_s)
    assert set(gate.standing) == alarms
    name = "raise_time_s" if command == "open" else "lower_time_s"
    assert gate.values[name] == pytest.approx(takes_s, abs=0.05)


def test_told_to_close_and_then_silent(gate):
    gate.at(0, command="open", boom_angle_deg=87.5)
    gate.at(1, command="close")
    gate.wait_until(15.9)
    assert gate.standing == {}
    gate.wait_until(16.5)
    assert [(each.rule, each.raised_at - START) for each in gate.alarms] == [("gate.not_closing", 16)]


def test_a_failed_encoder_does_not_pass_for_a_closed_gate(gate):
    gate.at(0, command="close", boom_angle_deg=87.5)
    gate.hold(1, 16, boom_angle_deg=None)
    assert gate.standing == {"not_closing": "critical"}


@pytest.mark.parametrize(("announced", "alarms"), [(True, {"raised_early": "critical"}), (False, {})])
def test_raising_before_the_train_has_left(gate, announced, alarms):
    swing(gate, "open", 0, 6, train_present=announced)
    assert gate.standing == alarms


def test_a_train_announced_while_the_boom_rises_turns_it_back(gate):
    for second, angle_deg in enumerate([0, 0, 0, 15, 30, 45, 52, 36, 27, 18, 9, 0, 0, 0, 0]):
        gate.at(
            second,
            command="open" if 2 <= second < 5 else "close",
            boom_angle_deg=angle_deg,
            train_present=second >= 5,
        )
    assert gate.alarms == []
    assert gate.values.get("raise_time_s") is None


@pytest.mark.parametrize(("sinks_deg", "severity"), [(1.9, None), (2.2, "warning"), (10.5, "critical")])
def test_an_open_boom_that_sinks(gate, sinks_deg, severity):
    for second in range(105):
        gate.at(
            second, command="open", pump_running=False, boom_angle_deg=89 - sinks_deg * min(second, 100) / 100
        )
    assert gate.standing.get("boom_drift") == severity
    assert gate.values["cycle_count"] == 0


def test_each_closure_is_recorded(gate):
    for start_s in (0, 60):
        swing(gate, "close", start_s, 10, hydraulic_pressure_bar=14)
        swing(gate, "open", start_s + 30, 6, hydraulic_pressure_bar=17)
    assert gate.results[1].figures == pytest.approx(
        {
            "cycle": 2,
            "closed_s": 36,
            "road_closed_h": 0.02,
            "lower_time_s": 10,
            "raise_time_s": 6,
            "lower_peak_bar": 14,
            "raise_peak_bar": 17,
        }
    )


@pytest.mark.parametrize(
    ("to_deg", "severity"), [(86, None), (85, "warning"), (70, "critical"), (0, "critical")]
)
def test_a_boom_that_sinks_with_the_pump_off_needs_no_command(gate, to_deg, severity):
    for second in range(110):
        gate.at(second, pump_running=False, boom_angle_deg=87.5 - (87.5 - to_deg) * min(second, 100) / 100)
    assert gate.standing.get("boom_drift") == severity
    assert gate.values["cycle_count"] == 0


@pytest.mark.parametrize("every", [1, 5, 15, 60])
def test_healthy_closures_with_no_command_are_no_drift(gate, every):
    samples = gate.asset.machine.simulation(gate.asset.parameters, 1).samples()
    for second, values in islice(samples, 0, 3600, every):
        gate.at(second, boom_angle_deg=values["boom_angle_deg"], pump_running=values["pump_running"])
    assert "gate.boom_drift" not in {alarm.rule for alarm in gate.alarms}


def test_drift_is_not_monitored_with_neither_command_nor_pump(gate):
    gate.hold(0, 5, boom_angle_deg=87.5)
    assert "gate.boom_drift" not in gate.present.monitored
