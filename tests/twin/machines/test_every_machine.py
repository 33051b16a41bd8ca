"""What holds for each machine. The simulator shares the twin's physics, so these results are simulated."""

from itertools import islice

import msgspec
import pytest

from risk.hazards import hazards_of
from tests.support.timeline import START, asset_of
from twin.live import Twin, TwinState
from twin.machines import MACHINES
from twin.signals import Sample

FAULTS = [(name, fault.name) for name, machine in MACHINES.items() for fault in machine.simulation.faults]
EXPECTED_ALARM = {
    ("trolley", "overload"): "overload",
    ("trolley", "hydraulic_leak"): "lift_sag",
    ("trolley", "worn_pump"): "oil_temp",
    ("trolley", "dragging_brake"): "motor_hot",
    ("trolley", "aged_battery"): "battery_low",
    ("trolley", "slew_friction"): "motor_hot",
    ("trolley", "load_cell_drift"): "overload",
    ("trolley", "obstacle"): "path_blocked",
    ("gate", "worn_pump"): "lower_time",
    ("gate", "check_valve_leak"): "boom_drift",
    ("gate", "ice"): "pressure_high",
    ("gate", "stuck_valve"): "not_closing",
    ("gate", "mains_loss"): "open_with_train",
    ("gate", "lamp_failure"): "warning_device",
    ("gate", "boom_strike"): "boom_broken",
    ("y25_rig", "soft_spring"): "stiffness_loss",
    ("y25_rig", "spring_set"): None,  # no rule watches it; it fails the test
    ("y25_rig", "spring_break"): "stiffness_loss",
    ("y25_rig", "guard_opened"): "guard_open",
    ("y25_rig", "load_cell_drift"): "force_high",
    ("y25_rig", "cooling_loss"): "oil_temp",
    ("spring_tester", "lost_steps"): "skew",
    ("spring_tester", "dry_nut"): "torque_high",
    ("spring_tester", "coil_bind"): "force_high",
    ("spring_tester", "spring_break"): "spring_break",
    ("roller_rig", "bearing_wear"): "bearing_hot",
    ("roller_rig", "hunting"): "lateral_shift",
    ("roller_rig", "wheel_flat"): "vibration",
    ("roller_rig", "uneven_load"): "wheel_unloading",
    ("roller_rig", "dry_rollers"): "noise",
}


def follow(twin, samples, count):
    for elapsed_s, values in islice(samples, count):
        twin.observe(Sample(START + elapsed_s, values))
    return twin.take_changes()


def healthy_run(machine, seed, rate_hz, duration_s):
    """The rule changes, and the tests that did not come out well."""
    asset = asset_of(machine)
    twin, samples = Twin(asset), asset.machine.simulation(asset.parameters, seed, rate_hz).samples()
    changes = follow(twin, samples, duration_s * rate_hz)
    return changes + [each for each in twin.take_results() if each.verdict in ("failed", "no_result")]


@pytest.mark.parametrize("seed", range(20))
def test_eight_healthy_trolley_hours_raise_no_alarm(seed):
    assert healthy_run("trolley", seed, 1, 8 * 3600) == []


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize(("rate_hz", "duration_s"), [(1, 3600), (10, 600)])
def test_healthy_work_raises_no_alarm_over_twenty_seeds(machine, rate_hz, duration_s):
    if machine == "y25_rig":
        duration_s = max(duration_s, 1400)  # into the endurance test
    assert [each for seed in range(20) for each in healthy_run(machine, seed, rate_hz, duration_s)] == []


@pytest.mark.parametrize(("machine", "fault"), FAULTS)
def test_a_fault_on_show_raises_its_alarm_within_three_minutes(machine, fault):
    for exhibit in MACHINES[machine].simulation.exhibits:
        asset = asset_of(machine, **exhibit.settings)
        simulation, twin = asset.machine.simulation(asset.parameters, exhibit.seed), Twin(asset)
        samples = simulation.samples()
        follow(twin, samples, 300)
        simulation.start_fault(fault, on_show=True)
        raised = {change.rule for change in follow(twin, samples, 180)}
        if rule := EXPECTED_ALARM[machine, fault]:
            assert f"{machine}.{rule}" in raised
        else:
            assert twin.under_way().verdict == "failed"


@pytest.mark.parametrize("machine", MACHINES)
def test_a_twin_saved_and_restored_carries_on_as_if_unbroken(machine):
    asset = asset_of(machine)
    simulation = asset.machine.simulation(asset.parameters, 3)
    for index, fault in enumerate(simulation.faults):
        simulation.plan_fault(fault.name, 200 + 100 * index, 500 + 100 * index)
    samples = list(islice(simulation.samples(), 1500))
    unbroken, broken, changes, results = Twin(asset), Twin(asset), [], []
    expected = follow(unbroken, samples, len(samples))
    for first in range(0, len(samples), 7):
        broken = Twin(asset, msgspec.json.decode(msgspec.json.encode(broken.state), type=TwinState))
        changes += follow(broken, samples[first:], 7)
        results += broken.take_results()
    assert expected
    assert changes == expected
    assert results == unbroken.take_results()
    assert broken.state.values == unbroken.state.values


@pytest.mark.parametrize("machine", MACHINES)
def test_the_simulator_sends_every_signal_and_repeats_itself(machine):
    asset = asset_of(machine)

    def run(seed):
        return list(islice(asset.machine.simulation(asset.parameters, seed).samples(), 200))

    assert set(run(1)[0][1]) == {signal.name for signal in asset.machine.signals}
    assert run(1) == run(1) != run(2)


@pytest.mark.parametrize("machine", MACHINES)
def test_rules_and_hazards_name_only_what_exists(machine):
    asset = asset_of(machine)
    triggers = [trigger for rule in asset.rules.values() for trigger in rule.triggers]
    named = {t.signal for t in triggers} | {t.level.only_while for t in triggers if t.level.only_while}
    assert named <= set(asset.machine.quantities)
    linked = {name for hazard in hazards_of(machine) for name in hazard.rules}
    assert linked <= {rule.name for rule in asset.rules.values()}
