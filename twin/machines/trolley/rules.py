"""What the trolley must not do. `signals.py` lists the names, and `model.py` works out the derived ones."""

from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.physics import Physics
from twin.parameters import ASSUMED, RATING
from twin.rules import Above, Below, Beyond, Level, Rule, Unless, When, triggers


def rules(p: TrolleyParameters) -> list[Rule]:
    physics = Physics(p)
    empty_pct = round(100 * (1 - p.depth_of_discharge), 6)
    weighed_too_heavy = Level(round(1.05 * p.load_kg, 6), ASSUMED, for_s=2, only_while="load_aloft")
    return [
        Above(
            "overload",
            "Overload",
            signal="load_kg",
            critical=Level(p.load_kg, p.origin("load_kg")),
            action="Stop, lower the platform and take load off. Keep everyone clear of it.",
        )
        | triggers("load_est_kg", "above", critical=weighed_too_heavy),
        Beyond(
            "overspeed",
            "Overspeed",
            signal="speed_m_s",
            warning=Level(round(1.05 * p.max_speed_m_s, 6), ASSUMED),
            critical=Level(round(1.2 * p.max_speed_m_s, 6), ASSUMED),
            action="Slow down. If it is not being towed, have the speed control checked.",
        ),
        Above(
            "pressure_high",
            "Lift pressure high",
            signal="hydraulic_pressure_bar",
            warning=Level(p.pump_continuous_bar, p.origin("pump_continuous_bar"), for_s=p.pump_peak_s),
            critical=Level(p.pump_peak_bar, p.origin("pump_peak_bar")),
            action="Lower the load and check its weight.",
        ),
        Above(
            "pump_duty",
            "Pump worked too hard",
            signal="pump_peak_share_pct",
            warning=Level(p.pump_peak_share_pct, p.origin("pump_peak_share_pct")),
            deadband=1,
            action="Lift lighter loads for a while, or share the heavy ones with another trolley.",
        ),
        When(
            "lift_while_driving",
            "Lift moved while driving",
            signal="lifts_underway",
            critical=Level(),
            action="Stop. One pump serves lift and steering, so the trolley cannot steer while it lifts.",
        ),
        Above(
            "lift_overtravel",
            "Lift too high",
            signal="lift_height_mm",
            critical=Level(round(physics.lift.top_mm + 15), ASSUMED),
            deadband=5,
            action="Lower the platform and have the upper limit switch checked.",
        ),
        Above(
            "lift_sag",
            "Lift sinking",
            signal="lift_sag_mm",
            warning=Level(10, ASSUMED),
            critical=Level(50, ASSUMED),
            deadband=4,
            inclusive=True,
            action="Keep clear of the platform, lower it, and look for a leak in hoses, seals and the valve.",
        ),
        Beyond(
            "slew_range",
            "Slewed too far",
            signal="slew_angle_deg",
            warning=Level(p.slew_range_deg + 2, ASSUMED),
            deadband=1,
            action="Slew back, and check the limit switches and the cables.",
        ),
        Above(
            "load_off_centre",
            "Load off centre",
            signal="tilting_moment_knm",
            critical=Level(p.ring_moment_knm, p.origin("ring_moment_knm")),
            action="Lower the platform and centre the load over the slewing ring.",
        ),
        Below(
            "battery_low",
            "Battery low",
            signal="battery_charge_pct",
            warning=Level(empty_pct + 10, ASSUMED),
            critical=Level(empty_pct, p.origin("depth_of_discharge")),
            deadband=3,
            inclusive=True,
            normal=100,
            action="Finish this move and take the trolley to the charger.",
        ),
        Below(
            "battery_undervoltage",
            "Battery voltage low",
            signal="battery_voltage_v",
            critical=Level(physics.battery.cut_off_v, ASSUMED, for_s=5),
            normal=physics.battery.rested_v(1.0),
            action="Set the load down and charge. If the battery was not empty, have it tested.",
        ),
        Above(
            "battery_hot",
            "Battery hot",
            signal="battery_temp_c",
            warning=Level(45, ASSUMED),
            critical=Level(55, ASSUMED),
            deadband=2,
            normal=20,
            action="Stop work and charging, air the battery box, and let it cool.",
        ),
        Above(
            "oil_temp",
            "Oil temperature out of range",
            signal="oil_temp_c",
            warning=Level(80, ASSUMED),
            critical=Level(100, RATING),
            deadband=3,
            normal=20,
            action="Stop lifting until the oil is back in range. If it is hot, check its level and the pump.",
        )
        | triggers("oil_temp_c", "below", warning=Level(-20, RATING), deadband=3),
        Above(
            "motor_hot",
            "Motor hot",
            signal="motor_temp_c",
            warning=Level(130, ASSUMED),
            critical=Level(155, RATING),
            deadband=8,
            normal=20,
            action="Let the motors cool. Check for a dragging brake or a stiff slewing ring.",
        ),
        When(
            "path_blocked",
            "Path blocked while moving",
            signal="path_blocked",
            critical=Level(only_while="travelling"),
            action="Stop the trolley and clear its route.",
        ),
        When(
            "rider",
            "Someone on the moving trolley",
            signal="rider_present",
            critical=Level(only_while="in_motion"),
            action="Stop all motion and have the person step down.",
        ),
        Unless(
            "load_unsecured",
            "Load not secured",
            signal="load_secured",
            warning=Level(only_while="travelling_loaded"),
            action="Stop and fasten the load.",
        ),
        When(
            "emergency_stop",
            "Emergency stop pressed",
            signal="emergency_stop",
            warning=Level(for_s=0),
            critical=Level(for_s=p.stop_time_s + 1, origin=ASSUMED, only_while="in_motion", deadline=True),
            action="Find out why it was pressed. If the trolley still moves, keep clear and cut its power.",
        ),
        Below(
            "insulation_low",
            "Insulation low",
            signal="insulation_kohm",
            warning=Level(p.nominal_voltage_v, ASSUMED),  # 1 kΩ for each volt
            critical=Level(p.nominal_voltage_v / 2, ASSUMED),
            normal=10 * p.nominal_voltage_v,
            action="Switch off, and have an electrician check the wiring and the battery box.",
        ),
        Above(
            "noise",
            "Noise high",
            signal="noise_dba",
            warning=Level(85, ASSUMED, for_s=60),
            normal=55,
            action="Wear hearing protection nearby, and check the tyres, buffers and pump.",
        ),
    ]
