"""Says which of a source's fields is which signal, and converts units."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple
from unicodedata import normalize

from twin.errors import InputError, located, unknown
from twin.signals import Signal
from twin.units import without_unit

DATE_NAMES = ("date", "datum", "day")
_TIME_NAMES = (  # the first that a log has is its time
    *("ts", "timestamp", "time_stamp", "datetime", "date_time", "date/time", "zeitstempel", "timestring"),
    *("time", "zeit", "uhrzeit", "vrijeme", "time_s", "time_ms", "elapsed", "elapsed_s", "elapsed_time"),
    *("test_time", "prüfzeit", *DATE_NAMES),
)
_TRANSLATED = {  # as testing machines head their columns
    **dict.fromkeys(("kraft", "standardkraft", "standard_force", "sila"), "force"),
    **dict.fromkeys(("weg", "standardweg", "standard_travel", "pomak"), "travel"),
}
_WITH_UNIT = re.compile(r"(.*?\S)\s*[(\[](?!\d+[)\]])(.+)[)\]]")  # Motor[1] has no unit
_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")  # full-width ones
_LONGEST_NAME, _LONGEST_UNIT = 200, 40
_SPELLINGS = {
    "dBA": "dB",
    "/min": "1/min",
    "dB(A)": "dB",
    "°": "degree",
    "%": "percent",
    "C": "degC",
    "F": "degF",
    "ºC": "degC",
    "℃": "degC",
    "m3/h": "m³/h",
    "Nm": "N·m",
    "kNm": "kN·m",
}


class Target(NamedTuple):
    signal: Signal
    unit: str = ""  # the field's own
    scale: float = 1.0
    offset: float = 0.0


class FieldMap:
    """A field goes to the signal that `mapped` sends it to, or else to the one that its name stands for."""

    def __init__(self, signals: Sequence[Signal], mapped: Mapping[str, str]) -> None:
        """`mapped` gives "COLUMN" or "COLUMN:UNIT" by signal. Raises InputError."""
        self._signals = {signal.name: signal for signal in signals}
        self._by_name = {folded(name): name for name in self._signals}
        self._by_bare_name = {  # these need a unit in the header: "Force (kN)"
            folded(name): signal.name
            for signal in signals
            for name in (without_unit(signal.name), signal.label, *signal.also)
        }
        self._mapped = mapped
        self._by_column: dict[str, dict[str, str]] = {}  # the units that were given, by signal
        for signal, spec in mapped.items():
            if signal != "ts" and signal not in self._signals:
                raise InputError(f"--map: {unknown('signal', signal, ['ts', *self._signals])}")
            column, _, unit = spec.rpartition(":")
            self._by_column.setdefault(folded(spec), {})[signal] = ""
            if column:
                self._by_column.setdefault(folded(column), {})[signal] = unit.strip()
        self.wanted = [*self._signals, *(spec.rpartition(":")[0] or spec for spec in mapped.values())]
        self._targets: dict[tuple[str, str], list[Target]] = {}
        self._seen: dict[str, None] = {}
        self._claimed: dict[str, str] = {}
        self.ignored: list[str] = []
        self.used: set[str] = set()  # signals, and "ts"
        self.signal_of: dict[str, str] = {}  # by column; the time's columns give "ts"

    @property
    def columns(self) -> Iterable[str]:
        return self._seen

    def signal_for(self, name: str) -> Signal | None:
        mapped = next((signal for signal in self._mapped_to(name) if signal != "ts"), None)
        return self._signals.get(mapped or self._own(name, "")[0])

    def is_signal(self, name: str) -> bool:
        return self.signal_for(name) is not None

    def knows(self, name: str) -> bool:
        """Whether a header would have this name."""
        return self.is_signal(name) or self.time_rank(name) is not None

    def time_rank(self, name: str) -> int | None:
        """The lower, the likelier it is to be the time."""
        if "ts" in self._mapped_to(name):
            return -1
        bare = folded(name_and_unit(name)[0]).strip("_@")
        return _TIME_NAMES.index(bare) if bare in _TIME_NAMES and not self.is_signal(name) else None

    def time_column(self, names: Iterable[str]) -> tuple[str, str] | None:
        """Its name and unit. Raises InputError if the one that is mapped is not there."""
        ranks = {name: rank for name in names if (rank := self.time_rank(name)) is not None}
        name = min(ranks, key=ranks.__getitem__, default=None)
        if "ts" in self._mapped and (name is None or ranks[name] >= 0):
            raise self._not_found("ts", names)
        if name is None:
            return None
        in_name = "ms" if folded(name) == "time_ms" else "s" if folded(name).endswith("_s") else ""
        return name, self._mapped_to(name).get("ts") or name_and_unit(name)[1] or in_name

    def use_for_time(self, name: str) -> None:
        self._seen[name], self.signal_of[name] = None, "ts"
        self.used.add("ts")

    def targets(self, name: str, unit: str = "") -> list[Target]:
        """Where a field goes. `unit` is for one that has none in its name. Raises InputError."""
        if (name, unit) not in self._targets:
            self._targets[name, unit] = targets = self._resolve(name, unit)
            if not targets and name not in self._seen and name != "seq":
                self.ignored.append(name)
            self._seen[name] = None
            self.used.update(target.signal.name for target in targets)
            self.signal_of.update((name, target.signal.name) for target in targets[:1])
        return self._targets[name, unit]

    def check_all_found(self) -> None:
        """Raises InputError if a mapped column was never seen."""
        for signal in self._mapped:
            if signal not in self.used:
                raise self._not_found(signal, self._seen)

    def _not_found(self, signal: str, names: Iterable[str]) -> InputError:
        spec = self._mapped[signal]
        return InputError(
            f"--map {signal}={spec}: {unknown('column', spec.rpartition(':')[0] or spec, names)}"
        )

    def _mapped_to(self, name: str) -> dict[str, str]:
        if not self._by_column:
            return {}
        return self._by_column.get(folded(name_and_unit(name)[0]), {}) | self._by_column.get(folded(name), {})

    def _own(self, name: str, unit: str) -> tuple[str, str]:
        """The signal that a name stands for, or "", and its unit."""
        if own := name if name in self._signals else self._by_name.get(folded(name)):
            return own, unit
        bare, header_unit = name_and_unit(name)
        if not (unit := header_unit or unit):
            return "", ""
        bare = folded(bare)
        return self._by_name.get(bare) or self._by_bare_name.get(_TRANSLATED.get(bare, bare), ""), unit

    def _resolve(self, name: str, unit: str) -> list[Target]:
        targets = []
        for signal, given in self._mapped_to(name).items():
            if signal != "ts":
                self._claim(signal, name)
                with located(f"--map {signal}={self._mapped[signal]}"):
                    targets.append(self._target(signal, given or unit or name_and_unit(name)[1]))
        own, unit = self._own(name, unit)
        if not targets and own and own not in self._mapped and self.signal_of.get(name) != "ts":
            self._claim(own, name)
            with located(f"column {name!r}"):
                targets.append(self._target(own, unit))
        return targets

    def _claim(self, signal: str, column: str) -> None:
        rival = self._claimed.setdefault(signal, column)
        if folded(rival) != folded(column):
            raise InputError(
                f"both {rival!r} and {column!r} could be {signal}. Choose with --map {signal}=COLUMN."
            )

    def _target(self, name: str, unit: str) -> Target:
        signal = self._signals[name]
        return (
            Target(signal, unit, *conversion(unit, signal.unit)) if unit and signal.unit else Target(signal)
        )


def folded(name: str) -> str:
    """The same for any letter case and spacing."""
    return "_".join(normalize("NFC", name).lower().replace("-", " ").split())


def name_and_unit(name: str) -> tuple[str, str]:
    """Takes "Force (kN)" apart. The unit is "" if there is none."""
    match = _WITH_UNIT.fullmatch(name.strip().translate(_BRACKETS)) if len(name) <= _LONGEST_NAME else None
    return (match[1], match[2].strip()) if match else (name, "")


def converted(raw: Any, scale: float, offset: float) -> Any:
    """What is not a number stays as it is."""
    if isinstance(raw, bool) or not isinstance(raw, int | float) or abs(raw) > 1e300:
        return raw
    return float(f"{raw * scale + offset:.15g}")  # so that 10 t is 10 000 kg, and not a hair over the limit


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
        if len(unit) > _LONGEST_UNIT or sum(map(str.isdigit, unit)) > 2:
            raise ValueError(unit)  # pint would work out 9**9**9
        source, target = _SPELLINGS.get(unit, unit), _SPELLINGS.get(to_unit, to_unit)
        zero, far = (_registry().Quantity(x, source).to(target).magnitude for x in (0.0, 1e6))
    except Exception:  # pint's parser raises many kinds
        raise InputError(f"cannot convert {unit!r} to {to_unit or 'a signal with no unit'}.") from None
    return float(f"{(far - zero) / 1e6:.14g}"), float(zero)
