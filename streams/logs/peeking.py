"""A first look at a log, so that a user can say which column is which signal."""

from itertools import islice
from pathlib import Path
from typing import Any

from streams.logs.options import LogOptions
from streams.logs.rows import read_rows


def peek(path: Path, options: LogOptions, rows: int = 5) -> tuple[list[str], list[dict[str, Any]]]:
    """The column names, and the first rows' cells as they are written. Raises InputError."""
    found = list(islice((row.fields for row in read_rows(path, keep_empty=True) if row.fields), rows))
    return list({name: None for row in found for name in row}), found
