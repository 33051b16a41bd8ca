"""What the spring tester must not do. `signals.py` lists the names; `model.py` works out the derived ones."""

from twin.machines.spring_tester.curve import BREAK_PCT
from twin.machines.spring_tester.parameters import TesterParameters
from twin.parameters import ASSUMED
from twin.rules import Above, Beyond, Level, Rule


def rules(p: TesterParameters) -> list[Rule]:
    def allowed(name: str) -> Level:
        return Level(getattr(p, name), p.origin(name))

    return [
        Beyond(
            "force_high",
            "Force high",
            signal="force_n",
            warning=allowed("max_force_n"),
            critical=allowed("load_cell_n"),
            action="Back off. The spring may be pressed solid, or be too stiff for this machine.",
        ),
        Above(
            "overtravel",
            "Overtravel",
            signal="travel_mm",
            critical=allowed("max_travel_mm"),
            action="Stop and back off. Check the end switches.",
        ),
        Above(
            "overspeed",
            "Too fast under load",
            signal="loaded_speed_mm_s",
            warning=Level(round(1.1 * p.max_speed_mm_s, 6), ASSUMED),
            action="Set a lower test speed.",
        ),
        Above(
            "skew",
            "Screws out of step",
            signal="skew_mm",
            warning=Level(0.5, ASSUMED),
            critical=Level(2, ASSUMED),
            deadband=0.1,
            inclusive=True,
            action="Unload, and bring the screws level. Check the motors for lost steps.",
        ),
        Beyond(
            "torque_high",
            "Drive torque high",
            signal="drive_torque_nm",
            warning=allowed("coupling_nm"),
            critical=allowed("coupling_peak_nm"),
            action="Unload. Grease the screws, and check the nuts for wear.",
        ),
        Above(
            "spring_break",
            "Spring broken",
            signal="force_drop_pct",
            critical=Level(BREAK_PCT, ASSUMED),
            inclusive=True,
            action="Stand clear, unload, and only then take the pieces out.",
        ),
    ]
