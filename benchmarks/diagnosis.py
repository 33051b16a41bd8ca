"""Findings in simulated work, on machines 10 % off their drawings with twice the sensor noise."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import islice, product
from statistics import median
from time import process_time

import msgspec

from streams.intake import Intake
from streams.plant import Plant
from tests.support.diagnosis import FAULT_STARTS_S, run, some_signals_missing
from tests.support.timeline import START, asset_of
from twin.machines import MACHINES

SEEDS = range(200, 220)  # the diagnosis was developed with seeds below 120
# Samples a second, hours, and whether some signals are missing.
HEALTHY = ((1, 8, False), (1, 4, True), (10, 0.5, False))


def faulty(case):
    machine, fault, seed = case
    (findings, alarms), _ = run(machine, seed, 6 * 3600, fault=fault, real=True, stop_early=True)
    named_at = min((each.since for each in findings if each.fault == fault), default=None)
    alarm = next((each for each in alarms if each.at >= START + FAULT_STARTS_S), None)
    gained = alarm and (alarm.rule, -1 if named_at is None else alarm.at - named_at)
    named = " + ".join(sorted({each.fault for each in findings})) or "nothing"
    return named, None if named_at is None else named_at - START - FAULT_STARTS_S, gained


def _tally(names):
    return ", ".join(f"{name} {count}" for name, count in Counter(names).most_common())


def healthy(case):
    machine, seed, (rate_hz, hours, partial) = case
    without = some_signals_missing(machine, seed) if partial else ()
    findings = run(machine, seed, 3600 * hours, rate_hz=rate_hz, real=True, without=without)[0].findings
    return hours, [(machine, seed, rate_hz, without, each.fault, each.evidence) for each in findings]


def cost_us(machine):
    """CPU for a message from its payload to its batch, without diagnosis and with it. No broker, no store.

    The two take turns, so that whatever else the computer is doing slows both alike.
    """
    asset = asset_of(machine)
    samples = islice(asset.machine.simulation(asset.parameters).samples(), 10_000)
    messages = [(msgspec.json.encode({"ts": START + at, **values}), START + at) for at, values in samples]
    plain, whole = (Intake(Plant({asset.id: asset}), {}, [], START) for _ in range(2))
    idle = plain.watches[asset.id].twin.diagnostician
    idle.update = idle.review = lambda *_: None
    spent_s, topic = [0.0, 0.0], f"railtwin/{asset.id}/telemetry"
    for first in range(0, len(messages), 100):
        for index, intake in enumerate((plain, whole)):
            began = process_time()
            for payload, at in messages[first : first + 100]:
                intake.receive(topic, payload, at)
            spent_s[index] += process_time() - began
            intake.take_batch()
    return [1e6 * each / len(messages) for each in spent_s]


def main(seeds=SEEDS, machines=tuple(MACHINES)) -> None:
    right = total = 0
    with ProcessPoolExecutor() as pool:
        print(
            "  Fault: what was named; how soon; runs named before the first alarm, its rule, and by how long"
        )
        for machine in machines:
            for fault in MACHINES[machine].simulation.faults:
                cases = product([machine], [fault.name], seeds)
                named, delays_s, gains = zip(*pool.map(faulty, cases), strict=True)
                right, total = right + named.count(fault.name), total + len(named)
                line = _tally(named)
                if delays_s := [each for each in delays_s if each is not None]:
                    line += f"; after {median(delays_s) / 60:.1f} min"
                if fault.grows_over_s and any(gains):
                    rules, gains_s = zip(*filter(None, gains), strict=True)
                    line += f"; {sum(each > 0 for each in gains_s)} of {len(gains_s)} ({_tally(rules)})"
                    line += f" by {median(gains_s) / 60:.1f} min, at least {min(gains_s) / 60:.1f}"
                print(f"  {machine} {fault.name}: {line}", flush=True)
        print(f"  Named rightly, and nothing else: {right} of {total} (target: 95 %)")
        hours, false = zip(*pool.map(healthy, product(machines, seeds, HEALTHY)), strict=True)
        found = [each for run_ in false for each in run_]
        print(
            f"  False findings: {len(found)} in {sum(hours):.0f} h (target: 1 in 1000)",
            *found[:10],
            sep="\n    ",
        )
    for machine in machines:
        plain, whole = map(median, zip(*(cost_us(machine) for _ in range(5)), strict=True))
        print(
            f"  {machine}: diagnosis adds {whole - plain:.1f} µs to the twin's {plain:.1f} µs a message, "
            f"or {100 * (whole / plain - 1):.0f} %"
        )
