"""The gate's and the rigs' figures, against their design sheets."""

import pytest

import railtwin

SHEETS = {
    "gate": {
        "rack_stroke_mm": 100.8,
        "raise_flow_l_min": 4.597,
        "pump_speed_rpm": 2554,
        "raise_time_full_speed_s": 4.441,
        "peak_gravity_torque_nm": 61.65,
        "wind_torque_nm": 721.0,
        "wind_pressure_bar": 24.44,
        "design_pressure_bar": 91.04,
        "drive_torque_nm": 8.3,
    },
    "y25_rig": {
        "outer_rate_n_mm": 396.1,
        "inner_rate_n_mm": 875.2,
        "nest_rate_n_mm": 1271,
        "outer_min_height_mm": 172.6,
        "inner_min_height_mm": 165.5,
        "outer_stress_mpa": 521.5,
        "inner_stress_mpa": 575.4,
        "outer_endurance_force_n": 30_103,
        "nest_endurance_force_n": 70_363,
        "endurance_duration_min": 200,
        "oil_temp_c": 31.7,
    },
    "spring_tester": {
        "screw_torque_nm": 3.229,
        "drive_torque_nm": 3.362,
        "buckling_safety": 9.266,
        "screw_stress_mpa": 10.94,
        "plate_stress_mpa": 24.30,
        "nut_pressure_mpa": 1.326,
    },
    "roller_rig": {
        "contact_angle_deg": 67.50,
        "roller_force_kn": 21.05,
        "retaining_force_kn": 23.39,
        "contact_pressure_mpa": 639.7,
        "roller_speed_rpm": 2176,
        "bearing_life_h": 959.9,
    },
}
FAILING = {
    "gate": {"raise_time_unregulated"},
    "y25_rig": {"inner_endurance", "nest_endurance"},
    "spring_tester": set(),
    "roller_rig": {"bearing_life"},
}


@pytest.mark.parametrize("machine", SHEETS)
def test_the_figures_match_and_only_the_known_departures_fail(machine):
    design = railtwin.design(machine)
    assert {name: design.figures[name] for name in SHEETS[machine]} == pytest.approx(
        SHEETS[machine], rel=0.003
    )
    assert set(design.checks[~design.checks.ok].name) == FAILING[machine]


@pytest.mark.parametrize(
    ("machine", "settings", "figure", "value"),
    [
        ("gate", {"boom_length_m": 7}, "wind_torque_nm", 4 * 721.0),
        ("gate", {"raise_time_s": 5}, "raise_flow_l_min", 1.2 * 4.597),
        ("y25_rig", {"outer_wire_mm": 31}, "outer_rate_n_mm", 396.1 * (31 / 29) ** 4),
        ("y25_rig", {"endurance_stroke_mm": 30}, "nest_endurance_force_n", 30 * 396.1),
        ("spring_tester", {"buckling_length_mm": 1300}, "buckling_safety", 9.266 / 4),
        ("roller_rig", {"wheel_diameter_mm": 1000}, "contact_pressure_mpa", 475.8),
        ("roller_rig", {"wheel_diameter_mm": 1000}, "bearing_life_h", 1467),
    ],
)
def test_the_figures_follow_the_settings(machine, settings, figure, value):
    assert railtwin.design(machine, settings=settings).figures[figure] == pytest.approx(value, rel=0.001)
