"""A study's result in words."""

from twin.battery.chemistry import CHEMISTRIES
from twin.units import significant
from twin.whatif.endurance import LONGEST_RUNTIME_H
from twin.whatif.study import Study


def hours(value: float) -> str:
    return f"{60 * value:.0f} min" if value < 1 else f"{value:.1f} h" if value < 100 else f"{value:.0f} h"


def answer(study: Study) -> str:
    """One sentence."""
    scenario, failures, required_ah = study.scenario, study.failures, study.required_capacity_ah
    battery = f"{significant(scenario.p.battery_capacity_ah)} Ah of {CHEMISTRIES[scenario.p.chemistry].label}"
    shift = f"the {scenario.general.shift_h:g} h shift"
    if required_ah is None:
        too_many = (
            any(each.stopped_by == "time" for each in failures) or scenario.general.start_charge_pct > 50
        )
        why = (
            "there is more work than time"
            if too_many and scenario.work == "jobs"
            else "it must start with more charge"
        )
        return f"No: no battery completes {shift}, because {why}."
    late = f" with {hours(over_min / 60)} of overtime" if (over_min := study.overtime_min or 0) >= 1 else ""
    if not failures:
        least = f"{significant(required_ah)} Ah is the least that would"
        return f"Yes: {battery} completes {shift}{late}, and {least}."
    need = f"it takes {significant(required_ah)} Ah"
    if len(failures) < len(study.runs):
        share = f"{100 * (1 - len(failures) / len(study.runs)):.3g} %"
        opening = "Yes, nearly always" if required_ah <= scenario.p.battery_capacity_ah else "Not always"
        return f"{opening}: {battery} completes {shift}{late} in {share} of runs; for 95 % {need}."
    typical = failures[len(failures) // 2]
    if typical.stopped_by == "time":
        lost = f", as swaps take {hours(study.swap_wait_min / 60)}" if typical.swaps else ""
        return f"No: {battery} runs out of time{lost}; to complete {shift} {need}."
    stops_h = (typical.stopped_at_s or 0) / 3600
    return f"No: {battery} gives out after {hours(stops_h)}; to complete {shift} {need}."


def caveats(study: Study) -> list[str]:
    """How far the answer can be trusted."""
    notes, (low_h, high_h) = [], study.runtime_range_h
    if study.limited_by == "horizon":
        notes.append(f"A full battery outlasts the {LONGEST_RUNTIME_H:.0f} h that a run is followed for.")
    elif hours(low_h) != hours(high_h):
        notes.append(
            f"If the assumed values are off, a full battery lasts from {hours(low_h)} to {hours(high_h)}."
        )
    if study.extrapolates:
        rated_h, rated_a = study.fastest_rating
        notes.append(
            f"This result extrapolates: the work draws {study.rms_a:.3g} A RMS, and the fastest rating "
            f"that the model was given is {rated_a:.3g} A for {rated_h:g} h. "
            "Faster ratings from the data sheet would make it surer."
        )
    if study.swap_wait_min:
        notes.append(
            f"Swaps stop a trolley for {hours(study.swap_wait_min / 60)}. That work must be made up in "
            f"standby time, or in up to {hours(study.scenario.overtime_s / 3600)} of overtime (overtime_min)."
        )
    return notes
