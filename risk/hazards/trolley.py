"""The trolley's register. T1 to T11 and their controls are from its safety analysis; T12 and T13 are ours."""

from risk.hazard import Hazard
from twin.rules import Severity

# fmt: off
HAZARDS = [
    Hazard("T1", "Mechanical", "Trolley hits a person or object", "A clear route, with nobody on it",
           likelihood=2, consequence=3, rules=["path_blocked", "overspeed"]),
    Hazard("T2", "Mechanical", "Wrong control operated", "Controls are worked without gloves",
           likelihood=2, consequence=1, rules=["lift_while_driving", "slew_range"]),
    Hazard("T3", "Mechanical", "Foot or head injury", "Steel toecaps and a helmet",
           likelihood=1, consequence=2, inspected=True),
    Hazard("T4", "Falls", "Person falls from the trolley", "Nobody climbs or rides on it",
           likelihood=1, consequence=3, rules=["rider"]),
    Hazard("T5", "Falls", "Trip on the same level", "Walkways are kept clear",
           likelihood=2, consequence=1, inspected=True),
    Hazard("T6", "Falls", "Load falls", "The load is secured and centred",
           likelihood=1, consequence=3,
           rules=["overload", "load_off_centre", "load_unsecured", "lift_overtravel"]),
    Hazard("T7", "Electrical", "Contact with an open circuit", "Insulated, properly commissioned wiring",
           likelihood=1, consequence=2, rules=["insulation_low"]),
    Hazard("T8", "Electrical", "Machine cannot be stopped", "Emergency stops are in sight and in reach",
           likelihood=1, consequence=3, rules=["emergency_stop"], evidence_from=Severity.CRITICAL,
           inspected=True),
    Hazard("T9", "Chemical", "Battery acid", "The battery is fixed against falling and tipping",
           likelihood=1, consequence=2, rules=["battery_hot"], inspected=True),
    Hazard("T10", "Physical", "Noise", "Composite tyres and rubber buffers",
           likelihood=2, consequence=1, rules=["noise"]),
    Hazard("T11", "Strain", "Stooping to fasten the load", "None given. Proposed: fasten at working height",
           likelihood=2, consequence=1, inspected=True),
    Hazard("T12", "Mechanical", "Lift sinks, or a hose bursts", "Pressure within rating; mechanical stops",
           likelihood=1, consequence=3, rules=["pressure_high", "pump_duty", "lift_sag", "oil_temp"]),
    Hazard("T13", "Mechanical", "Stranded with a load", "Charging before the allowed depth; a tow bar",
           likelihood=2, consequence=1, rules=["battery_low", "battery_undervoltage", "motor_hot"]),
]
# fmt: on
