"""The simulated crossing: trains, road traffic, the gate's controller and its drive.

The constants here belong to the simulator alone, and all are assumed.
"""

from twin.machines.gate.parameters import GateParameters
from twin.machines.gate.physics import Physics
from twin.motion import settle, towards
from twin.signals import Values
from twin.simulation import GRADUAL_S, Exhibit, Fault, Process, Scene, Simulation

_TRAIN_EVERY_S, _VEHICLE_EVERY_S, _VEHICLE_LEAVES_S = 300.0, 20.0, 2.0
_RUN_UP_S = 0.5
_RELIEF_BAR = 150.0

# Each fault at its full strength.
_PUMP_SLIP = 0.35
_LEAK_DEG_S = 0.2
_ICE_NM, _ICE_SLIP = 2500.0, 0.15


class GateSimulation(Simulation[GateParameters]):
    longest_step_s = 0.5
    faults = (
        Fault("worn_pump", "Worn pump", "The boom moves slowly, at its usual pressure.", GRADUAL_S),
        Fault("check_valve_leak", "Check valve leak", "The open boom sinks.", GRADUAL_S),
        Fault("ice", "Ice", "Each movement needs far more pressure.", GRADUAL_S),
        Fault("stuck_valve", "Stuck valve", "The pump runs, and the boom stays where it is."),
        Fault("mains_loss", "Mains loss", "The boom stays up as the train comes."),
        Fault("lamp_failure", "Lamp failure", "Only the bell warns road users."),
        Fault("boom_strike", "Boom strike", "A vehicle breaks the boom at the next closure."),
    )
    exhibits = (Exhibit("gate-1", "Crossing gate", {}, [Scene("lamp_failure", 2400, 2100)], seed=3),)

    def __init__(self, parameters: GateParameters, seed: int = 0, rate_hz: float = 1.0) -> None:
        super().__init__(parameters, seed, rate_hz)
        self._physics = Physics(parameters)
        self._command, self._angle_deg, self._running_s = "open", parameters.open_angle_deg, 0.0
        self._pumping, self._intact = False, True
        self._announced = self._passing = self._vehicles = 0
        self._oil_c = self.chance.uniform(8, 28)
        self._wind_m_s = self._mean_wind_m_s = self.chance.uniform(2, 10)
        for process in (self._timetable, self._extra_trains, self._control, self._road, self._weather):
            self.env.process(process())

    def step(self, dt_s: float) -> None:
        raising = self._command == "open"
        target_deg = self.parameters.open_angle_deg * raising
        if self._pumping and not self.strength("mains_loss"):
            flow = 1 - _PUMP_SLIP * self.strength("worn_pump") - _ICE_SLIP * self.strength("ice")
            flow *= 1 - self.strength("stuck_valve")
            self._angle_deg = towards(
                self._angle_deg, target_deg, flow * self._physics.speed_deg_s(raising) * dt_s
            )
            self._running_s += dt_s
            self._pumping = self._angle_deg != target_deg  # the cam switches
        elif raising:
            self._angle_deg = max(
                0.0, self._angle_deg - self.strength("check_valve_leak") * _LEAK_DEG_S * dt_s
            )
        self._intact = not self.strength("boom_strike") or (self._intact and self._angle_deg > 30)

    def read(self) -> Values:
        noise, mains_ok = self.noise, not self.strength("mains_loss")
        pumping = self._pumping and mains_ok
        pressure_bar = self._pressure_bar() if pumping else 0.0
        power_w = self._physics.motor_power_w(self._command == "open", pressure_bar)
        return {
            "command": self._command,
            "boom_angle_deg": round(noise(self._angle_deg, 0.04), 2),
            "hydraulic_pressure_bar": max(0.0, round(noise(pressure_bar, 0.2), 1)),
            "motor_power_w": max(0, round(noise(power_w, 3))) if pumping else 0,
            "oil_temp_c": round(noise(self._oil_c, 0.1), 1),
            "wind_m_s": max(0.0, round(noise(self._wind_m_s, 0.3), 1)),
            "vehicles_waiting": self._vehicles,
            "pump_running": pumping,
            "train_present": self._announced > 0,
            "train_at_crossing": self._passing > 0,
            "lamps_ok": not self.strength("lamp_failure"),
            "bell_ok": True,
            "boom_intact": self._intact,
            "mains_ok": mains_ok,
        }

    def _pressure_bar(self) -> float:
        physics, raising = self._physics, self._command == "open"
        if self.strength("stuck_valve"):
            return _RELIEF_BAR
        torque_nm = self.strength("ice") * _ICE_NM
        if self._running_s < _RUN_UP_S:
            torque_nm += physics.inertia_torque_nm(raising, _RUN_UP_S)
        steady_bar = physics.pumping_bar(raising, self._angle_deg, self._wind_m_s, self._oil_c)
        return min(steady_bar + physics.pressure_for_bar(torque_nm), _RELIEF_BAR)

    def _control(self) -> Process:
        """The boom stays down until the last train has left. One that is still rising turns back at once."""
        while True:
            yield from self.until(lambda: self._announced > 0)
            if not self._pumping:
                yield self.next_turn(self.parameters.warning_time_s)
            self._command, self._pumping, self._running_s = "close", True, 0.0
            while self._announced:
                yield from self.until(lambda: not self._announced)
                yield self.next_turn(2 * self.period_s)
            self._command, self._pumping, self._running_s = "open", True, 0.0

    def _timetable(self) -> Process:
        while True:
            yield self.next_turn(self.chance.expovariate(1 / _TRAIN_EVERY_S))
            self.env.process(self._train())

    def _extra_trains(self) -> Process:
        """A fault on show should not have to wait for the timetable."""
        while True:
            yield self.next_turn(3)
            if self.on_show not in (None, "check_valve_leak"):
                yield from self._train()
                yield self.next_turn(25)

    def _train(self) -> Process:
        self._announced += 1
        yield self.env.timeout(self.parameters.announcement_s - self.step_s / 8)
        self._passing += 1
        yield self.env.timeout(round(self.chance.uniform(8, 25)))
        self._passing -= 1
        yield self.env.timeout(3)
        self._announced -= 1

    def _road(self) -> Process:
        while True:
            yield self.next_turn(_VEHICLE_LEAVES_S)
            arrives = self.chance.random() < _VEHICLE_LEAVES_S / _VEHICLE_EVERY_S
            is_open = not self._announced and self._angle_deg > 60
            self._vehicles = max(0, self._vehicles + arrives - is_open)

    def _weather(self) -> Process:
        while True:
            yield self.env.timeout(10)
            self._wind_m_s = abs(settle(self._wind_m_s, self._mean_wind_m_s, 0.1) + self.chance.gauss(0, 0.8))
