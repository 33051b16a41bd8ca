"""What the roller rig reports, and what its twin works out from that."""

from twin.results import Plot, ResultKind
from twin.signals import Choice, Flag, Number, Signal

WHEELS = tuple(f"wheel_load_{number}_kn" for number in (1, 2, 3, 4))

_SPEED = Number("speed_km_h", "Speed", possible=(-600, 600))
_VIBRATION = Number("vibration_mm_s", "Vibration", possible=(0, 1000), decimals=1)
_NOISE = Number("noise_dba", "Noise", possible=(0, 194), decimals=1)
_BEARING = Number("bearing_temp_c", "Bearing temperature", possible=(-60, 400))

SIGNALS = (
    Choice("mode", "Activity", {"idle": "Standing", "loading": "Loading a bogie", "running": "Running"}),
    Signal("bogie_id", "Bogie"),
    Number("wheel_diameter_mm", "Wheel diameter", possible=(0, 3000)),
    *(Number(name, f"Load on wheel {name[-4]}", possible=(-5, 500), decimals=1) for name in WHEELS),
    _SPEED,
    Number("lateral_shift_mm", "Sideways shift", possible=(-500, 500), decimals=1),
    _BEARING,
    _VIBRATION,
    _NOISE,
    Flag("motor_1_running", "Motor 1 running"),
    Flag("motor_2_running", "Motor 2 running"),
)

ESTIMATES = (
    Number("vibration_expected_mm_s", "Expected vibration", decimals=1),
    Number("noise_expected_dba", "Expected noise", decimals=1),
    Number("bearing_temp_expected_c", "Expected bearing temperature"),
    Number("bearing_life_used_pct", "Bearing life used, in all", decimals=3),
)

CONDITIONS = (
    Number("heaviest_wheel_kn", "Heaviest wheel", decimals=1, basis=WHEELS),
    Number("bogie_load_kn", "Bogie weight", decimals=1, basis=WHEELS),
    Number("unloading_pct", "Wheel unloading", basis=WHEELS),
    Flag("both_motors_run", "Both motors run", basis=("motor_1_running", "motor_2_running")),
)

RUN = ResultKind(
    "roller_run",
    "Roller run",
    subject="bogie",
    method="A step is a speed held for 10 s on one motor. Vibration is its mean, noise its energy mean, and "
    "temperature its highest. Peak vibration and the highest temperature are of the whole run. "
    "“Earlier” is the median of this rig's last ten runs that did not fail. "
    "Bearing life is by ISO 281, for the most loaded roller.",
    figures=(
        Number("worst_vibration_mm_s", "Highest vibration", decimals=1),
        Number("worst_noise_dba", "Highest noise", decimals=1),
        Number("worst_bearing_c", "Highest bearing temperature"),
        Number("peak_vibration_mm_s", "Peak vibration", decimals=1),
        Number("top_speed_km_h", "Top speed"),
        Number("bearing_life_used_pct", "Bearing life used", decimals=4),
    ),
    columns=(
        Choice("motor", "Motor", {"1": "Motor 1", "2": "Motor 2", "": "Motor unknown"}),
        _SPEED,
        _VIBRATION,
        Number("vibration_earlier_mm_s", "Earlier", decimals=1),
        _NOISE,
        Number("noise_earlier_dba", "Earlier", decimals=1),
        _BEARING,
        Number("bearing_earlier_c", "Earlier"),
    ),
    plots=(
        Plot("speed_km_h", "vibration_mm_s", by="motor", against="vibration_earlier_mm_s"),
        Plot("speed_km_h", "noise_dba", by="motor", against="noise_earlier_dba"),
        Plot("speed_km_h", "bearing_temp_c", by="motor", against="bearing_earlier_c"),
    ),
    prints_table=True,
)
