"""Every quantity carries its unit in its name. This turns the name's ending into the unit's symbol."""

import math
from functools import cache

GRAVITY_M_S2 = 9.81

_SYMBOLS = {
    "a": "A",
    "ah": "Ah",
    "bar": "bar",
    "c": "°C",
    "cm3": "cm³",
    "dba": "dB(A)",
    "deg": "°",
    "h": "h",
    "kg": "kg",
    "kg_m2": "kg·m²",
    "kn": "kN",
    "knm": "kN·m",
    "kohm": "kΩ",
    "kw": "kW",
    "kwh": "kWh",
    "l": "l",
    "m": "m",
    "m_s": "m/s",
    "mm": "mm",
    "mm_s": "mm/s",
    "mpa": "MPa",
    "n": "N",
    "nm": "N·m",
    "pct": "%",
    "rad_s2": "rad/s²",
    "rpm": "rpm",
    "s": "s",
    "v": "V",
    "w": "W",
    "wh": "Wh",
}


@cache
def unit_of(name: str) -> str:
    """`unit_of("speed_m_s")` is "m/s". A name with no unit in it gives ""."""
    words = name.split("_")
    endings = ("_".join(words[start:]) for start in range(1, len(words)))
    return next((_SYMBOLS[ending] for ending in endings if ending in _SYMBOLS), "")


def with_unit(number: str, unit: str) -> str:
    """Join a formatted number and its unit: "204 bar", but "30°"."""
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"


def significant(value: float | str) -> str:
    """About four significant digits, and never an exponent."""
    if isinstance(value, str):
        return value
    if abs(value) >= 1000 or not value:
        return f"{value:z.0f}"
    decimals = 3 - math.floor(math.log10(abs(value)))
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")
