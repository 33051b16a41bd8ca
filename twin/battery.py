"""A traction battery: rested voltage, internal resistance, and the rate effect with recovery at rest.

Above its rated current a battery holds back part of its charge, by Peukert's law. Here that share
builds up and fades with a time constant, and the voltage follows the charge that is within reach.
"""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

RATED_HOURS = 5.0
_RECOVERY_S = 600.0  # assumed


class Chemistry(NamedTuple):
    cell_v: float
    cut_off_cell_v: float
    resistance_ohm_ah: float  # of one cell, times its capacity; assumed
    peukert_exponent: float
    rested_cell_v: Sequence[float]  # at 0, 10, ... 100 % charge


CHEMISTRIES = {
    # From 10 % up, the Trojan T-105 data sheet. The voltage when empty is assumed.
    "lead_acid": Chemistry(
        2.0, 1.70, 0.11, 1.2, (1.74, 1.918, 1.943, 1.969, 1.993, 2.017, 2.040, 2.062, 2.083, 2.103, 2.122)
    ),
    # Assumed: typical of the chemistry.
    "lifepo4": Chemistry(
        3.2, 2.50, 0.06, 1.03, (2.55, 3.20, 3.24, 3.27, 3.29, 3.30, 3.305, 3.32, 3.335, 3.345, 3.45)
    ),
}


@dataclass(frozen=True)
class Battery:
    """The battery's equations. Charge and the share held back are fractions of the capacity."""

    capacity_ah: float
    resistance_ohm: float
    peukert_exponent: float
    cut_off_v: float
    curve_v: Sequence[float]

    @classmethod
    def of(cls, chemistry: str, nominal_v: float, capacity_ah: float, peukert_exponent: float) -> "Battery":
        cell = CHEMISTRIES[chemistry]
        cells = max(1, round(nominal_v / cell.cell_v))
        return cls(
            capacity_ah,
            cells * cell.resistance_ohm_ah / capacity_ah,
            peukert_exponent,
            round(cells * cell.cut_off_cell_v, 6),
            tuple(cells * volts for volts in cell.rested_cell_v),
        )

    def rested_v(self, charge: float) -> float:
        position = min(max(charge, 0.0), 1.0) * 10
        index = min(int(position), 9)
        return self.curve_v[index] + (position - index) * (self.curve_v[index + 1] - self.curve_v[index])

    def charge_at(self, rested_v: float) -> tuple[float, float]:
        """The charge that a rested voltage stands for, and the curve's slope there in volts a full charge."""
        index = min(max(bisect(self.curve_v, rested_v) - 1, 0), 9)
        slope_v = (self.curve_v[index + 1] - self.curve_v[index]) * 10
        return min(max(index / 10 + (rested_v - self.curve_v[index]) / slope_v, 0.0), 1.0), slope_v

    def held_back_after(self, held_back: float, current_a: float, dt_s: float) -> float:
        rated_a = self.capacity_ah / RATED_HOURS
        settled = 1 - (rated_a / current_a) ** (self.peukert_exponent - 1) if current_a > rated_a else 0.0
        return settled + (held_back - settled) * math.exp(-dt_s / _RECOVERY_S)


@dataclass
class BatteryState:
    """A battery in use."""

    battery: Battery
    charge: float = 1.0
    held_back: float = 0.0
    current_a: float = 0.0

    @property
    def voltage_v(self) -> float:
        return self._source_v - self.current_a * self.battery.resistance_ohm

    @property
    def _source_v(self) -> float:
        return self.battery.rested_v(self.charge - self.held_back)

    def draw_power(self, power_w: float, dt_s: float) -> None:
        """Deliver a power, or as much of it as the battery can."""
        source_v, resistance_ohm = self._source_v, self.battery.resistance_ohm
        root_v = math.sqrt(max(0.0, source_v**2 - 4 * resistance_ohm * power_w))
        self.draw_current((source_v - root_v) / (2 * resistance_ohm), dt_s)

    def draw_current(self, current_a: float, dt_s: float) -> None:
        """Deliver a current. A negative one charges."""
        self.current_a = current_a
        self.charge = min(max(self.charge - current_a * dt_s / 3600 / self.battery.capacity_ah, 0.0), 1.0)
        self.held_back = self.battery.held_back_after(self.held_back, current_a, dt_s)
