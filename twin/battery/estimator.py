"""Estimates charge and capacity: counted from the current, and corrected by the voltage.

It is a Kalman filter with three states: the charge, how much faster than expected it drains, and the
voltage model's own error. That error lasts for hours, so many readings are little better than one, and
the filter learns most where the voltage curve is steep and the load is light.
"""

from math import exp, sqrt

import msgspec
import numpy as np

from twin.battery.model import Battery
from twin.parameters import Origin

# Standard deviations, all assumed.
_CELL_ERROR_V, _CALIBRATED_CELL_ERROR_V = 0.012, 0.005
_SAG_ERROR = 0.4  # of the modelled sag
_CAPACITY_ERROR, _CALIBRATED_CAPACITY_ERROR = 0.15, 0.06
_READING_NOISE = 0.5  # of the model's error, over _NOISE_LASTS_S
_COUNTING_ERROR = 0.02  # over one full charge
_AGEING = 0.01  # of the capacity, over one full charge
_UNSEEN_PER_H = 0.5  # of the charge, while nothing is heard

_NOISE_LASTS_S = 300.0
_ERROR_LASTS_S, _ERROR_LASTS_CHARGE = 8 * 3600.0, 0.5
_SAG_LASTS_S = 120.0
_CORRECT_EVERY_S = 20.0
_SURPRISE, _SURPRISES_TO_RESET = 5.0, 3  # as when the battery has been swapped
_UNKNOWN = 0.35**2


class ChargeFilter(msgspec.Struct):
    charge: float | None = None
    drain: float = 1.0  # times the expected
    model_error: float = 0.0  # in standard deviations
    covariance: list[list[float]] = []
    held_back: float = 0.0
    recent_a: float = 0.0  # the voltage remembers a load for a while
    surprises: int = 0
    # Since the last correction
    used: float = 0.0
    moved: float = 0.0
    waited_s: float = _NOISE_LASTS_S

    @property
    def charge_deviation(self) -> float:
        return sqrt(self.covariance[0][0])

    @property
    def drain_deviation(self) -> float:
        return sqrt(self.covariance[1][1])

    @property
    def is_usable(self) -> bool:
        return self.charge is not None and self.covariance[0][0] < 0.9 * _UNKNOWN

    def start_afresh(self, battery: Battery) -> None:
        """Forget what was learnt of the capacity: it was relative to other parameters."""
        calibrated = battery.p.origin("battery_health_pct") is Origin.CALIBRATED
        deviation = _CALIBRATED_CAPACITY_ERROR if calibrated else _CAPACITY_ERROR
        self.drain, self.model_error = 1.0, 0.0
        self.covariance = np.diag([_UNKNOWN, deviation**2, 1]).tolist()

    def count(self, battery: Battery, current_a: float, dt_s: float) -> None:
        used = battery.drain_per_s(current_a) * dt_s
        if self.charge is not None:
            self.charge = min(max(self.charge - used * self.drain, 0.0), 1.0)
        self.held_back = battery.held_back_after(self.held_back, current_a, dt_s)
        self.recent_a = max(abs(current_a), self.recent_a * exp(-dt_s / _SAG_LASTS_S))
        self.used, self.moved, self.waited_s = self.used + used, self.moved + abs(used), self.waited_s + dt_s

    def skip(self, battery: Battery, dt_s: float) -> None:
        """The current is unknown for a time. Nothing is counted, and the charge grows uncertain."""
        self.count(battery, 0.0, dt_s)
        deviation = sqrt(self.charge_deviation**2 + (_UNSEEN_PER_H * dt_s / 3600) ** 2 + 1e-6 * dt_s)
        self.covariance[0][0] = min(deviation**2, _UNKNOWN)

    def correct(self, battery: Battery, voltage_v: float | None, current_a: float) -> None:
        if self.waited_s < _CORRECT_EVERY_S or (voltage_v is None and not self.is_usable):
            return
        covariance, noise = self._predict(), _READING_NOISE**2 * max(1.0, _NOISE_LASTS_S / self.waited_s)
        self.used = self.moved = self.waited_s = 0.0
        if voltage_v is not None and voltage_v > battery.cut_off_v / 2:  # else it is disconnected
            reading, deviation = self._read(battery, voltage_v, current_a)
            sees = np.array([1.0, 0.0, deviation])
            miss = reading - (reading if self.charge is None else self.charge) - deviation * self.model_error
            surprising = miss**2 > _SURPRISE**2 * (covariance[0, 0] + deviation**2)
            self.surprises = self.surprises + 1 if surprising else 0
            if self.charge is None or self.surprises >= _SURPRISES_TO_RESET:
                self.charge, self.model_error, self.surprises, miss = reading, 0.0, 0, 0.0
                covariance = np.diag([_UNKNOWN, covariance[1, 1], 1.0])
            if not self.surprises:
                gain = covariance @ sees / (sees @ covariance @ sees + noise * deviation**2)
                charge, drain, self.model_error = (
                    [self.charge, self.drain, self.model_error] + gain * miss
                ).tolist()
                self.charge, self.drain = min(max(charge, 0.0), 1.0), min(max(drain, 0.5), 4.0)
                covariance = covariance - np.outer(gain, sees @ covariance)
        self.covariance = covariance.tolist()

    def _predict(self) -> np.ndarray:
        lasting = exp(-self.waited_s / _ERROR_LASTS_S - self.moved / _ERROR_LASTS_CHARGE)
        step = np.array([[1, -self.used, 0], [0, 1, 0], [0, 0, lasting]])
        self.model_error *= lasting
        gained = [
            _COUNTING_ERROR**2 * self.moved + 2e-9 * self.waited_s,
            _AGEING**2 * self.moved,
            1 - lasting**2,
        ]
        return np.asarray(step @ np.array(self.covariance) @ step.T + np.diag(gained))

    def _read(self, battery: Battery, voltage_v: float, current_a: float) -> tuple[float, float]:
        """The charge that a voltage stands for, and that reading's standard deviation."""
        sag_v = max(abs(current_a), self.recent_a) * battery.resistance_ohm
        calibrated = battery.p.origin("rested_cell_v") is Origin.CALIBRATED
        error_v = battery.cells * (
            _CALIBRATED_CELL_ERROR_V if calibrated else _CELL_ERROR_V
        ) + _SAG_ERROR * sag_v * (3 if current_a < 0 else 1)
        low, reading, high = (
            within_reach_at(battery, voltage_v + each, current_a) for each in (-error_v, 0, error_v)
        )
        deviation = max(high - reading, reading - low, 0.01) + self.held_back / 3
        return min(reading + self.held_back, 1.0), deviation


def within_reach_at(battery: Battery, voltage_v: float, current_a: float) -> float:
    """The voltage equation, solved for the charge by bisection."""
    low, high = 0.0, 1.0
    low_v, high_v = battery.voltage_v(low, current_a), battery.voltage_v(high, current_a)
    if not low_v < voltage_v < high_v:
        return float(voltage_v >= high_v)
    for _ in range(6):
        middle = (low + high) / 2
        if (middle_v := battery.voltage_v(middle, current_a)) < voltage_v:
            low, low_v = middle, middle_v
        else:
            high, high_v = middle, middle_v
    return low + (high - low) * (voltage_v - low_v) / (high_v - low_v)
