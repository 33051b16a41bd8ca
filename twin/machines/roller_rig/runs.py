"""Gathers a run's speed steps, and judges the run."""

import math
from collections.abc import Sequence
from statistics import median

import msgspec

from twin.machines.roller_rig.parameters import RollerParameters
from twin.machines.roller_rig.physics import Physics
from twin.machines.roller_rig.signals import RUN
from twin.results import Result
from twin.rules import WARNING_DELAY_S
from twin.signals import Values

LOUD_FOR_S = 60.0

_STEADY_KM_H, _STEADY_S = 2.0, 10.0
_SLOWEST_STEP_KM_H = 5.0
_MOST_STEPS = 100
_NOTABLY_MORE_VIBRATION, _NOTABLY_LOUDER_DB = 1.5, 3.0
_LEAST_MEASURED = 0.75  # of a step's samples
_DEAD_VIBRATION, _DEAD_QUIETER_DB = 0.05, 30.0  # against what is expected at that speed

_MEASURES = {  # the column for earlier runs, and the figure for the worst step
    "vibration_mm_s": ("vibration_earlier_mm_s", "worst_vibration_mm_s"),
    "noise_dba": ("noise_earlier_dba", "worst_noise_dba"),
    "bearing_temp_c": ("bearing_earlier_c", "worst_bearing_c"),
}

Readings = dict[str, float]
"""A step's speed, and those of its measures that were sent.

Beside each, "<measure> sent" and "<measure> live" are the shares of samples that had it, and that had it from
a live sensor.
"""

Steps = dict[str, Readings]
"""By motor and speed, to the nearest 5 km/h."""


class Stretch(msgspec.Struct):
    """A time at one speed on one motor."""

    motor: str
    speed_km_h: float
    since: float
    until: float
    sums: dict[str, tuple[int, float]] = {}
    hottest_c: float | None = None
    counts: dict[str, int] = {}  # of the samples behind each share in `Readings`

    def add(self, values: Values, ts: float, speed_km_h: float, dead: set[str]) -> None:
        for name in _MEASURES:
            sent = values.get(name) is not None
            for key, counts in ((f"{name} sent", sent), (f"{name} live", sent and name not in dead)):
                self.counts[key] = self.counts.get(key, 0) + counts
        self.until, noise_dba = ts, values.get("noise_dba")
        power = None if noise_dba is None else 10 ** (noise_dba / 10)
        for name, value in (
            ("speed_km_h", speed_km_h),
            ("vibration_mm_s", values.get("vibration_mm_s")),
            ("noise_dba", power),
        ):
            if value is not None:
                count, total = self.sums.get(name, (0, 0.0))
                self.sums[name] = (count + 1, total + value)
        if (bearing_c := values.get("bearing_temp_c")) is not None:
            self.hottest_c = bearing_c if self.hottest_c is None else max(self.hottest_c, bearing_c)

    def as_steps(self) -> Steps:
        """One step, or none if it was too short or too slow."""
        if self.until - self.since < _STEADY_S or self.speed_km_h < _SLOWEST_STEP_KM_H:
            return {}
        readings = {name: total / count for name, (count, total) in self.sums.items()}
        if "noise_dba" in readings:
            readings["noise_dba"] = 10 * math.log10(readings["noise_dba"])
        if self.hottest_c is not None:
            readings["bearing_temp_c"] = self.hottest_c
        readings |= {name: count / self.sums["speed_km_h"][0] for name, count in self.counts.items()}
        key = f"{self.motor} {5 * round(readings['speed_km_h'] / 5):03}"
        return {key: {name: round(value, 2) for name, value in readings.items()}}


class Excess(msgspec.Struct):
    """The longest that a measure has stayed over its limit."""

    since: float | None = None
    longest_s: float = 0.0

    def add(self, ts: float, value: float | None, limit: float) -> None:
        if value is None or value <= limit:
            self.since = None
        else:
            self.since = ts if self.since is None else self.since
            self.longest_s = max(self.longest_s, round(ts - self.since, 6))


class Run(msgspec.Struct):
    bogie_id: str
    started_at: float
    ended_at: float
    finished: Steps = {}
    stretch: Stretch | None = None
    life_used: list[float] = msgspec.field(default_factory=lambda: [0.0] * 4)  # under each wheel
    highest: dict[str, float] = {}  # single readings, in a step or not
    shaking: Excess = msgspec.field(default_factory=Excess)
    loud: Excess = msgspec.field(default_factory=Excess)

    def add(self, p: RollerParameters, values: Values, ts: float) -> None:
        self.ended_at, self.bogie_id = ts, self.bogie_id or values.get("bogie_id") or ""
        first, second = values.get("motor_1_running"), values.get("motor_2_running")
        motor = "1" if first and not second else "2" if second and not first else ""
        speed_km_h, stretch = abs(values.get("speed_km_h") or 0), self.stretch
        if not stretch or stretch.motor != motor or abs(speed_km_h - stretch.speed_km_h) > _STEADY_KM_H:
            self.finished = self.steps
            self.stretch = stretch = Stretch(motor, speed_km_h, ts, ts)
        stretch.add(values, ts, speed_km_h, _dead(p, values, speed_km_h))
        for name in ("vibration_mm_s", "bearing_temp_c"):
            if (value := values.get(name)) is not None:
                self.highest[name] = max(value, self.highest.get(name, -math.inf))
        self.shaking.add(ts, values.get("vibration_mm_s"), p.vibration_limit_mm_s)
        self.loud.add(ts, values.get("noise_dba"), p.noise_limit_dba)

    def end_stretch(self) -> None:
        self.finished, self.stretch = self.steps, None
        self.shaking.since = self.loud.since = None

    @property
    def steps(self) -> Steps:
        """A step that is run twice keeps the worse of each reading."""
        steps = dict(self.finished)
        for key, new in (self.stretch.as_steps() if self.stretch else {}).items():
            if key in steps or len(steps) < _MOST_STEPS:
                old = steps.get(key, {})
                steps[key] = old | {name: max(value, old.get(name, value)) for name, value in new.items()}
        return steps

    @property
    def trusted_steps(self) -> Steps:
        """With only the measures that later runs can be compared with."""
        return {
            key: {name: each[name] for name in _MEASURES if each.get(f"{name} live", 0) >= _LEAST_MEASURED}
            for key, each in self.steps.items()
        }

    @property
    def motors_run(self) -> set[str]:
        return {key.partition(" ")[0] for key in self.steps}

    def result(self, p: RollerParameters, earlier_runs: Sequence[Steps]) -> Result:
        rows = [_row(key, readings, earlier_runs) for key, readings in sorted(self.steps.items())]
        result = Result(RUN.name, self.bogie_id, self.started_at, self.ended_at)
        result.table = {column.name: [row.get(column.name) for row in rows] for column in RUN.columns}
        for name, figure in [("speed_km_h", "top_speed_km_h"), *((k, v[1]) for k, v in _MEASURES.items())]:
            result.figures[figure] = max((row[name] for row in rows if name in row), default=None)
        result.figures["worst_bearing_c"] = self.highest.get(
            "bearing_temp_c", result.figures["worst_bearing_c"]
        )
        result.figures["peak_vibration_mm_s"] = self.highest.get("vibration_mm_s")
        result.figures["bearing_life_used_pct"] = round(100 * max(self.life_used), 7)
        result.limits = {
            "worst_vibration_mm_s": (None, p.vibration_limit_mm_s),
            "worst_noise_dba": (None, p.noise_limit_dba),
            "worst_bearing_c": (None, p.bearing_limit_c),
            "peak_vibration_mm_s": (None, p.vibration_critical_mm_s),
        }
        failures = RUN.breaches(result.figures, result.limits) + self._bursts(p, result.figures)
        result.judged(failures, self._doubts(rows))
        result.reasons += _changes(rows)
        return result

    def _bursts(self, p: RollerParameters, figures: Values) -> list[str]:
        """What lasted long enough for an alarm, though no step's mean shows it."""
        return [
            f"{RUN.quantities[name].label} stayed over {RUN.quantities[name].show(limit)} "
            f"for {excess.longest_s:.0f} s."
            for name, excess, limit, for_s in (
                ("vibration_mm_s", self.shaking, p.vibration_limit_mm_s, WARNING_DELAY_S),
                ("noise_dba", self.loud, p.noise_limit_dba, LOUD_FOR_S),
            )
            if excess.longest_s >= for_s and (figures[_MEASURES[name][1]] or 0) <= limit
        ]

    def _doubts(self, rows: list[Values]) -> list[str]:
        if not rows:
            return [f"No speed was held for {_STEADY_S:.0f} s."]
        doubts = [
            f"No step was seen on motor {motor} alone." for motor in "12" if motor not in self.motors_run
        ]
        for name in _MEASURES:
            label = RUN.quantities[name].label
            sent, live = (min(row.get(f"{name} {how}", 0) for row in rows) for how in ("sent", "live"))
            if any(name not in row for row in rows):
                doubts.append(f"{label} was not measured at every step.")
            elif sent < _LEAST_MEASURED:
                doubts.append(f"{label} was measured for only {100 * sent:.0f} % of a step.")
            elif live < _LEAST_MEASURED:
                doubts.append(f"{label} read too low for a running bogie. Check the sensor.")
        return doubts


def _dead(p: RollerParameters, values: Values, speed_km_h: float) -> set[str]:
    """The measures that read what no running bogie gives."""
    physics = Physics(p)
    least = {
        "vibration_mm_s": _DEAD_VIBRATION * physics.vibration_mm_s(speed_km_h),
        "noise_dba": physics.noise_dba(speed_km_h) - _DEAD_QUIETER_DB,
    }
    return {
        name
        for name in _MEASURES
        if (value := values.get(name)) is not None and (value == 0 or value < least.get(name, -math.inf))
    }


def _row(key: str, readings: Readings, earlier_runs: Sequence[Steps]) -> Values:
    row: Values = {"motor": key.partition(" ")[0], **readings}
    for name, (column, _) in _MEASURES.items():
        if earlier := [steps[key][name] for steps in earlier_runs if name in steps.get(key, ())]:
            row[column] = round(median(earlier), 2)
    return row


def _changes(rows: list[Values]) -> list[str]:
    """Advice, which fails nothing."""

    def count(name: str, factor: float = 1.0, margin: float = 0.0) -> int:
        earlier = _MEASURES[name][0]
        return sum(
            row[name] > row[earlier] * factor + margin for row in rows if name in row and earlier in row
        )

    found = {
        "Vibration is over half as high again as": count("vibration_mm_s", factor=_NOTABLY_MORE_VIBRATION),
        f"Noise is over {_NOTABLY_LOUDER_DB:.0f} dB higher than": count(
            "noise_dba", margin=_NOTABLY_LOUDER_DB
        ),
    }
    return [
        f"{what} in earlier runs, at {steps} of {len(rows)} steps." for what, steps in found.items() if steps
    ]
