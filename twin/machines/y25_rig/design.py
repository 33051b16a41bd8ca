"""The Y25 rig's design figures and checks."""

from twin.design import Check, Design, Figure, Part
from twin.machines.y25_rig.hydraulics import Hydraulics
from twin.machines.y25_rig.parameters import Y25Parameters
from twin.machines.y25_rig.rules import FORCE_MARGIN, OIL_WARM_C
from twin.machines.y25_rig.springs import coils
from twin.parameters import ASSUMED, DESIGN, RATING
from twin.signals import Values

_CALCULATED_AT_N = 30_000
_FRAME = (
    Part("cross_beam_stress", "Cross beam stress", 50, 160, "MPa"),
    Part(
        "post_stress", "Post stress", 135.9, 160, "MPa", "The calculation's 18.3 MPa has a slipped decimal."
    ),
    Part("upper_weld", "Upper weld", 166, 254.6, "MPa"),
    Part("lower_weld", "Lower weld", 120.4, 212, "MPa"),
)


def design(p: Y25Parameters) -> Design:
    figures = _figures(p)
    value = {figure.name: figure.value for figure in figures}
    return Design(
        figures, [*_endurance_checks(p, value), *_other_checks(p, value), *_load_checks(p, p.design_force_n)]
    )


def utilisation(p: Y25Parameters, values: Values) -> list[Check]:
    return [] if values.get("force_n") is None else _load_checks(p, max(values["force_n"], 0))


def _figures(p: Y25Parameters) -> list[Figure]:
    (outer, inner), hydraulics = coils(p)["nest"], Hydraulics(p)
    low_mm = outer.free_height_mm - p.endurance_stroke_mm
    outer_n, inner_n = outer.spring.force_n(low_mm), inner.spring.force_n(low_mm)
    return [
        Figure("outer_rate_n_mm", "Outer spring rate", outer.spring.rate_n_mm),
        Figure("inner_rate_n_mm", "Inner spring rate", inner.spring.rate_n_mm),
        Figure("nest_rate_n_mm", "Both together", outer.spring.rate_n_mm + inner.spring.rate_n_mm),
        Figure("outer_min_height_mm", "Outer spring, least height allowed", outer.least_height_mm),
        Figure("inner_min_height_mm", "Inner spring, least height allowed", inner.least_height_mm),
        Figure("outer_stress_mpa", "Outer spring stress at the second load", outer.stress_mpa(p.full_load_n)),
        Figure("inner_stress_mpa", "Inner spring stress at the second load", inner.stress_mpa(p.full_load_n)),
        Figure("outer_endurance_force_n", "Endurance force, outer spring", outer_n),
        Figure("inner_endurance_force_n", "Endurance force, inner spring", inner_n),
        Figure("nest_endurance_force_n", "Endurance force, nest", outer_n + inner_n),
        Figure(
            "inner_stroke_limit_mm",
            "Inner stroke at the design force",
            p.design_force_n / inner.spring.rate_n_mm,
        ),
        Figure(
            "endurance_duration_min", "Endurance test duration", p.endurance_cycles / p.endurance_rate_per_min
        ),
        Figure("oil_temp_c", "Oil temperature, settled", hydraulics.steady_oil_c(p.heat_loss_w)),
        Figure(
            "oil_temp_relief_c",
            "The same, at relief pressure",
            hydraulics.steady_oil_c(hydraulics.full_power_w),
        ),
    ]


def _endurance_checks(p: Y25Parameters, value: dict[str, float]) -> list[Check]:
    notes = {
        "outer": "",
        "inner": f"Within the design force it can be cycled through {value['inner_stroke_limit_mm']:.1f} mm.",
        "nest": f"The load cell ends at {p.load_cell_n:.0f} N.",
    }
    return [
        Check(
            f"{name}_endurance",
            f"Endurance force, {name}",
            value[f"{name}_endurance_force_n"],
            FORCE_MARGIN * p.design_force_n,
            "N",
            DESIGN,
            note,
        )
        for name, note in notes.items()
    ]


def _other_checks(p: Y25Parameters, value: dict[str, float]) -> list[Check]:
    outer, hydraulics = coils(p)["outer"][0], Hydraulics(p)
    range_mpa = outer.stress_mpa(value["outer_endurance_force_n"])
    low_mm = outer.free_height_mm - p.endurance_stroke_mm
    needed_mm_s = 2 * p.endurance_stroke_mm * p.endurance_rate_per_min / 60
    relief = f"If the pump stays at relief pressure, the oil heads for {value['oil_temp_relief_c']:.0f} °C."
    return [
        Check("outer_stress", "Outer spring stress", value["outer_stress_mpa"], 790, "MPa", DESIGN),
        Check("inner_stress", "Inner spring stress", value["inner_stress_mpa"], 810, "MPa", DESIGN),
        Check("outer_stress_range", "Outer spring stress range", range_mpa, 650, "MPa", DESIGN),
        Check("outer_height", "Lowest height", low_mm, outer.least_height_mm, "mm", DESIGN, at_least=True),
        Check(
            "ram_speed", "Ram speed", hydraulics.ram_speed_mm_s, needed_mm_s, "mm/s", DESIGN, at_least=True
        ),
        Check("power", "Hydraulic power", hydraulics.full_power_w / 1000, p.power_pack_kw, "kW", RATING),
        Check("oil_temp", "Oil temperature", value["oil_temp_c"], OIL_WARM_C, "°C", ASSUMED, relief),
    ]


def _load_checks(p: Y25Parameters, force_n: float) -> list[Check]:
    cell = Check("load_cell", "Load cell", force_n, p.load_cell_n, "N", RATING)
    return [*(part.at(force_n / _CALCULATED_AT_N) for part in _FRAME), cell]
