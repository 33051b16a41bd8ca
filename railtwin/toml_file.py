"""A TOML file that can say on which line a key stands."""

import logging
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from streams.logs.charsets import HOLD, PAGES, CodePage, encoding_of, is_held, is_other_script, read_as
from twin.errors import InputError

_LARGEST_BYTES = 16 << 20
_CENTRAL_EUROPE = (
    *("Belgrade", "Bratislava", "Bucharest", "Budapest", "Ljubljana", "Podgorica"),
    *("Prague", "Sarajevo", "Tirane", "Warsaw", "Zagreb"),
)

log = logging.getLogger(__name__)


class TomlFile:
    def __init__(self, path: Path, remedy_if_missing: str = "Check the path.") -> None:
        """Raises InputError."""
        self.path = path
        try:
            with path.open("rb") as file:
                raw = file.read(_LARGEST_BYTES)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}. {remedy_if_missing}") from None
        text = raw.decode(encoding_of(raw[:4096]) or "utf-8", HOLD).removeprefix("\ufeff")
        text = re.sub(r"\r\n?", "\n", text)
        for number, line in enumerate(text.split("\n"), start=1):
            if is_other_script(line.partition("#")[0]):
                raise InputError(f"{path}, line {number}: not UTF-8 text. Save the file as UTF-8.")
        self._lines = read_as(text, PAGES[0]).split("\n")
        self.data: dict[str, Any] = self._parse(text, PAGES[0])
        if is_held(text) and repr(self.data) != repr(self._parse(text, "ascii")):
            page = self._code_page(text)
            self._lines, self.data = read_as(text, page).split("\n"), self._parse(text, page)

    def _parse(self, text: str, page: str) -> dict[str, Any]:
        try:
            return tomllib.loads(read_as(text, page))
        except (ValueError, RecursionError) as error:
            remedy = 'Write key = value, with text in "straight quotes"' + ", and save it as UTF-8" * is_held(
                text
            )
            raise InputError(f"{self.path} is not valid TOML: {error}. {remedy}.") from None

    def _code_page(self, text: str) -> str:
        """Notepad's "ANSI" is the code page of the place where it runs, which a time zone gives away."""
        if len({repr(self._parse(text, page)) for page in PAGES}) == 1:
            return PAGES[0]
        if zone := re.search(r"^[^#\n]*timezone\s*=\s*.Europe/(\w+)", text, re.MULTILINE):
            return "cp1250" if zone[1] in _CENTRAL_EUROPE else "cp1252"
        page = CodePage(text).likeliest
        log.warning(
            "%s is not UTF-8, and is read as %s. If a letter is wrong, save it as UTF-8.", self.path, page
        )
        return page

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
