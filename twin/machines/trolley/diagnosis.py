"""What the trolley's faults look like. `probe.py` takes the measurements. All tolerances are assumed."""

from twin.diagnosis.terms import Diagnosis, Doubt, Suspect, Symptom, Wear, reported
from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.probe import TrolleyProbe

_RATED_DEPTH = 0.8  # of a cycle, in a cycle life


def symptoms(p: TrolleyParameters) -> list[Symptom]:
    return [
        Symptom(
            "carried_kg", "Load carried", "It carries {measured}; {expected} allowed.", from_design=0, times=3
        ),
        Symptom(
            "cell_kg",
            "Load cell, with the platform",
            "With the platform, the load cell gives {measured}; the pressure shows {expected}.",
            from_design=0.16,
            from_past=0.07,
            side="either",
            span_s=4,
        ),
        Symptom(
            "sinking",
            "Sinking while held",
            "The raised platform sinks {measured}; {expected} expected.",
            from_design=0.3,
            absolute=True,
            decimals=1,
            unit="mm/min",
        ),
        Symptom(
            "lift_time_s",
            "Time for a full lift",
            "Lifts take {measured}; {expected} expected.",
            from_design=0.17,
            from_past=0.09,
            learns=3,
            decimals=1,
        ),
        # The design calculation gives rolling resistance as anything up to 1.85 times the parameter.
        Symptom(
            "drive_w",
            "Power to drive",
            "Driving takes {measured}; {expected} expected.",
            from_design=1.5,
            from_past=0.5,
            span_s=12,
            times=3,
        ),
        Symptom(
            "unweighed_drive_w",
            "Power to drive, load unknown",
            "Driving takes {measured}; {expected} expected with the rated load.",
            from_design=1.0,
            span_s=12,
            times=3,
        ),
        Symptom(
            "slew_w",
            "Power to slew",
            "Slewing takes {measured}; {expected} expected.",
            from_design=130,
            from_past=90,
            absolute=True,
            span_s=3,
            learns=5,
        ),
        Symptom(
            "sag_v",
            "Voltage sag",
            "Under load the voltage sags by {measured}; {expected} expected.",
            from_design=0.45,
            from_past=0.15,
            times=3,
            learns=5,
            decimals=1,
        ),
        Symptom(
            "health_pct",
            "Battery capacity",
            "It holds {measured} of its rated charge; {expected} expected.",
            from_design=0.22,
            side="below",
            span_s=60,
            times=3,
            limit=80,
        ),
        reported("blocked", "It drives on with its path blocked.", quiet_s=300),
    ]


_NO_SCALE = Doubt(("hydraulic_pressure_bar",), "a drifting load cell")

SUSPECTS = [
    Suspect(
        "overload",
        ["carried_kg"],
        "Weigh the loads on this route, and split the heavy ones.",
        rules=["overload", "pressure_high"],
        doubts=[_NO_SCALE],
    ),
    Suspect(
        "load_cell_drift",
        ["cell_kg"],
        "Check the load cell, then the pressure sensor, with a known weight.",
        rules=["overload"],
    ),
    Suspect(
        "hydraulic_leak",
        ["sinking"],
        "Look for oil at the hoses and seals, and test the lowering valve.",
        rules=["lift_sag"],
    ),
    Suspect(
        "worn_pump",
        ["lift_time_s"],
        "Measure the pump's flow under load, and check its filter and oil level.",
        rules=["oil_temp", "pump_duty"],
        doubts=[
            Doubt(("battery_voltage_v",), "a weak battery"),
            Doubt(("hydraulic_pressure_bar", "load_kg"), "an overload"),
        ],
    ),
    Suspect(
        "dragging_brake",
        ["drive_w", "unweighed_drive_w"],
        "Check that the brake releases, then the wheel bearings and the floor.",
        rules=["motor_hot"],
        doubts=[Doubt(("load_kg",), "an overload")],
    ),
    Suspect(
        "slew_friction",
        ["slew_w"],
        "Grease the slewing ring, and check its pinion's mesh.",
        rules=["motor_hot"],
    ),
    Suspect(
        "aged_battery",
        ["health_pct", "sag_v"],
        "Check its terminals, then give the battery a capacity test.",
        rules=["battery_low", "battery_undervoltage"],
        doubts=[Doubt(("battery_temp_c",), "a cold battery")],
    ),
    Suspect(
        "obstacle",
        ["blocked"],
        "Clear the route, and find out why the trolley did not stop.",
        rules=["path_blocked"],
    ),
]


def wear(p: TrolleyParameters) -> list[Wear]:
    return [
        Wear("bearings_pct", "Wheel bearings, L10", life=100, decimals=4),
        Wear("battery_cycles", "Battery, full cycles", life=_RATED_DEPTH * p.cycle_life, decimals=1),
        Wear("pump_peak_min", "Pump above its continuous pressure", decimals=1),
    ]


DIAGNOSIS = Diagnosis(TrolleyProbe, symptoms, SUSPECTS, wear)
