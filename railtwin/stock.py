"""The `springs match` command: reads a stock of springs from a list or a store, and matches it."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railtwin.options import gathered_settings, output_file
from streams.logs.rows import rows_of
from streams.mapping import FieldMap
from streams.timestamps import read_time
from twin import bogies
from twin.bogies import Matching, Rejection, StockSpring
from twin.errors import InputError, located
from twin.signals import Choice, Impossible, Number, Signal, Unreadable

if TYPE_CHECKING:
    from railtwin.checking import Source

_COLUMNS = (
    Signal("spring_id", "Spring"),
    Choice("spring_type", "Type", {name: name for name in (*bogies.TYPES, "nest")}),
    Number("free_height_mm", "Free height", possible=(1e-6, 1e6)),
    Number("rate_n_mm", "Rate", possible=(1e-6, 1e9)),
)
_MOST_SPRINGS = 20_000


def match_stock(
    source: Source | None,
    plant: str | PathLike[str] | None,
    since: str | None,
    settings: Mapping[str, object] | None,
    params: str | PathLike[str] | None,
    columns: Mapping[str, str],
    out: str | PathLike[str] | None,
) -> dict[str, Any]:
    if out and Path(out).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: the name must end in .html.")
    settings = gathered_settings(bogies.MACHINE.name, settings, params)
    if plant and source is None:
        defaults, stock, rejected = _stored_stock(Path(plant), since)
    elif source is not None and not plant and not since:
        defaults, stock, rejected = bogies.MACHINE.defaults, read_stock(source, columns), []
    else:
        raise InputError(
            "give either a stock list, or --plant PLANT for its stored results. --since needs --plant."
        )
    matching = bogies.match(defaults.changed(settings), stock, rejected)
    if out:
        from dashboard.printouts import fitting_list

        with output_file(Path(out)) as file:
            file.write(
                fitting_list(matching, Path(str(plant) if source is None else rows_of(source)[0]).name)
            )
    return _as_json(matching)


def read_stock(source: Source, columns: Mapping[str, str]) -> list[StockSpring]:
    """Raises InputError, naming the line or the column."""
    name, rows = rows_of(source)
    fields, records = FieldMap(_COLUMNS, columns), list[tuple[int, dict[str, Any]]]()
    for line, raw, problem in rows:
        if raw is None or len(records) == _MOST_SPRINGS:
            raise InputError(f"{name}, line {line}: {problem or f'a list may hold {_MOST_SPRINGS} springs.'}")
        with located(name):
            records.append((line, fields.apply(raw)))
    if not records:
        raise InputError(f"{name} has a header and no rows. It needs a line for each spring.")
    if missing := [column.name for column in _COLUMNS if column.name not in fields.used]:
        raise InputError(
            f"{name}: the column {' and '.join(missing)} is missing or empty. "
            f"Found: {', '.join(fields.columns)[:300]}. Add it, or name it with --map {missing[0]}=COLUMN."
        )
    stock, lines = [], dict[str, int]()
    for line, record in records:
        with located(f"{name}, line {line}"):
            spring = StockSpring(*(_cell(column, record) for column in _COLUMNS))
            if spring.id in lines:
                raise InputError(
                    f"the id {spring.id!r} is also on line {lines[spring.id]}. Keep one, or rename it."
                )
        stock.append(spring)
        lines[spring.id] = line
    return stock


def _cell(column: Signal, record: dict[str, Any]) -> Any:
    raw = record.get(column.name)
    if raw is None or raw == "":
        raise InputError(f"{column.name} is empty. Fill it in, or remove the line.")
    try:
        return column.read(raw)
    except Unreadable as error:
        raise InputError(f"{column.name} {error}: {raw!r:.40}.") from None
    except Impossible:
        raise InputError(f"{column.name} cannot be {raw}.") from None


def _stored_stock(path: Path, since: str | None) -> tuple[Any, list[StockSpring], list[Rejection]]:
    from railtwin.monitoring import open_store
    from railtwin.plant_file import PlantFile
    from streams.store.results import ResultFilter

    file = PlantFile(path)
    try:
        start = read_time(since, file.plant.timezone) if since else None
    except ValueError:
        raise InputError(f"--since {since}: write it as 2026-03-02.") from None
    with open_store(file) as store:
        found = store.results.find(ResultFilter(kinds=bogies.STOCK_KINDS, start=start), limit=None)
    return bogies.parameters_in(file.plant.assets.values()), *bogies.stock_of(each.result for each in found)


def _as_json(matching: Matching) -> dict[str, Any]:
    return {
        "bogies": [
            {
                "boxes": [
                    [{"outer": nest.outer.id, "inner": nest.inner.id} for nest in box] for box in bogie.boxes
                ],
                "spread_pct": round(bogie.spread_pct, 6),
            }
            for bogie in matching.bogies
        ],
        "left_over": [spring.id for spring in matching.left_over],
        "rejected": [{"spring_id": each.id, "reason": each.reason} for each in matching.rejected],
    }
