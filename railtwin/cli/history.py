"""The commands that move history in and out of a plant's store."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from railtwin import admin_api, api
from railtwin.cli.administration import Plant
from railtwin.cli.flags import AsJson, print_json, with_reading_flags
from railtwin.cli.progress import progress_bar

Asset = Annotated[str, Option(metavar="ID", help="An asset of the plant file.")]


@with_reading_flags
def import_(
    log: Annotated[Path, Argument(help="A CSV, TSV, JSON Lines, xlsx or ods file.")],
    plant: Plant,
    asset: Asset,
    start: Annotated[str | None, Option(metavar="TIME", help="When a log that counts seconds began.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace stored values that differ.")] = False,
    as_json: AsJson = False,
    *,
    reading: api.Reading,
) -> None:
    """Add a log to an asset's history. It raises no alarm, and importing twice adds nothing."""
    with progress_bar("Importing") as show:
        result = admin_api.import_log(
            log, plant=plant, asset=asset, start=start, overwrite=overwrite, on_progress=show, **reading
        )
    if as_json:
        print_json(result)
        return
    print(f"Added {result['added']} of {result['samples']} samples, {result['start']} to {result['end']}.")
    if result["differing"]:
        fate = "They were overwritten." if overwrite else "They were kept; --overwrite replaces them."
        print(f"{result['differing']} were stored with other values. {fate}")
    if result["problems"]:
        counts = f"Rows skipped: {result['rejected']}. Bad values: {result['bad_values']}."
        print(counts, *result["problems"], sep="\n  ")
    if ignored := result["ignored_columns"]:
        print(f"Columns not used: {', '.join(ignored[:20])}. To use one: --map SIGNAL=COLUMN.")


def export(
    plant: Plant,
    asset: Asset,
    out: Annotated[Path, Option(metavar="FILE", help="A .csv or .jsonl file.")],
    start: Annotated[str | None, Option("--from", metavar="TIME", help="Such as 2026-03-02.")] = None,
    end: Annotated[str | None, Option("--to", metavar="TIME", help="Such as 2026-03-02T14:00.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write an asset's stored samples, in a form that `import` takes back unchanged."""
    count = admin_api.export_log(plant=plant, asset=asset, out=out, start=start, end=end)
    if as_json:
        print_json({"samples": count, "to": str(out)})
    else:
        print(f"Wrote {count} samples to {out}.")


def backup(plant: Plant, out: Annotated[Path, Option(metavar="FILE", help="The file to write.")]) -> None:
    """Write a consistent copy of the store, also while the plant runs."""
    print(f"Wrote {admin_api.backup(plant=plant, out=out)}.")


def restore(
    file: Annotated[Path, Argument(help="A backup, or a SQLite store that is not in use.")], plant: Plant
) -> None:
    """Copy a backup into the plant's store, which must be new. This also moves a plant to PostgreSQL."""
    print(f"Restored {file}, with {admin_api.restore(file, plant=plant)} samples.")
