"""Helical compression springs, by EN 13906-1, and the heights that a Y25 spring is held to."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from twin.machines.y25_rig.parameters import Y25Parameters
from twin.results import Limits

_END_COILS = 1.5


class Spring(NamedTuple):
    rate_n_mm: float
    free_height_mm: float

    def force_n(self, height_mm: float) -> float:
        return self.rate_n_mm * max(0.0, self.free_height_mm - height_mm)

    def height_mm(self, force_n: float) -> float:
        return self.free_height_mm - force_n / self.rate_n_mm


class Coil(NamedTuple):
    """A spring as drawn."""

    diameter_mm: float
    wire_mm: float
    active_coils: float
    free_height_mm: float
    shear_modulus_mpa: float

    @property
    def spring(self) -> Spring:
        rate_n_mm = self.shear_modulus_mpa * self.wire_mm**4 / (8 * self.diameter_mm**3 * self.active_coils)
        return Spring(rate_n_mm, self.free_height_mm)

    @property
    def total_coils(self) -> float:
        return self.active_coils + _END_COILS

    @property
    def least_height_mm(self) -> float:
        """Solid, plus the gaps that must stay between the coils."""
        solid_mm = (self.total_coils - 0.3) * self.wire_mm
        return solid_mm + 0.02 * self.active_coils * (self.diameter_mm + self.wire_mm)

    def stress_mpa(self, force_n: float) -> float:
        """Corrected for the wire's curvature, after Bergsträsser."""
        index = self.diameter_mm / self.wire_mm
        return (index + 0.5) / (index - 0.75) * 8 * self.diameter_mm * force_n / (math.pi * self.wire_mm**3)


def coils(p: Y25Parameters) -> dict[str, Sequence[Coil]]:
    """By spring type. A nest is an outer spring with the shorter inner one inside it."""
    outer = Coil(
        p.outer_diameter_mm,
        p.outer_wire_mm,
        p.outer_active_coils,
        p.outer_free_height_mm,
        p.shear_modulus_mpa,
    )
    inner = Coil(
        p.inner_diameter_mm,
        p.inner_wire_mm,
        p.inner_active_coils,
        p.inner_free_height_mm,
        p.shear_modulus_mpa,
    )
    return {"outer": [outer], "inner": [inner], "nest": [outer, inner]}


def height_limits(p: Y25Parameters, spring_type: str) -> Limits:
    """A nest has no drawing of its own, so it is held to what the two designed springs give together."""
    nominal_mm = {"free_height_mm": p.outer_free_height_mm, "light_height_mm": p.outer_light_height_mm}
    if spring_type == "inner":
        nominal_mm = {"free_height_mm": p.inner_free_height_mm, "full_height_mm": p.inner_full_height_mm}
    elif spring_type == "outer":
        nominal_mm["full_height_mm"] = p.outer_full_height_mm
    else:
        outer, inner = (coil.spring for coil in coils(p)["nest"])
        shared_n = p.full_load_n - outer.force_n(inner.free_height_mm)
        together_mm = inner.free_height_mm - shared_n / (outer.rate_n_mm + inner.rate_n_mm)
        nominal_mm["full_height_mm"] = round(max(together_mm, outer.height_mm(p.full_load_n)), 1)
    return {
        name: (each - p.height_tolerance_mm, each + p.height_tolerance_mm)
        for name, each in nominal_mm.items()
    }


def endurance_deflection_mm(p: Y25Parameters, spring_type: str) -> float:
    """How far the test presses it: the whole stroke, or as much as the rig's working force allows."""
    springs = [coil.spring for coil in coils(p)[spring_type]]
    low_mm = p.outer_free_height_mm - p.endurance_stroke_mm
    if sum(spring.force_n(low_mm) for spring in springs) > 1.01 * p.design_force_n:
        held_n = sum(spring.rate_n_mm * spring.free_height_mm for spring in springs)
        low_mm = (held_n - p.design_force_n) / sum(spring.rate_n_mm for spring in springs)
    return springs[0].free_height_mm - low_mm
