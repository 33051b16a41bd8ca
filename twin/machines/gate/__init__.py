"""A hydraulic half-barrier at a level crossing. It is lowered under power: if the mains fail, it stays up."""

from twin.calibration import Expectation
from twin.machine import Machine, Trend
from twin.machines.gate.design import design, utilisation
from twin.machines.gate.diagnosis import DIAGNOSIS
from twin.machines.gate.model import GateModel
from twin.machines.gate.parameters import GateParameters
from twin.machines.gate.rules import rules
from twin.machines.gate.signals import CLOSURE, CONDITIONS, ESTIMATES, SIGNALS
from twin.machines.gate.simulation import GateSimulation

MACHINE = Machine(
    name="gate",
    label="Level-crossing gate",
    defaults=GateParameters(),
    signals=SIGNALS,
    estimates=ESTIMATES,
    conditions=CONDITIONS,
    rules=rules,
    model=GateModel,
    design=design,
    utilisation=utilisation,
    simulation=GateSimulation,
    diagnosis=DIAGNOSIS,
    activity="boom_state",
    headline=("boom_angle_deg", "raise_time_s", "cycle_count"),
    trends=(
        Trend("boom_angle_deg", expected="boom_angle_expected_deg"),
        Trend("hydraulic_pressure_bar", expected="hydraulic_pressure_expected_bar", band=(0.2, 1)),
        Trend("motor_power_w", expected="motor_power_expected_w", band=(0.3, 10)),
        Trend("raise_time_s"),
        Trend("lower_time_s"),
    ),
    also_shown=("cycle_count", "road_closed_h"),
    results=(CLOSURE,),
    fits=(
        Expectation("hydraulic_pressure_bar", friction_bar=8),
        Expectation("motor_power_w", drive_efficiency=0.2),
    ),
)
