"""The `springs assess` command: logs through a spring rig's twin, for their test results alone."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railtwin.checking import log_options, save_results
from streams.logs import LogSamples, peek
from streams.logs.tables import name_of
from streams.mapping import FieldMap
from streams.plant import Plant
from streams.replay import Replay
from streams.status import result_json
from twin.errors import InputError
from twin.machines import MACHINES
from twin.results import Result

if TYPE_CHECKING:
    from railtwin.api import Reading
    from railtwin.checking import Source

_RIGS = {
    name: each for name, each in MACHINES.items() if any(kind.subject == "spring" for kind in each.results)
}
_CURVES = {name: rig.results[0].plots[0][:2] for name, rig in _RIGS.items()}  # the two signals that it needs


def rig_for(source: Source, reading: Reading) -> str:
    """The first rig whose curve the log has the columns for."""
    options, found = log_options(reading), list[str]()
    for rig, needed in _CURVES.items():
        signals = _RIGS[rig].signals
        found, _ = peek(source, options, signals=signals)
        mapped = {each.name: options.columns[each.name] for each in signals if each.name in options.columns}
        fields = FieldMap(signals, mapped)
        if {*mapped, *(each.name for each in map(fields.signal_for, found) if each)}.issuperset(needed):
            return rig
    raise InputError(
        _no_curve(name_of(source), found, list(_CURVES.values()))
        if found
        else f"{name_of(source)} has no rows that can be read."
    )


def assess(
    sources: Sequence[Source],
    plants: Sequence[Plant],
    reading: Reading,
    save_to: Path | None,
    on_progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    logs = [
        (source, *_results(source, plant, reading, on_progress))
        for source, plant in zip(sources, plants, strict=True)
    ]
    if save_to and logs:
        save_results(save_to, next(iter(plants[0].assets)), logs)
    return {
        "springs": [
            {
                "spring_id": None,
                "rate_n_mm": None,
                "free_height_mm": None,
                **result_json(result),
                "log": log.name,
            }
            for _, log, results in logs
            for result in results
        ],
        "rejected": sum(log.report.rejected for _, log, _ in logs),
        "problems": [f"{log.name}, {problem}" for _, log, _ in logs for problem in log.report.problems],
    }


def _results(
    source: Source, plant: Plant, reading: Reading, on_progress: Callable[[float], None] | None
) -> tuple[LogSamples, list[Result]]:
    """A spring with no id takes its file's name."""
    (asset,) = plant.assets.values()
    rig = asset.machine.name
    if rig not in _RIGS:
        raise InputError(f"a {rig} tests no springs. The types that do: {', '.join(_RIGS)}.")
    options = log_options(reading, plant.timezone)
    log = LogSamples(source, asset.machine, options, time.time(), needs_time=False, on_progress=on_progress)
    replay = Replay(asset, plant.matrix)
    replay.run(log)
    if not log.fields.used.issuperset(_CURVES[rig]):
        raise InputError(_no_curve(log.name, list(log.fields.columns), [_CURVES[rig]]))
    if not replay.results:
        raise InputError(f"{log.name} holds no test: its mode is idle throughout.")
    for result in replay.results:
        result.subject = result.subject or Path(log.name).stem
    return log, replay.results


def _no_curve(name: str, found: list[str], curves: list[tuple[str, str]]) -> str:
    needed = ", or ".join(f"{y} and {x}" for x, y in curves)
    return (
        f"{name} has no curve: it needs {needed}. Found: {', '.join(found[:12])[:300]}. "
        f'Put units in the header, as in "Force (kN)", or use --map {curves[-1][1]}=COLUMN:UNIT.'
    )
