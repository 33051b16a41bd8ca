"""Simulated runs through a twin that knows only the drawing. They share its physics, so they prove little."""

import random
from itertools import islice
from typing import NamedTuple

from tests.support.timeline import START, asset_of
from twin.live import Twin
from twin.signals import Sample

FAULT_STARTS_S = 1800
_VARIED = (
    "_kg",
    "friction",
    "friction_bar",
    "resistance",
    "efficiency",
    "_kg_m2",
    "_mohm_ah",
    "_w",
    "_w_m2_k",
)


class Outcome(NamedTuple):
    findings: list  # as each began
    alarms: list  # the changes that raised one


def unlike_its_drawing(asset, chance):
    """Masses, friction, efficiencies and the usual levels, each 10 % over or under."""
    return {
        each.name: min(each.value * chance.choice((0.9, 1.1)), each.allowed.high)
        for each in asset.parameters.listed()
        if (each.name.endswith(_VARIED) or each.name in ("usual_vibration_mm_s", "usual_bearing_rise_c"))
        and each.name != "load_kg"
    }


def run(
    machine,
    seed,
    duration_s,
    *,
    fault=None,
    ends_s=None,
    rate_hz=1,
    real=False,
    without=(),
    stop_early=False,
    settings=None,
):
    """A `real` machine is unlike its drawing, and has twice the sensor noise."""
    asset = asset_of(machine, **settings or {})
    built = asset.parameters.changed(unlike_its_drawing(asset, random.Random(seed)) if real else {})
    simulation, twin = asset.machine.simulation(built, seed, rate_hz), Twin(asset)
    if real:
        usual = simulation.noise
        simulation.noise = lambda mean, deviation: usual(mean, 2 * deviation)
    if fault:
        simulation.plan_fault(fault, FAULT_STARTS_S, ends_s)
    alarms, changes = [], twin.diagnostician.changes
    for elapsed_s, values in islice(simulation.samples(), round(duration_s * rate_hz)):
        for name in without:
            del values[name]
        twin.observe(Sample(START + elapsed_s, values))
        alarms += [each for each in twin.take_changes() if each.severity]
        if stop_early and changes and alarms and elapsed_s > FAULT_STARTS_S + 3600:
            break
    return Outcome([each for each in changes if each.until is None], alarms), twin


def some_signals_missing(machine, seed):
    names = [each.name for each in asset_of(machine).machine.signals]
    return random.Random(seed).sample(names, len(names) // 3)
