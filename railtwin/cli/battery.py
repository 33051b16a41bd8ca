"""The commands that study and fit a machine."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from railtwin import api
from railtwin.cli.flags import (
    AsJson,
    AssetFlag,
    Params,
    PlantFlag,
    Settings,
    TypeFlag,
    print_json,
    read_settings,
    read_sweep,
    with_reading_flags,
)
from railtwin.cli.progress import progress_bar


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
    with progress_bar("Studying") as show:
        result = api.whatif(
            scenario, settings=read_settings(settings), params=params, sweep=axes, on_progress=show
        )
    if as_json:
        print_json(result.to_dict())
    else:
        print_whatif(result.to_dict()["results"], list(axes))


@with_reading_flags
def calibrate(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Logs of one machine.")],
    machine: TypeFlag = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.toml", help="Write the parameters, for --params.")
    ] = None,
    plant: PlantFlag = None,
    asset: AssetFlag = None,
    settings: Settings = None,
    params: Params = None,
    as_json: AsJson = False,
    *,
    reading: api.Reading,
) -> None:
    """Fit a machine's parameters to its logs."""
    from railtwin.cli.printing_studies import print_calibration

    with progress_bar("Reading") as show:
        result = api.calibrate(
            *logs,
            type=machine,
            plant=plant,
            asset=asset,
            settings=read_settings(settings),
            params=params,
            out=out,
            on_progress=show,
            **reading,
        ).to_dict()
    if as_json:
        print_json(result)
    else:
        print_calibration(result, out)
