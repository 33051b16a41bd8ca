"""A battery's parameters. A machine with a battery inherits them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from twin.battery.chemistry import CHEMISTRIES
from twin.battery.kinetics import RATED_H, Ratings, capacity_at
from twin.errors import InputError
from twin.parameters import DESIGN, RATING, Parameters, parameter

_USUAL = CHEMISTRIES["lead_acid"].defaults


@dataclass(frozen=True)
class BatteryParameters(Parameters):
    """Those that are not set follow the chemistry, and the capacity follows `battery_ratings`."""

    nominal_voltage_v: float = parameter(48, "Battery voltage", DESIGN, low=1, high=800)
    battery_capacity_ah: float = parameter(75, "Capacity, 5 h rate", DESIGN, high=100_000)
    depth_of_discharge: float = parameter(0.8, "Depth allowed", DESIGN, high=1)
    chemistry: str = parameter("lead_acid", "Chemistry", choices=tuple(CHEMISTRIES))
    peukert_exponent: float = parameter(_USUAL["peukert_exponent"], "Peukert exponent", low=1, high=1.6)
    battery_ratings: Ratings | None = parameter(None, "Data sheet, hours:Ah", RATING, shape="pairs")
    battery_health_pct: float = parameter(100, "Battery health", low=10, high=200)
    battery_temp_c: float = parameter(25, "Battery temperature", low=-30, high=60)
    resistance_mohm_ah: float = parameter(
        _USUAL["resistance_mohm_ah"], "Cell resistance times capacity", high=5000
    )
    rested_cell_v: tuple[float, ...] = parameter(
        _USUAL["rested_cell_v"], "Rested cell, at 0, 10 … 100 %", RATING, shape="list"
    )
    activation_cell_v: float = parameter(0, "A cell's step down under any load", low=0, high=0.2)
    voltage_knee: float = parameter(
        _USUAL["voltage_knee"], "Charge at which the voltage collapses", low=0.002, high=0.3
    )
    cut_off_cell_v: float = parameter(_USUAL["cut_off_cell_v"], "Cut-off, for each cell")
    charge_rate: float = parameter(_USUAL["charge_rate"], "Charging current, in capacities an hour", high=10)
    cycle_life: float = parameter(_USUAL["cycle_life"], "Cycles to 80 % depth that it lasts")

    def changed(self, settings: Mapping[str, object]) -> Self:
        result = super().changed(settings)
        following = dict(CHEMISTRIES[result.chemistry].defaults)
        if result.battery_ratings:
            following["battery_capacity_ah"] = round(capacity_at(result.battery_ratings, RATED_H), 3)
        result = replace(
            result, **{name: value for name, value in following.items() if name not in result._changed}
        )
        if result.cut_off_cell_v >= result.rested_cell_v[1]:
            raise InputError(
                f"cut_off_cell_v is for one cell, and must be under {result.rested_cell_v[1]:g}."
            )
        return result

    def validate(self) -> None:
        if len(self.rested_cell_v) != 11 or any(a >= b for a, b in pairwise(self.rested_cell_v)):
            raise InputError("rested_cell_v must be 11 rising voltages, for 0, 10 … 100 % charge.")
        if self.battery_ratings is not None and len(self.battery_ratings) < 2:
            raise InputError("battery_ratings needs at least two pairs of hours and Ah.")
        for (fast_h, fast_ah), (slow_h, slow_ah) in pairwise(self.battery_ratings or ()):
            if slow_h == fast_h or not 1 <= slow_ah / fast_ah <= (slow_h / fast_h) ** 0.6:
                raise InputError(
                    f"battery_ratings: {slow_ah:g} Ah in {slow_h:g} h does not go with {fast_ah:g} Ah in "
                    f"{fast_h:g} h. Each pair is hours, then Ah, and a slower one gives a little more."
                )
