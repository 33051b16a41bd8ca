"""Splits lines into cells, and finds which separator a file uses."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from streams.logs.headers import Header, Known, find_header

_MARKS = ("\t", ";", "|", ",")  # the comma last, as it may be a decimal one
_QUOTED, _WORD = r'"[^"]*"', r"[^\s(\[]\S* [(\[][^\s)\]]+[)\]]|\S+"
_SPACED = {  # what one cell looks like
    "spaces": re.compile(rf"{_QUOTED}|\S+(?: [AP]M\b)|{_WORD}"),
    "spaces, but not in a time": re.compile(rf"{_QUOTED}|\d[\d./-]{{5,10}} \d\d?:\S+(?: [AP]M\b)?|{_WORD}"),
    "two spaces": re.compile(r"\S+(?: \S+)*"),
}
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\r?\n?', re.IGNORECASE)


def split(lines: Iterable[str], separator: str, first: int = 1) -> Iterator[tuple[int, int, list[str]]]:
    """Each row's first line, last line and cells. Raises csv.Error."""
    if cell := _SPACED.get(separator):
        for number, line in enumerate(lines, start=first):
            yield number, number, [each.strip('"') for each in cell.findall(line.removeprefix("#"))]
        return
    reader, number = csv.reader(lines, delimiter=separator, skipinitialspace=True), first
    for cells in reader:
        last = first + reader.line_num - 1
        yield number, last, cells
        number = last + 1


def find_layout(head: Sequence[str], known: Known) -> tuple[str, Header] | None:
    """The first separator that gives the rows as many cells as the header, or else the nearest to it."""
    separators, first = [*_MARKS, *_SPACED], 1
    if head and (declared := _DECLARED.fullmatch(head[0])) and declared[1] != '"':
        separators, head, first = [declared[1]], head[1:], 2
    found = []
    for separator in separators:
        rows, ends = [], {}
        if len(separators) > 1 and separator in _MARKS[:-1] and not any(separator in line for line in head):
            continue
        with suppress(csv.Error):
            for number, last, cells in split(head, separator, first):
                rows.append((number, cells))
                ends[number] = last
        if (header := find_header(rows, known)) is None:
            continue
        header.last_line, width = ends[header.last_line], len(header.names)
        below = [len(cells) for number, cells in rows if number > header.last_line and any(cells)]
        fitting = sum(count == width if separator in _SPACED else count >= width for count in below)
        if width > 1 and 2 * fitting > len(below):
            return separator, header
        found.append((header.known, separator in _MARKS and width, separator, header))
    return max(found, key=lambda each: each[:2])[2:] if found else None
