"""The spring tester's register."""

from risk.hazard import Hazard

# fmt: off
HAZARDS = [
    Hazard("S1", "Mechanical", "Spring flies out (there is no guard)",
           controls=["Clamp rings", "Eye protection"],
           likelihood=2, consequence=2, rules=["spring_break", "force_high", "overtravel"]),
    Hazard("S2", "Mechanical", "Finger trapped by plate or screw",
           controls=["Low speed", "Screws in step"],
           likelihood=1, consequence=2, rules=["skew", "overspeed", "torque_high"]),
]
# fmt: on
