"""The trolley's design figures and checks, at its rated load."""

from itertools import cycle

from twin import bearings
from twin.battery.model import BatteryState
from twin.design import Check, Design, Figure
from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.physics import BEARING_SHARES, DESIGN_DUTY, DRIVE_MOTORS, DUTY_ROUND_S, Physics
from twin.machines.trolley.structure import part_checks
from twin.parameters import DESIGN, RATING

_DUTY_H = 1.0  # the calculation sizes the battery for an hour of the design duty


def design(p: TrolleyParameters) -> Design:
    physics = Physics(p)
    figures = _figures(p, physics)
    value = {figure.name: figure.value for figure in figures}
    checks = [*_lift_checks(p, physics, value), *_motion_checks(p, physics, value)]
    return Design(figures, checks + part_checks(p, p.load_kg))


def _figures(p: TrolleyParameters, physics: Physics) -> list[Figure]:
    lift, drive, load_kg = physics.lift, physics.drive, p.load_kg
    shaft_kwh = {mode: share * power_kw for mode, (share, power_kw) in DESIGN_DUTY.items()}
    electrical_kwh = sum(kwh / physics.motor_efficiency[mode] for mode, kwh in shaft_kwh.items())
    charge_ah = sum(shaft_kwh.values()) * 1000 / p.nominal_voltage_v
    torque_ratio = drive.starting_torque_nm(load_kg) / drive.rated_torque_nm
    usable_ah = p.battery_capacity_ah * p.depth_of_discharge
    return [
        Figure("lift_height_mm", "Lift height", lift.top_mm),
        Figure("cylinder_stroke_mm", "Cylinder stroke", lift.stroke_mm),
        Figure("lift_time_s", "Time for a full lift", lift.stroke_mm / p.piston_speed_mm_s),
        Figure("peak_cylinder_force_kn", "Peak cylinder force", lift.cylinder_force_n(load_kg, 0) / 1000),
        Figure("peak_pressure_bar", "Peak pressure", lift.pressure_bar(load_kg, 0)),
        Figure("max_lift_load_kg", "Largest load it may lift", lift.load_kg(p.cylinder_rating_bar, 0)),
        Figure("lift_work_wh", "Work of a full lift", lift.work_j(load_kg, lift.top_mm) / 3600),
        Figure(
            "starting_force_n", "Starting force", drive.force_n(load_kg, p.max_speed_m_s / p.start_time_s)
        ),
        Figure("starting_torque_ratio", "Starting torque, times rated", torque_ratio),
        Figure("slew_accel_max_rad_s2", "Slewing acceleration", physics.slew.max_accel_rad_s2(load_kg)),
        Figure("duty_energy_kwh", "An hour's duty, at the shafts", sum(shaft_kwh.values())),
        Figure("duty_charge_ah", "The same, as charge", charge_ah),
        Figure("duty_electrical_kwh", "The same, with motor losses", electrical_kwh),
        Figure("nominal_runtime_h", "Runtime, nominal", usable_ah / charge_ah),
        Figure("modelled_runtime_h", "Runtime, modelled", _modelled_runtime_h(physics)),
    ]


def _modelled_runtime_h(physics: Physics) -> float:
    """From full to the allowed depth or the cut-off voltage, with all losses and the rate effect."""
    state, elapsed_s = BatteryState(physics.battery), 0.0
    for mode, (share, power_kw) in cycle(DESIGN_DUTY.items()):
        elapsed_s += state.serve(share * DUTY_ROUND_S, physics.battery_power_w(mode, 1000 * power_kw))
        if state.limit:
            break
    return elapsed_s / 3600


def _lift_checks(p: TrolleyParameters, physics: Physics, value: dict[str, float]) -> list[Check]:
    pressure_bar = value["peak_pressure_bar"]
    torque_nm = physics.lift.pump_torque_nm(pressure_bar)
    breakdown_nm = p.pump_motor_torque_nm * p.pump_motor_breakdown_factor
    return [
        Check(
            "lift_pressure",
            "Lift pressure",
            pressure_bar,
            p.cylinder_rating_bar,
            "bar",
            RATING,
            f"At the bottom, with {p.platform_kg + p.scissor_kg:.0f} kg of platform and scissors. "
            f"The rating allows a load of {value['max_lift_load_kg']:.0f} kg.",
        ),
        Check(
            "pump_motor_torque",
            "Pump motor torque",
            torque_nm,
            p.pump_motor_torque_nm,
            "N·m",
            RATING,
            f"At the peak pressure the pump needs {torque_nm / p.pump_motor_torque_nm:.1f} times "
            "the motor's continuous torque.",
        ),
        Check("pump_motor_breakdown", "Pump motor breakdown torque", torque_nm, breakdown_nm, "N·m", RATING),
        Check(
            "cylinder_stroke", "Cylinder stroke", physics.lift.stroke_mm, p.cylinder_travel_mm, "mm", RATING
        ),
    ]


def _motion_checks(p: TrolleyParameters, physics: Physics, value: dict[str, float]) -> list[Check]:
    drive, slew = physics.drive, physics.slew
    wheel_kn = drive.wheel_load_kn(p.load_kg)
    needed_rpm = p.gearbox_output_rpm * p.max_speed_m_s / drive.geared_speed_m_s
    needed_nm = slew.inertia_kg_m2(p.load_kg) * p.slew_accel_rad_s2 / slew.ratio
    grip_n = DRIVE_MOTORS * wheel_kn * 1000 * p.wheel_friction
    torque_ratio = value["starting_torque_ratio"]

    def bearing(letter: str, rating_kn: float, share: float) -> Check:
        life_h = bearings.life_h(rating_kn, share * wheel_kn, p.gearbox_output_rpm, bearings.ROLLER_EXPONENT)
        name, label = f"bearing_{letter.lower()}_life", f"Wheel bearing {letter} life"
        return Check(name, label, life_h, p.bearing_life_required_h, "h", DESIGN, at_least=True)

    return [
        Check(
            "travel_speed",
            "Travel speed",
            drive.geared_speed_m_s,
            p.max_speed_m_s,
            "m/s",
            DESIGN,
            f"The gearbox gives {p.gearbox_output_rpm:g} rpm; the specified speed needs {needed_rpm:.0f}.",
            at_least=True,
        ),
        Check(
            "slew_acceleration",
            "Slewing acceleration",
            value["slew_accel_max_rad_s2"],
            p.slew_accel_rad_s2,
            "rad/s²",
            DESIGN,
            f"That needs {needed_nm:.0f} N·m at the pinion; the motor gives {p.slew_torque_nm:g}.",
            at_least=True,
        ),
        Check(
            "battery_runtime",
            "Battery runtime",
            value["modelled_runtime_h"],
            _DUTY_H,
            "h",
            DESIGN,
            f"Nominal {value['nominal_runtime_h']:.2f} h; modelled {value['modelled_runtime_h']:.2f} h, "
            "with losses, voltage sag and the rate effect. The whatif command says how sure that is.",
            at_least=True,
        ),
        Check(
            "starting_torque",
            "Starting torque, times rated",
            torque_ratio,
            p.starting_torque_factor,
            "",
            DESIGN,
        ),
        Check("traction", "Starting force against grip", value["starting_force_n"], grip_n, "N", DESIGN),
        Check(
            "brake_torque",
            "Brake torque",
            drive.braking_torque_nm(p.load_kg),
            p.brake_torque_nm,
            "N·m",
            RATING,
        ),
        bearing("A", p.bearing_a_rating_kn, BEARING_SHARES[0]),
        bearing("B", p.bearing_b_rating_kn, BEARING_SHARES[1]),
    ]
