"""Findings. Runs of the simulator share the twin's physics; the other cases are written out by hand."""

import math
import random
from itertools import islice

import msgspec
import pytest

from tests.support.diagnosis import FAULT_STARTS_S, run, some_signals_missing
from tests.support.skab import pump_rig_scores
from tests.support.timeline import START, Timeline, asset_of
from twin.diagnosis import outlook
from twin.diagnosis.course import DAY_S, Course
from twin.live import Twin, TwinState
from twin.machines import MACHINES
from twin.signals import Sample

FAULTS = [(name, fault.name) for name, machine in MACHINES.items() for fault in machine.simulation.faults]


@pytest.mark.parametrize(("machine", "fault"), FAULTS)
def test_a_fault_is_named_and_its_finding_ends_with_it(machine, fault):
    settings = {"battery_capacity_ah": 300} if machine == "trolley" else {}
    (findings, _), twin = run(machine, 1, 6500, fault=fault, ends_s=4000, real=True, settings=settings)
    assert {each.fault for each in findings} == {fault}
    assert findings[0].since > START + FAULT_STARTS_S
    assert twin.state.diagnosis.findings == {} or fault == "aged_battery"  # capacity is relearnt over cycles


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize(
    ("rate_hz", "duration_s", "partial"), [(1, 3600, False), (1, 2400, True), (10, 400, False)]
)
def test_a_healthy_machine_unlike_its_drawing_has_none(machine, rate_hz, duration_s, partial):
    for seed in range(3):
        without = some_signals_missing(machine, seed) if partial else ()
        assert run(machine, seed, duration_s, rate_hz=rate_hz, real=True, without=without)[0].findings == []


@pytest.mark.parametrize("machine", MACHINES)
def test_gaps_unknown_values_and_lone_wild_ones_cause_none(machine):
    asset, chance, lost_s = asset_of(machine), random.Random(0), 0
    twin, ranges = Twin(asset), {each.name: getattr(each, "possible", None) for each in asset.machine.signals}
    for elapsed_s, values in islice(asset.machine.simulation(asset.parameters, 2).samples(), 6000):
        if elapsed_s % 700 > 640:
            continue
        name = chance.choice(list(values))
        if elapsed_s % 7 == 0:
            values[name] = None
        elif elapsed_s % 97 == 0 and ranges[name]:
            values[name] = chance.choice((0, 3)) * values[name]
        twin.observe(Sample(START + elapsed_s + lost_s, values))
    assert twin.diagnostician.changes == []


@pytest.mark.parametrize("machine", MACHINES)
def test_its_state_is_bounded_and_survives_a_restart(machine):
    asset = asset_of(machine)
    simulation = asset.machine.simulation(asset.parameters, 3)
    for fault in simulation.faults[:3]:
        simulation.plan_fault(fault.name, 900)
    unbroken, broken, changes = Twin(asset), Twin(asset), []
    for elapsed_s, values in islice(simulation.samples(), 3000):
        if elapsed_s % 11 == 0:
            changes += broken.diagnostician.changes
            broken = Twin(asset, msgspec.json.decode(msgspec.json.encode(broken.state), type=TwinState))
        for twin in (unbroken, broken):
            twin.observe(Sample(START + elapsed_s, dict(values)))
    assert changes + broken.diagnostician.changes == unbroken.diagnostician.changes != []
    assert len(msgspec.json.encode(broken.state.diagnosis)) < 4000


def lift(trolley, start_s, takes_s, **signals):
    for second in range(takes_s + 1):
        trolley.at(start_s + second, mode="lift", lift_height_mm=809 * second / takes_s, **signals)
    trolley.hold(start_s + takes_s + 1, start_s + 59, mode="lower", lift_height_mm=0)


def test_slow_lifts_name_the_pump_and_the_sensor_that_would_settle_it(trolley):
    for count in range(2):
        lift(trolley, 60 * count, 31, load_kg=3000)
    (finding,) = trolley.present.findings
    assert (finding.fault, finding.since, trolley.alarms) == ("worn_pump", START + 92, [])
    assert finding.evidence == "Lifts take 31.0 s; 25.2 s expected."
    assert "a weak battery" in finding.doubt
    assert "battery_voltage_v" in finding.doubt


def test_change_from_its_own_past_counts_until_the_baseline_is_reset(stored_trolley):
    trolley = stored_trolley
    for count, takes_s in enumerate([23, 23, 23, 27, 27]):
        lift(trolley, 60 * count, takes_s)
    assert [each.fault for each in trolley.present.findings] == ["worn_pump"]
    trolley.store.findings.ask_for_reset("trolley", "a supervisor", "New pump", [], trolley.now)
    trolley.intake.apply_resets(trolley.store.findings.resets())
    for count in range(5, 10):
        lift(trolley, 60 * count, 27)
    ((_, stored),) = trolley.store.findings.find(None, 0, 9)
    assert (trolley.present.findings, stored.until) == ([], START + 299)
    assert [(each.what, each.why) for each in trolley.store.audit.find(9)] == [
        ("Reset the baseline", "New pump")
    ]


def test_hot_oil_is_allowed_for(trolley):
    for count, (takes_s, oil_c) in enumerate([(25, 30)] * 3 + [(28, 78)] * 3):
        lift(trolley, 60 * count, takes_s, oil_temp_c=oil_c)
    assert trolley.present.findings == []


@pytest.mark.parametrize(("wind_m_s", "named"), [(3, ["ice"]), (38, [])])
def test_wind_is_allowed_for(wind_m_s, named):
    gate = Timeline(asset_of("gate"))
    for tenth in range(101):
        angle_deg = 87.5 * (1 - tenth / 100)
        pressure_bar = 12 + 22.5 * math.sin(math.radians(angle_deg)) ** 2
        gate.at(
            tenth / 10,
            boom_angle_deg=angle_deg,
            hydraulic_pressure_bar=pressure_bar + 7,
            wind_m_s=wind_m_s,
            oil_temp_c=20,
        )
    assert [each.fault for each in gate.present.findings] == named


def test_a_leak_that_begins_in_a_long_hold_is_named_before_its_alarm():
    gate = Timeline(asset_of("gate"))
    for second in range(450):  # the boom has sunk 1.5° by the end, and the alarm comes at 2°
        angle_deg = 87.5 - 1.5 * (max(second - 280, 0) / 170) ** 2
        gate.at(second, command="open", pump_running=False, boom_angle_deg=angle_deg)
    assert ([each.fault for each in gate.present.findings], gate.alarms) == (["check_valve_leak"], [])


def test_one_noisy_angle_does_not_start_the_clock_on_a_movement():
    gate = Timeline(asset_of("gate"))
    for second, angle_deg in enumerate([-0.2] * 3 + [0.35] + [0] * 14 + [87.5 * n / 6 for n in range(7)]):
        gate.at(second, boom_angle_deg=angle_deg)
    gate.hold(25, 30, boom_angle_deg=87.5)
    assert (gate.findings, gate.alarms, gate.values["raise_time_s"]) == ([], [], pytest.approx(6, abs=0.1))


@pytest.mark.parametrize(("excess_v", "named"), [(0.25, []), (0.6, ["aged_battery"])])
def test_a_few_small_sags_count_only_if_they_are_beyond_a_voltmeters_noise(trolley, excess_v, named):
    for count in range(4):  # a sound battery sags about 0.5 V at 14 A
        trolley.hold(10 * count, 10 * count + 4, battery_current_a=0, battery_voltage_v=50.6)
        if count < 3:
            trolley.hold(
                10 * count + 5, 10 * count + 9, battery_current_a=14, battery_voltage_v=50.1 - excess_v
            )
    assert [each.fault for each in trolley.present.findings] == named


def test_vibration_is_not_called_a_wheel_flat_while_the_bearing_shows_signs_of_heat():
    findings = run("roller_rig", 104, 2800, fault="bearing_wear", real=True)[0].findings
    assert [each.fault for each in findings] == ["bearing_wear"]


def test_bearing_life_is_summed_over_the_loads_seen(trolley):
    speed_m_s = 22 * math.pi * 0.3 / 60
    trolley.hold(0, 3600, step=10, speed_m_s=speed_m_s, load_kg=12_000 - 2497)
    used_pct = trolley.present.state.twin.diagnosis.usage["bearings_pct"].used
    assert used_pct == pytest.approx(100 / 166_700, rel=0.01)
    assert outlook.lives(trolley.asset, trolley.present.state.twin.diagnosis)[0].too_thin


def test_a_trend_gives_a_range_of_dates_and_noise_gives_none():
    chance, rising, level = random.Random(1), Course(), Course()
    for hour in range(24 * 400):
        rising.add(3600 * hour, 6 + hour / 24 / 800 + chance.gauss(0, 0.1))
        level.add(3600 * hour, 6 + chance.gauss(0, 0.1))
    earliest, latest = rising.reaches(7)
    assert 700 * DAY_S < earliest < 800 * DAY_S < latest < 950 * DAY_S
    assert (level.reaches(7), Course().reaches(7), len(level.points) <= 16) == (None, None, True)


PUMP = """
assets.p.type = "pump"
types.pump = { learn_samples = 400, signals = { flow = {}, heat = {}, idle = {} } }
"""


@pytest.mark.parametrize(
    "warming",
    [lambda s: 20 + s / 100, lambda s: 60 - 40 * math.exp(-s / 900), lambda s: 5 + s / 2000],
    ids=["steadily", "settling", "hidden in its noise"],
)
def test_a_departure_is_unusual_and_warming_up_is_not(tmp_path, warming):
    pump, chance = Timeline.of_plant_file(PUMP, tmp_path), random.Random(0)
    for second in range(3000):
        flow = 900 if second == 700 else 27 if 2000 <= second < 2200 else 30
        pump.at(second, flow=chance.gauss(flow, 0.3), heat=chance.gauss(warming(second), 0.1), idle=0)
    began, ended = pump.findings
    assert (began.fault, began.signals) == ("unusual", ["flow"])
    assert (began.since - START, ended.until - START) == (
        pytest.approx(2005, abs=5),
        pytest.approx(2215, abs=15),
    )
    assert began.evidence.startswith("Flow is 2")


def test_a_real_pump_rig(shared_data, tmp_path):
    f1, false_alarms_pct = pump_rig_scores(shared_data, tmp_path)
    assert f1 >= 0.80
    assert false_alarms_pct <= 13
