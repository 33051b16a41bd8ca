"""The simulated trolley: an operator, a body, noisy sensors and the faults that can befall them."""

from twin.machines.trolley.body import Body
from twin.machines.trolley.operator import Operator
from twin.machines.trolley.parameters import TrolleyParameters
from twin.signals import Values
from twin.simulation import GRADUAL_S, TIME_LAPSE, Exhibit, Fault, Scene, Simulation

_LOAD_CELL_DRIFT = 0.4
_NOISE_DBA = {"drive": 68.0, "lift": 76.0, "lower": 61.0, "slew": 63.0}
_HEATING_FAULTS = ("worn_pump", "dragging_brake", "slew_friction")


class TrolleySimulation(Simulation[TrolleyParameters]):
    faults = (
        Fault("overload", "Overload", "Loads weigh about a tenth more than the rating."),
        Fault("hydraulic_leak", "Hydraulic leak", "The raised platform sinks.", GRADUAL_S),
        Fault("worn_pump", "Worn pump", "Lifts are slow, and the oil heats up.", GRADUAL_S),
        Fault("dragging_brake", "Dragging brake", "Driving draws more, and the motors heat up.", GRADUAL_S),
        Fault("aged_battery", "Aged battery", "It empties early and sags under load.", GRADUAL_S),
        Fault(
            "slew_friction", "Stiff slewing ring", "Slewing draws more, and its motor heats up.", GRADUAL_S
        ),
        Fault("load_cell_drift", "Load cell drift", "It reads more than the pressure shows.", GRADUAL_S),
        Fault("obstacle", "Obstacle", "The trolley drives on with its path blocked."),
    )
    exhibits = (
        Exhibit("trolley-1", "Trolley 1", {}, [Scene("overload", 1140, 1020)], seed=1),
        Exhibit(
            "trolley-2", "Trolley 2", {"battery_capacity_ah": 300}, [Scene("dragging_brake", 3500)], seed=2
        ),
    )

    def __init__(self, parameters: TrolleyParameters, seed: int = 0, rate_hz: float = 1.0) -> None:
        super().__init__(parameters, seed, rate_hz)
        self.body = Body(parameters, self.strength, charge=self.chance.uniform(0.9, 1.0))
        self._operator = Operator(self, self.body)
        self._urgent: tuple[str | None, float] = (None, 0.0)
        self._cools_quickly_until_s = 0.0

    def on_faults_changed(self) -> None:
        urgent = (self.on_show, self.strength("overload"))
        if urgent != self._urgent:
            self._urgent = urgent
            self._operator.drop_everything()

    def step(self, dt_s: float) -> None:
        """A fault on show heats or drains in time-lapse, until it is just past its critical limit."""
        body, heat_lapse, battery_lapse = self.body, 1.0, 1.0
        if self.on_show in _HEATING_FAULTS:
            self._cools_quickly_until_s = self.env.now + 60
            if max(body.drive_motor_c, body.slew_motor_c) < 160 and body.oil_c < 103:
                heat_lapse = TIME_LAPSE
        elif self.env.now < self._cools_quickly_until_s:
            heat_lapse = 3 * TIME_LAPSE
        if self.on_show == "aged_battery" and body.battery.charge > 0.19:
            battery_lapse = TIME_LAPSE * self.parameters.battery_capacity_ah / 100
        body.step(dt_s, heat_lapse, battery_lapse)

    def read(self) -> Values:
        body, noise = self.body, self.noise
        load_cell_kg = body.load_kg * (1 + self.strength("load_cell_drift") * _LOAD_CELL_DRIFT)
        return {
            "mode": body.mode,
            "load_kg": max(0, round(noise(load_cell_kg, 12))),
            "load_offset_mm": round(noise(body.load_offset_mm, 2)),
            "speed_m_s": round(noise(body.speed_m_s, 0.004), 3) if body.speed_m_s else 0.0,
            "steer_angle_deg": round(noise(body.steer_deg, 0.1), 1),
            "lift_height_mm": max(0.0, round(noise(body.height_mm, 0.4), 1)),
            "slew_angle_deg": round(noise(body.slew_deg, 0.1), 1),
            "hydraulic_pressure_bar": max(0.0, round(noise(body.pressure_bar, 0.6), 1)),
            "oil_temp_c": round(noise(body.oil_c, 0.15), 1),
            "motor_temp_c": round(noise(max(body.drive_motor_c, body.slew_motor_c), 0.2), 1),
            "battery_voltage_v": round(noise(body.battery.voltage_v, 0.03), 2),
            "battery_current_a": round(noise(body.battery.current_a, 0.25), 1),
            "battery_soc_pct": round(100 * body.battery.charge, 1),
            "battery_temp_c": round(noise(body.battery_c, 0.1), 1),
            "insulation_kohm": round(noise(900, 8)),
            "noise_dba": round(noise(_NOISE_DBA.get(body.mode, 55.0), 0.8), 1),
            "path_blocked": body.path_blocked,
            "rider_present": False,
            "load_secured": body.load_secured,
            "emergency_stop": False,
        }
