"""A 30 kN hydraulic rig that measures the springs of Y25 freight bogies, and tests their endurance."""

from twin.calibration import Expectation
from twin.machine import Machine, Trend
from twin.machines.y25_rig.design import design, utilisation
from twin.machines.y25_rig.diagnosis import DIAGNOSIS
from twin.machines.y25_rig.model import Y25Model
from twin.machines.y25_rig.parameters import Y25Parameters
from twin.machines.y25_rig.rules import rules
from twin.machines.y25_rig.signals import CONDITIONS, ENDURANCE, ESTIMATES, HEIGHTS, SIGNALS
from twin.machines.y25_rig.simulation import Y25Simulation

MACHINE = Machine(
    name="y25_rig",
    label="Y25 spring rig",
    defaults=Y25Parameters(),
    signals=SIGNALS,
    estimates=ESTIMATES,
    conditions=CONDITIONS,
    rules=rules,
    model=Y25Model,
    design=design,
    utilisation=utilisation,
    simulation=Y25Simulation,
    diagnosis=DIAGNOSIS,
    activity="mode",
    headline=("force_n", "height_mm", "cycle_count"),
    trends=(
        Trend("force_n", expected="force_expected_n", band=(0.04, 800)),
        Trend("hydraulic_pressure_bar", expected="hydraulic_pressure_expected_bar", band=(0.12, 0.5)),
        Trend("oil_temp_c", expected="oil_temp_expected_c", band=(0, 5)),
        Trend("rate_loss_pct"),
    ),
    also_shown=("spring_id", "height_mm", "cycle_count"),
    results=(HEIGHTS, ENDURANCE),
    fits=(Expectation("oil_temp_c", heat_loss_w=100),),
)
