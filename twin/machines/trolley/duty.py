"""The design duty, and how long a battery lasts on it."""

from itertools import cycle

from twin.battery import BatteryState
from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.physics import Physics

DESIGN_DUTY = {"lift": (0.2, 5.5), "drive": (0.6, 1.5), "slew": (0.2, 0.25)}
"""By activity: its share of the time, and its shaft power in kW."""

_ROUND_S = 180.0
_STEPS = 6


def modelled_runtime_h(p: TrolleyParameters, physics: Physics) -> float:
    """From full to the allowed depth or the cut-off voltage, with all losses and the rate effect."""
    state, elapsed_s = BatteryState(physics.battery), 0.0
    steps = [
        (physics.battery_power_w(mode, power_kw * 1000), share * _ROUND_S / _STEPS)
        for mode, (share, power_kw) in DESIGN_DUTY.items()
        for _ in range(_STEPS)
    ]
    for power_w, dt_s in cycle(steps):
        state.draw_power(power_w, dt_s)
        elapsed_s += dt_s
        if state.charge <= 1 - p.depth_of_discharge or state.voltage_v < physics.battery.cut_off_v:
            break
    return elapsed_s / 3600
