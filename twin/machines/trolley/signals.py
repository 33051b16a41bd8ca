"""What the trolley reports, and what its twin works out from that."""

from twin.signals import Choice, Flag, Number

MODES = {
    "idle": "Standing",
    "drive": "Driving",
    "lift": "Lifting",
    "lower": "Lowering",
    "slew": "Slewing",
    "charge": "Charging",
    "tow": "Being towed",
}

SIGNALS = (
    Choice("mode", "Activity", MODES),
    Number("load_kg", "Load", possible=(-1000, 60_000)),
    Number("load_offset_mm", "Load off centre", possible=(-5000, 5000)),
    Number("speed_m_s", "Speed", possible=(-30, 30), decimals=2),
    Number("steer_angle_deg", "Steering angle", possible=(-180, 180)),
    Number("lift_height_mm", "Lift height", possible=(-100, 3000)),
    Number("slew_angle_deg", "Slewing angle", possible=(-720, 720)),
    Number("hydraulic_pressure_bar", "Lift pressure", possible=(-10, 1000)),
    Number("oil_temp_c", "Oil temperature", possible=(-60, 300)),
    Number("motor_temp_c", "Motor temperature", possible=(-60, 400)),
    Number("battery_voltage_v", "Battery voltage", possible=(0, 1000), decimals=1, also=("voltage",)),
    Number("battery_current_a", "Battery current", possible=(-3000, 3000), decimals=1, also=("current",)),
    Number("battery_soc_pct", "Reported charge", possible=(0, 105)),
    Number("battery_temp_c", "Battery temperature", possible=(-60, 300)),
    Number("insulation_kohm", "Insulation", possible=(0, 1e9)),
    Number("noise_dba", "Noise", possible=(0, 194)),
    Flag("path_blocked", "Path blocked"),
    Flag("rider_present", "Someone on board"),
    Flag("load_secured", "Load secured"),
    Flag("emergency_stop", "Emergency stop pressed"),
)

ESTIMATES = (
    Number("battery_soc_est_pct", "Estimated charge"),
    Number("battery_soc_uncertainty_pct", "Estimated charge, give or take"),
    Number("battery_time_left_h", "Time left on the recent duty", decimals=1),
    Number("battery_health_est_pct", "Battery health"),
    Number("battery_cycles", "Equivalent full cycles", decimals=1),
    Number("load_est_kg", "Load weighed from pressure"),
    Number("hydraulic_pressure_expected_bar", "Expected lift pressure"),
    Number("battery_current_expected_a", "Expected battery current", decimals=1),
)

CONDITIONS = (
    Number("battery_charge_pct", "Charge", basis=("battery_soc_pct",)),
    Number("tilting_moment_knm", "Tilting moment", decimals=1, basis=("load_kg", "load_offset_mm")),
    Number("lift_sag_mm", "Sag in 10 min", basis=("lift_height_mm",)),
    Number("pump_peak_share_pct", "Pump time at peak pressure", basis=("hydraulic_pressure_bar",)),
    Flag("travelling", "Travelling", basis=("speed_m_s",)),
    Flag("travelling_loaded", "Travelling with a load", basis=("speed_m_s",)),
    Flag("in_motion", "Any motion runs", basis=("speed_m_s",)),
    Flag("load_aloft", "Platform off its stops"),
    Flag("lifts_underway", "Lift moves while travelling", basis=("speed_m_s", "lift_height_mm")),
)
