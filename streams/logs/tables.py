"""A file or a DataFrame as rows of raw cells by column name, whatever its form."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from streams.logs.charsets import CodePage
from streams.logs.headers import HEAD_ROWS, MOST_COLUMNS, Header, find_header, unnamed
from streams.logs.options import LogOptions
from streams.logs.separators import find_layout, split
from streams.logs.text_files import LONGEST_LINE, TextFile, start_of
from streams.mapping import FieldMap
from streams.payloads import Refused, read_records
from twin.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    Source = str | PathLike[str] | pd.DataFrame

NOT_A_ROW = "is not a row of the table."

_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')
_SPLIT_AT_THOUSANDS = re.compile(r"(?:^|,)-?[1-9]\d{0,2},\d{3}(?:\.\d+)?(?:,|$)")
_SPLIT_AT_DECIMALS = re.compile(r"(?:^|,)-?\d+,\d+(?:,|$)")
_WITH_POINT = re.compile(r"-?\d+\.\d+")


class Row(NamedTuple):
    """Either the cells, by column name, or why there are none. An empty cell is ""."""

    line: int
    fields: dict[str, Any] | None
    problem: str = ""


class Table:
    """Its rows can be read any number of times."""

    is_json = False
    separator = ""
    share = 0.0  # of the rows, read by whoever read last

    def __init__(self, name: str, names: Sequence[str], page: CodePage | None = None) -> None:
        self.name, self.names, self.page = name, list(names), page or CodePage()
        self.repeated: dict[str, str] = {}  # the name as written, by the name that tells it apart
        if len(names) > MOST_COLUMNS:
            raise InputError(f"{name} has over {MOST_COLUMNS} columns. Leave out those that are not needed.")

    def rows(self) -> Iterator[Row]:
        raise NotImplementedError

    def cells(self) -> Iterator[dict[str, Any]]:
        return (row.fields for row in self.rows() if row.fields)

    def refuse_repeats(self, used: Iterable[str]) -> None:
        """Raises InputError if one of these columns shares its name with another."""
        if name := next((name for name in used if name in self.repeated.values()), None):
            raise InputError(f"{self.name}: two columns are called {name!r}. Rename one.")


def name_of(source: Source) -> str:
    return str(source) if isinstance(source, str | PathLike) else "the table"


def open_table(source: Source, options: LogOptions, fields: FieldMap, name: str | None = None) -> Table:
    """The columns that `fields` knows help to find the header. Raises InputError."""
    name = name or name_of(source)
    if not isinstance(source, str | PathLike):
        return _Frame(source, name)
    path = Path(source)
    start = start_of(path, name)
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return _Sheet(path, name, options, fields)
    file = TextFile(path, name, start, options.encoding, fields.wanted)
    head, room = [], 4 * LONGEST_LINE
    for line in islice(file.lines(), HEAD_ROWS):
        head.append(file.page.shown(line))
        if (room := room - len(line)) < 0:
            break
    written = [line for line in head if line.strip()]
    if written and written[0].strip() in ("[", "{", "[{"):
        raise InputError(
            f"{name} is JSON that is spread over lines. Save it as JSON Lines: an object a line."
        )
    if written and (written[0].lstrip()[0] == "{" or any(map(_JSON.match, written[:5]))):
        return _JsonLines(file, name)
    layout = find_layout(head, fields.knows)
    if path.suffix.lower() in (".xlsx", ".ods") and not (layout and layout[1].body):
        raise InputError(f"{name} is not a readable {path.suffix.lower()[1:]} workbook. Save it again.")
    if layout is None:
        raise InputError(f"{name} is empty{f' in its first {HEAD_ROWS} lines' * (len(head) == HEAD_ROWS)}.")
    return _Separated(file, name, *layout, options.decimal)


class _Headed(Table):
    def __init__(self, name: str, header: Header, page: CodePage | None = None) -> None:
        super().__init__(name, header.names, page)
        self._header, self.repeated = header, header.repeated

    def _rows_above(self) -> list[Row]:
        return [Row(line, None, "It stands above the header.") for line in self._header.rows_above]

    def _row(self, line: int, cells: list[Any]) -> Row:
        """Cells beyond the header are kept, as columns with no name."""
        fields = dict(zip(self.names, cells, strict=False))
        for index in range(len(self.names), min(len(cells), MOST_COLUMNS)):
            if str(cells[index]).strip():
                fields.setdefault(unnamed(index), cells[index])
        return Row(line, fields)


class _Separated(_Headed):
    def __init__(
        self, file: TextFile, name: str, separator: str, header: Header, decimal: str | None
    ) -> None:
        super().__init__(name, header, file.page)
        self._file, self.separator = file, separator
        self._has_points = decimal == "point" or any(
            _WITH_POINT.fullmatch(cell) for cells in header.body[:100] for cell in cells
        )
        self._usual_width = 0  # of the rows, if it is more than the header's for want of a name
        widths = Counter(map(len, header.body))
        for width, count in widths.most_common(1):
            usual = (cells for cells in header.body if len(cells) == width and any(cells[len(self.names) :]))
            if 2 * count > len(header.body) and not all(map(self._may_be_shifted, usual)):
                self._usual_width = width

    def rows(self) -> Iterator[Row]:
        yield from self._rows_above()
        file, names, width, last = self._file, self.names, len(self.names), self._header.last_line
        try:
            for line, last, cells in split(islice(file.lines(), last, None), self.separator, last + 1):  # noqa: B020
                self.share = file.share
                if last > line and self._swallows_rows(cells):
                    raise InputError(f"{self.name}, line {line}: a quote is left open. Close or remove it.")
                if not (cells and cells[0].strip("\0\x1a \t")) and not "".join(cells).strip("\0\x1a \t"):
                    continue
                if len(cells) == width:
                    yield Row(line, dict(zip(names, cells, strict=False)))
                elif len(cells) > width and not self._may_be_shifted(cells):
                    yield self._row(line, cells)
                else:
                    yield Row(line, None, self._miscount(cells))
        except csv.Error as error:
            raise InputError(f"{self.name}, line {last + 1}: {error}. Look for an open quote.") from None

    def _swallows_rows(self, cells: list[str]) -> bool:
        inner = (line for cell in cells for line in cell.splitlines()[1:])
        like_rows = (line for line in inner if line[:1].isdigit() or len(self.names) > 3)
        return any(line.count(self.separator) >= max(len(self.names) - 1, 1) for line in like_rows)

    def _may_be_shifted(self, cells: list[str]) -> bool:
        """Whether a surplus cell may come from a separator inside a value."""
        if len(cells) == self._usual_width or not "".join(cells[len(self.names) :]).strip():
            return False
        if self.separator != ",":
            return len(self.separator) > 1
        text = ",".join(cells[: len(self.names) + 1])
        return bool(
            _SPLIT_AT_THOUSANDS.search(text) or (not self._has_points and _SPLIT_AT_DECIMALS.search(text))
        )

    def _miscount(self, cells: list[str]) -> str:
        if len(cells) == 1:
            return f"{self.page.shown(cells[0].strip())[:40]!r} {NOT_A_ROW}"
        problem = f"It has {len(cells)} fields, and the header has {len(self.names)}."
        if len(cells) > len(self.names):
            return f"{problem} A separator may have split a value: quote the value, or name every column."
        return problem


class _Sheet(_Headed):
    def __init__(self, path: Path, name: str, options: LogOptions, fields: FieldMap) -> None:
        """With no sheet named, it takes the first that has known columns, or else the fullest."""
        from streams.logs.sheets import sheets_of

        best = None
        for sheet in sheets_of(path, name, options.sheet):
            if header := find_header(list(islice(sheet.rows(), HEAD_ROWS)), fields.knows):
                weight = bool(header.body) and header.known > 1, len(header.body) * len(header.names)
                if best is None or weight > best[0]:
                    best = weight, sheet, header
                if weight[0]:
                    break
        if best is None:
            raise InputError(f"{name} is empty{f' on the sheet {options.sheet!r}' * bool(options.sheet)}.")
        _, self._sheet, header = best
        super().__init__(name, header)

    def rows(self) -> Iterator[Row]:
        yield from self._rows_above()
        for line, cells in self._sheet.rows():
            if line > self._header.last_line:
                self.share = min(line / self._sheet.height, 1.0)
                yield self._row(line, cells)


class _JsonLines(Table):
    is_json = True

    def __init__(self, file: TextFile, name: str) -> None:
        self._file = file
        names = {key: None for row in islice(self.rows(), HEAD_ROWS) for key in row.fields or ()}
        super().__init__(name, list(names), file.page)

    def rows(self) -> Iterator[Row]:
        for number, line in enumerate(self._file.lines(), start=1):
            self.share = self._file.share
            if not line.strip():
                continue
            try:
                records = read_records(line.encode(errors="replace"))
            except Refused as refusal:
                yield Row(number, None, str(refusal).replace("message", "line"))
                continue
            for record in records:
                if type(record) is not dict:
                    yield Row(number, None, "Not a JSON object.")
                elif line.isascii():
                    yield Row(number, record)
                else:
                    yield Row(number, {self._file.page.shown(key): raw for key, raw in record.items()})


class _Frame(Table):
    def __init__(self, frame: pd.DataFrame, name: str) -> None:
        import pandas as pd

        if isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex) and "ts" not in frame:
            frame = frame.rename_axis("ts").reset_index()
        super().__init__(name, [str(each) for each in frame.columns])
        self._frame = frame
        self.repeated = {str(each): str(each) for each in frame.columns[frame.columns.duplicated()]}

    def rows(self) -> Iterator[Row]:
        import pandas as pd

        from streams.logs.sheets import plain

        for number, cells in enumerate(self._frame.itertuples(index=False, name=None), start=1):
            self.share = number / len(self._frame)
            written = ("" if pd.isna(cell) is True else plain(cell) for cell in cells)
            yield Row(number, dict(zip(self.names, written, strict=True)))
