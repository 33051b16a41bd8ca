"""What the roller rig must not do. `signals.py` lists the names; `model.py` works out the derived ones."""

from twin.machines.roller_rig.parameters import RollerParameters
from twin.machines.roller_rig.physics import ROOM_C
from twin.machines.roller_rig.runs import LOUD_FOR_S
from twin.parameters import ASSUMED
from twin.rules import Above, Beyond, Level, Rule, When, triggers


def rules(p: RollerParameters) -> list[Rule]:
    def allowed(name: str, for_s: float | None = None) -> Level:
        return Level(getattr(p, name), p.origin(name), for_s)

    return [
        Above(
            "wheel_overload",
            "Wheel overloaded",
            signal="heaviest_wheel_kn",
            critical=allowed("wheel_load_kn"),
            action="Stop, and take weight off the bogie or level it.",
        ),
        Above(
            "bogie_overload",
            "Bogie too heavy",
            signal="bogie_load_kn",
            critical=allowed("bogie_load_kn"),
            action="Stop, and lift the bogie off the rig.",
        ),
        Above(
            "wheel_size",
            "Wheel size out of range",
            signal="wheel_diameter_mm",
            critical=allowed("largest_wheel_mm"),
            deadband=0,
            normal=(p.smallest_wheel_mm + p.largest_wheel_mm) / 2,
            action="Do not run this bogie: its wheels do not sit safely between the rollers.",
        )
        | triggers("wheel_diameter_mm", "below", critical=allowed("smallest_wheel_mm"), deadband=0),
        Above(
            "wheel_unloading",
            "Wheel unloading",
            signal="unloading_pct",
            warning=Level(25, ASSUMED),
            critical=Level(60, ASSUMED),
            deadband=3,
            inclusive=True,
            action="Run down before the wheel climbs out. Check the springs and how the bogie sits.",
        ),
        Beyond(
            "lateral_shift",
            "Bogie shifting sideways",
            signal="lateral_shift_mm",
            warning=Level(
                0.75 * p.lateral_play_mm, ASSUMED, for_s=0
            ),  # it swings, so it never stays for long
            critical=allowed("lateral_play_mm"),
            deadband=3,
            action="Run down, keep clear, and centre the bogie. Check its wheel profiles and dampers.",
        ),
        Above(
            "bearing_hot",
            "Roller bearing hot",
            signal="bearing_temp_c",
            warning=allowed("bearing_limit_c"),
            critical=allowed("bearing_rating_c"),
            deadband=3,
            normal=ROOM_C,
            action="Run down and let it cool. Check the bearing's grease and play.",
        ),
        When(
            "both_motors",
            "Both motors running",
            signal="both_motors_run",
            warning=Level(),
            action="Switch one off. The rig is made for one motor at a time.",
        ),
        Beyond(
            "overspeed",
            "Overspeed",
            signal="speed_km_h",
            warning=Level(round(1.05 * p.test_speed_km_h, 6), ASSUMED),
            action="Slow down to the test speed.",
        ),
        Above(
            "vibration",
            "Vibration high",
            signal="vibration_mm_s",
            warning=allowed("vibration_limit_mm_s"),
            critical=Level(p.vibration_critical_mm_s, ASSUMED),
            deadband=0.5,
            action="Run down. Look for a wheel flat, and check the roller bearings.",
        ),
        Above(
            "noise",
            "Noise high",
            signal="noise_dba",
            warning=allowed("noise_limit_dba", for_s=LOUD_FOR_S),
            normal=55,
            action="Wear hearing protection, and grease the rollers.",
        ),
    ]
