"""A text file as lines, which can be read again from the start."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path

from streams.logs.charsets import HOLD, CodePage, encoding_of
from twin.errors import InputError

LONGEST_LINE = 1 << 20
_START_BYTES = 1 << 16


def unreadable(name: str, error: OSError) -> InputError:
    return InputError(f"cannot read {name}: {error.strerror}. Check the path.")


def start_of(path: Path, name: str) -> bytes:
    """Raises InputError."""
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            raise InputError(f"{name} is a pipe or a device. Save the log as a file first.")
        with path.open("rb") as file:
            return file.read(_START_BYTES)
    except OSError as error:
        raise unreadable(name, error) from None


class TextFile:
    def __init__(self, path: Path, name: str, start: bytes, given: str | None, names: Iterable[str]) -> None:
        """`given` is the user's encoding, and `names` are words that the file may hold. Raises InputError."""
        encoding = encoding_of(start, given)
        if encoding is None:
            raise InputError(f"{name} is not a text file. Save it as CSV, JSON Lines, xlsx or ods.")
        self._path, self._name, self._encoding = path, name, encoding
        try:
            self.page = CodePage(start.decode(encoding, HOLD), names, given)
        except UnicodeError:
            raise self._not_in_its_encoding() from None
        self.share = 0.0  # of the file, read by whoever read last

    def lines(self) -> Iterator[str]:
        try:
            with self._path.open("rb") as raw, io.TextIOWrapper(raw, self._encoding, HOLD, "") as file:
                size, number, read = self._path.stat().st_size or 1, 1, file.readline
                line = read(LONGEST_LINE + 1).lstrip("\ufeff")
                while line:
                    if len(line) > LONGEST_LINE:
                        raise InputError(
                            f"{self._name}, line {number}: longer than 1 MiB. "
                            "A log has one sample on each line."
                        )
                    if not number & 255:
                        self.share = min(raw.tell() / size, 1.0)
                    yield line
                    line, number = read(LONGEST_LINE + 1), number + 1
        except OSError as error:
            raise unreadable(self._name, error) from None
        except UnicodeError:
            raise self._not_in_its_encoding() from None

    def _not_in_its_encoding(self) -> InputError:
        return InputError(f"{self._name} is not {self._encoding} text. Give another --encoding.")
