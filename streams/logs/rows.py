"""Reads a log file, CSV, JSON Lines or xlsx, as rows of raw fields. It streams, so size does not matter."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from streams.payloads import LARGEST_BYTES, Refused, read_records
from twin.errors import InputError

_SEPARATORS = ",;\t|"
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Row(NamedTuple):
    """Either the fields, by column name, or why there are none."""

    line: int
    fields: dict[str, Any] | None
    problem: str = ""


def read_rows(path: Path, *, keep_empty: bool = False) -> Iterator[Row]:
    """Raises InputError if the file cannot be read as a whole. An empty cell is left out, as "not sent"."""
    read = _workbook_rows if path.suffix.lower() == ".xlsx" else _text_rows
    return read(path, keep_empty)


def _workbook_rows(path: Path, keep_empty: bool) -> Iterator[Row]:
    from streams.workbooks import first_sheet

    rows = first_sheet(path)
    line, names = next(rows, (0, []))
    names = _checked_names(path, line, names)
    for line, cells in rows:
        yield _row(line, names, cells + [""] * (len(names) - len(cells)), keep_empty)


def _checked_names(path: Path, line: int, header: list[str]) -> list[str]:
    names = [name.strip() for name in header]
    if repeated := next((name for name in names if name and names.count(name) > 1), None):
        raise InputError(f"{path}, line {line}: two columns are called {repeated!r}. Rename one.")
    while names and not names[-1]:
        names.pop()
    return names


def _row(line: int, names: list[str], cells: list[str], keep_empty: bool) -> Row:
    if len(cells) < len(names) or any(cells[len(names) :]):
        return Row(line, None, f"It has {len(cells)} fields, and the header has {len(names)}.")
    return Row(line, {name: cell for name, cell in zip(names, cells, strict=False) if cell or keep_empty})


def _text_rows(path: Path, keep_empty: bool) -> Iterator[Row]:
    with _open(path) as file:
        lines = enumerate(_lines(file, path), start=1)
        first = next(((number, line) for number, line in lines if line.strip()), None)
        if first is None:
            raise InputError(f"{path} is empty.")
        if first[1].lstrip()[0] in "{[":
            yield from _json_rows(chain([first], lines))
        else:
            yield from _table_rows(path, first, (line for _, line in lines), keep_empty)


@contextmanager
def _open(path: Path) -> Iterator[TextIO]:
    try:
        with path.open("rb") as raw:
            start = raw.read(4096)
        encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8-sig")
        if encoding == "utf-8-sig" and b"\0" in start:
            raise InputError(f"{path} is not a text file. Save it as CSV or JSON Lines, in UTF-8.")
        with path.open(encoding=encoding, errors="replace", newline="") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None


def _lines(file: TextIO, path: Path) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: file.readline(LARGEST_BYTES + 1), ""), start=1):
        if len(line) > LARGEST_BYTES:
            raise InputError(f"{path}, line {number}: longer than 1 MiB. A log has one sample on each line.")
        yield line


def _json_rows(lines: Iterator[tuple[int, str]]) -> Iterator[Row]:
    for number, line in lines:
        if not line.strip():
            continue
        try:
            records = read_records(line.encode())
        except Refused as refusal:
            yield Row(number, None, str(refusal).replace("message", "line"))
            continue
        for record in records:
            yield Row(number, record) if type(record) is dict else Row(number, None, "Not a JSON object.")


def _table_rows(path: Path, header: tuple[int, str], rest: Iterator[str], keep_empty: bool) -> Iterator[Row]:
    offset, separator = header[0] - 1, max(_SEPARATORS, key=header[1].count)
    reader = csv.reader(chain([header[1]], rest), delimiter=separator, skipinitialspace=True, strict=False)
    try:
        names = _checked_names(path, header[0], next(reader))
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if separator != ",":
                cells = [each.replace(",", ".") if _DECIMAL_COMMA.fullmatch(each) else each for each in cells]
            if any(cells):
                yield _row(offset + reader.line_num, names, cells, keep_empty)
    except csv.Error as error:
        raise InputError(
            f"{path}, line {offset + reader.line_num}: {error}. Look for an open quote."
        ) from None


def rows_of(source: Any) -> tuple[str, Iterator[Row]]:
    """What to call a file or a table in a message, and its rows."""
    if isinstance(source, str | Path):
        return str(source), read_rows(Path(source))
    return "the table", _frame_rows(source)


def _frame_rows(table: Any) -> Iterator[Row]:
    """As in a CSV file, a missing cell means "not sent"."""
    import pandas as pd

    if isinstance(table.index, pd.DatetimeIndex) and "ts" not in table:
        table = table.rename_axis("ts").reset_index()
    names = [str(name) for name in table.columns]
    for number, cells in enumerate(table.itertuples(index=False, name=None), start=1):
        fields = {name: cell for name, cell in zip(names, cells, strict=True) if pd.isna(cell) is not True}
        yield Row(number, {k: v.isoformat() if isinstance(v, pd.Timestamp) else v for k, v in fields.items()})
