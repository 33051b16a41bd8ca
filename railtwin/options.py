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
from twin.machines import MACHINES, machine_named
from twin.parameters import Calibrated, Parameters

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
    defaults = MACHINES[machine_type].defaults if machine_type in MACHINES else Parameters()
    gathered = {} if params is None else read_parameter_file(Path(params), defaults)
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


def read_parameter_file(path: Path, defaults: Parameters) -> dict[str, object]:
    """Its keys stand at the top, or under [parameters] and [calibrated]."""
    data = dict(TomlFile(path).data)
    tables = {name: data.pop(name, {}) for name in ("parameters", "calibrated")}
    with located(str(path)):
        if not all(isinstance(table, dict) for table in tables.values()):
            raise InputError("parameters and calibrated must be tables of names and values.")
        fitted = {name: Calibrated(value) for name, value in tables["calibrated"].items()}
        settings: dict[str, object] = {**data, **tables["parameters"], **fitted}
        defaults.changed(settings)
    return settings
