"""The `springs match` command: reads a stock of springs from a list or a store, and matches it."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railtwin.checking import log_options
from railtwin.options import gathered_settings, output_file
from streams.logs import LogOptions
from streams.logs.layouts import Layout
from streams.logs.samples import LogReport
from streams.logs.tables import NOT_A_ROW, name_of, open_table
from streams.mapping import FieldMap
from streams.timestamps import read_time
from twin import bogies
from twin.bogies import Matching, Rejection, StockSpring
from twin.errors import InputError, located
from twin.signals import Choice, Impossible, Number, Signal, Unreadable

if TYPE_CHECKING:
    from railtwin.api import ListReading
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
    reading: ListReading,
    out: str | PathLike[str] | None,
) -> dict[str, Any]:
    if out and Path(out).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: the name must end in .html.")
    settings = gathered_settings(bogies.MACHINE.name, settings, params)
    report = LogReport()
    if plant and source is None:
        defaults, stock, rejected = _stored_stock(Path(plant), since)
    elif source is not None and not plant and not since:
        defaults, stock, rejected = (
            bogies.MACHINE.defaults,
            read_stock(source, log_options(reading), report),
            [],
        )
    else:
        raise InputError(
            "give either a stock list, or --plant PLANT for its stored results. --since needs --plant."
        )
    matching = bogies.match(defaults.changed(settings), stock, rejected)
    if out:
        from dashboard.printouts import fitting_list

        with output_file(Path(out)) as file:
            file.write(fitting_list(matching, Path(str(plant) if source is None else name_of(source)).name))
    return _as_json(matching) | {"problems": report.problems, "skipped": report.rejected}


def read_stock(source: Source, options: LogOptions, report: LogReport) -> list[StockSpring]:
    """Raises InputError, naming the line or the column. A remark between the rows goes into `report`."""
    fields, records = FieldMap(_COLUMNS, options.columns), list[tuple[int, dict[str, Any]]]()
    table = open_table(source, options, fields)
    name, layout = table.name, Layout(table, fields, options)
    layout.prepare()
    for line, cells, problem in table.rows():
        with located(f"{name}, line {line}"):
            if problem.endswith(NOT_A_ROW) or (cells and _is_remark(cells)):
                report.reject(line, problem or "It is text or a total, not a spring.")
            elif cells is None or len(records) == _MOST_SPRINGS:
                raise InputError(problem or f"a list may hold {_MOST_SPRINGS} springs.")
            else:
                records.append((line, layout.record(cells, []) or {}))
    if not records:
        raise InputError(f"{name} has a header and no rows. It needs a line for each spring.")
    if missing := [column.name for column in _COLUMNS if column.name not in fields.used]:
        raise InputError(
            f"{name}: the column{'s' * (len(missing) > 1)} {', '.join(missing)} "
            f"{'are' if missing[1:] else 'is'} missing. "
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


def _is_remark(cells: dict[str, Any]) -> bool:
    filled = [text for cell in cells.values() if (text := str(cell).strip().lower())]
    return len(filled) < 2 or filled[0].rstrip(":") in ("total", "sum")


def _cell(column: Signal, record: dict[str, Any]) -> Any:
    raw = record.get(column.name)
    if raw is None or raw == "":
        raise InputError(f"{column.name} is empty. Fill it in, or remove the line.")
    try:
        return column.read(raw)
    except Unreadable as error:
        raise InputError(f"{column.name} {error}.") from None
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
