"""The commands that work on one machine."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from railtwin import api
from railtwin.cli.flags import (
    AsJson,
    AssetFlag,
    Params,
    PlantFlag,
    Save,
    Settings,
    Type,
    TypeFlag,
    print_json,
    read_settings,
    with_reading_flags,
)
from railtwin.cli.progress import progress_bar
from twin.errors import InputError, located


class FailOn(StrEnum):
    WARNING = "warning"
    CRITICAL = "critical"


def design(machine: Type, settings: Settings = None, params: Params = None, as_json: AsJson = False) -> None:
    """Print a machine's parameters, design figures and checks."""
    from railtwin.cli.printing import print_design
    from railtwin.options import modelled_asset

    if as_json:
        print_json(api.design(machine, settings=read_settings(settings), params=params).to_dict())
    else:
        print_design(modelled_asset(machine, read_settings(settings), params))


def simulate(
    machine: Type,
    duration: Annotated[str, Option(metavar="TIME", help="Such as 90s, 30m or 8h.")] = "8h",
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same samples.")] = 0,
    fault: Annotated[
        list[str] | None,
        Option(metavar="NAME@30m", help="Start a fault; NAME@30m..45m also ends it. Repeatable."),
    ] = None,
    rate: Annotated[float, Option(metavar="HZ", help="Samples a second.")] = 1.0,
    start: Annotated[str | None, Option(metavar="ISO", help="The first sample's time.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write a .csv or .jsonl file.")] = None,
    mqtt: Annotated[str | None, Option(metavar="URL", help="Publish to this broker.")] = None,
    asset: Annotated[str | None, Option(metavar="ID", help="The asset to publish as.")] = None,
    speed: Annotated[float, Option(metavar="N", help="Publish N times faster than real time.")] = 1.0,
    ca_file: Annotated[
        Path | None, Option(metavar="FILE", help="The authority of the broker's certificate.")
    ] = None,
    settings: Settings = None,
    params: Params = None,
    as_json: AsJson = False,
) -> None:
    """Simulate a machine at work, to a file or to a broker.

    For a broker with a login, put the name in the URL (mqtt://name@host) and the password in the
    environment variable RAILTWIN_MQTT_PASSWORD.
    """
    import os

    from railtwin import simulating
    from railtwin.options import modelled_asset
    from streams.broker import Broker

    samples = simulating.Run(
        modelled_asset(machine, read_settings(settings), params), duration, seed, fault or (), rate
    )
    if out and not mqtt:
        simulating.write_log(samples, out, simulating.start_time(start))
        destination = str(out)
    elif mqtt and asset and not out:
        with located("--mqtt"):
            broker = Broker.at(mqtt, password=os.environ.get("RAILTWIN_MQTT_PASSWORD"), ca_file=ca_file)
        destination = broker.url
        print(f"Publishing as {asset} to {destination}. Ctrl-C stops it.", file=sys.stderr)
        simulating.publish(samples, broker, asset, speed, simulating.start_time(start) if start else None)
    else:
        raise InputError("say where the samples go: either --out FILE, or --mqtt URL with --asset ID.")
    if as_json:
        print_json({"samples": samples.count, "to": destination})
    else:
        print(f"{samples.count} simulated samples went to {destination}.")


@with_reading_flags
def check(
    log: Annotated[Path, Argument(help="A CSV, TSV, JSON Lines, xlsx or ods file.")],
    machine: TypeFlag = None,
    plant: PlantFlag = None,
    asset: AssetFlag = None,
    save: Save = False,
    series: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Write the estimates for each sample.")
    ] = None,
    fail_on: Annotated[FailOn | None, Option(help="Exit with 1 on an alarm this grave.")] = None,
    settings: Settings = None,
    params: Params = None,
    as_json: AsJson = False,
    *,
    reading: api.Reading,
) -> None:
    """Run a log through the twin, and print what it found."""
    from railtwin.cli.printing import print_check

    with progress_bar("Checking") as show:
        result = api.check(
            log,
            machine,
            plant=plant,
            asset=asset,
            settings=read_settings(settings),
            params=params,
            series=series,
            save=save,
            on_progress=show,
            **reading,
        ).to_dict()
    (print_json if as_json else print_check)(result)
    if fail_on and any(alarm["severity"] in (fail_on, FailOn.CRITICAL) for alarm in result["alarms"]):
        raise typer.Exit(1)
