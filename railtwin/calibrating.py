"""The `calibrate` command: fits a machine's parameters to logs, and writes them as a parameter file."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli_w

from railtwin.checking import log_options
from railtwin.options import output_file
from streams.logs import LogSamples
from streams.plant import Plant
from twin.calibration import Fitted, solve
from twin.errors import InputError
from twin.parameters import Calibrated, Origin
from twin.units import significant

if TYPE_CHECKING:
    from railtwin.api import Reading
    from railtwin.checking import Source

_MOST_SAMPLES = 300_000  # they are all held in memory


def calibrate_logs(
    sources: Sequence[Source],
    plant: Plant,
    reading: Reading,
    out: Path | None,
    on_progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    (asset,) = plant.assets.values()
    if not sources:
        raise InputError("give at least one log to fit to.")
    if out and out.suffix.lower() != ".toml":
        raise InputError(f"--out {out}: the name must end in .toml.")
    if out and out.is_file() and "[calibrated]" not in out.read_text(errors="replace"):
        raise InputError(f"--out {out} exists, and was not written by calibrate. Give another name.")
    options = log_options(reading, plant.timezone)
    readers = [
        LogSamples(each, asset.machine, options, time.time(), on_progress=on_progress) for each in sources
    ]
    logs, room = [], _MOST_SAMPLES
    for reader in readers:
        logs.append(list(islice(reader, room + 1)))
        if (room := room - len(logs[-1])) < 0:
            raise InputError(
                f"{reader.name}: the logs may hold {_MOST_SAMPLES} samples in all. Use a part of them."
            )

    before = after = asset.parameters
    fits: list[Fitted] = []
    for make_fit in asset.machine.fits:
        fits.append(solve(make_fit(asset.machine, after, logs)))
        after = after.changed(
            {name: Calibrated(_rounded(value)) for name, value in fits[-1].settings.items()}
        )
    if out:
        _write(out, after, fits, [Path(reader.name).name for reader in readers])
    return {
        "type": asset.machine.name,
        "parameters": [
            {
                "name": name,
                "before": getattr(before, name),
                "value": getattr(after, name),
                "uncertainty": _rounded(fit.uncertainties.get(name)),
            }
            for fit in fits
            for name in fit.settings
        ],
        "undetermined": [
            {"name": name, "reason": why} for fit in fits for name, why in fit.undetermined.items()
        ],
        "errors": [
            {
                "signal": fit.signal,
                "samples": fit.samples,
                "before": _rounded(fit.error_before),
                "after": _rounded(fit.error_after),
            }
            for fit in fits
        ],
        "rejected": sum(reader.report.rejected for reader in readers),
        "problems": [f"{reader.name}, {problem}" for reader in readers for problem in reader.report.problems],
    }


def _rounded(value: Any) -> Any:
    return (
        [*map(_rounded, value)]
        if isinstance(value, tuple)
        else None
        if value is None
        else round(float(f"{value:.5g}"), 7)
    )


def _write(path: Path, parameters: Any, fits: Sequence[Fitted], names: Sequence[str]) -> None:
    """What was set for the fit goes in too, because the fitted values hold only with it."""
    tables: dict[str, dict[str, Any]] = {"parameters": {}, "calibrated": {}}
    for name, value in parameters.settings().items():
        tables["calibrated" if parameters.origin(name) is Origin.CALIBRATED else "parameters"][name] = value
    notes = [f"Fitted by railtwin calibrate to {', '.join(map(repr, names))}."]
    for fit in fits:
        if fit.settings:
            notes.append(
                f"RMS error in {fit.signal}: {significant(fit.error_before)} before, "
                f"{significant(fit.error_after)} after."
            )
        if fit.undetermined:
            notes.append(f"Not determined, and left as they were: {', '.join(fit.undetermined)}.")
    with output_file(path) as file:
        print(*(f"# {note}" for note in notes), "", tomli_w.dumps(tables), sep="\n", end="", file=file)
