"""The `import` and `export` commands."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railtwin.administering import operator
from railtwin.checking import log_options
from railtwin.monitoring import open_store
from railtwin.options import output_file
from railtwin.plant_file import PlantFile
from streams import transfer
from streams.logs import LogSamples
from streams.timestamps import MOST_AHEAD_S, read_time
from twin.asset import Asset
from twin.errors import InputError, unknown

if TYPE_CHECKING:
    from railtwin.api import Reading
    from railtwin.checking import Source

_WRITERS = {".csv": transfer.write_csv, ".jsonl": transfer.write_json_lines}
_SURVEY_SHARE = 0.3  # of an import's time


def import_history(
    source: Source,
    plant: Path,
    asset_id: str,
    reading: Reading,
    start: str | None,
    overwrite: bool,
    on_progress: Callable[[float], None],
) -> dict[str, Any]:
    """The log is read twice, so that one that turns out bad leaves the store as it was."""
    file, now = PlantFile(plant), time.time()
    asset, options = _asset(file, asset_id), log_options(reading, file.plant.timezone)
    read = partial(LogSamples, source, asset.machine, options, now)
    first = read(on_progress=lambda share: on_progress(_SURVEY_SHARE * share))
    found = transfer.survey(first, _moment("--start", start, options.zone), now)
    again = read(on_progress=lambda share: on_progress(_SURVEY_SHARE + (1 - _SURVEY_SHARE) * share))
    with open_store(file, if_unavailable="Run the import again: it adds nothing twice.") as store:
        return transfer.import_log(store, asset, found, again, operator(), now, overwrite=overwrite)


def export_history(plant: Path, asset_id: str, out: Path, start: str | None, end: str | None) -> int:
    """Returns how many samples were written."""
    file = PlantFile(plant)
    _asset(file, asset_id)
    if out.suffix.lower() not in _WRITERS:
        raise InputError(f"--out {out}: the name must end in .csv or .jsonl.")
    start_s = _moment("--from", start, file.plant.timezone) or 0
    end_s = _moment("--to", end, file.plant.timezone) or time.time() + MOST_AHEAD_S
    if start_s > end_s:
        raise InputError("--from must not be after --to.")
    with open_store(file) as store, output_file(out) as written:
        return _WRITERS[out.suffix.lower()](written, partial(store.samples.between, asset_id, start_s, end_s))


def _asset(file: PlantFile, asset_id: str) -> Asset:
    if asset_id not in file.plant.assets:
        raise InputError(f"--asset: {file.path} has an {unknown('asset', asset_id, file.plant.assets)}")
    return file.plant.assets[asset_id]


def _moment(flag: str, text: str | None, zone: Any) -> float | None:
    try:
        return None if text is None else read_time(text, zone)
    except ValueError:
        raise InputError(f"{flag} {text}: write it as 2026-03-02, or 2026-03-02T06:00.") from None
