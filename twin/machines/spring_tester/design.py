"""The spring tester's design figures and checks, at its design force."""

from twin.design import Check, Design, Figure
from twin.machines.spring_tester.parameters import TesterParameters
from twin.machines.spring_tester.physics import SCREWS, Screws
from twin.parameters import DESIGN, RATING
from twin.signals import Values


def design(p: TesterParameters) -> Design:
    screws, force_n = Screws(p), p.max_force_n
    figures = [
        Figure("screw_torque_nm", "Torque on each screw", screws.torque_nm(force_n)),
        Figure("drive_torque_nm", "Torque of each motor", screws.drive_torque_nm(force_n)),
        Figure("buckling_safety", "Safety against buckling", screws.buckling_safety(force_n)),
        Figure("screw_stress_mpa", "Screw stress", screws.stress_mpa(force_n)),
        Figure("plate_stress_mpa", "Cross plate stress", screws.plate_stress_mpa(force_n)),
        Figure("nut_pressure_mpa", "Nut flank pressure", screws.nut_pressure_mpa(force_n)),
    ]
    return Design(figures, _checks(p, force_n))


def utilisation(p: TesterParameters, values: Values) -> list[Check]:
    return [] if values.get("force_n") is None else _checks(p, max(abs(values["force_n"]), 1.0))


def _checks(p: TesterParameters, force_n: float) -> list[Check]:
    screws = Screws(p)
    safety = screws.buckling_safety(force_n)
    return [
        Check("screw_stress", "Screw stress", screws.stress_mpa(force_n), p.screw_allowed_mpa, "MPa", DESIGN),
        Check(
            "buckling", "Screw buckling safety", safety, p.buckling_safety_required, "", DESIGN, at_least=True
        ),
        Check(
            "nut_pressure", "Nut pressure", screws.nut_pressure_mpa(force_n), p.nut_allowed_mpa, "MPa", RATING
        ),
        Check(
            "plate_stress",
            "Plate stress",
            screws.plate_stress_mpa(force_n),
            p.plate_allowed_mpa,
            "MPa",
            DESIGN,
        ),
        Check("bearing_load", "Fixed bearing load", force_n / SCREWS, p.bearing_rating_n, "N", RATING),
        Check(
            "coupling_torque",
            "Coupling torque",
            screws.drive_torque_nm(force_n),
            p.coupling_nm,
            "N·m",
            RATING,
        ),
        Check("load_cell", "Load cell", force_n, p.load_cell_n, "N", RATING),
    ]
