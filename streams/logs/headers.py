"""Finds a table's header among its first rows, below any titles and above any row of units."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from streams.mapping import name_and_unit

HEAD_ROWS = 1000
MOST_COLUMNS = 5000

Known = Callable[[str], bool]  # whether a cell is the name of a column that the reader looks for

_DATA = re.compile(
    r"[-+−(]?[.,]?\d[^A-Za-z]*(?:[eETt][-+]?\d[^A-Za-z]*)?(?: ?[A-Za-z°%/]{1,4})?"  # a number, date or time
    r"|.{0,30}\d:\d\d.{0,20}|\d\d?\W+[A-Za-z]{3,9}\W+\d{2,4}"
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[kmµμuM]?(?:s|m|g|N|Nm|N.m|V|A|Ah|W|Wh|Pa|Hz|bar|l|Ω|[oO]hm)(?:/\w{1,3})?"
    r"|sec|min|h|t|cm|in|%|°.?|deg.?|rpm|psi|lbf?|k?gf|dB.{0,3}|1?/min|.*(?:hh:mm|yyyy).*",
    re.IGNORECASE,
)
_NO_UNIT = ("", "-", "–", "—", "1", "none", "n/a")


class _Line(NamedTuple):
    number: int
    cells: list[str]
    filled: int
    data: int  # how many of its cells are numbers or times
    known: int


@dataclass
class Header:
    names: list[str]  # with their units, and all different
    last_line: int
    known: int
    body: list[list[str]]  # the first rows of data
    repeated: dict[str, str] = field(default_factory=dict)  # the name as written, by the name given here
    rows_above: list[int] = field(default_factory=list)  # the lines above it that look like its rows


def find_header(rows: Sequence[tuple[int, Sequence[Any]]], known: Known) -> Header | None:
    """The header is in the run of text rows that names most columns, or else that heads most data."""
    lines = [line for number, cells in rows if (line := _line(number, cells, known)).filled]
    blocks: list[tuple[list[_Line], list[_Line]]] = []
    texts: list[_Line] = []
    for line in lines:
        if not line.data or (line.known > 1 and 2 * line.data < line.filled):
            texts.append(line)
            continue
        repeats = blocks and any(each.cells == other.cells for each in texts for other in blocks[-1][0][-2:])
        if texts and not repeats and (not blocks or 2 * max(each.filled for each in texts) > line.filled):
            blocks.append((texts, []))
        if blocks:
            blocks[-1][1].append(line)
        texts = []
    blocks += [(texts, [])] if texts else [] if blocks or not lines else [(lines[:1], lines[1:])]
    if not blocks:
        return None
    texts, body = max(blocks, key=_weight)
    chosen = max(
        texts,
        key=lambda line: (
            line.known > 1 and line.known,
            line.filled > 1 and not _are_units(line, 0.6),
            line.filled,
            line.number if body else -line.number,
        ),
    )
    below = next((line for line in texts if line.number > chosen.number), None)
    units = below if below and _are_units(below, 0.2) else None
    header = Header([], (units or chosen).number, chosen.known, [line.cells for line in body])
    _name_columns(header, chosen.cells, units.cells if units else [])
    shape = body and _shape(body[0])
    header.rows_above = [
        line.number
        for line in lines
        if line.number < chosen.number and line.data > 1 and _shape(line) == shape
    ]
    return header


def _line(number: int, raw: Sequence[Any], known: Known) -> _Line:
    cells = [str(each).strip() for each in raw[: MOST_COLUMNS + 1]]
    filled = [each for each in cells if each]
    words = [each for each in filled if not _is_data(each)]
    data, named = len(filled) - len(words), 0
    if data < len(words) or words[:1] == filled[:1]:
        named = sum(map(known, filled))
        data = sum(_is_data(each) and not known(each) for each in filled) if named else data
    return _Line(number, cells, len(filled), data, named)


def _is_data(cell: str) -> bool:
    return len(cell) < 60 and _DATA.fullmatch(cell) is not None


def _shape(line: _Line) -> list[bool]:
    return [*map(_is_data, line.cells)]


def _weight(block: tuple[list[_Line], list[_Line]]) -> tuple[int, int]:
    known, width = max(line.known for line in block[0]), max(line.filled for line in block[0])
    return known if known > 1 else 0, sum(min(line.filled, width) for line in block[1])


def _are_units(line: _Line, share: float) -> bool:
    cells = [each for each in line.cells if each not in _NO_UNIT]
    return sum(len(each) < 40 and bool(_UNIT.fullmatch(each)) for each in cells) >= share * len(cells)


def _name_columns(header: Header, cells: list[str], units: list[str]) -> None:
    taken: dict[str, None] = {}
    width = max(index for index, cell in enumerate(cells) if cell) + 1
    for index, cell in enumerate(cells[:width]):
        name = " ".join(cell.split()) if "\n" in cell else cell
        name = name.lstrip("# ") or name if index == 0 else name
        unit = units[index] if index < len(units) else ""
        unit = unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit
        if name and unit.lower() not in _NO_UNIT and not name_and_unit(name)[1]:
            name = f"{name} ({unit})"
        if name in taken:
            header.repeated[f"{name} #{index + 1}"] = name
            name = f"{name} #{index + 1}"
        taken[name or unnamed(index)] = None
        header.names.append(name or unnamed(index))


def unnamed(index: int) -> str:
    return f"column {index + 1}"
