"""The sheets of an xlsx or ods workbook."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from streams.logs.workbook_survey import Errors, survey
from twin.errors import InputError, unknown


class Sheet:
    def __init__(self, sheet: CalamineSheet, name: str, errors: Errors) -> None:
        self._sheet, self._name, self._errors = sheet, name, errors
        self.height = sheet.end[0] + 1 if sheet.end else 0

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        """Each row that is not empty, with its number."""
        if not self._sheet.end:
            return
        with _refused_if_damaged(self._name):
            for number, raw in enumerate(self._sheet.iter_rows(), start=1):
                if raw.count("") == len(raw) and number not in self._errors:
                    continue
                cells = [""] * (self._sheet.end[1] + 1 - len(raw)) + [*map(plain, raw)]
                for column in self._errors.get(number, ()):
                    cells[column - 1 : column] = ["#ERROR"]
                if any(type(cell) is not str or cell.strip() for cell in cells):
                    yield number, cells


def sheets_of(path: Path, name: str, wanted: str | None) -> Iterator[Sheet]:
    """The `wanted` sheet, or else each visible one. Raises InputError."""
    with _refused_if_damaged(name):
        errors = survey(path, name)
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        titles = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        if wanted is not None:
            titles = [each.name for each in sheets if each.name.strip().lower() == wanted.strip().lower()]
            if not titles:
                raise InputError(f"--sheet: {name} has an {unknown('sheet', wanted, workbook.sheet_names)}")
        for title in titles:
            yield Sheet(workbook.get_sheet_by_name(title), name, errors.get(title, {}))


def plain(cell: Any) -> Any:
    """A cell as JSON could hold it. A whole number has no point, because it may be an id."""
    if type(cell) is float:
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return cell


@contextmanager
def _refused_if_damaged(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, GeneratorExit, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a damaged archive can raise nearly anything, and a panic in Rust is no Exception
        raise InputError(
            f"{name} is not a readable xlsx or ods workbook. Save it again as one, with no password."
        ) from None
