"""What the Y25 rig reports, and what its twin works out from that."""

from twin.results import Plot, ResultKind
from twin.signals import Choice, Flag, Number, Signal

_TYPE = Choice("spring_type", "Spring type", {"outer": "Outer", "inner": "Inner", "nest": "Nest"})
_FORCE = Number("force_n", "Force", possible=(-5000, 200_000), also=("load", "f"))
_HEIGHT = Number("height_mm", "Height", possible=(0, 1000), decimals=1, also=("length",))
_RATE = Number("rate_n_mm", "Rate", decimals=1)
_LOSS = Number("rate_loss_pct", "Loss of rate", decimals=1)
_SET = Number("set_mm", "Set", decimals=2)

SIGNALS = (
    Choice("mode", "Activity", {"idle": "Standing", "measure": "Measuring", "endurance": "Endurance test"}),
    Signal("spring_id", "Spring"),
    _TYPE,
    _FORCE,
    _HEIGHT,
    Number("hydraulic_pressure_bar", "Oil pressure", possible=(-10, 1000), decimals=1),
    Number("oil_temp_c", "Oil temperature", possible=(-60, 300)),
    Number("cycle_count", "Cycles", possible=(0, 1e12)),
    Flag("guard_closed", "Guard closed"),
)

ESTIMATES = (
    Number("force_expected_n", "Force of the designed spring"),
    Number("hydraulic_pressure_expected_bar", "Expected oil pressure", decimals=1),
    Number("oil_temp_expected_c", "Expected oil temperature"),
    _LOSS,
    Number("cycle_rate_per_min", "Cycle rate", decimals=1),
)

CONDITIONS = (
    Number("height_margin_mm", "Room to coil bind", decimals=1, basis=("height_mm",)),
    Number("cycle_rate_doubt_per_min", "Uncertainty of the cycle rate"),
    Flag("in_endurance", "Endurance test runs"),
    Flag("ram_at_work", "Ram moves or presses", basis=("force_n", "height_mm")),
)

HEIGHTS = ResultKind(
    "spring_heights",
    "Height test",
    subject="spring",
    method="Each height is read from the loading stroke at its set load. The rate is the least-squares slope "
    "of that stroke, and the free height is where the line meets zero force. For a nest, the rate is that of "
    "both springs together.",
    figures=(
        Number("free_height_mm", "Free height", decimals=1),
        _RATE,
        Number("light_height_mm", "Height at the first load", decimals=1),
        Number("full_height_mm", "Height at the second load", decimals=1),
        Number("light_load_n", "First load"),
        Number("full_load_n", "Second load"),
        _TYPE,
    ),
    columns=(_HEIGHT, _FORCE, Number("designed_n", "Designed spring")),
    plots=(Plot("height_mm", "force_n", against="designed_n"),),
)

ENDURANCE = ResultKind(
    "spring_endurance",
    "Endurance test",
    subject="spring",
    method="A line through each cycle's loaded points gives its rate and free height. Loss of rate and set "
    "compare the last three cycles with the first five.",
    figures=(
        Number("cycles", "Cycles"),
        _LOSS,
        _SET,
        Number("first_rate_n_mm", "Rate at the start", decimals=1),
        Number("rate_n_mm", "Rate at the end", decimals=1),
        Number("free_height_mm", "Free height at the end", decimals=1),
        Number("deflection_mm", "Deflection", decimals=1),
        _TYPE,
    ),
    columns=(Number("cycle", "Cycle"), Number("cycle_rate_n_mm", "Rate", decimals=1), _SET),
    plots=(Plot("cycle", "cycle_rate_n_mm"), Plot("cycle", "set_mm")),
)
