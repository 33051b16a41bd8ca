"""The `springs` commands."""

from pathlib import Path
from typing import Annotated, Any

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
    TypeFlag,
    print_json,
    read_settings,
    with_reading_flags,
)
from railtwin.cli.progress import progress_bar
from twin.errors import InputError

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Spring test results, and matched bogie sets."
)


@app.command()
@with_reading_flags
def assess(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Logs or force-travel curves.")],
    machine: TypeFlag = None,
    nominal_rate: Annotated[
        float | None, Option(metavar="N/MM", help="The rate that it should have.")
    ] = None,
    tolerance: Annotated[
        float | None, Option(metavar="PCT", help="On the rate, either way. Default: 5.")
    ] = None,
    travel: Annotated[
        str | None, Option("--range", metavar="FROM..TO", help="Take the rate over this travel, in mm.")
    ] = None,
    plant: PlantFlag = None,
    asset: AssetFlag = None,
    save: Save = False,
    settings: Settings = None,
    params: Params = None,
    as_json: AsJson = False,
    *,
    reading: api.Reading,
) -> None:
    """Give each spring's rate and verdict. With no --type, a log's columns say which rig it is from."""
    from railtwin.cli.printing import new_console, print_results

    given: dict[str, Any] = {"nominal_rate_n_mm": nominal_rate, "rate_tolerance_pct": tolerance}
    if travel:
        given["rate_from_mm"], dots, given["rate_to_mm"] = travel.partition("..")
        if not dots:
            raise InputError(f"--range {travel}: write it as FROM..TO, such as 0.5..3.5.")
    with progress_bar("Assessing") as show:
        result = api.assess_springs(
            *logs,
            type=machine,
            plant=plant,
            asset=asset,
            settings=read_settings(settings)
            | {key: value for key, value in given.items() if value is not None},
            params=params,
            save=save,
            on_progress=show,
            **reading,
        ).to_dict()
    if as_json:
        print_json(result)
        return
    console = new_console()
    print_results(console, result["springs"])
    if result["problems"]:
        console.print(f"Rows skipped: {result['rejected']}.", *result["problems"], sep="\n  ", style="yellow")


@app.command()
@with_reading_flags
def match(
    stock: Annotated[
        Path | None, Argument(help="A list with spring_id, spring_type, free_height_mm and rate_n_mm.")
    ] = None,
    plant: Annotated[
        Path | None, Option(metavar="FILE", help="Use this plant's stored results instead.")
    ] = None,
    since: Annotated[str | None, Option(metavar="DATE", help="Only springs tested since then.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE.html", help="Write a fitting list to print.")] = None,
    settings: Settings = None,
    params: Params = None,
    as_json: AsJson = False,
    *,
    reading: api.ListReading,
) -> None:
    """Build as many evenly sprung Y25 bogies as the springs allow."""
    from railtwin.cli.printing import new_console, new_table

    result = api.match_springs(
        stock,
        plant=plant,
        since=since,
        settings=read_settings(settings),
        params=params,
        out=out,
        **reading,
    ).to_dict()
    if as_json:
        print_json(result)
        return
    console, boxes = new_console(), (f"Box {number}" for number in (1, 2, 3, 4))
    table = new_table(
        f"Bogies: {len(result['bogies'])}. Each nest is outer + inner.", "Bogie", *boxes, ">Spread"
    )
    for number, bogie in enumerate(result["bogies"], start=1):
        cells = ("\n".join(f"{nest['outer']} + {nest['inner']}" for nest in box) for box in bogie["boxes"])
        table.add_row(str(number), *cells, f"{bogie['spread_pct']:.3f} %")
    console.print(
        table if result["bogies"] else "No bogie: each needs 8 outer and 8 inner springs of like height."
    )
    console.print(f"Left over: {', '.join(result['left_over']) or 'none'}.")
    for each in result["rejected"]:
        console.print(f"Rejected {each['spring_id']}: {each['reason']}")
    if result["problems"]:
        console.print(f"Rows skipped: {result['skipped']}.", *result["problems"], sep="\n  ", style="yellow")
