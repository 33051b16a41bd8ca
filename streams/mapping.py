"""Says which of a source's fields is which signal, and converts units."""

import math
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from twin.errors import InputError, located, unknown
from twin.machine import Machine

_TIME_NAMES = ("ts", "time", "timestamp")
_SPELLINGS = {"dB(A)": "dB", "°": "degree", "%": "percent", "C": "degC", "F": "degF"}


class Target(NamedTuple):
    signal: str
    scale: float = 1.0
    offset: float = 0.0


class FieldMap:
    """A field goes to the signal that `mapped` sends it to, or else to the one of its own name."""

    def __init__(self, machine: Machine[Any], mapped: Mapping[str, str]) -> None:
        """`mapped` gives "COLUMN" or "COLUMN:UNIT" by signal. Raises InputError."""
        self._units = {"ts": "s"} | {signal.name: signal.unit for signal in machine.signals}
        self._mapped = mapped
        for signal in mapped:
            if signal not in self._units:
                raise InputError(f"--map: {unknown('signal', signal, self._units)}")
        self._targets: dict[str, list[Target]] = {}
        self.ignored: list[str] = []
        self.used: set[str] = set()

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
        targets = []
        for signal, spec in self._mapped.items():
            column, _, unit = spec.rpartition(":")
            if _folded(spec) == _folded(name):
                targets.append(Target(signal))
            elif column and _folded(column) == _folded(name):
                with located(f"--map {signal}={spec}"):
                    targets.append(Target(signal, *conversion(unit, self._units[signal])))
        own = "ts" if _folded(name) in _TIME_NAMES else _folded(name)
        if not targets and own in self._units and own not in self._mapped:
            targets.append(Target(own))
        if not targets and name != "seq":
            self.ignored.append(name)
        self.used.update(target.signal for target in targets)
        return targets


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
    try:
        source, target = _SPELLINGS.get(unit, unit), _SPELLINGS.get(to_unit, to_unit)
        zero, far = (_registry().Quantity(x, source).to(target).magnitude for x in (0.0, 1e6))
    except Exception:  # pint's parser raises many kinds
        raise InputError(f"cannot convert {unit!r} to {to_unit or 'a signal with no unit'}.") from None
    return float(f"{(far - zero) / 1e6:.14g}"), float(zero)
