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
}


def follow(twin, samples, count):
    for elapsed_s, values in islice(samples, count):
        twin.observe(Sample(START + elapsed_s, values))
    return twin.take_changes()


def healthy_changes(machine, seed, rate_hz, duration_s):
    asset = asset_of(machine)
    samples = asset.machine.simulation(asset.parameters, seed, rate_hz).samples()
    return follow(Twin(asset), samples, duration_s * rate_hz)


@pytest.mark.parametrize("seed", range(20))
def test_eight_healthy_trolley_hours_raise_no_alarm(seed):
    assert healthy_changes("trolley", seed, 1, 8 * 3600) == []


@pytest.mark.parametrize("machine", MACHINES)
def test_ten_samples_a_second_raise_no_alarm(machine):
    assert healthy_changes(machine, 0, 10, 1200) == []


@pytest.mark.parametrize(("machine", "fault"), FAULTS)
def test_a_fault_on_show_raises_its_alarm_within_three_minutes(machine, fault):
    for exhibit in MACHINES[machine].simulation.exhibits:
        asset = asset_of(machine, **exhibit.settings)
        simulation, twin = asset.machine.simulation(asset.parameters, exhibit.seed), Twin(asset)
        samples = simulation.samples()
        follow(twin, samples, 300)
        simulation.start_fault(fault, on_show=True)
        raised = {change.rule for change in follow(twin, samples, 180)}
        assert f"{machine}.{EXPECTED_ALARM[machine, fault]}" in raised


@pytest.mark.parametrize("machine", MACHINES)
def test_a_twin_saved_and_restored_carries_on_as_if_unbroken(machine):
    asset = asset_of(machine)
    simulation = asset.machine.simulation(asset.parameters, 3)
    for index, fault in enumerate(simulation.faults):
        simulation.plan_fault(fault.name, 200 + 100 * index, 500 + 100 * index)
    samples = list(islice(simulation.samples(), 1500))
    unbroken, broken, changes = Twin(asset), Twin(asset), []
    expected = follow(unbroken, samples, len(samples))
    for first in range(0, len(samples), 7):
        broken = Twin(asset, msgspec.json.decode(msgspec.json.encode(broken.state), type=TwinState))
        changes += follow(broken, samples[first:], 7)
    assert expected
    assert changes == expected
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
