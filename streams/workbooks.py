"""Writes an Excel workbook."""

import io
from collections.abc import Mapping, Sequence

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter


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
