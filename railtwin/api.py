"""The public functions. Each imports its machinery late, so that `import railtwin` is instant.

All raise `InputError` for anything that the caller can mend.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from railtwin.results import (
    CalibrationResult,
    CheckResult,
    DesignResult,
    MatchResult,
    SpringsResult,
    WhatIfResult,
)

if TYPE_CHECKING:
    import pandas as pd

StrPath = str | PathLike[str]


class ListReading(TypedDict, total=False):
    """The keywords that say how to read a list. What is left out is worked out from the file."""

    columns: Mapping[str, str] | None  # "COLUMN" or "COLUMN:UNIT", by signal
    decimal: str | None  # "point" or "comma"
    encoding: str | None
    sheet: str | None


class Reading(ListReading, total=False):
    """The same for a log, which also has times."""

    timezone: str | None
    date_order: str | None  # "dmy", "mdy" or "ymd"


def design(
    type: str, *, settings: Mapping[str, object] | None = None, params: StrPath | None = None
) -> DesignResult:
    """A machine's design figures and checks.

    `params` is a TOML file of parameters, and `settings` go on top of it.
    """
    from railtwin.designing import design_json
    from railtwin.options import modelled_asset

    return DesignResult(design_json(modelled_asset(type, settings, params)))


def simulate(
    type: str,
    duration: str | float,
    *,
    seed: int = 0,
    faults: Iterable[str] = (),
    rate_hz: float = 1.0,
    start: str | None = None,
    settings: Mapping[str, object] | None = None,
    params: StrPath | None = None,
) -> pd.DataFrame:
    """Simulated telemetry: a row for each sample, with `ts` and every signal.

    `duration` is seconds, or text such as "8h". A fault is "NAME", "NAME@30m" or "NAME@30m..45m".
    """
    import pandas as pd

    from railtwin.options import modelled_asset
    from railtwin.simulating import Run, start_time

    run = Run(modelled_asset(type, settings, params), duration, seed, faults, rate_hz)
    start_s = start_time(start)
    table = pd.DataFrame({"ts": round((start_s + elapsed_s) * 1e6), **values} for elapsed_s, values in run)
    table["ts"] = pd.to_datetime(table["ts"], unit="us", utc=True)
    return table


def check(
    log: StrPath | pd.DataFrame,
    type: str | None = None,
    *,
    plant: StrPath | None = None,
    asset: str | None = None,
    settings: Mapping[str, object] | None = None,
    params: StrPath | None = None,
    series: StrPath | None = None,
    save: bool = False,
    on_progress: Callable[[float], None] | None = None,
    **reading: Unpack[Reading],
) -> CheckResult:
    """Run a log, or a table like one, through the twin of a `type` or of a `plant` file's `asset`.

    `series` names a CSV file for the estimates. `save` keeps the log's test results in the plant's store.
    `on_progress` is told the share that is read. `columns` gives "COLUMN" or "COLUMN:UNIT" by signal;
    `timezone`, `date_order`, `decimal`, `encoding` and `sheet` are as the flags of those names.
    """
    from railtwin.checking import check_log, saving_to, subject

    checked = subject(type, plant, asset, settings, params)
    series_path = Path(series) if series else None
    return CheckResult(check_log(log, checked, reading, series_path, saving_to(plant, save), on_progress))


def calibrate(
    *logs: StrPath | pd.DataFrame,
    type: str | None = None,
    plant: StrPath | None = None,
    asset: str | None = None,
    settings: Mapping[str, object] | None = None,
    params: StrPath | None = None,
    out: StrPath | None = None,
    on_progress: Callable[[float], None] | None = None,
    **reading: Unpack[Reading],
) -> CalibrationResult:
    """Fit a machine's parameters to logs. `out` names a TOML file for them; the rest is as in `check`."""
    from railtwin.calibrating import calibrate_logs
    from railtwin.checking import subject

    fitted = subject(type, plant, asset, settings, params)
    return CalibrationResult(calibrate_logs(logs, fitted, reading, Path(out) if out else None, on_progress))


def whatif(
    scenario: StrPath | Mapping[str, Any] | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    params: StrPath | None = None,
    sweep: Mapping[str, Iterable[object]] | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> WhatIfResult:
    """Study a trolley's battery over a shift. `scenario` is a TOML file, or a mapping like one.

    `settings` and `sweep` take parameters and dotted keys. `on_progress` is told the share that is done.
    """
    from railtwin.studying import study

    return WhatIfResult(study(scenario, settings or {}, params, sweep or {}, on_progress))


def assess_springs(
    *logs: StrPath | pd.DataFrame,
    type: str | None = None,
    plant: StrPath | None = None,
    asset: str | None = None,
    settings: Mapping[str, object] | None = None,
    params: StrPath | None = None,
    save: bool = False,
    on_progress: Callable[[float], None] | None = None,
    **reading: Unpack[Reading],
) -> SpringsResult:
    """The result of each spring test in the logs, which need no time column. The arguments are `check`'s.

    With no `type` and no `plant`, each log's columns say which rig it is from.
    """
    from railtwin.checking import saving_to, subject
    from railtwin.springs import assess, rig_for

    plants = [
        subject(
            type or (None if plant else rig_for(log, reading)),
            plant,
            asset,
            settings,
            params,
        )
        for log in logs
    ]
    return SpringsResult(assess(logs, plants, reading, saving_to(plant, save), on_progress))


def match_springs(
    stock: StrPath | pd.DataFrame | None = None,
    *,
    plant: StrPath | None = None,
    since: str | None = None,
    settings: Mapping[str, object] | None = None,
    params: StrPath | None = None,
    out: StrPath | None = None,
    **reading: Unpack[ListReading],
) -> MatchResult:
    """Build Y25 bogies from a `stock` list, or from the springs that a `plant` has tested `since` a date.

    `out` names an HTML file for the fitting list.
    """
    from railtwin.stock import match_stock

    return MatchResult(match_stock(stock, plant, since, settings, params, reading, out))


def init(plant: StrPath = "plant.toml") -> Path:
    """Write a commented plant file that runs as it is. It never overwrites one."""
    from railtwin.plant_template import write_template

    return write_template(Path(plant))


def run(plant: StrPath, *, only: Literal["monitor", "web"] | None = None, assets: str | None = None) -> None:
    """Monitor a plant and serve its dashboard, until Ctrl-C or SIGTERM. `assets` takes a share."""
    from railtwin.service import run_plant

    run_plant(Path(plant), only, assets)


def demo(*, port: int = 8050, data: StrPath | None = None) -> None:
    """Run a simulated plant, until Ctrl-C or SIGTERM. Its data is kept only if `data` names a folder."""
    from railtwin.showcase import run_demo

    run_demo(port, Path(data) if data else None)
