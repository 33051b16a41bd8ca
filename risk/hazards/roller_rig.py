"""The roller rig's register."""

from risk.hazard import Hazard

# fmt: off
HAZARDS = [
    Hazard("R1", "Mechanical", "Bogie climbs off the rollers",
           controls=["Wheel size and load in range", "Gradual run-up"],
           likelihood=1, consequence=3,
           rules=["lateral_shift", "wheel_unloading", "wheel_size", "overspeed", "both_motors"]),
    Hazard("R2", "Mechanical", "Roller or bearing fails",
           controls=["Load limits", "Bearing life is counted"],
           likelihood=1, consequence=3,
           rules=["wheel_overload", "bogie_overload", "bearing_hot", "vibration"]),
    Hazard("R3", "Physical", "Hearing damage",
           controls=["Greased rollers", "Hearing protection"],
           likelihood=2, consequence=2, rules=["noise"]),
    Hazard("R4", "Mechanical", "Caught in a turning wheel",
           controls=["Distance is kept while it runs"],
           likelihood=1, consequence=3, inspected=True),
]
# fmt: on
