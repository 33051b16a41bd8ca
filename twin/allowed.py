"""What a parameter may be set to. A value comes typed from a file, or as text from a flag or a form."""

import json
import math
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from twin.errors import InputError, unknown

_SMALLEST, _LARGEST = 1e-6, 1e9
_MOST_ITEMS = 100


class Allowed(NamedTuple):
    """A number must be positive unless `low` says otherwise."""

    low: float = _SMALLEST
    high: float = _LARGEST
    choices: tuple[str, ...] = ()
    shape: Literal["number", "whole", "range", "list", "pairs"] = "number"

    def read(self, name: str, raw: Any) -> Any:
        """Raises InputError."""
        if self.choices:
            if raw not in self.choices:
                raise InputError(unknown(name, str(raw), self.choices))
            return raw
        if self.shape == "range":
            ends = [self._number(name, each) for each in _items(name, raw, "..")]
            if len(ends) not in (1, 2) or ends[0] > ends[-1]:
                raise InputError(f"{name} must be one number, or the least and the most, not {raw!r:.60}.")
            return ends[0], ends[-1]
        if self.shape == "list":
            return tuple(self._number(name, each) for each in _items(name, raw, ","))
        if self.shape == "pairs":
            pairs = [_items(name, each, ":") for each in _items(name, raw, ",")]
            if any(len(pair) != 2 for pair in pairs):
                raise InputError(f"{name} must be pairs, as in [[5, 185], [20, 225]] or 5:185,20:225.")
            return tuple(sorted((self._number(name, a), self._number(name, b)) for a, b in pairs))
        return self._number(name, raw)

    def text(self, value: Any) -> str:
        """What `read` takes back."""
        if value is None or isinstance(value, str):
            return value or ""
        if self.shape == "range":
            return "..".join(f"{each:.12g}" for each in dict.fromkeys(value))
        if self.shape == "pairs":
            return ",".join(f"{a:.12g}:{b:.12g}" for a, b in value)
        return ", ".join(f"{each:.12g}" for each in (value if self.shape == "list" else [value]))

    def _number(self, name: str, raw: Any) -> float:
        try:
            value = math.nan if isinstance(raw, bool) else float(raw)
        except (TypeError, ValueError, OverflowError):
            value = math.nan
        whole = self.shape == "whole"
        if not self.low <= value <= self.high or (whole and value % 1):
            low = "above 0" if self.low == _SMALLEST else f"of at least {self.low:g}"
            high = f" and at most {self.high:g}" if self.high < _LARGEST or value > _LARGEST else ""
            raise InputError(f"{name} must be a {'whole ' * whole}number {low}{high}, not {raw!r:.60}.")
        return int(value) if whole else value


def _items(name: str, raw: Any, separator: str) -> list[Any]:
    if isinstance(raw, str):
        with suppress(ValueError, RecursionError):
            raw = json.loads(raw) if raw.lstrip().startswith("[") else raw
    if isinstance(raw, str):
        raw = [each for each in raw.split(separator) if each.strip()]
    items = list(raw) if isinstance(raw, list | tuple) else [raw]
    if len(items) > _MOST_ITEMS:
        raise InputError(f"{name} may hold at most {_MOST_ITEMS} values.")
    return items
