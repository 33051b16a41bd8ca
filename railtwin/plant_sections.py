"""Reads the plant file's matrix and notification channels. Each function raises InputError."""

import os
from fnmatch import filter as matching

from railtwin.plant_schema import MatrixSection, NotifySection
from risk.matrix import DEFAULT_MATRIX, Matrix, Step
from streams.channel import Channel
from twin.errors import InputError, unknown
from twin.rules import Severity


def matrix_of(section: MatrixSection) -> Matrix:
    """A section with only a `map` goes back to the default matrix."""
    if not (section.likelihoods or section.consequences or section.levels or section.cells):
        return DEFAULT_MATRIX
    scales = {}
    for name, given in (("likelihoods", section.likelihoods), ("consequences", section.consequences)):
        parts = (each.partition(":") for each in given)
        scales[name] = tuple(
            Step(label.strip(), meaning.strip() or label.strip()) for label, _, meaning in parts
        )
        _check_names(name, [step.label for step in scales[name]])
    _check_names("levels", section.levels)
    rows, columns = map(len, scales.values())
    if [len(row) for row in section.cells] != [columns] * rows:
        raise InputError(
            f"cells needs {rows} rows, one for each likelihood from the lowest, of {columns} levels each."
        )
    if stranger := next(
        (level for row in section.cells for level in row if level not in section.levels), None
    ):
        raise InputError(f"cells has an {unknown('level', stranger, section.levels)}")
    ranks = [[section.levels.index(level) for level in row] for row in section.cells]
    if any(list(line) != sorted(line) for line in (*ranks, *zip(*ranks, strict=True))):
        raise InputError(
            "in cells, a level falls as likelihood or consequence rises. Put the lowest of each first."
        )
    return Matrix(
        scales["likelihoods"], scales["consequences"], tuple(section.levels), tuple(map(tuple, section.cells))
    )


def _check_names(key: str, names: list[str]) -> None:
    if not 2 <= len(set(names)) == len(names) <= 8 or not all(names):
        raise InputError(f"{key} needs from 2 to 8 different names, the lowest first.")


def channel_of(name: str, section: NotifySection, asset_ids: list[str]) -> Channel:
    if (section.url is None) == (section.url_env is None):
        raise InputError("give either url or url_env.")
    if not (url := section.url or os.environ.get(section.url_env or "")):
        raise InputError(f"set the environment variable {section.url_env} to the channel's address.")
    if idle := next((pattern for pattern in section.assets if not matching(asset_ids, pattern)), None):
        raise InputError(f"assets has an {unknown('asset', idle, asset_ids)}")
    channel = Channel(
        name, url, Severity(section.severity), section.assets, section.hazards, 60 * section.after_min
    )
    channel.sender()
    return channel
