"""A 3 kN twin-screw bench machine that measures springs in tension and compression."""

from twin.calibration import Expectation
from twin.machine import Machine, Trend
from twin.machines.spring_tester.design import design, utilisation
from twin.machines.spring_tester.diagnosis import DIAGNOSIS
from twin.machines.spring_tester.model import TesterModel
from twin.machines.spring_tester.parameters import TesterParameters
from twin.machines.spring_tester.rules import rules
from twin.machines.spring_tester.signals import CONDITIONS, CURVE, ESTIMATES, SIGNALS
from twin.machines.spring_tester.simulation import TesterSimulation

MACHINE = Machine(
    name="spring_tester",
    label="Spring tester",
    defaults=TesterParameters(),
    signals=SIGNALS,
    estimates=ESTIMATES,
    conditions=CONDITIONS,
    rules=rules,
    model=TesterModel,
    design=design,
    utilisation=utilisation,
    simulation=TesterSimulation,
    diagnosis=DIAGNOSIS,
    activity="mode",
    headline=("force_n", "travel_mm", "spring_id"),
    trends=(
        Trend("force_n", expected="force_expected_n"),
        Trend("travel_mm"),
        Trend("drive_torque_nm", expected="drive_torque_expected_nm", band=(0.3, 0.05)),
    ),
    also_shown=("spring_id", "nominal_rate_n_mm"),
    results=(CURVE,),
    fits=(Expectation("drive_torque_nm", thread_friction=0.08),),
)
