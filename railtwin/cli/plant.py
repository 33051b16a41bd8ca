"""The commands that start a plant."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from railtwin import admin_api, api
from railtwin.cli.administration import Plant
from railtwin.cli.flags import AsJson, print_json


class Part(StrEnum):
    MONITOR = "monitor"
    WEB = "web"


def demo(
    port: Annotated[int, Option(min=1, max=65535, metavar="N", help="The dashboard's port.")] = 8050,
    data: Annotated[Path | None, Option(metavar="DIR", help="Keep the demo's data here.")] = None,
) -> None:
    """Run a simulated plant, with its broker, monitor and dashboard."""
    api.demo(port=port, data=data)


def init(plant: Annotated[Path, Argument(help="The file to write.")] = Path("plant.toml")) -> None:
    """Write a commented plant file that runs as it is."""
    print(f"Wrote {api.init(plant)}. Start it with: railtwin run {plant}")


def run(
    plant: Annotated[Path, Argument(help="A plant file.")],
    only: Annotated[Part | None, Option(help="Run one part.")] = None,
    assets: Annotated[
        str | None, Option(metavar="GLOB", help="Monitor only these, as in 'trolley-*,gate-1'.")
    ] = None,
) -> None:
    """Monitor a plant, and serve its dashboard."""
    api.run(plant, only=only.value if only else None, assets=assets)


def health(plant: Plant, as_json: AsJson = False) -> None:
    """Say what /healthz says, without a web server. Exits with 1 unless all is well."""
    problems = admin_api.health(plant=plant)
    if as_json:
        print_json({"ok": not problems, "problems": problems})
    else:
        print("\n".join(problems.values()) or "The store, the monitor and its link to the broker are well.")
    if problems:
        raise Exit(1)
