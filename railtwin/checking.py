"""The `check` command: a log through the twin."""

from __future__ import annotations

import csv
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import UTC, tzinfo
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from railtwin.options import gathered_settings, modelled_asset, output_file
from streams.logs import LogOptions, LogSamples
from streams.plant import Plant
from streams.replay import Replay
from streams.status import alarm_json, finding_json, life_json, result_json
from streams.timestamps import iso, zone_named
from twin.errors import InputError, located, unknown
from twin.results import Result
from twin.signals import Values

if TYPE_CHECKING:
    import pandas as pd

    from railtwin.api import ListReading, Reading

    Source = str | PathLike[str] | pd.DataFrame


def subject(
    machine_type: str | None,
    plant: str | PathLike[str] | None,
    asset_id: str | None,
    settings: Mapping[str, object] | None,
    params: str | PathLike[str] | None,
    timezone: str | None = None,
) -> Plant:
    """A plant of the one asset that the log is from."""
    if machine_type and not plant and not asset_id:
        asset = modelled_asset(machine_type, settings, params)
        found = Plant({asset.id: asset})
    elif plant and asset_id and not machine_type:
        from railtwin.plant_file import PlantFile

        file = PlantFile(Path(plant))
        if asset_id not in file.plant.assets:
            raise InputError(f"--asset: {plant} has an {unknown('asset', asset_id, file.plant.assets)}")
        settings = gathered_settings(file.plant.assets[asset_id].machine.name, settings, params)
        found = replace(file.plant, assets={asset_id: file.asset(asset_id, settings)})
    else:
        raise InputError("say what the log is from: either --type TYPE, or --plant PLANT with --asset ID.")
    with located("--timezone"):
        return replace(found, timezone=zone_named(timezone)) if timezone else found


def log_options(reading: Reading | ListReading, zone: tzinfo = UTC) -> LogOptions:
    """The Python API's keywords as options. `zone` serves unless they name one."""
    given: dict[str, Any] = {key: value for key, value in reading.items() if value is not None}
    if timezone := given.pop("timezone", None):
        with located("--timezone"):
            zone = zone_named(timezone)
    return LogOptions(zone=zone, **given)


def check_log(
    source: Source,
    plant: Plant,
    reading: Reading,
    series: Path | None,
    save_to: Path | None,
    on_progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """With `save_to`, a plant file, the log's test results go into that plant's store."""
    (asset,) = plant.assets.values()
    if series and isinstance(source, str | PathLike) and series.resolve() == Path(source).resolve():
        raise InputError(f"--series {series} would overwrite the log. Give another name.")
    options = log_options(reading, plant.timezone)
    log = LogSamples(source, asset.machine, options, time.time(), on_progress=on_progress)
    replay = Replay(asset, plant.matrix, keeps_tables=bool(save_to))
    if series is None:
        replay.run(log)
    else:
        with output_file(series) as file:
            writer, names = (
                csv.writer(file, lineterminator="\n"),
                [each.name for each in asset.machine.estimates],
            )
            writer.writerow(["ts", *names])

            def write(ts: float, values: Values) -> None:
                writer.writerow([ts if log.elapsed else iso(ts), *map(values.get, names)])

            replay.run(log, write)
    if save_to:
        save_results(save_to, asset.id, [(source, log, replay.results)])
    return _as_json(replay, log) | {"timezone": str(options.zone)}


def saving_to(plant: str | PathLike[str] | None, save: bool) -> Path | None:
    if save and not plant:
        raise InputError("--save needs a store to save in. Give --plant PLANT and --asset ID.")
    return Path(plant) if save and plant else None


def save_results(plant: Path, asset_id: str, logs: Iterable[tuple[Source, LogSamples, list[Result]]]) -> None:
    """A log with no clock is dated by its file, so that saving it again adds nothing."""
    from railtwin.monitoring import open_store
    from railtwin.plant_file import PlantFile

    dated = []
    for source, log, results in logs:
        path = Path(source) if isinstance(source, str | PathLike) else None
        shift_s = 0.0
        if log.elapsed and results:
            shift_s = round(path.stat().st_mtime if path else time.time()) - results[-1].ended_at
        for each in results:
            times = {"started_at": each.started_at + shift_s, "ended_at": each.ended_at + shift_s}
            dated.append((path.name if path else "a table", msgspec.structs.replace(each, **times)))
    with open_store(PlantFile(plant)) as store:
        store.results.add(asset_id, dated)


def _as_json(replay: Replay, log: LogSamples) -> dict[str, Any]:
    alarms = sorted(replay.alarms.values(), key=lambda alarm: alarm.raised_at)
    units = {name: each.unit for name, each in replay.asset.machine.quantities.items()}
    return {
        "type": replay.asset.machine.name,
        "samples": replay.samples,
        "rejected": log.report.rejected,
        "bad_values": log.report.bad_values,
        "problems": log.report.problems,
        "ignored_columns": log.fields.ignored,
        "start": iso(replay.start),
        "end": iso(replay.end),
        "elapsed_time": log.elapsed,
        "alarms": [alarm_json(alarm) | {"unit": units.get(alarm.signal or "", "")} for alarm in alarms],
        "not_monitored": [rule_id for rule_id in replay.asset.rules if rule_id not in replay.monitored],
        "findings": [finding_json(replay.asset, finding) for finding in replay.findings],
        "life": life_json(replay.asset, replay.diagnosis),
        "results": [result_json(result) for result in replay.results],
        "risks": [
            {
                "hazard": risk.hazard.id,
                "title": risk.hazard.title,
                "assessed": risk.assessed.level,
                "worst": risk.live.level,
                "no_evidence": risk.no_evidence,
                "proposed": risk.hazard.proposed,
                "reasons": risk.reasons,
            }
            for risk in replay.worst_risks()
        ],
    }
