"""A first look at a log, so that a user can say which column is which signal."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from streams.logs.layouts import Long, layout_of
from streams.logs.options import LogOptions
from streams.logs.tables import open_table
from streams.mapping import FieldMap
from twin.signals import Signal

if TYPE_CHECKING:
    from streams.logs.tables import Source

_LONG_ROWS = 200_000  # searched for tags
_MOST_TAGS = 5000


def peek(
    path: Source,
    options: LogOptions,
    rows: int = 5,
    *,
    signals: Sequence[Signal] = (),
    name: str | None = None,
) -> tuple[list[str], list[dict[str, Any]]]:
    """The column names, and the first rows' cells as they are written. Raises InputError.

    A long layout is shown as a wide one: its time, and a column for each tag. The `signals` that are
    expected help to find the header, and `name` is what messages call the file.
    """
    named = {each.name for each in signals} | {"ts"}
    mapped = [Signal(each, each) for each in options.columns if each not in named]
    fields = FieldMap([*signals, *mapped], options.columns)
    table = open_table(path, options, fields, name)
    layout = layout_of(table, fields, options)

    def shown(raw: Any) -> Any:
        return table.page.shown(raw).strip() if isinstance(raw, str) else raw

    if not isinstance(layout, Long):
        found = [{key: shown(raw) for key, raw in row.items()} for row in islice(table.cells(), rows)]
        names = list(dict.fromkeys([*table.names, *(key for row in found for key in row)]))
        return names, [dict.fromkeys(names, "") | row for row in found]
    times = [each for each in table.names if fields.time_rank(each) is not None]
    times = times or [each for each in table.names if not layout.is_used(each)]
    columns, instants = dict.fromkeys(times, ""), dict[str, dict[str, Any]]()
    for row in islice(table.cells(), _LONG_ROWS):
        if (tag := layout.series(row)) and (tag in columns or len(columns) < _MOST_TAGS):
            columns[tag], when = "", {each: shown(row.get(each)) for each in times}
            if (key := repr(when)) in instants or len(instants) < rows:
                instants.setdefault(key, when)[tag] = shown(row.get(layout.value))
    return list(columns), [columns | row for row in instants.values()]
