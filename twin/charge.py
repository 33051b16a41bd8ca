"""Estimates a battery's charge: counted from the current, and corrected by the voltage.

The method is a Kalman filter with one state. The voltage is trusted at rest, and less the harder the
battery works, because its resistance and its rate effect are known only roughly.
"""

import msgspec

from twin.battery import Battery

_VOLTAGE_ERROR = 0.003  # of the voltage, at rest
_SAG_ERROR = 0.5  # of the modelled sag
_COUNTING_VARIANCE = 0.01  # added for each full charge counted
_DRIFT_VARIANCE_PER_S = 1e-8
_VOLTAGE_MEMORY_S = 120.0  # readings closer together than this share their error


class ChargeEstimate(msgspec.Struct):
    charge: float | None = None
    variance: float = 1.0
    held_back: float = 0.0
    current_a: float | None = None

    def update(
        self, battery: Battery, voltage_v: float | None, current_a: float | None, elapsed_s: float | None
    ) -> float | None:
        """The charge as a fraction, or None while it cannot be told. Nothing is counted across a gap."""
        held_a, self.current_a = self.current_a, current_a
        if elapsed_s is None:
            self.variance, self.held_back = 1.0, 0.0  # it may have been charged or swapped meanwhile
        elif held_a is None:
            self.variance = min(1.0, self.variance + (elapsed_s / 3600) ** 2 + 1e-5 * elapsed_s)
        elif self.charge is not None:
            used = held_a * elapsed_s / 3600 / battery.capacity_ah
            self.charge = min(max(self.charge - used, 0.0), 1.0)
            self.variance += abs(used) * _COUNTING_VARIANCE + elapsed_s * _DRIFT_VARIANCE_PER_S
            self.held_back = battery.held_back_after(self.held_back, held_a, elapsed_s)
        if current_a is None:
            return None
        if voltage_v is not None:
            self._correct(battery, voltage_v, current_a, elapsed_s)
        return None if self.variance >= 1.0 else self.charge

    def _correct(self, battery: Battery, voltage_v: float, current_a: float, elapsed_s: float | None) -> None:
        sag_v = current_a * battery.resistance_ohm
        within_reach, slope_v = battery.charge_at(voltage_v + sag_v)
        reading = min(within_reach + self.held_back, 1.0)
        slope_v = min(slope_v, battery.curve_v[9] - battery.curve_v[1])  # the steep ends are the least sure
        error = (_VOLTAGE_ERROR * battery.curve_v[5] + _SAG_ERROR * abs(sag_v)) / slope_v + self.held_back / 2
        if self.charge is None:
            self.charge, self.variance = reading, min(error**2, 0.25)
        elif elapsed_s != 0:
            variance = error**2 * max(1.0, _VOLTAGE_MEMORY_S / elapsed_s) if elapsed_s else error**2
            gain = self.variance / (self.variance + variance)
            self.charge += gain * (reading - self.charge)
            self.variance *= 1 - gain
