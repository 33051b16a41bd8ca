"""Reads a record's fields as one machine's signals, whether they came in a message or a log."""

from typing import Any

from twin.errors import unknown
from twin.machine import Machine
from twin.signals import Flag, Impossible, Number, Sample, Unreadable

_RESERVED = ("ts", "seq")
_MOST_PROBLEMS = 10  # for one record; suggesting a name is slow, and a record can hold thousands


class Decoder:
    def __init__(self, machine: Machine[Any]) -> None:
        self._signals = {signal.name: signal for signal in machine.signals}
        self._ranges = {each.name: each.possible for each in machine.signals if isinstance(each, Number)}
        self._flags = {each.name for each in machine.signals if isinstance(each, Flag)}
        self._unknown: dict[str, str] = {}

    def sample(self, ts: float, record: dict[str, Any], source: str, problems: list[str]) -> Sample:
        """Make a sample of `record`, which it takes over. What is wrong is appended to `problems`.

        A bad field becomes unknown and a stranger is left out. The other fields are kept.
        """
        range_of, flags, odd = self._ranges.get, self._flags, []
        for name, raw in record.items():
            kind = type(raw)
            if kind is float or kind is int:
                possible = range_of(name)
                if possible and possible[0] <= raw <= possible[1]:
                    continue
            elif kind is bool and name in flags:
                continue
            odd.append(name)

        sample = Sample(ts, record, source)
        for name in odd:
            problem = self._read_slowly(name, sample, describe=len(problems) < _MOST_PROBLEMS)
            if problem:
                problems.append(problem)
        return sample

    def _read_slowly(self, name: str, sample: Sample, describe: bool) -> str | None:
        values, signal = sample.values, self._signals.get(name)
        raw = values[name]
        if signal is None:
            del values[name]
            return self._describe_stranger(name) if describe and name not in _RESERVED else None
        if raw is None:
            return None
        try:
            values[name] = signal.read(raw)
        except Impossible as error:
            values[name], sample.impossible = None, {**(sample.impossible or {}), name: error.args[0]}
            return f"{name} has a value that no working sensor gives."
        except Unreadable as error:
            values[name] = None
            return f"{name} {error}."
        return None

    def _describe_stranger(self, name: str) -> str:
        name = name[:60]
        if name not in self._unknown:
            if len(self._unknown) > 1000:
                self._unknown.clear()
            self._unknown[name] = "Left out an " + unknown("signal", name, self._signals)
        return self._unknown[name]
