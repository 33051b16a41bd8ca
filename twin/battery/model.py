"""A battery's equations, and a battery in use. Charge is a share of capacity; discharge is positive."""

from dataclasses import dataclass
from math import ceil, exp, pow, sqrt

from twin.battery.chemistry import CHEMISTRIES
from twin.battery.kinetics import RATED_H, kinetics_for, peukert_ratings
from twin.battery.parameters import BatteryParameters

# All assumed.
_RATED_C = 25.0
_RESISTANCE_PER_K = 0.015  # gained as it cools
_RESISTANCE_PER_WEAR = 2.5  # gained for each share of capacity lost
_LIGHT_LOAD = 0.005  # capacities an hour; under about this the voltage stays as at rest

_LARGEST_STEP = 0.01  # of the capacity
_SAFE_FROM = 0.15  # of the charge, within reach


class Battery:
    """At one temperature and one state of health."""

    def __init__(
        self, p: BatteryParameters, temperature_c: float | None = None, health: float | None = None
    ) -> None:
        self.p, self.chemistry = p, CHEMISTRIES[p.chemistry]
        self.temperature_c = p.battery_temp_c if temperature_c is None else temperature_c
        self.health = p.battery_health_pct / 100 if health is None else health
        self.cells = max(1, round(p.nominal_voltage_v / self.chemistry.cell_v))
        self.cut_off_v = round(self.cells * p.cut_off_cell_v, 6)
        self.least_charge = 1 - p.depth_of_discharge
        self.kinetics = kinetics_for(p.battery_ratings or peukert_ratings(p.peukert_exponent))

        cold_k = min(max(_RATED_C - self.temperature_c, -5.0), 60.0)
        self.capacity_ah = p.battery_capacity_ah * self.health * (1 - self.chemistry.capacity_per_k * cold_k)
        wear = 1 + _RESISTANCE_PER_WEAR * max(0.0, 1 - self.health)
        cell_ohm = p.resistance_mohm_ah / 1000 / p.battery_capacity_ah
        self.resistance_ohm = self.cells * cell_ohm * wear * exp(_RESISTANCE_PER_K * cold_k)
        self._rated_a, self._light_load_a = self.capacity_ah / RATED_H, _LIGHT_LOAD * self.capacity_ah
        self._knee = p.voltage_knee
        self._activation_v = self.cells * p.activation_cell_v
        self._curve_v = [self.cells * volts for volts in p.rested_cell_v]
        spare_v = self.rested_v(_SAFE_FROM) - self._activation_v - self.cut_off_v
        self.safe_a = spare_v / self.resistance_ohm  # under this current the cut-off is out of the question

    def at(self, temperature_c: float, health: float) -> "Battery":
        same = (temperature_c, health) == (self.temperature_c, self.health)
        return self if same else Battery(self.p, temperature_c, health)

    def rested_v(self, charge: float) -> float:
        return self.source(charge, 0.0)[0]

    def source(self, within_reach: float, current_a: float) -> tuple[float, float]:
        """Voltage and resistance. Under load they collapse as the charge within reach runs out."""
        position, curve_v = 10 * within_reach, self._curve_v
        index = 0 if position < 1 else 9 if position >= 9 else int(position)
        source_v = curve_v[index] + (position - index) * (curve_v[index + 1] - curve_v[index])
        if current_a <= 0:
            return source_v, self.resistance_ohm
        loaded, from_knee = current_a / (current_a + self._light_load_a), 1 + within_reach / self._knee
        source_v -= loaded * self._activation_v
        collapse = loaded / (from_knee * from_knee if from_knee > 0.6 else 0.36)
        left = 1 - collapse if collapse < 0.98 else 0.02
        return source_v - collapse * abs(source_v - self.cut_off_v), left * self.resistance_ohm

    def voltage_v(self, within_reach: float, current_a: float) -> float:
        source_v, resistance_ohm = self.source(within_reach, current_a)
        return source_v - current_a * resistance_ohm

    def current_a(self, within_reach: float, power_w: float) -> float:
        """For a power, or for as much of it as the battery can give."""
        source_v, resistance_ohm = self.source(within_reach, power_w / self._curve_v[5])
        square = source_v * source_v - 4 * resistance_ohm * power_w
        return (source_v - (sqrt(square) if square > 0 else 0.0)) / (2 * resistance_ohm)

    def drain_per_s(self, current_a: float) -> float:
        drain = current_a / self.capacity_ah / 3600
        if current_a >= self._rated_a:
            return drain
        if current_a <= 0:
            return drain * self.chemistry.charge_efficiency
        gain, most = pow(self._rated_a / current_a, self.kinetics.slow_exponent), self.kinetics.most_capacity
        return drain / (gain if gain < most else most)

    def held_back_after(self, held_back: float, current_a: float, dt_s: float) -> float:
        if not held_back and current_a <= self._rated_a:
            return 0.0
        settled = self.kinetics.held_back_h * (current_a - self._rated_a) / self.capacity_ah
        held_back = settled + (held_back - settled) * exp(-dt_s / 3600 / self.kinetics.recovery_h)
        return held_back if held_back > 0 else 0.0


@dataclass(slots=True)
class BatteryState:
    battery: Battery
    charge: float = 1.0
    held_back: float = 0.0
    current_a: float = 0.0
    limit: str | None = None  # what ended the last `serve` early: "depth" or "voltage"

    @property
    def voltage_v(self) -> float:
        return self.battery.voltage_v(self.charge - self.held_back, self.current_a)

    def draw_current(self, current_a: float, dt_s: float) -> None:
        """One short step, whatever the limits. A negative current charges."""
        battery, self.current_a = self.battery, current_a
        self.charge = min(max(self.charge - battery.drain_per_s(current_a) * dt_s, -0.1), 1.0)
        self.held_back = battery.held_back_after(self.held_back, current_a, dt_s)

    def draw_power(self, power_w: float, dt_s: float) -> None:
        self.draw_current(self.battery.current_a(self.charge - self.held_back, power_w), dt_s)

    def recharge(self, charger_a: float, duration_s: float) -> None:
        """At the charger's current, until the battery accepts less and the current tapers."""
        battery = self.battery
        steps = ceil(duration_s / (300 * battery.chemistry.taper_h))
        for _ in range(steps):
            accepted_a = (1 - self.charge) * battery.capacity_ah / battery.chemistry.taper_h
            self.draw_current(-min(charger_a, accepted_a), duration_s / steps)

    def serve(self, duration_s: float, power_w: float | None = None, current_a: float = 0.0) -> float:
        """Give a power or else a current. Returns for how long: less than asked if it reached a `limit`."""
        battery, left_s, self.limit = self.battery, duration_s, None
        largest = _LARGEST_STEP
        while left_s > 0 and not self.limit:
            charge, held_back, dt_s = self.charge, self.held_back, left_s
            if power_w is not None:
                current_a = battery.current_a(charge - held_back, power_w)
            self.current_a, drain_per_s = current_a, battery.drain_per_s(current_a)
            if drain_per_s <= 0:
                self.draw_current(current_a, left_s)
                return duration_s
            if drain_per_s * dt_s > largest:
                dt_s = largest / drain_per_s
            if charge - drain_per_s * dt_s < battery.least_charge:
                dt_s, self.limit = max(charge - battery.least_charge, 0.0) / drain_per_s, "depth"
            charge, held_back = (
                charge - drain_per_s * dt_s,
                battery.held_back_after(held_back, current_a, dt_s),
            )
            surely_holds = current_a < battery.safe_a and charge - held_back > _SAFE_FROM
            if (
                not surely_holds
                and (short_v := battery.cut_off_v - battery.voltage_v(charge - held_back, current_a)) > 0
            ):
                if largest == _LARGEST_STEP:  # find the cut-off in finer steps
                    largest, self.limit = _LARGEST_STEP / 10, None
                    continue
                spare_v = max(self.voltage_v - battery.cut_off_v, 0.0)
                dt_s, self.limit = dt_s * spare_v / (spare_v + short_v), "voltage"
                self.draw_current(current_a, dt_s)
            else:
                self.charge, self.held_back = charge, held_back
            left_s -= dt_s
        return duration_s - left_s
