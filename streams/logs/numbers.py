"""Numbers as people write them: with a decimal point or comma, and with marks between the thousands."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from streams.logs.tables import Table
from twin.errors import InputError

_HEAD_ROWS = 200
_LONGEST = 60
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{own}]\d*)?|[{own}]\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, own, other in (("point", ".", ","), ("comma", ",", "."))
}
_TO_PLAIN = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}

Cells = Callable[[], Iterator[Iterable[tuple[str, Any]]]]  # each row's columns and cells, from the start


class Numbers:
    """Reads 1,234 as the other numbers of its column are written, or else as those of the file."""

    def __init__(self, table: Table, decimal: str | None, cells: Cells, kind: Callable[[str], str]) -> None:
        """`kind` says whether a column holds a "number" or "text", or is "" if it is not used."""
        self._table, self._decimal, self._cells, self._kind = table, decimal, cells, kind
        self._votes: dict[str, Counter[str]] = defaultdict(Counter)
        self._rows_searched: float = 0

    def reader(self, column: str, unit: str = "") -> Callable[[Any], Any]:
        """A function that gives a text's number, or NaN. It raises InputError if it cannot tell."""
        self._search(whole=False)
        mark = self._mark(column, kinds=("number",))

        def read(raw: Any) -> Any:
            nonlocal mark
            if type(raw) is not str:
                return raw
            try:
                if mark == "point":
                    return float(raw)
                if "." not in raw:
                    return float(raw.replace(",", ".") if mark else raw)
            except ValueError:
                pass
            text = _tidy(self._table.page.shown(raw), unit)
            if _EITHER.fullmatch(text):
                marks = [mark := mark or self._settle(column, text)]
            else:
                marks = [self._decimal] if self._decimal else list(_FORMS)
            found = next((each for each in marks if _FORMS[each].fullmatch(text)), None)
            return float(text.translate(_TO_PLAIN[found])) if found else math.nan

        return read

    def _settle(self, column: str, text: str) -> str:
        self._search(whole=True)
        if mark := self._mark(column, kinds=("number", "")):
            return mark
        if "." in text and self._table.separator != ";":
            return "point"
        raise InputError(
            f"{text} in {column!r} may be {text.replace(',', '.')} or {re.sub('[.,]', '', text)}, "
            "and no other number tells which. Give --decimal point or --decimal comma."
        )

    def _mark(self, column: str, kinds: Iterable[str]) -> str | None:
        if self._decimal:
            return self._decimal
        votes = self._votes.get(column)
        for kind in kinds:
            votes = votes or sum((v for k, v in self._votes.items() if self._kind(k) == kind), Counter[str]())
        return votes.most_common(1)[0][0] if votes else None

    def _search(self, whole: bool) -> None:
        """Counts the numbers that can be read only one way: in the first rows, or until there is one."""
        rows = math.inf if whole else _HEAD_ROWS
        if self._decimal or rows <= self._rows_searched:
            return
        self._rows_searched, found = rows, False
        for count, cells in enumerate(self._cells()):
            if count >= _HEAD_ROWS and (found or not whole):
                return
            for column, raw in cells:
                if type(raw) is str and ("." in raw or "," in raw) and (mark := self._only_mark(raw)):
                    self._votes[column][mark] += 1
                    found = found or self._kind(column) == "number"

    def _only_mark(self, raw: str) -> str | None:
        text = _tidy(self._table.page.shown(raw), "")
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
        return marks[0] if len(marks) == 1 else None


def _tidy(raw: str, unit: str) -> str:
    """With an ordinary minus in front, ordinary spaces, and without its column's unit."""
    if len(raw) > _LONGEST:
        return ""
    text = raw.strip().removesuffix(unit).strip()
    if not text.isascii():
        text = re.sub(r"\s", " ", text).replace("−", "-").replace("–", "-")
        text = "".join(unicodedata.normalize("NFKC", each) if each > "\uff00" else each for each in text)
    if text[:1] + text[-1:] == "()":
        return f"-{text[1:-1]}"
    return f"-{text[:-1]}" if text.endswith("-") else text
