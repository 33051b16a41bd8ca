"""The command line. Exit status: 0 it ran, 2 bad input, 1 anything else."""

import json
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from railtwin import api
from twin.errors import InputError, located

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)

Type = Annotated[str, Argument(metavar="TYPE", help="A machine type, such as trolley.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a parameter. Repeatable.")
]
Params = Annotated[Path | None, Option(metavar="FILE.toml", help="A file of parameters.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON alone.")]


class Part(StrEnum):
    MONITOR = "monitor"
    WEB = "web"


class FailOn(StrEnum):
    WARNING = "warning"
    CRITICAL = "critical"


def main() -> None:
    try:
        app(prog_name="railtwin")
    except InputError as error:
        print(f"railtwin: {error}", file=sys.stderr)
        sys.exit(2)
    except ConnectionError as error:
        sys.exit(f"railtwin: {error}")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"railtwin {version('railtwin')}")
        raise typer.Exit


def _settings(given: list[str] | None) -> dict[str, str]:
    from railtwin.options import pairs

    return pairs("--set", given, "KEY=VALUE")


def _print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, indent=2))


@app.callback()
def railtwin(
    _version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print it.")
    ] = False,
) -> None:
    """A digital twin and risk monitor for a rail workshop. To look around: railtwin demo"""


@app.command()
def demo(
    port: Annotated[int, Option(min=1, max=65535, metavar="N", help="The dashboard's port.")] = 8050,
    data: Annotated[Path | None, Option(metavar="DIR", help="Keep the demo's data here.")] = None,
) -> None:
    """Run a simulated plant, with its broker, monitor and dashboard."""
    api.demo(port=port, data=data)


@app.command()
def init(plant: Annotated[Path, Argument(help="The file to write.")] = Path("plant.toml")) -> None:
    """Write a commented plant file that runs as it is."""
    print(f"Wrote {api.init(plant)}. Start it with: railtwin run {plant}")


@app.command()
def run(
    plant: Annotated[Path, Argument(help="A plant file.")],
    only: Annotated[Part | None, Option(help="Run one part.")] = None,
) -> None:
    """Monitor a plant, and serve its dashboard."""
    api.run(plant, only=only.value if only else None)


@app.command()
def design(machine: Type, settings: Settings = None, params: Params = None, as_json: AsJson = False) -> None:
    """Print a machine's parameters, design figures and checks."""
    from railtwin.options import modelled_asset
    from railtwin.printing import print_design

    if as_json:
        _print_json(api.design(machine, settings=_settings(settings), params=params).to_dict())
    else:
        print_design(modelled_asset(machine, _settings(settings), params))


@app.command()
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
        modelled_asset(machine, _settings(settings), params), duration, seed, fault or (), rate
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
        _print_json({"samples": samples.count, "to": destination})
    else:
        print(f"{samples.count} simulated samples went to {destination}.")


@app.command()
def check(
    log: Annotated[Path, Argument(help="A CSV or JSON Lines file.")],
    machine: Annotated[str | None, Option("--type", metavar="TYPE", help="The machine type.")] = None,
    plant: Annotated[Path | None, Option(metavar="FILE", help="With --asset, in place of --type.")] = None,
    asset: Annotated[str | None, Option(metavar="ID", help="An asset of the plant file.")] = None,
    columns: Annotated[
        list[str] | None,
        Option("--map", metavar="SIGNAL=COLUMN[:UNIT]", help="Where a signal is. Repeatable."),
    ] = None,
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="For times with no zone. Default: UTC.")
    ] = None,
    series: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Write the estimates for each sample.")
    ] = None,
    fail_on: Annotated[FailOn | None, Option(help="Exit with 1 on an alarm this grave.")] = None,
    settings: Settings = None,
    params: Params = None,
    as_json: AsJson = False,
) -> None:
    """Run a log through the twin, and print what it found."""
    from railtwin.options import pairs
    from railtwin.printing import print_check

    result = api.check(
        log,
        machine,
        plant=plant,
        asset=asset,
        settings=_settings(settings),
        params=params,
        columns=pairs("--map", columns, "SIGNAL=COLUMN[:UNIT]"),
        timezone=timezone,
        series=series,
    ).to_dict()
    (_print_json if as_json else print_check)(result)
    if fail_on and any(alarm["severity"] in (fail_on, FailOn.CRITICAL) for alarm in result["alarms"]):
        raise typer.Exit(1)
