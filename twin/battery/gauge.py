"""What the live twin says of a battery: charge, time left, health and cycles."""

from math import exp

import msgspec

from twin.battery.estimator import ChargeFilter
from twin.battery.model import Battery, BatteryState
from twin.signals import Values

LONGEST_FORECAST_H = 100.0
_DUTY_WINDOW_S, _DUTY_NEEDED_S = 1800.0, 300.0
_FORECAST_EVERY_S = 60.0
_FORECAST_STEP = 0.02  # of the capacity
_CHARGING_RATE = 0.01  # capacities an hour
_HEALTH_KNOWN_WITHIN = 0.1  # as a standard deviation
_REPORTED_NEEDED, _REPORTED_KEPT = 0.2, 3.0  # full charges


class Duty(msgspec.Struct):
    """The mean and the peak current of about the last half hour's work."""

    seen_s: float = 0.0
    mean_a: float = 0.0
    peak_a: float = 0.0

    def add(self, current_a: float, dt_s: float) -> None:
        self.seen_s = min(self.seen_s + dt_s, _DUTY_WINDOW_S)
        self.mean_a += (current_a - self.mean_a) * min(1.0, dt_s / self.seen_s)
        self.peak_a = max(current_a, self.mean_a + (self.peak_a - self.mean_a) * exp(-dt_s / _DUTY_WINDOW_S))


class Reports(msgspec.Struct):
    """Holds the fall in the battery's own reported charge against what was counted meanwhile."""

    last: float | None = None
    pending: float = 0.0
    counted: float = 0.0
    fallen: float = 0.0

    @property
    def drain(self) -> float | None:
        """Times the expected. A report that is stuck, or wild, says nothing."""
        plausible = self.counted >= _REPORTED_NEEDED and 0.5 < self.fallen / self.counted < 4
        return self.fallen / self.counted if plausible else None

    def hear(self, reported_pct: float | None) -> None:
        if self.last is not None and reported_pct is not None:
            kept = 1 - min(self.pending / _REPORTED_KEPT, 1.0)
            self.counted = kept * self.counted + self.pending
            self.fallen = kept * self.fallen + (self.last - reported_pct) / 100
        self.last, self.pending = reported_pct, 0.0


class GaugeMemory(msgspec.Struct):
    filter: ChargeFilter = msgspec.field(default_factory=ChargeFilter)
    duty: Duty = msgspec.field(default_factory=Duty)
    reports: Reports = msgspec.field(default_factory=Reports)
    modelled: str = ""  # the battery that the filter has learnt about
    ts: float | None = None
    current_a: float | None = None
    temperature_c: float | None = None
    cycles: float = 0.0
    last_reported_pct: float | None = None
    time_left_h: float | None = None
    forecast_at: float = -1e18


class Gauge:
    def __init__(self, battery: Battery, memory: GaugeMemory) -> None:
        self.battery, self._memory = battery, memory
        p = battery.p
        modelled = (
            f"{p.chemistry} {p.nominal_voltage_v:g} V {p.battery_capacity_ah:g} Ah {p.battery_health_pct:g} %"
        )
        if memory.modelled != modelled:
            memory.modelled, memory.reports = modelled, Reports()
            memory.filter.start_afresh(battery)

    def update(self, values: Values, ts: float, after_gap: bool) -> None:
        memory, estimate, current_a = self._memory, self._memory.filter, values.get("battery_current_a")
        temperature_c = values.get("battery_temp_c")
        if temperature_c is not None and (
            memory.temperature_c is None or abs(temperature_c - memory.temperature_c) > 1
        ):
            memory.temperature_c = temperature_c
        if memory.temperature_c is not None:
            self.battery = self.battery.at(memory.temperature_c, self.battery.health)
        battery, dt_s = self.battery, 0.0 if memory.ts is None else ts - memory.ts
        if after_gap or memory.current_a is None:
            estimate.skip(battery, dt_s)
            memory.reports.last = None
        elif dt_s:
            self._count(memory.current_a, dt_s)
        memory.ts, memory.current_a = ts, current_a
        memory.reports.hear(values.get("battery_soc_pct"))
        if current_a is not None:
            estimate.correct(battery, values.get("battery_voltage_v"), current_a)

        deviation, charge = estimate.charge_deviation, estimate.charge
        if charge is None or current_a is None or not estimate.is_usable:
            values["battery_soc_est_pct"] = values["battery_soc_uncertainty_pct"] = None
        else:
            values["battery_soc_est_pct"] = round(100 * charge, 2)
            values["battery_soc_uncertainty_pct"] = round(200 * deviation, 1)
        drain = memory.reports.drain or (
            estimate.drain if estimate.drain_deviation < _HEALTH_KNOWN_WITHIN else None
        )
        values["battery_health_est_pct"] = round(100 * battery.health / drain) if drain else None
        values["battery_cycles"] = None if current_a is None else round(memory.cycles, 2)
        values["battery_charge_pct"] = charge_pct = self._charge_pct(values)
        if charge_pct is None or current_a is None or self._is_charging(current_a):
            memory.time_left_h, memory.forecast_at = None, ts - _FORECAST_EVERY_S
        elif ts - memory.forecast_at >= _FORECAST_EVERY_S and memory.duty.seen_s >= _DUTY_NEEDED_S:
            aged = battery.at(battery.temperature_c, battery.health / (drain or estimate.drain))
            ahead = BatteryState(aged, min(charge_pct / 100, 1.0), estimate.held_back)
            memory.time_left_h, memory.forecast_at = round(_time_left_h(ahead, memory.duty), 2), ts
        values["battery_time_left_h"] = memory.time_left_h

    @property
    def within_reach(self) -> float:
        """The share of the charge that it could give now; 0 while that is unknown."""
        estimate = self._memory.filter
        return (estimate.charge or 0.0) - estimate.held_back if estimate.is_usable else 0.0

    def _is_charging(self, current_a: float) -> bool:
        return current_a < -_CHARGING_RATE * self.battery.capacity_ah

    def _count(self, current_a: float, dt_s: float) -> None:
        memory = self._memory
        memory.filter.count(self.battery, current_a, dt_s)
        memory.cycles += max(current_a, 0.0) * dt_s / 3600 / self.battery.p.battery_capacity_ah
        if not self._is_charging(current_a):
            memory.duty.add(current_a, dt_s)
            memory.reports.pending += self.battery.drain_per_s(current_a) * dt_s
        else:
            memory.reports.last = None

    def _charge_pct(self, values: Values) -> float | None:
        """The battery's own report comes first. Losing that report must not clear an alarm."""
        memory = self._memory
        estimated_pct: float | None = values["battery_soc_est_pct"]
        if values.get("battery_soc_pct") is not None:
            memory.last_reported_pct = float(values["battery_soc_pct"])
            return memory.last_reported_pct
        if estimated_pct is None or memory.last_reported_pct is None:
            return estimated_pct
        return min(estimated_pct, memory.last_reported_pct)


def _time_left_h(ahead: BatteryState, duty: Duty) -> float:
    """Until the allowed depth, or until the duty's peak current would pull the voltage under the cut-off."""
    battery, hours = ahead.battery, 0.0
    if duty.mean_a <= 0:
        return LONGEST_FORECAST_H
    step_s = _FORECAST_STEP / battery.drain_per_s(duty.mean_a)
    while hours < LONGEST_FORECAST_H and not ahead.limit:
        if battery.voltage_v(ahead.charge - ahead.held_back, duty.peak_a) < battery.cut_off_v:
            break
        hours += ahead.serve(step_s, current_a=duty.mean_a) / 3600
    return min(hours, LONGEST_FORECAST_H)
