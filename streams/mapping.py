"""Says which of a source's fields is which signal, and converts units."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from twin.errors import InputError, located, unknown
from twin.signals import Signal
from twin.units import without_unit

_TIME_NAMES = ("ts", "time", "timestamp")
_COUNTED_TIME = ("ns", "us", "µs", "ms", "min", "h", "d")
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[]\s*(.+?)\s*[)\]]")
_SPELLINGS = {
    "dBA": "dB",
    "/min": "1/min",
    "dB(A)": "dB",
    "°": "degree",
    "%": "percent",
    "C": "degC",
    "F": "degF",
}


class Target(NamedTuple):
    signal: str
    scale: float = 1.0
    offset: float = 0.0


class FieldMap:
    """A field goes to the signal that `mapped` sends it to, or else to the one that its name stands for."""

    def __init__(self, signals: Sequence[Signal], mapped: Mapping[str, str]) -> None:
        """`mapped` gives "COLUMN" or "COLUMN:UNIT" by signal. Raises InputError."""
        self._units = {"ts": "s"} | {signal.name: signal.unit for signal in signals}
        self._by_name = {name: name for name in self._units} | dict.fromkeys(_TIME_NAMES, "ts")
        self._by_bare_name = {  # these need a unit in the header: "Force (kN)"
            _folded(name): signal.name
            for signal in signals
            for name in (without_unit(signal.name), signal.label, *signal.also)
        }
        self._mapped = mapped
        for signal in mapped:
            if signal not in self._units:
                raise InputError(f"--map: {unknown('signal', signal, self._units)}")
        self._targets: dict[str, list[Target]] = {}
        self._claimed: dict[str, str] = {}
        self.ignored: list[str] = []
        self.used: set[str] = set()
        self.signal_of: dict[str, str] = {}

    def apply(self, fields: dict[str, Any]) -> dict[str, Any]:
        record: dict[str, Any] = {}
        for name, raw in fields.items():
            if name not in self._targets:
                self._targets[name] = self._resolve(name)
            for target in self._targets[name]:
                if name in _TIME_NAMES[1:] and "ts" in record:
                    continue
                record[target.signal] = raw if target[1:] == (1.0, 0.0) else _converted(raw, target)
        return record

    def check_all_found(self) -> None:
        """Raises InputError if a mapped column was never seen."""
        for signal, column in self._mapped.items():
            if signal not in self.used:
                problem = unknown("column", column.rpartition(":")[0] or column, self._targets)
                raise InputError(f"--map {signal}={column}: {problem}")

    @property
    def columns(self) -> Iterable[str]:
        return self._targets

    def _resolve(self, name: str) -> list[Target]:
        match = _WITH_UNIT.fullmatch(name)
        bare, header_unit = match.groups() if match else (name, "")
        targets, names = [], {_folded(name), _folded(bare)}
        for signal, spec in self._mapped.items():
            column, _, unit = spec.rpartition(":")
            if _folded(spec) in names:
                unit = header_unit
            elif not column or _folded(column) not in names:
                continue
            with located(f"--map {signal}={spec}"):
                targets.append(self._target(signal, unit))
        own = self._by_name.get(_folded(name))
        if own is None and header_unit:
            own = self._by_name.get(_folded(bare)) or self._by_bare_name.get(_folded(bare))
        if not targets and own and own not in self._mapped:
            self._claim(own, name)
            with located(f"column {name!r}"):
                targets.append(self._target(own, header_unit))
        if not targets and name != "seq":
            self.ignored.append(name)
        self.used.update(target.signal for target in targets)
        self.signal_of.update((name, target.signal) for target in targets[:1])
        return targets

    def _claim(self, signal: str, column: str) -> None:
        rival = self._claimed.setdefault(signal, column)
        if signal != "ts" and _folded(rival) != _folded(column):
            raise InputError(
                f"both {rival!r} and {column!r} could be {signal}. Choose with --map {signal}=COLUMN."
            )

    def _target(self, signal: str, unit: str) -> Target:
        """A time's own spelling says what it is, unless it is a count."""
        if not unit or not self._units[signal] or (signal == "ts" and unit not in _COUNTED_TIME):
            return Target(signal)
        return Target(signal, *conversion(unit, self._units[signal]))


def _folded(name: str) -> str:
    return "_".join(name.lower().replace("-", " ").split())


def _converted(raw: Any, target: Target) -> Any:
    try:
        value = math.nan if isinstance(raw, bool) else float(raw) * target.scale + target.offset
    except (TypeError, ValueError, OverflowError):
        return raw
    return float(f"{value:.15g}")  # so that 10 t is 10 000 kg, and not a hair over the limit


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def conversion(unit: str, to_unit: str) -> tuple[float, float]:
    """The scale and offset that take `unit` to `to_unit`. Raises InputError."""
    if unit == to_unit:
        return 1.0, 0.0
    if unit.isupper() and len(unit) > 1 and unit not in _SPELLINGS:
        with suppress(InputError):  # a header in capitals; "KN" and "MM" are seldom meant as written
            return conversion(
                {"KN": "kN", "KPA": "kPa", "MPA": "MPa", "MV": "mV", "MA": "mA"}.get(unit, unit.lower()),
                to_unit,
            )
    try:
        source, target = _SPELLINGS.get(unit, unit), _SPELLINGS.get(to_unit, to_unit)
        zero, far = (_registry().Quantity(x, source).to(target).magnitude for x in (0.0, 1e6))
    except Exception:  # pint's parser raises many kinds
        raise InputError(f"cannot convert {unit!r} to {to_unit or 'a signal with no unit'}.") from None
    return float(f"{(far - zero) / 1e6:.14g}"), float(zero)
