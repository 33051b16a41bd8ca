"""A TOML file that can say on which line a key stands."""

import codecs
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from twin.errors import InputError

_LARGEST_BYTES = 16 << 20


class TomlFile:
    def __init__(self, path: Path, remedy_if_missing: str = "Check the path.") -> None:
        """Raises InputError."""
        self.path = path
        try:
            with path.open("rb") as file:
                raw = file.read(_LARGEST_BYTES)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}. {remedy_if_missing}") from None
        try:
            wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            self._lines = re.split(r"\r\n|\r|\n", raw.decode("utf-16" if wide else "utf-8-sig"))
        except UnicodeDecodeError as error:
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}, line {line}: not UTF-8 text. Save the file as UTF-8.") from None
        try:
            self.data: dict[str, Any] = tomllib.loads("\n".join(self._lines))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(
                f'{path} is not valid TOML: {error}. Write key = value, with text in "straight quotes".'
            ) from None

    def where(self, keys: Sequence[str]) -> str:
        """The file, the line and the dotted key, to put before a message."""
        line, matched = None, 0
        for number, text in enumerate(self._lines, start=1):
            for word in re.findall(r"[\w-]+", text.partition("#")[0]):
                if matched < len(keys) and word == keys[matched]:
                    line, matched = number, matched + 1
            if text.lstrip().startswith("[") and matched == 1 < len(keys) and "." in text:
                matched = 0  # a sibling's table, such as another asset's
        place = f"{self.path}, line {line}" if line else str(self.path)
        return f"{place}, {'.'.join(keys)}" if keys else place
