import pytest

from tests.support.rule_cases import limit
from tests.support.timeline import Timeline, asset_of

CASES = [
    limit("force_high", "warning", "force_n", 31_600, 31_500),
    limit("force_high", "critical", "force_n", 35_400, 35_300),
    limit("pressure_high", "warning", "hydraulic_pressure_bar", 63.2, 63),
    limit("pressure_high", "critical", "hydraulic_pressure_bar", 70.5, 70),
    limit("coil_bind", "critical", "height_mm", 172.5, 172.7, spring_type="outer"),
    limit("coil_bind", "critical", "height_mm", 172.5, 172.7, spring_type="nest"),
    limit("coil_bind", "critical", "height_mm", 165.3, 165.6, spring_type="inner"),
    limit("guard_open", "critical", "force_n", 1100, 900, guard_closed=False),
    limit("oil_temp", "warning", "oil_temp_c", 61, 60),
    limit("oil_temp", "critical", "oil_temp_c", 71, 70),
]
OUTER, INNER = (396.1, 264), (875.2, 234)


@pytest.fixture
def rig():
    return Timeline(asset_of("y25_rig", endurance_cycles=20))


def measure(rig, *springs, lowest_mm=195, spike_at=None, **signals):
    """A steady ramp that stops at neither load."""
    for second, height_mm in enumerate(range(270, lowest_mm, -3)):
        force_n = sum(rate * max(0, free_mm - height_mm) for rate, free_mm in springs) + 4000 * (
            second == spike_at
        )
        rig.at(second, mode="measure", spring_id="A17", height_mm=height_mm, force_n=force_n, **signals)
    rig.at(40, mode="idle")
    return rig.results[-1]


def cycle(rig, cycles, spring=lambda _cycle: OUTER, period_s=12, counted=True, first_s=0):
    for second in range(first_s, round(cycles * period_s) + 1):
        done, phase = divmod(second / period_s, 1)
        height_mm, (rate, free_mm) = 188 + 76 * abs(2 * phase - 1), spring(done)
        signals = {"height_mm": height_mm, "force_n": rate * max(0, free_mm - height_mm)}
        rig.at(
            second,
            mode="endurance",
            spring_type="outer",
            **signals,
            **({"cycle_count": done} if counted else {}),
        )


def finish(rig):
    rig.at(rig.now - rig.start + 1, mode="idle")
    return rig.results[-1]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_rule_fires_and_its_near_miss_does_not(case):
    case.check("y25_rig")


@pytest.mark.parametrize(("heights_mm", "alarms"), [([280, 275, 270], 1), ([280, 275, 275], 0)])
def test_the_guard_may_open_once_the_ram_has_stopped(rig, heights_mm, alarms):
    for second, height_mm in enumerate(heights_mm):
        rig.at(second, height_mm=height_mm, force_n=0, guard_closed=second == 0)
    assert len(rig.alarms) == alarms


@pytest.mark.parametrize(
    ("springs", "spring_type"), [([OUTER], "outer"), ([INNER], "inner"), ([OUTER, INNER], "nest")]
)
@pytest.mark.parametrize("typed", [True, False])
def test_the_designed_springs_pass(rig, springs, spring_type, typed):
    result = measure(rig, *springs, **({"spring_type": spring_type} if typed else {}))
    assert (result.subject, result.verdict, result.reasons) == ("A17", "passed", [])
    assert result.figures["spring_type"] == spring_type
    assert result.figures["free_height_mm"] == springs[0][1]
    assert result.figures["rate_n_mm"] == pytest.approx(sum(rate for rate, _ in springs))


def test_heights_are_read_at_the_set_loads_past_a_spike(rig):
    figures = measure(rig, OUTER, spike_at=9).figures
    assert [figures["light_height_mm"], figures["full_height_mm"]] == pytest.approx([242.3, 202.1], abs=0.06)


@pytest.mark.parametrize(
    ("spring", "lowest_mm", "verdict", "reason"),
    [
        ((380, 264), 190, "failed", "Height at the second load is 199.5 mm, under 201.0 mm."),
        ((396.1, 266.3), 195, "failed", "Free height is 266.3 mm, over 266.0 mm."),
        (OUTER, 220, "no_result", "It was not measured at 24500 N."),
        (OUTER, 259, "no_result", "The curve is too short: the spring was hardly loaded."),
    ],
)
def test_a_spring_that_does_not_pass_says_why(rig, spring, lowest_mm, verdict, reason):
    result = measure(rig, spring, lowest_mm=lowest_mm, spring_type="outer")
    assert (result.verdict, result.reasons[0]) == (verdict, reason)


@pytest.mark.parametrize("counted", [True, False])
def test_a_sound_spring_endures(rig, counted):
    cycle(rig, 20, counted=counted)
    result = finish(rig)
    assert (result.verdict, result.progress > 0.9, rig.alarms) == ("passed", True, [])
    assert set(result.table["cycle_rate_n_mm"]) == {396.1}


@pytest.mark.parametrize(
    ("left", "severity"),
    [(0.975, None), (0.965, "warning"), (0.81, "warning"), (0.79, "critical"), (0, "critical")],
)
def test_loss_of_stiffness(rig, left, severity):
    cycle(rig, 20, lambda done: (396.1 * (left if done >= 10 else 1), 264))
    assert rig.standing.get("stiffness_loss") == severity
    assert finish(rig).passed is (severity is None)


def test_set_fails_the_test_and_is_no_loss_of_stiffness(rig):
    cycle(rig, 20, lambda done: (396.1, 264 - 3 * (done > 9)))
    result = finish(rig)
    assert (result.reasons, result.table["set_mm"][-1], rig.alarms) == (
        ["Set is 3.00 mm, over 2.00 mm."],
        3,
        [],
    )


def test_a_test_that_stops_early_or_goes_unseen_has_no_result(rig):
    cycle(rig, 8)
    assert rig.intake.watches["y25_rig"].twin.under_way().progress == 0.4
    cycle(rig, 20, first_s=200)
    assert (finish(rig).verdict, len(rig.results)) == ("no_result", 1)


@pytest.mark.parametrize(("per_min", "alarmed"), [(4.2, True), (4.6, False), (5.4, False), (5.9, True)])
def test_cycle_rate(rig, per_min, alarmed):
    cycle(rig, 12, period_s=60 / per_min)
    assert ("y25_rig.cycle_rate" in [alarm.rule for alarm in rig.alarms]) is alarmed


def test_a_stalled_test_is_too_slow(rig):
    cycle(rig, 4)
    rig.hold(49, 80, height_mm=264, force_n=0)
    assert rig.standing == {"cycle_rate": "warning"}


def test_a_force_that_peaks_too_high_in_every_cycle_is_one_alarm(rig):
    cycle(rig, 10, lambda _: (425, 264))
    assert rig.events == ["raised"]
