"""What is typical of each chemistry. All is assumed, but for the rested voltages."""

from typing import Any, NamedTuple


class Chemistry(NamedTuple):
    label: str
    cell_v: float
    defaults: dict[str, Any]  # of the battery's parameters
    capacity_per_k: float  # lost for each kelvin under the rated temperature
    charge_efficiency: float
    taper_h: float  # it accepts no more current than would fill it in this time
    calendar_years: float


CHEMISTRIES = {
    "lead_acid": Chemistry(
        "lead-acid",
        cell_v=2.0,
        defaults={
            "peukert_exponent": 1.2,
            "cut_off_cell_v": 1.70,
            "resistance_mohm_ah": 110,
            "voltage_knee": 0.04,
            "charge_rate": 0.3,
            "cycle_life": 1750,
            # From 10 % up, the Trojan T-105 data sheet.
            "rested_cell_v": (1.885, 1.918, 1.943, 1.969, 1.993, 2.017, 2.040, 2.062, 2.083, 2.103, 2.122),
        },
        capacity_per_k=0.008,
        charge_efficiency=0.9,
        taper_h=0.7,
        calendar_years=8,
    ),
    "lifepo4": Chemistry(
        "LiFePO4",
        cell_v=3.2,
        defaults={
            "peukert_exponent": 1.03,
            "cut_off_cell_v": 2.50,
            "resistance_mohm_ah": 50,
            "voltage_knee": 0.015,
            "charge_rate": 0.5,
            "cycle_life": 3500,
            # After G. Plett's slow discharge of an A123 cell, with its steep ends cut short.
            "rested_cell_v": (2.88, 3.17, 3.23, 3.26, 3.285, 3.295, 3.30, 3.315, 3.335, 3.345, 3.40),
        },
        capacity_per_k=0.004,
        charge_efficiency=0.995,
        taper_h=0.1,
        calendar_years=15,
    ),
}
