"""What the Y25 rig must not do. `signals.py` lists the names, and `model.py` works out the derived ones."""

from twin.machines.y25_rig.hydraulics import Hydraulics
from twin.machines.y25_rig.parameters import Y25Parameters
from twin.parameters import ASSUMED, DERIVED, RULE, Origin
from twin.rules import Above, Below, Level, Rule, Unless, triggers

FORCE_MARGIN = 1.05
OIL_WARM_C = 60.0
BROKEN_PCT = 20.0


def rules(p: Y25Parameters) -> list[Rule]:
    working_n, pressure_bar = round(FORCE_MARGIN * p.design_force_n, 6), Hydraulics(p).pressure_bar

    def peak(limit: float, origin: Origin) -> Level:
        """A cycle's peak is over in a moment, and comes again with the next cycle."""
        return Level(limit, origin, for_s=0, off_delay_s=60 / p.endurance_rate_per_min + 2)

    def cycle_rate(share: float) -> Level:
        limit = round(share * p.endurance_rate_per_min, 6)
        return Level(limit, ASSUMED, only_while="in_endurance", give_or_take="cycle_rate_doubt_per_min")

    return [
        Above(
            "force_high",
            "Force high",
            signal="force_n",
            warning=peak(working_n, ASSUMED),
            critical=peak(p.frame_limit_n, p.origin("frame_limit_n")),
            action="Unload. Check the spring's type and the stroke that is set.",
        ),
        Above(
            "pressure_high",
            "Oil pressure high",
            signal="hydraulic_pressure_bar",
            warning=peak(round(pressure_bar(working_n)), DERIVED),
            critical=peak(round(pressure_bar(p.frame_limit_n)), DERIVED),
            action="Unload, and check the relief valve's setting.",
        ),
        Below(
            "coil_bind",
            "Spring pressed too far",
            signal="height_margin_mm",
            critical=Level(0, RULE),
            deadband=2,
            normal=100,
            action="Unload at once: the coils are about to touch. Check the spring's type and the stroke.",
        ),
        Unless(
            "guard_open",
            "Guard open",
            signal="guard_closed",
            critical=Level(only_while="ram_at_work"),
            action="Stop the ram and close the guard. Have its interlock checked.",
        ),
        Above(
            "oil_temp",
            "Oil hot",
            signal="oil_temp_c",
            warning=Level(OIL_WARM_C, ASSUMED),
            critical=Level(70, ASSUMED),
            deadband=2,
            normal=p.room_c,
            action="Pause the test. Check that the pump unloads, and that air reaches the tank.",
        ),
        Above(
            "cycle_rate",
            "Cycle rate out of range",
            signal="cycle_rate_per_min",
            warning=cycle_rate(1.1),
            normal=p.endurance_rate_per_min,
            action="Set the flow so that the test runs at its specified rate.",
        )
        | triggers("cycle_rate_per_min", "below", warning=cycle_rate(0.9)),
        Above(
            "stiffness_loss",
            "Spring losing stiffness",
            signal="rate_loss_pct",
            warning=Level(p.endurance_loss_pct, p.origin("endurance_loss_pct"), only_while="in_endurance"),
            critical=Level(BROKEN_PCT, ASSUMED, only_while="in_endurance"),
            deadband=0.5,
            inclusive=True,
            action="Stop and unload with the guard closed. Then look for a crack or a break.",
        ),
    ]
