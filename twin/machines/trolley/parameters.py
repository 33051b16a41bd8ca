"""The trolley's parameters, each with its origin."""

from dataclasses import dataclass

from twin.battery.parameters import BatteryParameters
from twin.parameters import ASSUMED, DESIGN, RATING, parameter


@dataclass(frozen=True)
class TrolleyParameters(BatteryParameters):
    load_kg: float = parameter(10_000, "Rated load", DESIGN)
    tare_kg: float = parameter(2497, "Tare, without the battery", DESIGN)
    load_length_m: float = parameter(3.0, "Length of the largest load", DESIGN)
    width_m: float = parameter(1.5, "Width of platform and load", DESIGN)

    # Drive
    max_speed_m_s: float = parameter(1.0, "Top speed", DESIGN, low=0.01, high=20)
    start_time_s: float = parameter(6.0, "Time to top speed", DESIGN, low=0.1)
    stop_time_s: float = parameter(5.0, "Time to stop", DESIGN, low=0.1)
    rolling_resistance: float = parameter(0.00433, "Rolling resistance", DESIGN, high=1)
    drive_efficiency: float = parameter(0.93, "Drive train efficiency", DESIGN, high=1)
    rotating_mass_factor: float = parameter(1.2, "Allowance for rotating masses", DESIGN, low=1)
    drive_motor_kw: float = parameter(0.75, "Power of each of the two drive motors", RATING)
    drive_motor_rpm: float = parameter(940, "Drive motor speed", RATING)
    drive_motor_inertia_kg_m2: float = parameter(0.0066, "Drive motor inertia", RATING)
    drive_motor_efficiency: float = parameter(0.79, "Drive motor efficiency", RATING, high=1)
    gearbox_output_rpm: float = parameter(22, "Gearbox output speed", RATING)
    starting_torque_factor: float = parameter(2.0, "Starting torque allowed, times rated", DESIGN)
    wheel_diameter_mm: float = parameter(300, "Wheel diameter", RATING)
    wheel_rating_kn: float = parameter(42, "Load allowed on each of the four wheels", RATING)
    wheel_friction: float = parameter(0.5, "Friction on concrete", DESIGN)
    brake_torque_nm: float = parameter(25, "Brake torque", RATING)
    bearing_a_rating_kn: float = parameter(243, "Wheel bearing A, dynamic rating", RATING)
    bearing_b_rating_kn: float = parameter(127, "Wheel bearing B, dynamic rating", RATING)
    bearing_life_required_h: float = parameter(5000, "Bearing life required", DESIGN)
    steer_range_deg: float = parameter(30, "Steering range, either way", DESIGN, high=60)

    # Lift
    half_leg_mm: float = parameter(903, "Half a scissor leg", DESIGN)
    head_offset_mm: float = parameter(150, "Cylinder head, past the leg's middle", DESIGN, low=0)
    foot_distance_mm: float = parameter(1508, "Cylinder foot, from the leg's pivot", DESIGN)
    leg_down_deg: float = parameter(15, "Leg angle, down", DESIGN, low=1, high=80)
    leg_up_deg: float = parameter(45, "Leg angle, up", DESIGN, low=2, high=85)
    platform_kg: float = parameter(970, "Platform, which rises with the load", DESIGN, low=0)
    scissor_kg: float = parameter(419, "Scissors, which rise half as far", DESIGN, low=0)
    cylinder_bore_mm: float = parameter(80, "Bore of each of the two cylinders", RATING)
    cylinder_travel_mm: float = parameter(520, "Cylinder stroke available", RATING)
    cylinder_rating_bar: float = parameter(250, "Cylinder pressure allowed", RATING)
    cylinder_efficiency: float = parameter(0.95, "Cylinder volumetric efficiency", DESIGN, high=1)
    piston_speed_mm_s: float = parameter(20, "Piston speed", DESIGN, low=0.1)
    pump_displacement_cm3: float = parameter(11, "Pump displacement a turn", RATING)
    pump_volumetric_efficiency: float = parameter(0.95, "Pump volumetric efficiency", RATING, high=1)
    pump_mechanical_efficiency: float = parameter(0.95, "Pump mechanical efficiency", RATING, high=1)
    pump_continuous_bar: float = parameter(210, "Pump pressure, continuous", RATING)
    pump_peak_bar: float = parameter(250, "Pump pressure, peak", RATING)
    pump_peak_s: float = parameter(6, "Longest time above the continuous pressure", RATING)
    pump_peak_share_pct: float = parameter(15, "Running time allowed above it", RATING, high=100)
    pump_motor_torque_nm: float = parameter(24.6, "Pump motor rated torque", RATING)
    pump_motor_breakdown_factor: float = parameter(3, "Its breakdown torque, times rated", RATING)
    pump_motor_efficiency: float = parameter(0.88, "Pump motor efficiency", RATING, high=1)
    relief_bar: float = parameter(300, "Relief valve setting", ASSUMED)
    tank_l: float = parameter(42.5, "Oil tank", DESIGN)
    line_loss_bar: float = parameter(1.5, "Loss between pump and cylinders", DESIGN, low=0)

    # Slew
    slew_range_deg: float = parameter(90, "Slewing range, either way", DESIGN, high=180)
    slew_speed_rpm: float = parameter(2, "Slewing speed", DESIGN, low=0.01)
    slew_accel_rad_s2: float = parameter(0.3, "Slewing acceleration specified", DESIGN)
    slew_torque_nm: float = parameter(302, "Slewing torque at the pinion", RATING)
    slew_motor_efficiency: float = parameter(0.64, "Slewing motor efficiency", RATING, high=1)
    pinion_teeth: float = parameter(19, "Pinion teeth", RATING)
    ring_teeth: float = parameter(67, "Slewing ring teeth", RATING)
    ring_diameter_mm: float = parameter(414, "Slewing ring ball circle", DESIGN)
    ring_moment_knm: float = parameter(20, "Tilting moment allowed on the ring", DESIGN)
    ring_friction: float = parameter(0.01, "Slewing ring friction", ASSUMED, high=1)
    turntable_kg: float = parameter(713, "The part of the platform that turns", DESIGN, low=0)
    turntable_length_m: float = parameter(2.85, "Its length", DESIGN)

    # Power
    inverter_efficiency: float = parameter(0.95, "Inverter efficiency", ASSUMED, high=1)
    standby_w: float = parameter(50, "Standby draw", ASSUMED, low=0)

    def validate(self) -> None:
        super().validate()
        self.require_less("leg_down_deg", "leg_up_deg")
        self.require_less("pump_continuous_bar", "pump_peak_bar")
