"""Takes a row's cells to signals. A wide table has a column for each; a long one has a row for each value."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, lru_cache
from typing import Any
from unicodedata import normalize

from streams.logs.numbers import Numbers
from streams.logs.options import LogOptions
from streams.logs.tables import Table
from streams.mapping import FieldMap, Target, converted, folded, name_and_unit
from twin.errors import InputError, located
from twin.signals import Number, Signal

MOST_NAMES = 100_000

_TAG_NAMES = (
    *("tag", "tagname", "tag_name", "signal", "signal_name", "variable", "varname", "metric", "field"),
    *("channel", "sensor", "parameter", "point", "item", "key", "name", "measurement", "tag_id", "id"),
)
_VALUE_NAMES = ("value", "val", "varvalue", "tag_value", "reading", "v", "wert", "vrijednost")
_UNIT_NAMES = ("unit", "units", "uom", "einheit", "jedinica")
_QUALITY_NAMES = ("quality", "q", "qc", "validity", "qualität", "kvaliteta")
_GOOD_CODES = {"1", "3", *map(str, range(128, 256))}  # a flag; Siemens; OPC DA and WinCC

Fields = dict[str, Any]
_Readers = list[tuple[str, Callable[[Any], Any]]]


def layout_of(table: Table, fields: FieldMap, options: LogOptions) -> "Layout":
    """Raises InputError."""
    free = {folded(name_and_unit(name)[0]): name for name in table.names if not fields.is_signal(name)}
    tag, value, unit, quality = (
        next((free[word] for word in words if word in free), "")
        for words in (_TAG_NAMES, _VALUE_NAMES, _UNIT_NAMES, _QUALITY_NAMES)
    )
    if tag and value and not any(map(fields.is_signal, table.names)):
        return Long(table, fields, options, tag, value, unit, quality)
    return Layout(table, fields, options)


class Layout:
    """The wide one."""

    def __init__(self, table: Table, fields: FieldMap, options: LogOptions) -> None:
        self.table, self.fields = table, fields
        self.numbers = Numbers(table, options.decimal, self._cells, self._kind)
        self._readers: dict[str, _Readers] = {}

    def prepare(self, time_columns: Iterable[str] = ()) -> None:
        """Sorts out the header's columns. Raises InputError."""
        for name in time_columns:
            self.fields.use_for_time(name)
        with located(self.table.name):
            for name in self.table.names:
                self.fields.targets(name)
        self.table.refuse_repeats(self.fields.signal_of)

    def is_used(self, column: str) -> bool:
        return self.fields.is_signal(column)

    def series(self, row: Fields) -> str:
        return ""

    def record(self, row: Fields, problems: list[str]) -> Fields | None:
        """The values by signal, or None if the row is of a tag that is not used. Raises InputError."""
        record, known = {}, self._readers
        for name, raw in row.items():
            readers = known.get(name)
            for signal, read in self._add(name, name, "") if readers is None else readers:
                if (value := read(raw)) is not _NOT_SENT:
                    record[signal] = value
        return record

    def _cells(self) -> Iterator[Iterable[tuple[str, Any]]]:
        return (row.items() for row in self.table.cells())

    def _kind(self, column: str) -> str:
        signal = self.fields.signal_for(column)
        if signal is None:
            return "number" if self.fields.time_rank(column) is not None else ""
        return "number" if isinstance(signal, Number) else "text"

    def _add(self, key: str, name: str, unit: str) -> _Readers:
        if len(self._readers) == MOST_NAMES:
            raise InputError(f"the log has over {MOST_NAMES} different names. Leave out those not needed.")
        targets = self.fields.targets(name, unit)
        self._readers[key] = [(target.signal.name, self._reader(name, target)) for target in targets]
        return self._readers[key]

    def _reader(self, column: str, target: Target) -> Callable[[Any], Any]:
        signal, is_json, page = target.signal, self.table.is_json, self.table.page
        number = self.numbers.reader(column, target.unit or signal.unit)
        converts = (target.scale, target.offset) != (1.0, 0.0)

        def read_number(raw: Any) -> Any:
            value = number(raw) if raw != "" else _NAN
            if value != value and type(raw) is str and not is_json:
                return _BLANKS.get(raw.strip().lower(), value)
            return converted(value, target.scale, target.offset) if converts else value

        def read_text(raw: Any) -> Any:
            if type(raw) is not str:
                return raw if is_json or type(raw) is int else str(raw)
            text = raw.strip().rstrip("\0")
            if not is_json and text in _BLANKS:
                return _BLANKS[text]
            return page.kept(text if is_json else text.removeprefix("'"))

        @lru_cache(maxsize=64)
        def word(text: str) -> Any:
            text = normalize("NFKC", page.shown(text)).strip().rstrip("\0")
            if not is_json and text.lower() in _BLANKS:
                return _BLANKS[text.lower()]
            for spelling in (text, text.removeprefix("'"), text.replace(",", ".")):
                try:
                    return signal.read(spelling)
                except ValueError:
                    continue
            return text

        if isinstance(signal, Number):
            return read_number
        return read_text if type(signal) is Signal else lambda raw: word(raw) if type(raw) is str else raw


class Long(Layout):
    def __init__(
        self,
        table: Table,
        fields: FieldMap,
        options: LogOptions,
        tag: str,
        value: str,
        unit: str,
        quality: str,
    ) -> None:
        super().__init__(table, fields, options)
        self.value, self._tag, self._unit, self._quality = value, tag, unit, quality

    def prepare(self, time_columns: Iterable[str] = ()) -> None:
        for name in time_columns:
            self.fields.use_for_time(name)
        self.table.refuse_repeats([*self.fields.signal_of, self._tag, self.value])

    def is_used(self, column: str) -> bool:
        return column in (self._tag, self.value)

    def series(self, row: Fields) -> str:
        tag = row.get(self._tag)
        return "" if tag is None else self.table.page.shown(str(tag).strip())

    def record(self, row: Fields, problems: list[str]) -> Fields | None:
        if not (tag := self.series(row)):
            return {}
        unit = self.table.page.shown(str(row.get(self._unit) or "").strip())
        readers = self._readers.get(key := f"{tag}\0{unit}")
        if readers is None:
            readers = self._add(key, tag, "" if unit == "-" else unit or name_and_unit(self.value)[1])
        if readers and self._quality and not self._is_good(row.get(self._quality)):
            problems += [f"{signal} is marked bad by its source." for signal, _ in readers]
            return {signal: None for signal, _ in readers}
        values = ((signal, read(row.get(self.value))) for signal, read in readers)
        return {signal: value for signal, value in values if value is not _NOT_SENT} or None

    def _cells(self) -> Iterator[Iterable[tuple[str, Any]]]:
        return ([*row.items(), (self.series(row), row.get(self.value))] for row in self.table.cells())

    def _kind(self, column: str) -> str:
        return "text" if self.is_used(column) else super()._kind(column)

    def _is_good(self, raw: Any) -> bool:
        word = _quality_word(raw)
        if word == "0":
            return self._zero_is_good
        return word in _GOOD_CODES or word in ("", "ok", "true", "valid", "gut") or word.startswith("good")

    @cached_property
    def _zero_is_good(self) -> bool:
        """It is in OPC UA. It is bad in a log that has another code for good."""
        return not any(_quality_word(row.get(self._quality)) in _GOOD_CODES for row in self.table.cells())


def _quality_word(raw: Any) -> str:
    return "" if raw is None else str(raw).strip().lower()


_NAN, _NOT_SENT = float("nan"), object()
_BLANKS = {"": _NOT_SENT, "null": None}
