"""Every quantity carries its unit in its name. This turns the name's ending into the unit's symbol."""

import math
from functools import cache
from typing import Any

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
    "km_h": "km/h",
    "kn": "kN",
    "knm": "kN·m",
    "kohm": "kΩ",
    "kw": "kW",
    "kwh": "kWh",
    "l": "l",
    "l_min": "l/min",
    "m": "m",
    "m2": "m²",
    "m_s": "m/s",
    "min": "min",
    "mm": "mm",
    "mm3": "mm³",
    "mm_s": "mm/s",
    "mohm_ah": "mΩ·Ah",
    "years": "years",
    "mpa": "MPa",
    "n": "N",
    "n_mm": "N/mm",
    "nm": "N·m",
    "pa": "Pa",
    "pct": "%",
    "per_min": "/min",
    "rad_s2": "rad/s²",
    "rpm": "rpm",
    "s": "s",
    "v": "V",
    "w": "W",
    "w_m2_k": "W/(m²·K)",
    "wh": "Wh",
}


@cache
def unit_of(name: str) -> str:
    """`unit_of("speed_m_s")` is "m/s". A name with no unit in it gives ""."""
    words = name.split("_")
    endings = ("_".join(words[start:]) for start in range(1, len(words)))
    return next((_SYMBOLS[ending] for ending in endings if ending in _SYMBOLS), "")


def without_unit(name: str) -> str:
    """`without_unit("speed_m_s")` is "speed"."""
    endings = [ending for ending in _SYMBOLS if name.endswith(f"_{ending}")]
    return name.removesuffix(f"_{max(endings, key=len, default='')}")


def with_unit(number: str, unit: str) -> str:
    """Join a formatted number and its unit: "204 bar", but "30°"."""
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"


def significant(value: Any) -> str:
    """About four significant digits, and never an exponent."""
    if value is None or isinstance(value, str):
        return "not set" if value is None else value
    if isinstance(value, tuple | list):
        return ", ".join(
            ":".join(map(significant, each)) if isinstance(each, tuple | list) else significant(each)
            for each in value
        )
    if abs(value) >= 1000 or not value:
        return f"{value:z.0f}"
    decimals = 3 - math.floor(math.log10(abs(value)))
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")
