"""What the gate reports, and what its twin works out from that."""

from twin.results import Plot, ResultKind
from twin.signals import Choice, Flag, Number

SIGNALS = (
    Choice("command", "Command", {"open": "Open", "close": "Close"}),
    Number("boom_angle_deg", "Boom angle", possible=(-45, 180), decimals=1),
    Number("hydraulic_pressure_bar", "Oil pressure", possible=(-10, 1000), decimals=1),
    Number("motor_power_w", "Motor power", possible=(-5000, 30_000)),
    Number("oil_temp_c", "Oil temperature", possible=(-60, 300)),
    Number("wind_m_s", "Wind", possible=(0, 120), decimals=1),
    Number("vehicles_waiting", "Vehicles waiting", possible=(0, 10_000)),
    Flag("pump_running", "Pump running"),
    Flag("train_present", "Train announced"),
    Flag("train_at_crossing", "Train at the crossing"),
    Flag("lamps_ok", "Lamps working"),
    Flag("bell_ok", "Bell working"),
    Flag("boom_intact", "Boom intact"),
    Flag("mains_ok", "Mains on"),
)

_RAISE_TIME = Number("raise_time_s", "Time to raise", decimals=1)
_LOWER_TIME = Number("lower_time_s", "Time to lower", decimals=1)

ESTIMATES = (
    Number("boom_angle_expected_deg", "Expected boom angle", decimals=1),
    Number("hydraulic_pressure_expected_bar", "Expected oil pressure", decimals=1),
    Number("motor_power_expected_w", "Expected motor power"),
    _RAISE_TIME,
    _LOWER_TIME,
    Number("cycle_count", "Cycles"),
    Number("road_closed_h", "Road closed, in all", decimals=2),
)

_STATES = {
    "open": "Open",
    "lowering": "Lowering",
    "down": "Road closed",
    "raising": "Raising",
    "between": "Half open",
}

CONDITIONS = (
    Choice("boom_state", "Boom", _STATES),
    Number(
        "angle_under_train_deg",
        "Angle with a train passing",
        decimals=1,
        basis=("boom_angle_deg", "train_at_crossing"),
    ),
    Number(
        "early_rise_deg", "Rise with a train announced", decimals=1, basis=("boom_angle_deg", "train_present")
    ),
    Number("rest_angle_deg", "Open angle", decimals=1, basis=("boom_angle_deg",)),
    Number("drift_deg", "Sinking while open", decimals=1, basis=("boom_angle_deg",)),
    Number("raise_doubt_s", "Sample period while raising"),
    Number("lower_doubt_s", "Sample period while lowering"),
    Flag("told_to_close", "Told to close, and not down", basis=("boom_angle_deg",)),
    Flag("no_warning", "Lamps and bell failed", basis=("lamps_ok", "bell_ok")),
)

CLOSURE = ResultKind(
    "gate_closure",
    "Gate closures",
    subject="",
    method="The road counts as closed from when the boom starts down until it is open again. "
    "Only a full movement has a time.",
    figures=(
        Number("closed_s", "Road closed"),
        _LOWER_TIME,
        _RAISE_TIME,
        Number("lower_peak_bar", "Peak pressure, lowering", decimals=1),
        Number("raise_peak_bar", "Peak pressure, raising", decimals=1),
        Number("cycle", "Cycle"),
        Number("road_closed_h", "Road closed, in all", decimals=2),
    ),
    plots=[
        Plot("cycle", name)
        for name in ("lower_time_s", "raise_time_s", "closed_s", "lower_peak_bar", "raise_peak_bar")
    ],
)
