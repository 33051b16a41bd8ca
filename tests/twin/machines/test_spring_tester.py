import math
import random

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railtwin
from tests.support.rule_cases import limit
from tests.support.timeline import Timeline, asset_of

CASES = [
    limit("force_high", "warning", "force_n", -3010, -3000),
    limit("force_high", "critical", "force_n", 5010, 5000),
    limit("overtravel", "critical", "travel_mm", 200.1, 200),
    limit("skew", "warning", "left_screw_mm", 10.5, 10.45, right_screw_mm=10),
    limit("skew", "critical", "left_screw_mm", 8, 8.05, right_screw_mm=10),
    limit("torque_high", "warning", "drive_torque_nm", 7.6, 7.5),
    limit("torque_high", "critical", "drive_torque_nm", 15.1, 15),
]
TRAVEL = [step / 2 for step in range(101)]


@pytest.fixture
def tester():
    return Timeline(asset_of("spring_tester"))


def assess(travel_mm, force_n, **settings):
    table = pd.DataFrame({"travel_mm": travel_mm, "force_n": force_n})
    (spring,) = railtwin.assess_springs(table, settings=settings).to_dict()["springs"]
    return spring


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_rule_fires_and_its_near_miss_does_not(case):
    case.check("spring_tester")


@pytest.mark.parametrize(("speed_mm_s", "force_n", "alarms"), [(2.3, 500, 1), (2.2, 500, 0), (10, 2, 0)])
def test_speed_matters_under_load(tester, speed_mm_s, force_n, alarms):
    for second in range(6):
        tester.at(second, travel_mm=speed_mm_s * second, force_n=force_n)
    assert len(tester.alarms) == alarms


@pytest.mark.parametrize(
    ("then", "broken"),
    [
        ([(11, 790)], True),
        ([(11, 810)], False),
        ([(9, 600), (8, 100)], False),
        ([(11, 2900), (12, 1200)], False),
    ],
    ids=["break", "near miss", "unloading", "spike"],
)
def test_a_break_is_a_fall_in_force_while_travel_grows(tester, then, broken):
    for second, (travel_mm, force_n) in enumerate([(x, 100 * x) for x in range(11)] + then):
        tester.at(second, mode="tension", travel_mm=travel_mm, force_n=-force_n)
    assert ("spring_break" in tester.standing) is broken


@given(
    rate=st.floats(0.05, 40),
    free_mm=st.floats(0, 28),
    preload_mm=st.floats(0, 60),
    stop_mm=st.floats(0, 5),
    spike_at=st.integers(1, 199),
    sign=st.sampled_from([1, -1]),
)
def test_the_rate_is_found_past_free_travel_preload_a_stop_and_a_spike(
    rate, free_mm, preload_mm, stop_mm, spike_at, sign
):
    travel_mm, noise = TRAVEL + TRAVEL[-2::-1], random.Random(0).gauss
    pressed_mm = [
        (x > free_mm) * (x - free_mm + preload_mm) + 20 * max(0, x - 50 + stop_mm) for x in travel_mm
    ]
    pressed_mm[spike_at] += 200
    spring = assess(travel_mm, [sign * rate * noise(x, 0.03) for x in pressed_mm])
    assert spring["rate_n_mm"] == pytest.approx(rate, rel=0.01)
    assert (spring["passed"], spring["direction"]) == (None, "compression" if sign > 0 else "tension")


def test_linearity_and_hysteresis_over_a_stated_range():
    out = [10 * x + 0.02 * x**2 for x in TRAVEL]
    spring = assess(
        TRAVEL + TRAVEL[-2::-1], out + [f - 9 for f in out[-2::-1]], rate_from_mm=10, rate_to_mm=40
    )
    assert spring["rate_n_mm"] == 11
    assert spring["linearity_pct"] == pytest.approx(100 * 0.02 * 15**2 * 2 / 3 / 432, abs=0.02)
    assert spring["hysteresis_pct"] == pytest.approx(100 * 9 / 432, abs=0.01)


@pytest.mark.parametrize(("rate", "passed"), [(20.4, True), (20.5, False), (19.5, False)])
def test_the_verdict_is_against_the_nominal_rate(rate, passed):
    spring = assess(TRAVEL, [rate * x for x in TRAVEL], nominal_rate_n_mm=20, rate_tolerance_pct=2)
    assert (spring["passed"], bool(spring["reasons"])) == (passed, not passed)


def test_a_spring_that_breaks_fails_whatever_its_rate():
    spring = assess(TRAVEL, [20 * x * (1 if x < 35 else 0.2) for x in TRAVEL], nominal_rate_n_mm=20)
    assert (spring["rate_n_mm"], spring["passed"]) == (20, False)
    assert spring["reasons"] == ["It broke: the force fell away at 35.0 mm."]


NOT_SPRINGS = {
    "three points": ([0, 1, 2], [0, 20, 40]),
    "no travel": ([5] * 50, range(50)),
    "no force": (TRAVEL, [0] * 101),
    "a dead weight": (TRAVEL, [300] * 101),
    "a falling force": (TRAVEL, [1000 - 20 * x for x in TRAVEL]),
    "noise": (TRAVEL, [random.Random(x).gauss(0, 50) for x in TRAVEL]),
    "a wave": (TRAVEL, [500 + 400 * math.sin(x) for x in TRAVEL]),
    "a wall": (TRAVEL, [5000 * max(0, x - 49) for x in TRAVEL]),
    "a bar that yields": (TRAVEL, [min(100 * x, 500) for x in TRAVEL]),
    "putty": (TRAVEL + TRAVEL[::-1], [20 * x for x in TRAVEL] + [0] * 101),
}


@pytest.mark.parametrize("name", NOT_SPRINGS)
def test_what_is_not_a_springs_curve_has_no_result(name):
    spring = assess(*NOT_SPRINGS[name], nominal_rate_n_mm=20, rate_tolerance_pct=100)
    assert (spring["verdict"], spring["passed"], spring["rate_n_mm"]) == ("no_result", None, None)
    assert spring["reasons"]


def test_a_range_that_the_curve_does_not_cover_has_no_result():
    assert "does not cover" in assess(TRAVEL, TRAVEL, rate_from_mm=30, rate_to_mm=80)["reasons"][0]


def test_a_curve_cut_off_by_silence_does_not_pass(tester):
    for second in range(30):
        tester.at(second, mode="compression", travel_mm=second, force_n=20 * second, nominal_rate_n_mm=20)
    tester.at(600, mode="idle")
    assert tester.results[0].verdict == "no_result"


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("Durock-62g", 0.0660),
        ("Durock-78g", 0.1023),
        ("TX-L-16mm-55g", 0.0512),
        ("Kelowna-2-stage-58g", 0.0325),
    ],
)
def test_real_curves(shared_data, cli, name, rate):
    """From bluepylons' Open Switch Curve Meter, CC BY 4.0."""
    (spring,) = cli("springs assess --json", shared_data / "springs" / f"{name}.csv").json["springs"]
    assert (spring["spring_id"], spring["passed"]) == (name, None)
    assert spring["rate_n_mm"] == pytest.approx(rate, rel=0.03)


THERE_AND_BACK = TRAVEL + TRAVEL[-2::-1]


@pytest.mark.parametrize("reach_mm", [40, 50, 60])
@pytest.mark.parametrize("broken_stroke", [0, 1, 2])
def test_a_break_on_any_stroke_fails(tester, broken_stroke, reach_mm):
    second, broken = 0, False
    for stroke in range(3):
        top_mm = reach_mm if stroke == broken_stroke else 50
        for travel_mm in [*range(top_mm), *range(top_mm, 0, -1)]:
            broken |= stroke == broken_stroke and travel_mm == 30
            force_n = 0 if broken else 20 * travel_mm
            tester.at(second, mode="compression", travel_mm=travel_mm, force_n=force_n, nominal_rate_n_mm=20)
            second += 1
    tester.at(second, mode="idle")
    (result,) = tester.results
    assert [alarm.rule for alarm in tester.alarms] == ["spring_tester.spring_break"]
    assert (result.passed, result.reasons) == (False, ["It broke: the force fell away at 30.0 mm."])


@pytest.mark.parametrize("rate", [0.05, 20])
@pytest.mark.parametrize("left", [0, 0.53])
@pytest.mark.parametrize(("at_mm", "step_mm"), [(22, 1), (5, 0.25), (20, 5)])
def test_an_early_break_fails_however_high_the_force_goes_after_it(rate, left, at_mm, step_mm):
    travel_mm = [step_mm * count for count in range(round(120 / step_mm) + 1)]
    force_n = [rate * (x if x < at_mm else x - at_mm + left * (at_mm - step_mm)) for x in travel_mm]
    spring = assess(travel_mm, force_n, nominal_rate_n_mm=rate)
    assert spring["passed"] is False
    assert spring["reasons"][0] == f"It broke: the force fell away at {at_mm:.1f} mm."


def test_a_break_before_the_stated_range_fails():
    spring = assess(TRAVEL, [20 * x * (x < 20) for x in TRAVEL], rate_from_mm=25, rate_to_mm=45)
    assert (spring["passed"], spring["rate_n_mm"]) == (False, None)


def test_a_spring_that_gives_way_between_strokes_does_not_pass():
    force_n = [rate * x for rate in (20, 8) for x in THERE_AND_BACK]
    spring = assess(2 * THERE_AND_BACK, force_n, nominal_rate_n_mm=20)
    assert spring["verdict"] == "no_result"
    assert "strokes differ" in spring["reasons"][0]


@pytest.mark.parametrize("strokes", [1, 3, 12])
@pytest.mark.parametrize("seed", range(5))
def test_noise_friction_and_a_dropout_are_no_break(strokes, seed):
    noise, travel_mm = random.Random(seed).gauss, strokes * THERE_AND_BACK
    force_n = [
        noise(20 * max(0, x - 10) * (1.02 if index % 201 <= 100 else 0.98), 4)
        for index, x in enumerate(travel_mm)
    ]
    force_n[64] = 0
    assert assess(travel_mm, force_n, nominal_rate_n_mm=20)["passed"] is True
