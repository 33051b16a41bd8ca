"""Gathers a run's speed steps, and judges the run."""

import math
from collections.abc import Sequence
from statistics import median

import msgspec

from twin.machines.roller_rig.parameters import RollerParameters
from twin.machines.roller_rig.signals import RUN
from twin.results import Result
from twin.signals import Values

_STEADY_KM_H, _STEADY_S = 2.0, 10.0
_SLOWEST_STEP_KM_H = 5.0
_MOST_STEPS = 100
_NOTABLY_MORE_VIBRATION, _NOTABLY_LOUDER_DB = 1.5, 3.0

_MEASURES = {  # the column for earlier runs, and the figure for the worst step
    "vibration_mm_s": ("vibration_earlier_mm_s", "worst_vibration_mm_s"),
    "noise_dba": ("noise_earlier_dba", "worst_noise_dba"),
    "bearing_temp_c": ("bearing_earlier_c", "worst_bearing_c"),
}

Readings = dict[str, float]
"""A step's speed, and those of its measures that were sent."""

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

    def add(self, values: Values, ts: float, speed_km_h: float) -> None:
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
        key = f"{self.motor} {5 * round(readings['speed_km_h'] / 5):03}"
        return {key: {name: round(value, 2) for name, value in readings.items()}}


class Run(msgspec.Struct):
    bogie_id: str
    started_at: float
    ended_at: float
    finished: Steps = {}
    stretch: Stretch | None = None
    life_used: list[float] = msgspec.field(default_factory=lambda: [0.0] * 4)  # under each wheel

    def add(self, values: Values, ts: float) -> None:
        self.ended_at, self.bogie_id = ts, self.bogie_id or values.get("bogie_id") or ""
        first, second = values.get("motor_1_running"), values.get("motor_2_running")
        motor = "1" if first and not second else "2" if second and not first else ""
        speed_km_h, stretch = abs(values.get("speed_km_h") or 0), self.stretch
        if not stretch or stretch.motor != motor or abs(speed_km_h - stretch.speed_km_h) > _STEADY_KM_H:
            self.end_stretch()
            self.stretch = stretch = Stretch(motor, speed_km_h, ts, ts)
        stretch.add(values, ts, speed_km_h)

    def end_stretch(self) -> None:
        self.finished, self.stretch = self.steps, None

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
    def motors_run(self) -> set[str]:
        return {key.partition(" ")[0] for key in self.steps}

    def result(self, p: RollerParameters, earlier_runs: Sequence[Steps]) -> Result:
        rows = [_row(key, readings, earlier_runs) for key, readings in sorted(self.steps.items())]
        result = Result(RUN.name, self.bogie_id, self.started_at, self.ended_at)
        result.table = {column.name: [row.get(column.name) for row in rows] for column in RUN.columns}
        for name, figure in [("speed_km_h", "top_speed_km_h"), *((k, v[1]) for k, v in _MEASURES.items())]:
            result.figures[figure] = max((row[name] for row in rows if name in row), default=None)
        result.figures["bearing_life_used_pct"] = round(100 * max(self.life_used), 7)
        result.limits = {
            "worst_vibration_mm_s": (None, p.vibration_limit_mm_s),
            "worst_noise_dba": (None, p.noise_limit_dba),
            "worst_bearing_c": (None, p.bearing_limit_c),
        }
        result.judged(RUN.breaches(result.figures, result.limits), self._doubts(rows))
        result.reasons += _changes(rows)
        return result

    def _doubts(self, rows: list[Values]) -> list[str]:
        if not rows:
            return [f"No speed was held for {_STEADY_S:.0f} s."]
        doubts = [
            f"No step was seen on motor {motor} alone." for motor in "12" if motor not in self.motors_run
        ]
        missing = [name for name in _MEASURES if any(name not in row for row in rows)]
        return doubts + [f"{RUN.quantities[name].label} was not measured at every step." for name in missing]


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
