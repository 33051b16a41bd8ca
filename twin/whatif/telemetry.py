"""A recorded run as the samples that the trolley would have sent, so that the live rules can judge it."""

import math
from collections.abc import Iterator

from twin.battery.model import BatteryState
from twin.machines.trolley.lift import Lift
from twin.signals import Sample, Values
from twin.whatif.scenario import Scenario
from twin.whatif.shift import Moment, Outcome

_LIFT_SAMPLE_S = 2.0
_TRIES_ON_S = 6.0  # at the cut-off, before the operator gives up


def samples(scenario: Scenario, outcome: Outcome) -> Iterator[Sample]:
    lift = Lift(scenario.p)
    for moment in outcome.moments:
        step = moment.step
        parts = (
            max(1, math.ceil(step.duration_s / _LIFT_SAMPLE_S))
            if step.mode == "lift" and step.piston_mm
            else 1
        )
        for part in range(parts):
            values = _battery(moment.before, moment.after.current_a) | _motion(
                scenario, lift, moment, part / parts
            )
            yield Sample(round(moment.start_s + step.duration_s * part / parts, 6), values)
    if outcome.moments:
        last = outcome.moments[-1]
        end_s, values = last.start_s + last.step.duration_s + 1e-3, _battery(last.after, last.after.current_a)
        if outcome.stopped_by == "voltage":
            values["battery_voltage_v"] = min(
                values["battery_voltage_v"], last.after.battery.cut_off_v - 0.01
            )
        yield from (Sample(end_s + later_s, dict(values)) for later_s in (0, _TRIES_ON_S))


def _battery(state: BatteryState, current_a: float) -> Values:
    voltage_v = state.battery.voltage_v(state.charge - state.held_back, current_a)
    return {"battery_soc_pct": round(100 * state.charge, 3), "battery_voltage_v": round(voltage_v, 3)}


def _motion(scenario: Scenario, lift: Lift, moment: Moment, share: float) -> Values:
    if scenario.work != "jobs":
        return {}
    step, (from_mm, to_mm) = moment.step, moment.step.piston_mm or (0, 0)
    load_kg = step.load_kg or 0.0
    height_mm = max(0.0, lift.height_at(lift.cylinder_length_mm(0) + from_mm + share * (to_mm - from_mm)))
    return {
        "mode": step.mode,
        "load_kg": round(load_kg),
        "lift_height_mm": round(height_mm, 1),
        "hydraulic_pressure_bar": round(lift.pressure_bar(load_kg, height_mm), 1) if step.piston_mm else 0.0,
    }
