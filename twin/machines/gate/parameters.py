"""The gate's parameters, each with its origin."""

from dataclasses import dataclass

from twin.parameters import ASSUMED, DESIGN, RATING, RULE, Parameters, parameter


@dataclass(frozen=True)
class GateParameters(Parameters):
    raise_time_s: float = parameter(6, "Time to raise", DESIGN, low=1, high=120)
    raise_time_least_s: float = parameter(5, "Shortest raise allowed", RULE)
    raise_time_most_s: float = parameter(7, "Longest raise allowed", RULE)
    lower_time_s: float = parameter(10, "Time to lower", ASSUMED, low=1, high=120)
    lower_time_least_s: float = parameter(8, "Shortest lowering allowed", RULE)
    lower_time_most_s: float = parameter(12, "Longest lowering allowed", RULE)
    open_angle_deg: float = parameter(87.5, "Open angle", DESIGN, low=30, high=110)
    open_angle_least_deg: float = parameter(85, "Least open angle allowed", RULE, low=30)
    open_angle_most_deg: float = parameter(90, "Greatest open angle allowed", RULE)
    warning_time_s: float = parameter(8, "Lamps and bell before the boom moves", ASSUMED, low=0)
    announcement_s: float = parameter(35, "Announcement before the train arrives", ASSUMED)

    # Boom
    boom_length_m: float = parameter(3.5, "Boom length", DESIGN)
    boom_width_m: float = parameter(0.12, "Boom width", DESIGN)
    boom_mass_kg: float = parameter(67.45, "Boom, with arm and counterweights", DESIGN)
    mass_along_mm: float = parameter(8.53, "Centre of mass, along the boom", DESIGN, low=0)
    mass_across_mm: float = parameter(92.78, "Centre of mass, across the boom", DESIGN, low=0)
    boom_inertia_kg_m2: float = parameter(63.05, "Inertia about the shaft", DESIGN)
    wind_pressure_pa: float = parameter(981, "Wind pressure that the boom must stand", DESIGN)

    # Drive
    pinion_diameter_mm: float = parameter(132, "Pinion pitch diameter", DESIGN)
    pinion_efficiency: float = parameter(0.98, "Rack and pinion efficiency", DESIGN, high=1)
    cylinder_bore_mm: float = parameter(76.2, "Cylinder bore", RATING)
    cylinder_travel_mm: float = parameter(101.6, "Cylinder stroke available", RATING)
    cylinder_rating_bar: float = parameter(158.6, "Cylinder pressure allowed", RATING)
    design_force_n: float = parameter(41_518, "Design load on the rack", DESIGN)
    overload_factor: float = parameter(1.5, "Overload allowed for", DESIGN, low=1)
    pump_displacement_cm3: float = parameter(1.8, "Pump displacement a turn", RATING)
    pump_flow_l_min: float = parameter(6.4, "Pump flow allowed", RATING)
    pump_rating_rpm: float = parameter(4000, "Pump speed allowed", RATING)
    pump_rating_bar: float = parameter(172.4, "Pump pressure allowed", RATING)
    motor_rpm: float = parameter(3450, "Motor speed", RATING)
    motor_torque_nm: float = parameter(4.07, "Motor running torque", RATING)
    drive_efficiency: float = parameter(0.6, "Motor and pump together, at part load", ASSUMED, high=1)
    friction_bar: float = parameter(12, "Seal friction and line loss at 20 °C", ASSUMED, low=0)

    def validate(self) -> None:
        self.require_less("raise_time_least_s", "raise_time_most_s")
        self.require_less("lower_time_least_s", "lower_time_most_s")
        self.require_less("open_angle_least_deg", "open_angle_most_deg")
