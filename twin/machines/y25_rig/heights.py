"""The height test: gathers one spring's loading stroke, and judges its heights."""

from itertools import pairwise
from statistics import median

import msgspec

from twin.line_fit import LineFit
from twin.machines.y25_rig.parameters import Y25Parameters
from twin.machines.y25_rig.signals import HEIGHTS
from twin.machines.y25_rig.springs import coils, height_limits
from twin.results import Result, Trace
from twin.signals import Values

LOADED_N = 1000.0
_TOUCHING_N = 100.0
_MOST_POINTS = 400
_LEAST_EXPLAINED = 0.98
_LEAST_SPAN_N = 3000.0

Points = list[tuple[float, ...]]
"""Rows of height and force."""


class HeightTest(msgspec.Struct, tag=True):
    started_at: float
    ended_at: float
    spring_id: str = ""
    spring_type: str | None = None
    trace: Trace = msgspec.field(default_factory=lambda: Trace(_MOST_POINTS))

    def add(self, values: Values, ts: float) -> None:
        self.ended_at, self.spring_id = ts, self.spring_id or values.get("spring_id") or ""
        self.spring_type = values.get("spring_type") or self.spring_type
        if values.get("height_mm") is not None and (values.get("force_n") or 0) > _TOUCHING_N:
            self.trace.add(values["height_mm"], values["force_n"])

    def result(self, p: Y25Parameters) -> Result:
        result = Result(HEIGHTS.name, self.spring_id, self.started_at, self.ended_at)
        points = _loading_stroke(self.trace.rows)
        result.table = {"height_mm": [row[0] for row in points], "force_n": [row[1] for row in points]}
        loaded = [row for row in points if row[1] > LOADED_N]
        if len(loaded) < 2 or max(row[1] for row in loaded) - loaded[0][1] < _LEAST_SPAN_N:
            return result.judged(doubts=["The curve is too short: the spring was hardly loaded."])
        spring_type = self.spring_type or _likeliest_type(p, loaded)
        softest, stiffest = _lines(p, spring_type, loaded)
        if not all(line.slope < 0 and line.explained >= _LEAST_EXPLAINED for line in (softest, stiffest)):
            return result.judged(doubts=["The force does not rise in a straight line, as a spring's would."])

        light_mm = _height_at(points, p.light_load_n, p.light_load_tolerance_n, softest)
        full_mm = _height_at(points, p.full_load_n, p.full_load_tolerance_n, stiffest)
        result.figures = {
            "free_height_mm": round(softest.x_at(0), 2),
            "rate_n_mm": round(-stiffest.slope, 2),
            "light_height_mm": light_mm,
            "full_height_mm": full_mm,
            "light_load_n": p.light_load_n,
            "full_load_n": p.full_load_n,
            "spring_type": spring_type,
        }
        designed = [coil.spring for coil in coils(p)[spring_type]]
        result.table["designed_n"] = [round(sum(each.force_n(row[0]) for each in designed)) for row in points]
        result.limits = height_limits(p, spring_type)
        doubts = [
            f"It was not measured at {load_n:.0f} N."
            for name, load_n in (("light_height_mm", p.light_load_n), ("full_height_mm", p.full_load_n))
            if name in result.limits and result.figures[name] is None
        ]
        return result.judged(HEIGHTS.breaches(result.figures, result.limits), doubts)


def _loading_stroke(rows: Points) -> Points:
    """Up to the last reading at the lowest height, less any lone spike in the force."""
    if not rows:
        return []
    lowest_mm = min(row[0] for row in rows)
    rows = rows[: 1 + max(index for index, row in enumerate(rows) if row[0] <= lowest_mm + 0.1)]
    spikes = set()
    for index, (before, row, after) in enumerate(zip(rows, rows[1:], rows[2:], strict=False), start=1):
        low_n, high_n = sorted((before[1], after[1]))
        on_the_way = before[0] + 0.1 >= row[0] >= after[0] - 0.1
        if on_the_way and not low_n - LOADED_N <= row[1] <= high_n + LOADED_N:
            spikes.add(index)
    return [row for index, row in enumerate(rows) if index not in spikes]


def _likeliest_type(p: Y25Parameters, loaded: Points) -> str:
    def misfit_n(spring_type: str) -> float:
        springs = [coil.spring for coil in coils(p)[spring_type]]
        return sum(
            abs(force_n - sum(each.force_n(height_mm) for each in springs)) for height_mm, force_n in loaded
        )

    return min(coils(p), key=misfit_n)


def _lines(p: Y25Parameters, spring_type: str, loaded: Points) -> tuple[LineFit, LineFit]:
    """Under a light load and under a full one. A nest has two, either side of where its inner one bears."""
    if spring_type != "nest":
        line = LineFit.through(loaded)
        return line, line
    knee_mm, clear_mm = p.inner_free_height_mm, p.height_tolerance_mm + 1
    return (
        LineFit.through(row for row in loaded if row[0] > knee_mm + clear_mm),
        LineFit.through(row for row in loaded if row[0] < knee_mm - clear_mm),
    )


def _height_at(points: Points, load_n: float, tolerance_n: float, line: LineFit) -> float | None:
    """From the readings at that load or else, if the ram did not stop there, from the two either side."""
    near = [row for row in points if abs(row[1] - load_n) <= tolerance_n]
    near = near or next(([a, b] for a, b in pairwise(points) if a[1] < load_n < b[1]), [])
    if not near:
        return None
    nearest = near if len(near) > 2 else [min(near, key=lambda row: abs(row[1] - load_n))]
    return round(median(height_mm + (load_n - force_n) / line.slope for height_mm, force_n in nearest), 2)
