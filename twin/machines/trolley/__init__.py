"""A 10 t battery trolley that drives, steers, lifts on scissors and slews its platform."""

from twin.battery.fit import battery_fit
from twin.calibration import Expectation
from twin.machine import Machine, Trend
from twin.machines.trolley.design import design
from twin.machines.trolley.diagnosis import DIAGNOSIS
from twin.machines.trolley.model import TrolleyModel
from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.rules import rules
from twin.machines.trolley.signals import CONDITIONS, ESTIMATES, SIGNALS
from twin.machines.trolley.simulation import TrolleySimulation
from twin.machines.trolley.structure import utilisation

MACHINE = Machine(
    name="trolley",
    label="Transport trolley",
    defaults=TrolleyParameters(),
    signals=SIGNALS,
    estimates=ESTIMATES,
    conditions=CONDITIONS,
    rules=rules,
    model=TrolleyModel,
    design=design,
    utilisation=utilisation,
    simulation=TrolleySimulation,
    diagnosis=DIAGNOSIS,
    activity="mode",
    headline=("load_kg", "battery_charge_pct", "hydraulic_pressure_bar"),
    trends=(
        Trend("load_kg", expected="load_est_kg", band=(0.1, 200)),
        Trend("hydraulic_pressure_bar", expected="hydraulic_pressure_expected_bar", band=(0.12, 2)),
        Trend("battery_current_a", expected="battery_current_expected_a", band=(0.25, 1)),
        Trend("battery_soc_pct", expected="battery_soc_est_pct", limits_of="battery_charge_pct"),
    ),
    also_shown=(
        "battery_soc_uncertainty_pct",
        "battery_time_left_h",
        "battery_health_est_pct",
        "battery_cycles",
    ),
    fits=(
        battery_fit,
        Expectation(
            "battery_current_a",
            rolling_resistance=0.003,
            drive_motor_efficiency=0.1,
            pump_motor_efficiency=0.1,
            standby_w=60,
        ),
    ),
)
