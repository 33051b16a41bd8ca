"""The gate's design figures and checks."""

import math

from twin import bearings
from twin.design import Check, Design, Figure, Part
from twin.machines.gate.parameters import GateParameters
from twin.machines.gate.physics import BALL_BEARING_KN, Physics
from twin.parameters import DESIGN, RATING, RULE
from twin.signals import Values

_CALCULATED_AT_N = 41_518
_PARTS = (
    Part("pinion_root", "Pinion root stress", 86.4, 98, "MPa"),
    Part("shaft_safety", "Shaft safety at the keyway", 2.27, 1.5, ""),
)


def design(p: GateParameters) -> Design:
    physics = Physics(p)
    figures = _figures(p, physics)
    value = {figure.name: figure.value for figure in figures}
    return Design(figures, [*_travel_checks(p, value), *_strength_checks(p, physics)])


def utilisation(p: GateParameters, values: Values) -> list[Check]:
    if (pressure_bar := values.get("hydraulic_pressure_bar")) is None:
        return []
    force_n = pressure_bar * Physics(p).bore_area_mm2 / 10
    return [
        *_pressure_checks(p, max(pressure_bar, 0)),
        *(part.at(force_n / _CALCULATED_AT_N) for part in _PARTS),
    ]


def _figures(p: GateParameters, physics: Physics) -> list[Figure]:
    flow_l_min, wind_nm = physics.flow_l_min(raising=True), physics.wind_torque_nm(p.wind_pressure_pa, 90)
    heaviest_deg = min(math.degrees(math.atan2(p.mass_across_mm, p.mass_along_mm)), p.open_angle_deg)
    starting_nm = physics.gravity_torque_nm(0) + physics.inertia_torque_nm(True, p.raise_time_s)
    full_speed_s = physics.swept_cm3 / (p.pump_displacement_cm3 * p.motor_rpm / 60)
    shaft_rpm, share = physics.speed_deg_s(raising=True) / 6, p.design_force_n / _CALCULATED_AT_N
    ball_h = bearings.life_h(
        BALL_BEARING_KN[0], BALL_BEARING_KN[1] * share, shaft_rpm, bearings.BALL_EXPONENT
    )
    roller_h = bearings.life_h(68.2, 16.6 * share, shaft_rpm, bearings.ROLLER_EXPONENT)
    return [
        Figure("rack_stroke_mm", "Rack stroke", physics.rack_stroke_mm),
        Figure("raise_flow_l_min", "Oil flow while raising", flow_l_min),
        Figure("pump_speed_rpm", "Pump speed, with no slip", 1000 * flow_l_min / p.pump_displacement_cm3),
        Figure("raise_time_full_speed_s", "Time to raise at full motor speed", full_speed_s),
        Figure("drive_torque_nm", "Weight and inertia, boom down", starting_nm),
        Figure(
            "peak_gravity_torque_nm", "Peak torque of the weight", physics.gravity_torque_nm(heaviest_deg)
        ),
        Figure("wind_torque_nm", "Torque of the design wind", wind_nm),
        Figure("wind_pressure_bar", "The same, in the cylinder", physics.pressure_for_bar(wind_nm)),
        Figure("design_pressure_bar", "Design pressure", physics.design_pressure_bar),
        Figure("ball_bearing_life_h", "Ball bearing life at the design load", ball_h),
        Figure("roller_bearing_life_h", "Roller bearing life at the design load", roller_h),
    ]


def _travel_checks(p: GateParameters, value: dict[str, float]) -> list[Check]:
    def within(name: str, label: str, suffix: str, unit: str) -> Check:
        """Against the nearer of its two limits."""
        value, least, most = (getattr(p, f"{name}{part}_{suffix}") for part in ("", "_least", "_most"))
        low = value - least < most - value
        return Check(
            name, label, value, least if low else most, unit, RULE, f"From {least:g} to {most:g}.", low
        )

    return [
        within("raise_time", "Time to raise", "s", "s"),
        within("lower_time", "Time to lower", "s", "s"),
        within("open_angle", "Open angle", "deg", "°"),
        Check(
            "raise_time_unregulated",
            "Time to raise with no speed control",
            value["raise_time_full_speed_s"],
            p.raise_time_least_s,
            "s",
            RULE,
            "At full motor speed. Where this fails, the gate depends on its speed controller.",
            at_least=True,
        ),
        Check(
            "down_in_time",
            "Time to be down",
            p.warning_time_s + p.lower_time_s,
            p.announcement_s,
            "s",
            DESIGN,
        ),
        Check("rack_stroke", "Rack stroke", value["rack_stroke_mm"], p.cylinder_travel_mm, "mm", RATING),
        Check("pump_flow", "Pump flow", value["raise_flow_l_min"], p.pump_flow_l_min, "l/min", RATING),
        Check("pump_speed", "Pump speed", value["pump_speed_rpm"], p.pump_rating_rpm, "rpm", RATING),
    ]


def _strength_checks(p: GateParameters, physics: Physics) -> list[Check]:
    design_bar = physics.design_pressure_bar
    storm_bar = physics.pumping_bar(True, p.open_angle_deg, physics.design_wind_m_s, oil_c=20)
    torque_nm = design_bar * p.pump_displacement_cm3 / (20 * math.pi)
    return [
        Check("storm_pressure", "Pressure to raise in the design wind", storm_bar, design_bar, "bar", DESIGN),
        Check(
            "motor_torque", "Motor torque at the design pressure", torque_nm, p.motor_torque_nm, "N·m", RATING
        ),
        *_pressure_checks(p, p.overload_factor * design_bar),
        *(part.at(p.design_force_n / _CALCULATED_AT_N) for part in _PARTS),
    ]


def _pressure_checks(p: GateParameters, pressure_bar: float) -> list[Check]:
    return [
        Check("cylinder_pressure", "Cylinder pressure", pressure_bar, p.cylinder_rating_bar, "bar", RATING),
        Check("pump_pressure", "Pump pressure", pressure_bar, p.pump_rating_bar, "bar", RATING),
    ]
