import pytest

from tests.support.rule_cases import limit
from tests.support.timeline import Timeline, asset_of
from twin.machines.trolley.lift import Lift
from twin.machines.trolley.parameters import TrolleyParameters

LIFT = Lift(TrolleyParameters())

CASES = [
    limit("overload", "critical", "load_kg", 10_001, 10_000),
    limit("overspeed", "warning", "speed_m_s", 1.06, 1.05),
    limit("overspeed", "warning", "speed_m_s", -1.06, -1.05),
    limit("overspeed", "critical", "speed_m_s", -1.21, -1.2),
    limit("pressure_high", "warning", "hydraulic_pressure_bar", 211, 210, for_s=6),
    limit("pressure_high", "critical", "hydraulic_pressure_bar", 251, 250),
    limit("lift_while_driving", "critical", "speed_m_s", 0.5, 0.01, mode="lift"),
    limit("lift_overtravel", "critical", "lift_height_mm", 826, 825),
    limit("slew_range", "warning", "slew_angle_deg", -92.5, -92),
    limit("load_off_centre", "critical", "load_offset_mm", -256, -254, load_kg=8000),
    limit("battery_low", "warning", "battery_soc_pct", 30, 30.5),
    limit("battery_low", "critical", "battery_soc_pct", 20, 20.5),
    limit("battery_undervoltage", "critical", "battery_voltage_v", 40.7, 40.8, for_s=5),
    limit("battery_hot", "warning", "battery_temp_c", 45.5, 45),
    limit("battery_hot", "critical", "battery_temp_c", 55.5, 55),
    limit("oil_temp", "warning", "oil_temp_c", 81, 80),
    limit("oil_temp", "warning", "oil_temp_c", -21, -20),
    limit("oil_temp", "critical", "oil_temp_c", 101, 100),
    limit("motor_hot", "warning", "motor_temp_c", 131, 130),
    limit("motor_hot", "critical", "motor_temp_c", 156, 155),
    limit("path_blocked", "critical", "speed_m_s", 0.3, 0, path_blocked=True),
    limit("rider", "critical", "mode", "slew", "idle", rider_present=True, speed_m_s=0),
    limit("load_unsecured", "warning", "load_kg", 4000, 20, load_secured=False, speed_m_s=0.5),
    limit("load_unsecured", "warning", "speed_m_s", 0.5, 0, load_secured=False, load_kg=4000),
    limit("emergency_stop", "warning", "emergency_stop", True, False, for_s=0),
    limit("emergency_stop", "critical", "speed_m_s", 0.4, 0, for_s=6, emergency_stop=True),
    limit("insulation_low", "warning", "insulation_kohm", 47, 48),
    limit("insulation_low", "critical", "insulation_kohm", 23, 24),
    limit("noise", "warning", "noise_dba", 86, 85, for_s=60),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_rule_fires_and_its_near_miss_does_not(case):
    case.check("trolley")


def test_a_short_pressure_peak_is_allowed(trolley):
    trolley.at(0, hydraulic_pressure_bar=230)
    trolley.at(5, hydraulic_pressure_bar=190)
    trolley.at(12, hydraulic_pressure_bar=190)
    assert trolley.alarms == []


@pytest.mark.parametrize(("load_kg", "alarmed"), [(10_600, True), (10_400, False)])
def test_pressure_weighs_a_load_that_no_load_cell_reports(trolley, load_kg, alarmed):
    for second, height_mm in enumerate(range(300, 420, 30)):
        pressure_bar = LIFT.pressure_bar(load_kg, height_mm)
        trolley.at(second, mode="lift", lift_height_mm=height_mm, hydraulic_pressure_bar=pressure_bar)
    assert trolley.values["load_est_kg"] == load_kg
    assert ("overload" in trolley.standing) is alarmed


def test_pressure_against_the_end_stop_weighs_nothing(trolley):
    trolley.hold(0, 4, mode="lift", lift_height_mm=809, hydraulic_pressure_bar=205)
    assert trolley.values["load_est_kg"] is None
    assert trolley.alarms == []


@pytest.mark.parametrize(("peak_s", "alarmed"), [(4, True), (3, False)])
def test_pump_duty_is_judged_after_five_minutes_of_pumping(trolley, peak_s, alarmed):
    for second in range(400):
        trolley.at(second, mode="lift", hydraulic_pressure_bar=230 if second % 25 < peak_s else 150)
        assert second >= 300 or not trolley.standing
    assert ("pump_duty" in trolley.standing) is alarmed


@pytest.mark.parametrize(("fall_mm", "severity"), [(9, None), (11, "warning"), (51, "critical")])
def test_a_platform_that_sinks_unasked(trolley, fall_mm, severity):
    for second in range(0, 505, 5):
        trolley.at(second, mode="idle", lift_height_mm=600 - fall_mm * second / 500)
    assert trolley.standing.get("lift_sag") == severity


def test_lowering_is_not_sinking(trolley):
    for second in range(20):
        trolley.at(second, mode="lower", lift_height_mm=600 - 25 * second)
    trolley.hold(20, 40, mode="idle", lift_height_mm=100)
    assert trolley.alarms == []


def test_a_rising_lift_is_seen_while_the_mode_says_drive(trolley):
    for second in range(3):
        trolley.at(second, mode="drive", speed_m_s=0.8, lift_height_mm=30 * second)
    assert trolley.standing == {"lift_while_driving": "critical"}


def test_an_emergency_stop_that_works_stays_a_warning(trolley):
    for second in range(10):
        trolley.at(second, emergency_stop=True, speed_m_s=max(0, 1 - second / 5))
    assert [alarm.severity for alarm in trolley.alarms] == ["warning"]


def test_limits_follow_the_parameters():
    trolley = Timeline(asset_of("trolley", load_kg=5000, nominal_voltage_v=24))
    trolley.hold(0, 6, load_kg=5100, battery_voltage_v=24)
    assert trolley.standing == {"overload": "critical"}


def test_charge_is_estimated_when_the_battery_reports_none(trolley):
    trolley.hold(0, 5, battery_voltage_v=24 * 1.943, battery_current_a=0)
    assert trolley.values["battery_soc_est_pct"] == pytest.approx(20, abs=2)
    assert "battery_low" in trolley.standing


def test_the_twin_expects_pressure_and_current(trolley):
    trolley.at(0, mode="lift", load_kg=10_000, lift_height_mm=0, battery_voltage_v=48)
    hydraulic_w = (260 + 1.5) * 1e5 * 2 * 5026.5e-6 * 0.020 / 0.95
    assert trolley.values["hydraulic_pressure_expected_bar"] == pytest.approx(260, abs=0.1)
    assert trolley.values["battery_current_expected_a"] == pytest.approx(
        (hydraulic_w / 0.95**2 / 0.88 / 0.95 + 50) / 48, rel=0.002
    )
