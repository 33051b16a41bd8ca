"""Goes through a workbook's XML before it is loaded, since a small file can stand for a huge sheet.

It also finds the cells that hold an error such as #DIV/0!, which calamine reads as empty.
"""

import zipfile
from pathlib import Path, PurePosixPath
from xml.parsers import expat

from twin.errors import InputError

LARGEST_UNPACKED_MIB = 100
MOST_CELLS = 5_000_000  # from A1 to the last row and column that hold a value, over all sheets

Errors = dict[int, list[int]]  # columns by row, both from 1


def survey(path: Path, name: str) -> dict[str, Errors]:
    """The error cells by sheet. Raises InputError past a limit, and nearly anything if it is damaged."""
    found = _Survey(name)
    with zipfile.ZipFile(path) as archive:
        found.unpack(sum(each.file_size for each in archive.infolist()))
        parts = [each for each in archive.namelist() if each.lower().endswith((".xml", ".rels"))]
        if not {"content.xml", "xl/workbook.xml"} & set(parts):
            raise zipfile.BadZipFile(name)
        for part in sorted(parts, key=lambda each: "sharedstrings" not in each.lower()):
            if archive.getinfo(part).file_size:
                parser = expat.ParserCreate()
                parser.StartElementHandler, parser.CharacterDataHandler = found.start, found.text
                parser.EntityDeclHandler = _refuse_entities
                found.begin_sheet(PurePosixPath(part).name)
                with archive.open(part) as file:
                    while chunk := file.read(1 << 20):
                        parser.Parse(chunk)
                parser.Parse(b"", True)
    return found.errors | {
        title: found.errors.get(found.targets.get(link, ""), {}) for title, link in found.links.items()
    }


def _refuse_entities(*_declared: object) -> None:
    raise expat.ExpatError


class _Survey:
    def __init__(self, name: str) -> None:
        self.errors: dict[str, Errors] = {}  # by an xlsx part's name, or an ods sheet's title
        self.links: dict[str, str] = {}
        self.targets: dict[str, str] = {}
        self._name, self._tag, self._kind = name, "", ""
        self._shared: list[int] = []  # the lengths of the strings that cells refer to
        self._bytes = self._cells = self._height = self._width = 0

    def begin_sheet(self, key: str) -> None:
        self._key, self._cells = key, self._cells + self._height * self._width
        self._height = self._width = self._row = self._column = 0
        self._rows = self._columns = 1  # how often ods repeats this row and this cell

    def unpack(self, count: int) -> None:
        self._bytes += count
        if self._bytes > LARGEST_UNPACKED_MIB << 20:
            raise InputError(f"{self._name} unpacks to over {LARGEST_UNPACKED_MIB} MiB. Save it as CSV.")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag = tag.rpartition(":")[2]
        if tag == "c":
            self._kind, letters = attributes.get("t", ""), attributes.get("r", "").rstrip("0123456789")
            self._column = 0 if letters else self._column + 1
            for letter in letters[:8].upper():
                self._column = self._column * 26 + ord(letter) - 64
            if letters:
                self._row = int(attributes["r"][len(letters) :])
        elif tag in ("v", "is"):
            self._fill(self._kind == "e")
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "si":
            self._shared.append(0)
        elif tag == "sheet":
            link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
            self.links[attributes.get("name", "")] = link
        elif tag == "Relationship" and self._key == "workbook.xml.rels":
            self.targets[attributes["Id"]] = PurePosixPath(attributes["Target"]).name
        else:
            self._start_in_ods(tag, attributes)

    def _start_in_ods(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table" and "table:name" in attributes:
            self.begin_sheet(attributes["table:name"])
        elif tag == "table-row":
            self._rows = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self._row, self._column = self._row + self._rows, 0
        elif tag in ("table-cell", "covered-table-cell"):
            self._columns = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self._column += self._columns
            if any("value" in key or "formula" in key for key in attributes):
                self._fill(attributes.get("calcext:value-type") == "error")
        elif tag == "s" and "text:c" in attributes:
            self.unpack(abs(int(attributes["text:c"])) * self._rows * self._columns)

    def text(self, text: str) -> None:
        if self._tag == "v":
            if self._kind == "s" and text.isdigit() and int(text) < len(self._shared):
                self.unpack(self._shared[int(text)])
        elif self._tag == "t" and self._shared and not self._row:
            self._shared[-1] += len(text)
        elif self._tag in ("p", "span", "s"):
            self.unpack(len(text.strip()) * (self._rows * self._columns - 1))

    def _fill(self, is_error: bool) -> None:
        if self._row > self._height or self._column > self._width:
            self._height, self._width = max(self._height, self._row), max(self._width, self._column)
            if self._cells + self._height * self._width > MOST_CELLS:
                raise InputError(
                    f"{self._name} spans over {MOST_CELLS} cells, as far as row {self._height} and column "
                    f"{self._width}. Delete any stray cell far from the table, or save it as CSV."
                )
        if is_error:
            for row in range(self._row - self._rows + 1, self._row + 1):
                columns = self.errors.setdefault(self._key, {}).setdefault(row, [])
                columns += range(self._column - self._columns + 1, self._column + 1)
