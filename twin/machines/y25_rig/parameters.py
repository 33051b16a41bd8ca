"""The Y25 rig's parameters and its springs', each with its origin."""

from dataclasses import dataclass

from twin.parameters import ASSUMED, DERIVED, DESIGN, RATING, Parameters, parameter


@dataclass(frozen=True)
class Y25Parameters(Parameters):
    # Springs
    shear_modulus_mpa: float = parameter(80_000, "Shear modulus of 50CrV4", DESIGN)
    outer_diameter_mm: float = parameter(162, "Outer spring, mean diameter", DESIGN)
    outer_wire_mm: float = parameter(29, "Outer spring, wire", DESIGN)
    outer_active_coils: float = parameter(4.2, "Outer spring, active coils", DESIGN, high=50)
    outer_free_height_mm: float = parameter(264, "Outer spring, free height", DESIGN)
    inner_diameter_mm: float = parameter(90, "Inner spring, mean diameter", DESIGN)
    inner_wire_mm: float = parameter(24, "Inner spring, wire", DESIGN)
    inner_active_coils: float = parameter(5.2, "Inner spring, active coils", DESIGN, high=50)
    inner_free_height_mm: float = parameter(234, "Inner spring, free height", DESIGN)

    # The height test
    light_load_n: float = parameter(8580, "First set load", DESIGN)
    light_load_tolerance_n: float = parameter(98, "How closely it must be applied", DESIGN)
    full_load_n: float = parameter(24_500, "Second set load", DESIGN)
    full_load_tolerance_n: float = parameter(196, "How closely it must be applied", DESIGN)
    outer_light_height_mm: float = parameter(242, "Outer spring, height at the first load", DESIGN)
    outer_full_height_mm: float = parameter(203, "Outer spring, height at the second load", DESIGN)
    inner_full_height_mm: float = parameter(206, "Inner spring, height at the second load", DESIGN)
    height_tolerance_mm: float = parameter(2, "Tolerance on each height, either way", ASSUMED)
    bogie_height_difference_mm: float = parameter(
        2, "Free heights in a bogie differ by at most", ASSUMED, low=0
    )

    # The endurance test
    endurance_stroke_mm: float = parameter(76, "Stroke, from the outer spring's free height", DESIGN)
    endurance_cycles: float = parameter(1000, "Cycles", DESIGN, low=1)
    endurance_rate_per_min: float = parameter(5, "Cycles a minute", DESIGN, low=0.01, high=30)
    endurance_loss_pct: float = parameter(3, "Loss of rate that fails it", ASSUMED, high=19)
    endurance_set_mm: float = parameter(2, "Loss of free height that fails it", ASSUMED)

    # The rig
    design_force_n: float = parameter(30_000, "Design force", DESIGN)
    frame_limit_n: float = parameter(35_300, "Force at which the posts reach their limit", DERIVED)
    load_cell_n: float = parameter(50_000, "Load cell range", RATING)
    cylinder_bore_mm: float = parameter(80, "Cylinder bore", RATING)
    cylinder_efficiency: float = parameter(0.98, "Cylinder volumetric efficiency", RATING, high=1)
    pump_displacement_cm3: float = parameter(3.1, "Pump displacement a turn", RATING)
    pump_rpm: float = parameter(1450, "Pump speed", RATING)
    pump_efficiency: float = parameter(0.95, "Pump volumetric efficiency", RATING, high=1)
    power_pack_kw: float = parameter(1.5, "Power pack", RATING)
    tank_l: float = parameter(20, "Oil tank", RATING)
    tank_area_m2: float = parameter(0.5, "Its surface", RATING)
    tank_cooling_w_m2_k: float = parameter(11, "Its heat transfer", DESIGN)
    room_c: float = parameter(25, "Room temperature", DESIGN, low=-40, high=60)
    heat_loss_w: float = parameter(37, "Power that heats the oil while it works", DESIGN, low=0)

    def validate(self) -> None:
        self.require_less("light_load_n", "full_load_n")
        self.require_less("design_force_n", "frame_limit_n")
        self.require_less("outer_wire_mm", "outer_diameter_mm")
        self.require_less("inner_wire_mm", "inner_diameter_mm")
        self.require_less("inner_free_height_mm", "outer_free_height_mm")
