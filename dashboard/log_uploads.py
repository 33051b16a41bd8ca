"""Logs that were uploaded, and wait for their columns to be mapped and for the word to import them."""

import secrets
import tempfile
import threading
import time
from collections.abc import Mapping
from datetime import tzinfo
from pathlib import Path
from typing import IO, Any, NamedTuple

from streams import transfer
from streams.logs import LogOptions, LogSamples, peek
from streams.plant import Plant
from streams.store import Store
from streams.timestamps import read_time, zone_named
from twin.asset import Asset
from twin.errors import InputError, unknown

_KEPT = 10
_OPTIONS = ("date_order", "decimal", "encoding", "sheet")


class Preview(NamedTuple):
    name: str
    columns: list[str]
    rows: list[dict[str, Any]]  # the first few, as they stand in the file
    found: transfer.Survey | None
    problem: str = ""


class LogUploads:
    """`choices` are the fields of the Data page's form. The files last as long as this process."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._files: dict[str, tuple[str, Path]] = {}
        self._previews: dict[str, tuple[dict[str, str], Preview]] = {}
        self._lock = threading.Lock()

    def __contains__(self, key: str) -> bool:
        return key in self._files

    def keep(self, name: str, content: IO[bytes]) -> str:
        with self._lock:
            self._folder = self._folder or tempfile.TemporaryDirectory(prefix="railtwin-uploads-")
            key = secrets.token_hex(8)
            self._files[key] = name[-100:], Path(self._folder.name) / key
            self._files[key][1].write_bytes(content.read())
            for old in list(self._files)[:-_KEPT]:
                self._files.pop(old)[1].unlink()
                self._previews.pop(old, None)
            return key

    def preview(self, key: str, plant: Plant, choices: Mapping[str, str]) -> Preview:
        """The page asks every second, so the latest answer is kept."""
        with self._lock:
            if self._previews.get(key, [None])[0] != choices:
                self._previews[key] = dict(choices), self._read(key, plant, choices)
            return self._previews[key][1]

    def import_into(
        self, store: Store, key: str, plant: Plant, choices: Mapping[str, str], by: str
    ) -> dict[str, Any]:
        """Raises InputError."""
        preview = self.preview(key, plant, choices)
        if preview.found is None:
            raise InputError(preview.problem)
        again = self._samples(key, plant, choices, preview.columns)
        return transfer.import_log(store, _asset(plant, choices), preview.found, again, by, time.time())

    def _read(self, key: str, plant: Plant, choices: Mapping[str, str]) -> Preview:
        (name, path), columns, rows = self._files[key], list[str](), list[dict[str, Any]]()
        try:
            options = _options(plant, choices, [])
            columns, rows = peek(path, options)
            log = self._samples(key, plant, choices, columns)
            return Preview(
                name, columns, rows, transfer.survey(log, _start(choices, options.zone), time.time())
            )
        except InputError as error:
            return Preview(name, columns, rows, None, str(error).replace(str(path), name))

    def _samples(self, key: str, plant: Plant, choices: Mapping[str, str], columns: list[str]) -> LogSamples:
        (name, path), machine = self._files[key], _asset(plant, choices).machine
        return LogSamples(path, machine, _options(plant, choices, columns), time.time(), name=name)


def _asset(plant: Plant, choices: Mapping[str, str]) -> Asset:
    asset_id = choices.get("asset") or next(iter(plant.assets))
    if asset_id not in plant.assets:
        raise InputError(unknown("asset", asset_id, plant.assets))
    return plant.assets[asset_id]


def _options(plant: Plant, choices: Mapping[str, str], columns: list[str]) -> LogOptions:
    """Column 3's signal is the choice "s3", and its unit "u3"."""
    mapped: dict[str, str] = {}
    for index, column in enumerate(columns):
        if signal := choices.get(f"s{index}"):
            if signal in mapped:
                raise InputError(f"two columns are given as {signal}. Choose one.")
            mapped[signal] = ":".join(filter(None, [column, choices.get(f"u{index}", "").strip()]))
    zone = zone_named(choices["timezone"]) if choices.get("timezone") else plant.timezone
    return LogOptions(mapped, zone, **{name: choices.get(name) or None for name in _OPTIONS})


def _start(choices: Mapping[str, str], zone: tzinfo) -> float | None:
    try:
        return read_time(choices["start"], zone) if choices.get("start") else None
    except ValueError:
        raise InputError("write the start as 2026-03-02T06:00.") from None
