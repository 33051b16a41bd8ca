"""The gate's register."""

from risk.hazard import Hazard

# fmt: off
HAZARDS = [
    Hazard("G1", "Traffic", "Train passes an open crossing",
           controls=["The boom is down in time", "A mains supply"],
           likelihood=1, consequence=3,
           rules=["open_with_train", "not_closing", "raised_early", "lower_time", "mains_lost",
                  "boom_broken"]),
    Hazard("G2", "Traffic", "Road user gets no warning",
           controls=["Lamps and a bell"],
           likelihood=1, consequence=3, rules=["warning_device"]),
    Hazard("G3", "Mechanical", "Boom hits a road user",
           controls=["A check valve", "Regulated speed", "A breakaway link"],
           likelihood=1, consequence=2, rules=["boom_drift", "open_angle", "raise_time", "wind"]),
    Hazard("G4", "Mechanical", "Oil escapes under pressure",
           controls=["A relief valve"],
           likelihood=1, consequence=2, rules=["pressure_high"]),
]
# fmt: on
