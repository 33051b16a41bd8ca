"""How hard each part works. The design calculation's results are scaled with the load carried."""

from twin.design import Check, Part
from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.physics import Drive
from twin.parameters import RATING
from twin.signals import Values

CALCULATED_AT_KG = 10_000


_PARTS = (
    Part("main_beam_stress", "Main beam stress", 100.6, 150, "MPa"),
    Part("main_beam_deflection", "Main beam deflection", 1.48, 4.17, "mm"),
    Part("front_axle_stress", "Front axle stress", 101.6, 150, "MPa", "With duty factors 1.1 × 1.31."),
    Part("front_axle_deflection", "Front axle deflection", 0.64, 2.5, "mm"),
    Part("outer_leg_stress", "Outer leg stress", 158.6, 236.6, "MPa", "With the lift at the bottom."),
    Part("inner_leg_stress", "Inner leg stress", 185.5, 236.6, "MPa", "With the lift at the bottom."),
    Part(
        "head_beam_weld",
        "Cylinder head weld",
        141.7,
        150,
        "MPa",
        "Calculated for 122 kN a cylinder. It reaches its limit at 129 kN: compare the peak cylinder force.",
    ),
    Part("pivot_bush", "Lower leg pivot bush", 19.3, 28, "MPa"),
    Part("pinion_root", "Slewing pinion root", 90, 110, "MPa"),
    Part("pinion_flank", "Slewing pinion flank", 681.5, 877, "MPa"),
    Part("drive_shaft_fatigue", "Drive shaft fatigue safety", 1.73, 1.5, ""),
    Part("piston_rod_buckling", "Piston rod buckling safety", 5.05, 1.5, ""),
)


def part_checks(p: TrolleyParameters, load_kg: float) -> list[Check]:
    wheel = Check(
        "wheel_load", "Wheel load", Drive(p).wheel_load_kn(load_kg), p.wheel_rating_kn, "kN", RATING
    )
    return [wheel, *(part.at(load_kg / CALCULATED_AT_KG) for part in _PARTS)]


def utilisation(p: TrolleyParameters, values: Values) -> list[Check]:
    """Each part under the present load, measured or else weighed. Empty while the load is unknown."""
    load_kg = values.get("load_kg")
    if load_kg is None:
        load_kg = values.get("load_est_kg")
    return [] if load_kg is None else part_checks(p, load_kg)
