"""Reads what several commands share: durations, settings and parameter files."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TextIO

from railtwin.toml_file import TomlFile
from twin.asset import Asset
from twin.errors import InputError, located
from twin.machines import machine_named

_SECONDS_IN = {"d": 86_400, "h": 3600, "min": 60, "m": 60, "s": 1}
_PART = re.compile(r"\s*(\d+(?:\.\d+)?)\s*(d|h|min|m|s)")


def seconds(duration: str | float) -> float:
    """Read "90", "45s", "30m" or "1h30m"."""
    text = str(duration).strip().lower()
    if text and not _PART.sub("", text):
        return sum(float(count) * _SECONDS_IN[unit] for count, unit in _PART.findall(text))
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{duration!r} is not a duration. Write it as 45s, 30m, 8h or 1h30m.")


def gathered_settings(
    machine_type: str, settings: Mapping[str, object] | None, params: str | PathLike[str] | None
) -> dict[str, object]:
    """A parameter file's values, with `settings` on top. Each source is blamed for its own mistakes."""
    defaults, gathered = machine_named(machine_type).defaults, dict[str, object]()
    if params is not None:
        file = TomlFile(Path(params))
        gathered = file.data.get("parameters", file.data)
        with located(str(params)):
            if not isinstance(gathered, dict):
                raise InputError("parameters must be a table of names and values.")
            defaults.changed(gathered)
    gathered = {**gathered, **(settings or {})}
    with located("--set"):
        defaults.changed(gathered)
    return gathered


def modelled_asset(
    machine_type: str, settings: Mapping[str, object] | None, params: str | PathLike[str] | None
) -> Asset:
    return Asset.of(machine_named(machine_type), gathered_settings(machine_type, settings, params))


@contextmanager
def output_file(path: Path) -> Iterator[TextIO]:
    """Write beside `path`, and replace it only once all is written."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        try:
            with partial.open("w", encoding="utf-8", newline="") as file:
                yield file
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Check the folder.") from None
