"""The least, the mean and the most of each number over a stretch of time, and when the extremes were."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

STATISTICS = np.dtype(
    [
        ("least", "<f8"),
        ("most", "<f8"),
        ("mean", "<f4"),
        ("count", "<u4"),
        ("least_at", "<f4"),
        ("most_at", "<f4"),
    ]
)
"""As stored. Times are seconds from the stretch's start. With a count of 0, the rest means nothing."""


class Summary(NamedTuple):
    names: tuple[str, ...]
    statistics: NDArray[Any]  # one for each name


def of_samples(names: Sequence[str], offsets_s: Sequence[float], rows: Sequence[Sequence[Any]]) -> Summary:
    """Text is left out. A yes or no counts as 1 or 0."""
    columns = {
        name: column
        for name, column in zip(names, zip(*rows, strict=True), strict=True)
        if not _is_text(column)
    }
    values = np.array(list(columns.values()), dtype=float).reshape(len(columns), len(rows))
    known, at = ~np.isnan(values), np.array(offsets_s)
    return Summary(tuple(columns), _reduced(values, values, values, known, at[None, :], at[None, :]))


def combined(parts: Sequence[tuple[float, Summary]]) -> Summary:
    """Each part comes with the seconds by which it starts later than the whole."""
    if len(parts) == 1 and not parts[0][0]:
        return parts[0][1]
    place = {
        name: row for row, name in enumerate(dict.fromkeys(name for _, each in parts for name in each.names))
    }
    table = np.zeros((len(place), len(parts)), STATISTICS)
    for column, (_, each) in enumerate(parts):
        table[[place[name] for name in each.names], column] = each.statistics
    later_s = np.array([each[0] for each in parts])
    fields = (table[name] for name in ("least", "most", "mean", "count"))
    return Summary(tuple(place), _reduced(*fields, table["least_at"] + later_s, table["most_at"] + later_s))


def widened(kept: Summary, later: Summary) -> Summary:
    """The extremes of both, and the means that `kept` has. So doing it twice changes nothing."""
    both, known = combined([(0.0, kept), (0.0, later)]), np.flatnonzero(kept.statistics["count"])
    for field in ("mean", "count"):
        both.statistics[field][known] = kept.statistics[field][known]
    return both


def _is_text(column: Sequence[Any]) -> bool:
    return str in set(map(type, column))


def _reduced(*parts: NDArray[Any]) -> NDArray[Any]:
    """Each has a row for each name. `count` weighs the mean."""
    least, most, mean, count, least_at, most_at = np.broadcast_arrays(*parts)
    known, rows, result = count > 0, np.arange(len(least)), np.zeros(len(least), STATISTICS)
    lowest, highest = (
        np.where(known, least, np.inf).argmin(axis=1),
        np.where(known, most, -np.inf).argmax(axis=1),
    )
    result["least"], result["least_at"] = least[rows, lowest], least_at[rows, lowest]
    result["most"], result["most_at"] = most[rows, highest], most_at[rows, highest]
    result["count"] = total = count.sum(axis=1)
    result["mean"] = np.where(known, mean * count, 0).sum(axis=1) / np.maximum(total, 1)
    return result
