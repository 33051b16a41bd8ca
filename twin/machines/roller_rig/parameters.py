"""The roller rig's parameters, each with its origin."""

from dataclasses import dataclass

from twin.errors import InputError
from twin.parameters import ASSUMED, DESIGN, Parameters, parameter


@dataclass(frozen=True)
class RollerParameters(Parameters):
    wheel_load_kn: float = parameter(35, "Wheel load allowed", DESIGN)
    bogie_load_kn: float = parameter(130, "Bogie weight allowed", DESIGN)
    wheelbase_mm: float = parameter(2700, "Wheelbase", DESIGN, low=1000, high=4000)
    wheel_diameter_mm: float = parameter(330, "Wheel diameter that the design is checked for", DESIGN)
    smallest_wheel_mm: float = parameter(330, "Smallest wheel allowed", DESIGN)
    largest_wheel_mm: float = parameter(1000, "Largest wheel allowed", DESIGN)
    test_speed_km_h: float = parameter(160, "Test speed", ASSUMED, low=20, high=500)
    lateral_play_mm: float = parameter(20, "Sideways play", DESIGN)

    # Rollers
    roller_diameter_mm: float = parameter(390, "Roller diameter", DESIGN)
    roller_spacing_mm: float = parameter(400, "Distance between a pair's centres", DESIGN)
    roller_yield_mpa: float = parameter(540, "Yield strength of the rollers' steel", DESIGN)
    contact_length_mm: float = parameter(20, "Length of the contact", DESIGN)
    elastic_modulus_mpa: float = parameter(200_000, "Modulus of elasticity", DESIGN)
    poisson_ratio: float = parameter(0.29, "Poisson's ratio", DESIGN, low=0, high=0.5)
    bearing_share: float = parameter(0.525, "The worse bearing's share of a roller's force", DESIGN, high=1)
    bearing_rating_kn: float = parameter(55.3, "Bearing dynamic rating", ASSUMED)
    bearing_life_required_h: float = parameter(7000, "Bearing life required", DESIGN)
    bearing_rating_c: float = parameter(100, "Bearing temperature allowed", DESIGN)

    # A healthy run at the test speed, and what fails one
    usual_noise_dba: float = parameter(79, "Usual noise", ASSUMED, high=140)
    usual_vibration_mm_s: float = parameter(3.2, "Usual vibration", ASSUMED)
    usual_bearing_rise_c: float = parameter(40, "Usual warming of a fully loaded bearing", ASSUMED)
    noise_limit_dba: float = parameter(85, "Noise that fails a run", ASSUMED)
    vibration_limit_mm_s: float = parameter(7.1, "Vibration that fails a run", ASSUMED)
    bearing_limit_c: float = parameter(80, "Bearing temperature that fails a run", ASSUMED)

    @property
    def vibration_critical_mm_s(self) -> float:
        return round(self.vibration_limit_mm_s * 11 / 7.1, 6)

    def validate(self) -> None:
        self.require_less("smallest_wheel_mm", "largest_wheel_mm")
        self.require_less("bearing_limit_c", "bearing_rating_c")
        if (
            min(self.wheel_diameter_mm, self.smallest_wheel_mm) + self.roller_diameter_mm
            <= self.roller_spacing_mm
        ):
            raise InputError("the wheel would fall between the rollers. Make roller_spacing_mm smaller.")
