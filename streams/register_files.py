"""The register as a spreadsheet, out and back in."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from risk.hazard import Hazard
from risk.register import Register
from streams.logs import LogOptions
from streams.logs.tables import Table, open_table
from streams.mapping import FieldMap, folded
from streams.plant import Plant
from streams.register_edits import action_text, edit
from streams.store.register import Edit
from twin.errors import InputError, located, unknown
from twin.signals import Signal

FORMATS = {
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

_WIDTHS = {
    "asset": 16,
    "hazard": 9,
    "group": 13,
    "title": 34,
    "status": 11,
    "likelihood": 12,
    "consequence": 14,
    "level": 9,
    "threats": 30,
    "controls": 38,
    "outcome": 26,
    "rules": 24,
    "inspect_every_days": 20,
    "review_every_days": 20,
    "actions": 50,
    "reason": 30,
    "version": 9,
}
_NOT_FIELDS = ("asset", "hazard", "level", "reason", "version")
_RUNS_AS_FORMULA = ("=", "+", "-", "@", "'")  # the last, so that the guard itself comes back whole
_MOST_ROWS, _MOST_PROBLEMS = 50_000, 20


def register_file(plant: Plant, register: Register, suffix: str) -> bytes:
    rows = [
        [_cells(register, asset.id, hazard)[name] for name in _WIDTHS]
        for asset in plant.assets.values()
        for hazard in register.hazards(asset).values()
    ]
    if suffix == ".xlsx":
        from streams.workbooks import workbook_of

        return workbook_of("Register", _WIDTHS, rows)
    guarded = (
        [f"'{cell}" if str(cell).startswith(_RUNS_AS_FORMULA) else cell for cell in row] for row in rows
    )
    csv.writer(text := io.StringIO()).writerows([list(_WIDTHS), *guarded])
    return text.getvalue().encode("utf-8-sig")  # the mark tells Excel that it is UTF-8


def edits_from(
    path: Path, plant: Plant, register: Register, now: float, options: LogOptions | None = None
) -> list[Edit]:
    """What the file would change. A row or a column that it lacks changes nothing.

    Raises InputError, naming the rows that are wrong.
    """
    edits, problems, seen = [], [], dict[tuple[str, str], int]()
    for number, cells in _rows(path, options or LogOptions()):
        try:
            if isinstance(cells, str):
                raise InputError(cells)
            if (first := seen.setdefault((cells["asset"], cells["hazard"]), number)) != number:
                raise InputError(f"{cells['hazard']} of {cells['asset']} is also in row {first}.")
            if (found := _edit(plant, register, cells, now)).changes:
                edits.append(found)
        except InputError as error:
            problems.append(f"row {number}: {error}")
    if problems:
        more = [f"and {len(problems) - _MOST_PROBLEMS} more."] * (len(problems) > _MOST_PROBLEMS)
        raise InputError(
            "\n".join(
                [f"{path.name} has mistakes, so nothing is changed:", *problems[:_MOST_PROBLEMS], *more]
            )
        )
    if not seen:
        raise InputError(f"{path.name} has no rows. Export the register to see its form.")
    return edits


def _cells(register: Register, asset_id: str, hazard: Hazard) -> dict[str, Any]:
    return {
        **{name: getattr(hazard, name, "") for name in _WIDTHS},
        **{name: "\n".join(getattr(hazard, name)) for name in ("threats", "controls")},
        "asset": asset_id,
        "hazard": hazard.id,
        "level": register.matrix.rate(hazard.likelihood, hazard.consequence).level,
        "rules": ", ".join(hazard.rules),
        "inspect_every_days": hazard.inspect_every_days or "",
        "actions": "\n".join(map(action_text, hazard.actions)),
    }


def _rows(path: Path, options: LogOptions) -> Iterator[tuple[int, dict[str, str] | str]]:
    """Each row's cells, or what is wrong with it. Rows are numbered as a spreadsheet shows them."""
    table, extra_lines = open_table(path, options, FieldMap([Signal(name, name) for name in _WIDTHS], {})), 0
    table.refuse_repeats(table.names)
    if missing := [name for name in ("asset", "hazard", "version") if name not in map(folded, table.names)]:
        raise InputError(
            f"{path.name} has no column for: {', '.join(missing)}. Export the register to see its form."
        )
    for count, (line, fields, problem) in enumerate(table.rows()):
        if count == _MOST_ROWS:
            raise InputError(f"{path.name} has over {_MOST_ROWS} rows.")
        written = {folded(name): "" if cell is None else str(cell) for name, cell in (fields or {}).items()}
        if stranger := next(
            (name for name in written if name not in _WIDTHS and written[name].strip()), None
        ):
            raise InputError(f"{path.name} has an {unknown('column', stranger, _WIDTHS)}")
        with located(f"{path.name}, row {line - extra_lines}"):
            cells = {name: _text(table, cell) for name, cell in written.items() if name in _WIDTHS}
        yield line - extra_lines, problem or dict.fromkeys(("asset", "hazard", "version"), "") | cells
        if table.separator:
            extra_lines += sum(cell.count("\n") for cell in written.values())


def _text(table: Table, cell: str) -> str:
    text = table.page.kept(cell.strip())
    guarded = table.separator and text[:1] == "'" and text[1:].startswith(_RUNS_AS_FORMULA)
    return text[1:] if guarded else text


def _edit(plant: Plant, register: Register, cells: dict[str, str], now: float) -> Edit:
    if (asset := plant.assets.get(cells["asset"])) is None:
        raise InputError(unknown("asset", cells["asset"], plant.assets))
    old = register.hazards(asset).get(cells["hazard"])
    fields = {name: cell for name, cell in cells.items() if name not in _NOT_FIELDS and (old or cell)}
    if old and fields.get("status", "").lower() == old.status:
        del fields["status"]  # or every confirmed row would count as reviewed anew
    found = edit(asset, register.matrix, old, cells["hazard"], fields, cells.get("reason", ""), now)
    if old and found.changes and cells["version"].removesuffix(".0") != str(old.version):
        raise InputError(
            f"{old.id} of {asset.id} has been changed since this file was exported. Export it again."
        )
    return found
