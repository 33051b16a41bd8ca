"""Excel workbooks, in and out."""

import io
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from openpyxl import Workbook, load_workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from twin.errors import InputError

LARGEST_UNPACKED_MB = 100
_MOST_COLUMNS = 500


def first_sheet(path: Path) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with its number and its cells as text. Raises InputError."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > LARGEST_UNPACKED_MB << 20:
                raise InputError(f"{path} unpacks to over {LARGEST_UNPACKED_MB} MiB. Save it as CSV.")
        with closing(load_workbook(path, read_only=True, data_only=True)) as workbook:
            sheet = workbook.worksheets[0]
            rows = sheet.iter_rows(
                min_row=1, max_col=min(sheet.max_column or _MOST_COLUMNS, _MOST_COLUMNS), values_only=True
            )
            for number, row in enumerate(rows, start=1):
                cells = ["" if each is None else str(each).strip() for each in row]
                if any(cells):
                    yield number, cells
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    except Exception:  # a damaged archive or its XML can raise nearly anything
        raise InputError(
            f"{path} is not a readable xlsx workbook. Save it again, with no password."
        ) from None


def workbook_of(title: str, widths: Mapping[str, int], rows: Sequence[Sequence[str | int]]) -> bytes:
    """`widths` are by heading. Text stays text, even if it looks like a formula."""
    workbook = Workbook()
    sheet = workbook.worksheets[0]
    sheet.title, sheet.freeze_panes, wrapped = title, "C2", Alignment(wrap_text=True, vertical="top")
    for row_number, row in enumerate([list(widths), *rows], start=1):
        for column, value in enumerate(row, start=1):
            cell = sheet.cell(
                row_number, column, ILLEGAL_CHARACTERS_RE.sub("", value) if isinstance(value, str) else value
            )
            cell.alignment = wrapped
            if isinstance(value, str):
                cell.data_type, cell.number_format = "s", "@"
    for column, width in enumerate(widths.values(), start=1):
        sheet.cell(1, column).font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.auto_filter.ref = sheet.dimensions
    workbook.save(content := io.BytesIO())
    return content.getvalue()
