from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railtwin
from twin.machines.trolley.lift import Lift
from twin.machines.trolley.parameters import TrolleyParameters

FIGURES = {
    "lift_height_mm": 809.6,
    "cylinder_stroke_mm": 504.9,
    "lift_time_s": 25.25,
    "peak_cylinder_force_kn": 130.7,
    "peak_pressure_bar": 260.0,
    "max_lift_load_kg": 9571,
    "lift_work_wh": 24.66,
    "starting_force_n": 3030,
    "starting_torque_ratio": 1.882,
    "slew_accel_max_rad_s2": 0.1066,
    "duty_energy_kwh": 2.05,
    "duty_charge_ah": 42.71,
    "nominal_runtime_h": 1.405,
    "duty_electrical_kwh": 2.467,
}


def test_the_figures_match_the_design_sheet():
    figures = railtwin.design("trolley").figures
    assert {name: figures[name] for name in FIGURES} == pytest.approx(FIGURES, rel=0.001)


def test_the_calculations_own_inputs_give_its_printed_results():
    settings = {"tare_kg": 2000, "platform_kg": 0, "scissor_kg": 407.7}
    figures = railtwin.design("trolley", settings=settings).figures
    found = [
        figures[name] for name in ("starting_force_n", "starting_torque_ratio", "peak_cylinder_force_kn")
    ]
    assert found == pytest.approx([2910, 1.81, 119.3], rel=0.003)


def test_the_known_departures_fail_and_nothing_else():
    checks = railtwin.design("trolley").checks
    assert set(checks[~checks.ok].name) == {
        "lift_pressure",
        "pump_motor_torque",
        "travel_speed",
        "slew_acceleration",
        "battery_runtime",
    }


def test_a_wider_bore_mends_the_lift_pressure():
    design = railtwin.design("trolley", settings={"cylinder_bore_mm": 90})
    assert design.figures["peak_pressure_bar"] == pytest.approx(260.0 * (80 / 90) ** 2, rel=0.001)
    assert design.checks.set_index("name").ok["lift_pressure"]
    assert design.parameters.set_index("name").origin["cylinder_bore_mm"] == "plant"


@given(load_kg=st.floats(0, 12_000))
def test_the_cylinders_do_the_work_that_the_load_gains(load_kg):
    lift = Lift(TrolleyParameters())
    heights = [lift.top_mm * step / 400 for step in range(401)]
    work_j = sum(
        2
        * lift.cylinder_force_n(load_kg, (low + high) / 2)
        * (lift.cylinder_length_mm(high) - lift.cylinder_length_mm(low))
        / 1000
        for low, high in pairwise(heights)
    )
    assert work_j == pytest.approx(lift.work_j(load_kg, lift.top_mm), rel=1e-4)
