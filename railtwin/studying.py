"""The `whatif` command: reads a scenario, and studies it at each point of a sweep."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from railtwin.options import read_parameter_file
from railtwin.toml_file import TomlFile
from streams.logs import LogOptions, LogSamples
from streams.studies import run_studies
from twin.errors import InputError, located, unknown
from twin.signals import Values
from twin.units import significant
from twin.whatif.scenario import MACHINE, SECTIONS, Scenario, Stretch

_MOST_POINTS = 2500
_MOST_STRETCHES = 100_000
_LONGEST_STRETCH_S = 120.0
_LONGEST_HOLD_S = 600.0


def study(
    source: str | PathLike[str] | Mapping[str, Any] | None,
    settings: Mapping[str, object],
    params: str | PathLike[str] | None,
    sweep: Mapping[str, Iterable[object]],
    on_progress: Callable[[float], None] | None,
) -> dict[str, Any]:
    """Later wins: the parameter file, the scenario, the settings, the sweep."""
    path = None if source is None or isinstance(source, Mapping) else Path(source)
    name = str(path or "the scenario")
    document = TomlFile(path).data if path else source if isinstance(source, Mapping) else {}
    if path and not document:
        raise InputError(f"{path} is empty. For the design duty, give no file.")
    with located(name):
        written = _flat(document)
    flat = {**(read_parameter_file(Path(params), MACHINE.defaults) if params else {}), **written, **settings}

    axes = {key: list(values) for key, values in sweep.items()}
    if len(axes) > 2 or not 0 < math.prod(map(len, axes.values())) <= _MOST_POINTS:
        raise InputError(f"--sweep takes one or two keys, and from 1 to {_MOST_POINTS} points in all.")
    folder = path.parent if path and "profile.log" not in {**settings, **axes} else Path()
    scenarios, extras, days = [], [], dict[str, tuple[tuple[Stretch, ...], list[str]]]()
    for values in product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        where = [
            *([name] if path else []),
            *(["--set"] if settings else []),
            *(f"--sweep {k}={v}" for k, v in point.items()),
        ]
        given = {**flat, **point}
        log, columns = given.pop("profile.log", None), given.pop("profile.map", {})
        if (day := repr((log, columns))) not in days:
            days[day] = _recorded_day(log, columns, folder)
        recorded, notes = days[day]
        if recorded and "shift_h" not in given:
            given["shift_h"] = _length_h(recorded, folder / log)
        with located(" with ".join(where) or name):
            scenarios.append(Scenario.of(given, recorded))
        extras.append(({"profile.log": log} if recorded else {}, notes))
    results = run_studies(scenarios, on_progress or (lambda _share: None))
    return {
        "results": [
            result | {"settings": result["settings"] | named, "notes": result["notes"] + notes}
            for result, (named, notes) in zip(results, extras, strict=True)
        ]
    }


def _length_h(recorded: tuple[Stretch, ...], path: Path) -> float:
    """The shift, if none is given."""
    length_s, allowed = sum(each.duration_s for each in recorded), SECTIONS[""].allowed("shift_h")
    if not allowed.low <= length_s / 3600 <= allowed.high:
        raise InputError(
            f"profile.log: {path} covers {significant(length_s)} s, and a shift lasts from "
            f"{3600 * allowed.low:g} s to {allowed.high:g} h. Give another log, or set shift_h."
        )
    return length_s / 3600


def _flat(document: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in document.items():
        if not isinstance(value, Mapping):
            flat[name] = value
        elif name == "parameters":
            flat |= value
        elif name in SECTIONS:
            # A [duty] that names some shares has none of the others. An empty section has its defaults.
            defaults = {each.name: each.value for each in SECTIONS[name].listed() if each.value is not None}
            start = dict.fromkeys(defaults, 0) if name == "duty" and value else {} if value else defaults
            flat |= {f"{name}.{key}": each for key, each in {**start, **value}.items()}
        else:
            raise InputError(unknown("section", name, ["parameters", *filter(None, SECTIONS)]))
    return flat


def _recorded_day(log: object, columns: object, folder: Path) -> tuple[tuple[Stretch, ...], list[str]]:
    if log is None:
        return (), []
    if (
        not isinstance(log, str)
        or not isinstance(columns, Mapping)
        or not all(isinstance(each, str) for each in columns.values())
    ):
        raise InputError(
            'profile.log is a file name, and profile.map a table such as { battery_current_a = "Amps" }.'
        )
    path = folder / log
    reader, gaps_s = LogSamples(path, MACHINE, LogOptions(columns), time.time()), list[float]()
    stretches = tuple(_merged(_stretches(reader, gaps_s)))
    if not any(each.current_a > 0 for each in stretches):
        raise InputError(
            f"profile.log: {path} shows no discharge. It needs battery_current_a, positive when discharging."
        )
    if len(stretches) > _MOST_STRETCHES:
        raise InputError(
            f"profile.log: {path} has over {_MOST_STRETCHES} changes of current. Use a part of it."
        )
    notes = [f"The log says nothing of {sum(gaps_s) / 60:.0f} min, which count as rest."] if gaps_s else []
    if reader.report.rejected:
        notes.append(
            f"Rows of the log skipped: {reader.report.rejected}. The first is {reader.report.problems[0]}"
        )
    return stretches, notes


def _stretches(reader: LogSamples, gaps_s: list[float]) -> Iterator[Stretch]:
    """A current holds until the next sample, unless the silence is over 10 min and five periods."""
    held: Values = {}
    last_ts, period_s = None, math.inf
    for sample in reader:
        if last_ts is not None and sample.ts > last_ts:
            duration_s, current_a = sample.ts - last_ts, held.get("battery_current_a")
            if current_a is None or duration_s > max(_LONGEST_HOLD_S, 5 * period_s):
                gaps_s.append(duration_s)
                yield Stretch(duration_s, 0.0, None, "idle")
            else:
                period_s = duration_s
                yield Stretch(duration_s, current_a, held.get("battery_voltage_v"), held.get("mode"))
        held |= sample.values
        last_ts = sample.ts


def _merged(stretches: Iterator[Stretch]) -> Iterator[Stretch]:
    """Neighbours with much the same current become one, with the same charge."""
    last = None
    for each in stretches:
        alike = (
            last
            and last.mode == each.mode
            and math.isclose(last.current_a, each.current_a, rel_tol=0.1, abs_tol=0.05)
        )
        if last and alike and (total_s := last.duration_s + each.duration_s) <= _LONGEST_STRETCH_S:
            mean_a = (last.current_a * last.duration_s + each.current_a * each.duration_s) / total_s
            last = last._replace(duration_s=total_s, current_a=mean_a)
        else:
            yield from [last] if last else []
            last = each
    yield from [last] if last else []
