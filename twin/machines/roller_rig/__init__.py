"""A stand on whose free rollers a powered two-axle bogie runs in place."""

from twin.calibration import Expectation
from twin.machine import Machine, Trend
from twin.machines.roller_rig.design import design, utilisation
from twin.machines.roller_rig.diagnosis import DIAGNOSIS
from twin.machines.roller_rig.model import RollerModel
from twin.machines.roller_rig.parameters import RollerParameters
from twin.machines.roller_rig.rules import rules
from twin.machines.roller_rig.signals import CONDITIONS, ESTIMATES, RUN, SIGNALS
from twin.machines.roller_rig.simulation import RollerSimulation

MACHINE = Machine(
    name="roller_rig",
    label="Bogie roller rig",
    defaults=RollerParameters(),
    signals=SIGNALS,
    estimates=ESTIMATES,
    conditions=CONDITIONS,
    rules=rules,
    model=RollerModel,
    design=design,
    utilisation=utilisation,
    simulation=RollerSimulation,
    diagnosis=DIAGNOSIS,
    activity="mode",
    headline=("speed_km_h", "vibration_mm_s", "noise_dba"),
    trends=(
        Trend("speed_km_h"),
        Trend("vibration_mm_s", expected="vibration_expected_mm_s", band=(0.5, 0.1)),
        Trend("noise_dba", expected="noise_expected_dba", band=(0, 3)),
        Trend("bearing_temp_c", expected="bearing_temp_expected_c", band=(0, 6)),
    ),
    also_shown=("bogie_id", "bearing_life_used_pct"),
    results=(RUN,),
    fits=(
        Expectation("vibration_mm_s", usual_vibration_mm_s=2),
        Expectation("noise_dba", usual_noise_dba=8),
        Expectation("bearing_temp_c", usual_bearing_rise_c=20),
    ),
)
