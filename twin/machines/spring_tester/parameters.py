"""The spring tester's parameters, each with its origin."""

from dataclasses import dataclass

from twin.errors import InputError
from twin.parameters import ASSUMED, DESIGN, RATING, Parameters, parameter


@dataclass(frozen=True)
class TesterParameters(Parameters):
    # The verdict
    nominal_rate_n_mm: float | None = parameter(None, "Rate that a spring should have", ASSUMED)
    rate_tolerance_pct: float = parameter(5, "Tolerance on the rate, either way", ASSUMED, high=100)
    linearity_tolerance_pct: float = parameter(5, "Departure from a straight line allowed", ASSUMED, high=100)
    rate_from_mm: float | None = parameter(None, "Travel from which the rate is taken", ASSUMED, low=0)
    rate_to_mm: float | None = parameter(None, "Travel up to which the rate is taken", ASSUMED)

    # The machine
    max_force_n: float = parameter(3000, "Design force", DESIGN)
    max_travel_mm: float = parameter(200, "Travel", DESIGN)
    max_speed_mm_s: float = parameter(2, "Test speed, at most", DESIGN, low=0.01)
    load_cell_n: float = parameter(5000, "Load cell range", RATING)
    screw_pitch_mm: float = parameter(4, "Pitch of the two screws", DESIGN, high=20)
    pitch_diameter_mm: float = parameter(18, "Screw pitch diameter", DESIGN, low=8)
    core_diameter_mm: float = parameter(15.5, "Screw core diameter", DESIGN)
    flank_angle_deg: float = parameter(15, "Thread flank half-angle", DESIGN, low=0, high=30)
    thread_friction: float = parameter(0.16, "Thread friction", DESIGN, low=0, high=0.6)
    guide_efficiency: float = parameter(0.99**2 * 0.98, "Bearing and guide efficiency", DESIGN, high=1)
    buckling_length_mm: float = parameter(650, "Screw buckling length", DESIGN)
    elastic_modulus_mpa: float = parameter(210_000, "Modulus of elasticity", DESIGN)
    buckling_safety_required: float = parameter(2.6, "Safety against buckling required", DESIGN)
    screw_allowed_mpa: float = parameter(80.6, "Screw stress allowed", DESIGN)
    nut_length_mm: float = parameter(40, "Nut length", RATING)
    flank_depth_mm: float = parameter(2, "Thread flank depth", RATING)
    nut_allowed_mpa: float = parameter(5, "Flank pressure allowed", RATING)
    plate_lever_mm: float = parameter(80, "Cross plate lever, from each screw", DESIGN)
    plate_modulus_mm3: float = parameter(4939, "Cross plate section modulus", DESIGN)
    plate_allowed_mpa: float = parameter(94, "Cross plate stress allowed", DESIGN)
    bearing_rating_n: float = parameter(2730, "Axial load allowed on each fixed bearing", RATING)
    coupling_nm: float = parameter(7.5, "Coupling torque, nominal", RATING)
    coupling_peak_nm: float = parameter(15, "Coupling torque, peak", RATING)

    def validate(self) -> None:
        self.require_less("max_force_n", "load_cell_n")
        self.require_less("coupling_nm", "coupling_peak_nm")
        if (self.rate_from_mm is None) != (self.rate_to_mm is None):
            raise InputError("give both rate_from_mm and rate_to_mm, or neither.")
        if self.rate_to_mm is not None:
            self.require_less("rate_from_mm", "rate_to_mm")
