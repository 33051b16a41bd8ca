"""The `check` command: a log through the twin."""

from __future__ import annotations

import csv
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railtwin.options import gathered_settings, modelled_asset, output_file
from streams.log_samples import LogSamples
from streams.logs import Row, read_rows
from streams.plant import Plant
from streams.replay import Replay
from streams.status import alarm_json
from streams.timestamps import iso, zone_named
from twin.errors import InputError, located, unknown
from twin.signals import Values

if TYPE_CHECKING:
    import pandas as pd


def subject(
    machine_type: str | None,
    plant: str | PathLike[str] | None,
    asset_id: str | None,
    settings: Mapping[str, object] | None,
    params: str | PathLike[str] | None,
    timezone: str | None,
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


def check_log(
    source: str | PathLike[str] | pd.DataFrame, plant: Plant, columns: Mapping[str, str], series: Path | None
) -> dict[str, Any]:
    (asset,) = plant.assets.values()
    if isinstance(source, str | PathLike):
        name, rows = str(source), read_rows(Path(source))
        if series and series.resolve() == Path(source).resolve():
            raise InputError(f"--series {series} would overwrite the log. Give another name.")
    else:
        name, rows = "the table", _table_rows(source)
    log = LogSamples(name, rows, asset.machine, columns, plant.timezone, time.time())
    replay = Replay(asset, plant.matrix)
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
    return _as_json(replay, log) | {"timezone": str(plant.timezone)}


def _table_rows(table: pd.DataFrame) -> Iterator[Row]:
    """As in a CSV file, a missing cell means "not sent"."""
    import pandas as pd

    if isinstance(table.index, pd.DatetimeIndex) and "ts" not in table:
        table = table.rename_axis("ts").reset_index()
    names = [str(name) for name in table.columns]
    for number, cells in enumerate(table.itertuples(index=False, name=None), start=1):
        fields = {name: cell for name, cell in zip(names, cells, strict=True) if pd.isna(cell) is not True}
        yield Row(number, {k: v.isoformat() if isinstance(v, pd.Timestamp) else v for k, v in fields.items()})


def _as_json(replay: Replay, log: LogSamples) -> dict[str, Any]:
    alarms = sorted(replay.alarms.values(), key=lambda alarm: alarm.raised_at)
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
        "alarms": [alarm_json(alarm) for alarm in alarms],
        "not_monitored": [rule_id for rule_id in replay.asset.rules if rule_id not in replay.monitored],
        "findings": [],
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
