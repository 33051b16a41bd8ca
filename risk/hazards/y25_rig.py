"""The Y25 rig's register."""

from risk.hazard import Hazard

# fmt: off
HAZARDS = [
    Hazard("Y1", "Mechanical", "Spring breaks or flies out",
           controls=["A guard", "Limits on force and height"],
           likelihood=1, consequence=3, rules=["stiffness_loss", "coil_bind", "force_high"]),
    Hazard("Y2", "Mechanical", "Hand crushed under the ram",
           controls=["The guard is closed"],
           likelihood=1, consequence=3, rules=["guard_open"]),
    Hazard("Y3", "Thermal", "Hot or pressurised oil",
           controls=["A relief valve", "A temperature limit"],
           likelihood=1, consequence=2, rules=["oil_temp", "pressure_high"]),
]
# fmt: on
