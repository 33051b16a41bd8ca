import pytest

from tests.support.rule_cases import limit
from tests.support.timeline import Timeline, asset_of


def wheels(*loads_kn):
    return {f"wheel_load_{number}_kn": load_kn for number, load_kn in enumerate(loads_kn, start=1)}


CASES = [
    limit("wheel_overload", "critical", "wheel_load_3_kn", 35.1, 35),
    limit("bogie_overload", "critical", "wheel_load_4_kn", 31.1, 31, **wheels(33, 33, 33)),
    limit("wheel_size", "critical", "wheel_diameter_mm", 1001, 1000),
    limit("wheel_size", "critical", "wheel_diameter_mm", 329, 330),
    limit("wheel_unloading", "warning", "wheel_load_4_kn", 20.5, 21, mode="running", **wheels(30, 30, 30)),
    limit("wheel_unloading", "critical", "wheel_load_4_kn", 9.8, 10.2, mode="running", **wheels(30, 30, 30)),
    limit("wheel_unloading", "critical", "mode", "running", "loading", **wheels(30, 30, 30, 0)),
    limit("lateral_shift", "warning", "lateral_shift_mm", -15.5, -15),
    limit("lateral_shift", "critical", "lateral_shift_mm", 20.5, 20),
    limit("bearing_hot", "warning", "bearing_temp_c", 81, 80),
    limit("bearing_hot", "critical", "bearing_temp_c", 101, 100),
    limit("both_motors", "warning", "motor_2_running", True, False, motor_1_running=True),
    limit("overspeed", "warning", "speed_km_h", 169, 168),
    limit("vibration", "warning", "vibration_mm_s", 7.2, 7.1),
    limit("vibration", "critical", "vibration_mm_s", 11.1, 11),
    limit("noise", "warning", "noise_dba", 86, 85, for_s=60),
]


@pytest.fixture
def rig():
    return Timeline(asset_of("roller_rig"))


def run(rig, bogie_id, motors=(1, 2), **readings):
    second = round(rig.now - rig.start)
    for motor in motors:
        for speed_km_h in (80, 160):
            signals = {
                "vibration_mm_s": speed_km_h / 80 * motor,
                "noise_dba": 70,
                "bearing_temp_c": 40,
                **readings,
            }
            signals |= {
                "motor_1_running": motor == 1,
                "motor_2_running": motor == 2,
                "speed_km_h": speed_km_h,
            }
            rig.hold(second + 1, second := second + 15, mode="running", bogie_id=bogie_id, **signals)
    rig.at(second + 1, mode="loading", speed_km_h=0)
    return rig.results[-1]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_rule_fires_and_its_near_miss_does_not(case):
    case.check("roller_rig")


def test_losing_the_overloaded_wheels_sensor_clears_nothing(rig):
    rig.at(0, **wheels(36, 20, 20, 20))
    rig.hold(1, 20, **wheels(None, 20, 20, 20))
    assert rig.standing == {"wheel_overload": "critical"}


def test_a_run_gives_each_motors_steps_against_earlier_runs(rig):
    first = run(rig, "BG-1")
    assert (first.subject, first.verdict, first.table["motor"]) == ("BG-1", "passed", ["1", "1", "2", "2"])
    assert first.table["vibration_mm_s"] == [1, 2, 2, 4]
    second = run(rig, "BG-2", noise_dba=75)
    assert (second.passed, second.table["noise_earlier_dba"]) == (True, [70] * 4)
    assert second.reasons == ["Noise is over 3 dB higher than in earlier runs, at 4 of 4 steps."]


@pytest.mark.parametrize(
    ("change", "verdict", "reason"),
    [
        ({"vibration_mm_s": 8}, "failed", "Highest vibration is 8.0 mm/s, over 7.1 mm/s."),
        ({"motors": [1]}, "no_result", "No step was seen on motor 2 alone."),
        ({"noise_dba": None}, "no_result", "Noise was not measured at every step."),
    ],
)
def test_a_run_that_does_not_pass_says_why(rig, change, verdict, reason):
    result = run(rig, "BG-1", **change)
    assert (result.verdict, result.reasons) == (verdict, [reason])


def test_an_hour_at_full_load_uses_an_hour_of_the_bearings_960(rig):
    rig.hold(
        0, 3600, step=10, mode="running", speed_km_h=160, wheel_diameter_mm=330, **wheels(35, 30, 30, 30)
    )
    rig.at(3601, mode="loading", speed_km_h=0)
    assert rig.results[0].figures["bearing_life_used_pct"] == pytest.approx(100 / 959.9, rel=0.001)
    assert rig.values["bearing_life_used_pct"] == pytest.approx(100 / 959.9, rel=0.001)


def long_run(rig, name, reading_at):
    """100 s at 160 km/h on each motor. `reading_at` gives one signal by the second, on the first."""
    for second in range(200):
        signals = {"vibration_mm_s": 3, "noise_dba": 78, "bearing_temp_c": 40, "speed_km_h": 160}
        signals |= {name: reading_at(second)} if second < 100 else {}
        rig.at(second, mode="running", motor_1_running=second < 100, motor_2_running=second >= 100, **signals)
    rig.at(200, mode="loading", speed_km_h=0)
    return rig.results[-1]


@pytest.mark.parametrize(("name", "good"), [("vibration_mm_s", 3), ("noise_dba", 78), ("bearing_temp_c", 40)])
@pytest.mark.parametrize("bad", [None, 0])
@pytest.mark.parametrize(("bad_s", "verdict"), [(100, "no_result"), (98, "no_result"), (5, "passed")])
def test_a_step_needs_live_readings_for_most_of_its_time(rig, name, good, bad, bad_s, verdict):
    assert long_run(rig, name, lambda second: bad if second < bad_s else good).verdict == verdict


def test_a_few_readings_can_still_fail_a_run(rig):
    assert long_run(rig, "noise_dba", lambda second: 95 if second < 2 else None).verdict == "failed"


def test_a_dead_sensor_is_no_baseline_for_later_runs(rig):
    assert "too low" in run(rig, "BG-1", vibration_mm_s=0, noise_dba=0).reasons[0]
    later = run(rig, "BG-2")
    assert (later.passed, later.reasons, later.table["noise_earlier_dba"]) == (True, [], [None] * 4)


@pytest.mark.parametrize(
    ("name", "usual", "high", "for_s", "passed"),
    [
        ("vibration_mm_s", 3, 15, 10, False),
        ("vibration_mm_s", 3, 15, 1, False),
        ("vibration_mm_s", 3, 9, 10, False),
        ("vibration_mm_s", 3, 9, 1, True),
        ("noise_dba", 70, 86, 65, False),
        ("noise_dba", 70, 86, 30, True),
    ],
)
def test_a_burst_that_raises_an_alarm_is_not_averaged_away(rig, name, usual, high, for_s, passed):
    result = long_run(rig, name, lambda second: high if 20 <= second < 20 + for_s else usual)
    assert (result.passed, rig.alarms == []) == (passed, passed)


@pytest.mark.parametrize("reading", [{"vibration_mm_s": 15}, {"bearing_temp_c": 105}])
def test_what_happens_between_steps_counts(rig, reading):
    rig.at(0, mode="running", bogie_id="BG-1", speed_km_h=30, **reading)
    assert run(rig, "BG-1").verdict == "failed"
