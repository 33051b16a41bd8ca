"""What the spring tester reports, and what its twin works out from that."""

from twin.results import Plot, ResultKind
from twin.signals import Choice, Number, Signal

_MODES = {"idle": "Standing", "compression": "Compression test", "tension": "Tension test"}
_TRAVEL_NAMES = ("x", "displacement", "deflection", "extension", "position", "distance", "stroke")

SIGNALS = (
    Choice("mode", "Activity", _MODES),
    Signal("spring_id", "Spring"),
    Number("force_n", "Force", possible=(-20_000, 20_000), also=("load", "f")),
    Number("travel_mm", "Travel", possible=(-1000, 1000), decimals=1, also=_TRAVEL_NAMES),
    Number("left_screw_mm", "Left screw", possible=(-2000, 2000), decimals=2),
    Number("right_screw_mm", "Right screw", possible=(-2000, 2000), decimals=2),
    Number("drive_torque_nm", "Drive torque", possible=(-200, 200), decimals=2),
    Number("nominal_rate_n_mm", "Nominal rate", possible=(0, 1e6), decimals=None),
    Number("rate_tolerance_pct", "Tolerance on the rate", possible=(0, 100), decimals=1),
)

ESTIMATES = (
    Number("force_expected_n", "Force at the nominal rate"),
    Number("drive_torque_expected_nm", "Expected drive torque", decimals=2),
)

CONDITIONS = (
    Number("loaded_speed_mm_s", "Speed under load", decimals=2, basis=("travel_mm",)),
    Number("skew_mm", "Skew", decimals=2, basis=("left_screw_mm", "right_screw_mm")),
    Number("force_drop_pct", "Fall in force", basis=("force_n", "travel_mm")),
)

CURVE = ResultKind(
    "spring_curve",
    "Spring curve",
    subject="spring",
    method="The rate is the least-squares slope of the loading stroke over the range shown. Linearity is the "
    "largest departure from that line, and hysteresis the largest gap between loading and unloading, both "
    "as shares of the largest force in the range. Sensor spikes are left out.",
    figures=(
        Number("rate_n_mm", "Rate", decimals=None),
        Number("linearity_pct", "Linearity error", decimals=1),
        Number("hysteresis_pct", "Hysteresis", decimals=1),
        Number("nominal_rate_n_mm", "Nominal rate", decimals=None),
        Number("from_mm", "Range, from", decimals=2),
        Number("to_mm", "Range, to", decimals=2),
        Number("peak_force_n", "Largest force", decimals=None),
        Choice("direction", "Direction", {"compression": "Compression", "tension": "Tension"}),
    ),
    columns=(
        Number("travel_mm", "Travel", decimals=2),
        Number("force_n", "Force", decimals=None),
        Number("fitted_n", "Fitted line", decimals=None),
        Choice("stroke", "Stroke", {"loading": "Loading", "unloading": "Unloading"}),
    ),
    plots=(Plot("travel_mm", "force_n", by="stroke", against="fitted_n"),),
)
