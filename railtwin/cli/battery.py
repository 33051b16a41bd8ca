"""The commands that study and fit a machine."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from railtwin import api
from railtwin.cli.flags import (
    AsJson,
    AssetFlag,
    Columns,
    Params,
    PlantFlag,
    Settings,
    Timezone,
    TypeFlag,
    print_json,
    read_columns,
    read_settings,
    read_sweep,
)


def whatif(
    scenario: Annotated[
        Path | None, Argument(help="A scenario file. With none: the design duty, for 8 hours.")
    ] = None,
    sweep: Annotated[
        list[str] | None, Option(metavar="KEY=A,B,C", help="Study each value. Up to two keys.")
    ] = None,
    settings: Settings = None,
    params: Params = None,
    as_json: AsJson = False,
) -> None:
    """Will a trolley's battery last the shift, and what would?

    --set and --sweep take a trolley parameter or a scenario's key, such as duty.lift.
    """
    from railtwin.cli.printing_studies import print_whatif

    axes = read_sweep(sweep)
    with _progress_bar() as show:
        result = api.whatif(
            scenario, settings=read_settings(settings), params=params, sweep=axes, on_progress=show
        )
    if as_json:
        print_json(result.to_dict())
    else:
        print_whatif(result.to_dict()["results"], list(axes))


def calibrate(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Logs of one machine.")],
    machine: TypeFlag = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.toml", help="Write the parameters, for --params.")
    ] = None,
    plant: PlantFlag = None,
    asset: AssetFlag = None,
    columns: Columns = None,
    timezone: Timezone = None,
    settings: Settings = None,
    params: Params = None,
    as_json: AsJson = False,
) -> None:
    """Fit a machine's parameters to its logs."""
    from railtwin.cli.printing_studies import print_calibration

    result = api.calibrate(
        *logs,
        type=machine,
        plant=plant,
        asset=asset,
        settings=read_settings(settings),
        params=params,
        columns=read_columns(columns),
        timezone=timezone,
        out=out,
    ).to_dict()
    if as_json:
        print_json(result)
    else:
        print_calibration(result, out)


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    """On standard error, and only at a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("Studying", total=1)
        yield lambda share: progress.update(task, completed=share)
