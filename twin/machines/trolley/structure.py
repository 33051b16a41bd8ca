"""How hard each part works. The design calculation's results are scaled with the load carried."""

from typing import NamedTuple

from twin.design import Check
from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.physics import Drive
from twin.parameters import DESIGN, RATING
from twin.signals import Values

CALCULATED_AT_KG = 10_000


class _Part(NamedTuple):
    name: str
    label: str
    calculated: float
    allowed: float
    unit: str  # none for a safety factor, which must reach the allowed value
    note: str = ""


_PARTS = (
    _Part("main_beam_stress", "Main beam stress", 100.6, 150, "MPa"),
    _Part("main_beam_deflection", "Main beam deflection", 1.48, 4.17, "mm"),
    _Part("front_axle_stress", "Front axle stress", 101.6, 150, "MPa", "With duty factors 1.1 × 1.31."),
    _Part("front_axle_deflection", "Front axle deflection", 0.64, 2.5, "mm"),
    _Part("outer_leg_stress", "Outer leg stress", 158.6, 236.6, "MPa", "With the lift at the bottom."),
    _Part("inner_leg_stress", "Inner leg stress", 185.5, 236.6, "MPa", "With the lift at the bottom."),
    _Part(
        "head_beam_weld",
        "Cylinder head weld",
        141.7,
        150,
        "MPa",
        "Calculated for 122 kN a cylinder. It reaches its limit at 129 kN: compare the peak cylinder force.",
    ),
    _Part("pivot_bush", "Lower leg pivot bush", 19.3, 28, "MPa"),
    _Part("pinion_root", "Slewing pinion root", 90, 110, "MPa"),
    _Part("pinion_flank", "Slewing pinion flank", 681.5, 877, "MPa"),
    _Part("drive_shaft_fatigue", "Drive shaft fatigue safety", 1.73, 1.5, ""),
    _Part("piston_rod_buckling", "Piston rod buckling safety", 5.05, 1.5, ""),
)


def part_checks(p: TrolleyParameters, load_kg: float) -> list[Check]:
    share = max(load_kg, 1.0) / CALCULATED_AT_KG
    wheel = Check(
        "wheel_load", "Wheel load", Drive(p).wheel_load_kn(load_kg), p.wheel_rating_kn, "kN", RATING
    )
    return [wheel] + [
        Check(
            part.name,
            part.label,
            part.calculated * share if part.unit else part.calculated / share,
            part.allowed,
            part.unit,
            DESIGN,
            part.note,
            at_least=not part.unit,
        )
        for part in _PARTS
    ]


def utilisation(p: TrolleyParameters, values: Values) -> list[Check]:
    """Each part under the present load, measured or else weighed. Empty while the load is unknown."""
    load_kg = values.get("load_kg")
    if load_kg is None:
        load_kg = values.get("load_est_kg")
    return [] if load_kg is None else part_checks(p, load_kg)
