"""What the gate must not do. `signals.py` lists the names, and `model.py` works out the derived ones."""

from dataclasses import replace

from twin.machines.gate.movements import DOWN_DEG
from twin.machines.gate.parameters import GateParameters
from twin.machines.gate.physics import Physics
from twin.parameters import ASSUMED
from twin.rules import Above, Below, Level, Rule, Unless, When, triggers


def rules(p: GateParameters) -> list[Rule]:
    physics = Physics(p)

    def allowed(name: str) -> Level:
        return Level(getattr(p, name), p.origin(name))

    def timed(name: str, doubt: str) -> Level:
        return replace(allowed(name), for_s=0, give_or_take=doubt)

    return [
        Above(
            "open_with_train",
            "Open with a train passing",
            signal="angle_under_train_deg",
            critical=Level(DOWN_DEG, ASSUMED),
            action="Stop rail and road traffic, and guard the crossing by hand.",
        ),
        When(
            "not_closing",
            "Boom not down in time",
            signal="told_to_close",
            critical=Level(origin=ASSUMED, for_s=p.lower_time_most_s + 3, deadline=True),
            action="Warn the train and stop road traffic. Then check the mains, the pump and the valve.",
        ),
        Above(
            "raised_early",
            "Boom raised before the train left",
            signal="early_rise_deg",
            critical=Level(2, ASSUMED),
            action="Stop road traffic. Have the wheel sensors and the controller checked.",
        ),
        Above(
            "raise_time",
            "Raising too slow or too fast",
            signal="raise_time_s",
            warning=timed("raise_time_most_s", "raise_doubt_s"),
            deadband=0,
            normal=p.raise_time_s,
            action="If slow, look for ice, cold oil or a worn pump. If fast, check the speed controller.",
        )
        | triggers("raise_time_s", "below", warning=timed("raise_time_least_s", "raise_doubt_s"), deadband=0),
        Above(
            "lower_time",
            "Lowering too slow or too fast",
            signal="lower_time_s",
            warning=timed("lower_time_most_s", "lower_doubt_s"),
            deadband=0,
            normal=p.lower_time_s,
            action="If slow, look for ice, cold oil or a worn pump. If fast, check the speed controller.",
        )
        | triggers("lower_time_s", "below", warning=timed("lower_time_least_s", "lower_doubt_s"), deadband=0),
        Below(
            "open_angle",
            "Open angle out of range",
            signal="rest_angle_deg",
            warning=allowed("open_angle_least_deg"),
            deadband=0.3,
            normal=p.open_angle_deg,
            action="Check that tall vehicles clear the boom, and have the upper cam switch set.",
        )
        | triggers("rest_angle_deg", "above", warning=allowed("open_angle_most_deg"), deadband=0.3),
        Above(
            "boom_drift",
            "Boom sinking",
            signal="drift_deg",
            warning=Level(2, ASSUMED),
            critical=Level(10, ASSUMED),
            deadband=0.5,
            inclusive=True,
            action="Keep traffic from under the boom, secure it, and have the check valve replaced.",
        ),
        Above(
            "pressure_high",
            "Oil pressure high",
            signal="hydraulic_pressure_bar",
            warning=Level(round(physics.design_pressure_bar, 1), p.origin("design_force_n")),
            critical=Level(
                round(p.overload_factor * physics.design_pressure_bar, 1), p.origin("design_force_n")
            ),
            action="Look for ice or an obstruction on the boom, and check the valve.",
        ),
        Unless(
            "mains_lost",
            "Mains lost",
            signal="mains_ok",
            critical=Level(),
            action="The boom cannot be lowered. Guard the crossing by hand until the power is back.",
        ),
        Unless(
            "warning_device",
            "Lamps or bell failed",
            signal="lamps_ok",
            warning=Level(),
            action="Have it repaired today. If both have failed, guard the crossing by hand.",
        )
        | triggers("bell_ok", "false", warning=Level())
        | triggers("no_warning", "true", critical=Level()),
        Unless(
            "boom_broken",
            "Boom broken",
            signal="boom_intact",
            critical=Level(),
            action="See whether anyone is hurt, clear the track, and guard the crossing by hand.",
        ),
        Above(
            "wind",
            "Wind high",
            signal="wind_m_s",
            warning=Level(round(0.75 * physics.design_wind_m_s, 1), ASSUMED),
            critical=Level(round(physics.design_wind_m_s, 1), p.origin("wind_pressure_pa")),
            deadband=2,
            action="Keep people away from the boom, and inspect it when the wind drops.",
        ),
    ]
