"""Gathers one spring's curve, and judges it."""

from typing import Any

import msgspec

from twin.machines.spring_tester.curve import Curve, NoRate, Rate, rate_of
from twin.machines.spring_tester.parameters import TesterParameters
from twin.machines.spring_tester.signals import CURVE
from twin.results import Result, Trace
from twin.signals import Values

_MOST_POINTS = 1000


class CurveTest(msgspec.Struct):
    mode: str | None
    started_at: float
    ended_at: float
    spring_id: str = ""
    nominal_rate_n_mm: float | None = None  # as sent with this spring
    rate_tolerance_pct: float | None = None
    trace: Trace = msgspec.field(default_factory=lambda: Trace(_MOST_POINTS))
    unreadable: int = 0

    def add(self, values: Values, ts: float) -> None:
        get = values.get
        self.ended_at, self.spring_id = ts, self.spring_id or get("spring_id") or ""
        self.nominal_rate_n_mm = get("nominal_rate_n_mm") or self.nominal_rate_n_mm
        self.rate_tolerance_pct = get("rate_tolerance_pct") or self.rate_tolerance_pct
        if get("travel_mm") is None or get("force_n") is None:
            self.unreadable += 1
        else:
            self.trace.add(values["travel_mm"], values["force_n"])

    def result(self, p: TesterParameters, interrupted: bool = False) -> Result:
        result = Result(CURVE.name, self.spring_id, self.started_at, self.ended_at)
        result.table = self.trace.table("travel_mm", "force_n")
        try:
            curve = Curve.of(self.trace.rows)
        except NoRate as reason:
            return result.judged(doubts=[str(reason)])
        broke_at, broke = curve.broke_at, []
        if broke_at:
            broke = [f"It broke: the force fell away at {curve.loading[broke_at, 0]:.1f} mm."]
        try:
            stated_mm = None if p.rate_to_mm is None else (p.rate_from_mm or 0.0, p.rate_to_mm)
            unloading = curve.unloading[-1:] if broke_at else curve.unloading
            rate = rate_of(curve.loading[:broke_at], unloading, stated_mm)
        except NoRate as reason:
            if broke and curve.is_a_springs():
                return result.judged(broke)
            return result.judged(doubts=[str(reason)])

        nominal_n_mm = self.nominal_rate_n_mm or p.nominal_rate_n_mm
        result.table = _table(curve, rate)
        result.figures = {
            "rate_n_mm": float(f"{rate.line.slope:.5g}"),
            "linearity_pct": round(rate.linearity_pct, 2),
            "hysteresis_pct": None if rate.hysteresis_pct is None else round(rate.hysteresis_pct, 2),
            "nominal_rate_n_mm": nominal_n_mm,
            "from_mm": round(rate.from_mm, 3),
            "to_mm": round(rate.to_mm, 3),
            "peak_force_n": max(result.table["force_n"]),
            "direction": self.mode or ("tension" if curve.pulled else "compression"),
        }
        if nominal_n_mm:
            margin_n_mm = nominal_n_mm * (self.rate_tolerance_pct or p.rate_tolerance_pct) / 100
            result.limits = {
                "rate_n_mm": (round(nominal_n_mm - margin_n_mm, 9), round(nominal_n_mm + margin_n_mm, 9)),
                "linearity_pct": (None, p.linearity_tolerance_pct),
            }
        failures, doubts = broke + CURVE.breaches(result.figures, result.limits), []
        if not broke and (gap_pct := curve.disagreement_pct(rate)):
            doubts.append(f"The strokes differ by {gap_pct:.0f} % of the force. It may have given way.")
        if interrupted and rate.hysteresis_pct is None:
            doubts.append("The data stopped before the spring was unloaded.")
        if self.unreadable > self.trace.offered / 4:
            doubts.append(f"Force or travel was unknown in {self.unreadable} samples.")
        return result.judged(failures, doubts)


def _table(curve: Curve, rate: Rate) -> dict[str, list[Any]]:
    loading, unloading = curve.loading.tolist(), curve.unloading[::-1].tolist()
    fitted = [rate.line.y_at(x) if rate.from_mm <= x <= rate.to_mm else None for x, _ in loading]
    return {
        "travel_mm": [x for x, _ in loading + unloading],
        "force_n": [y for _, y in loading + unloading],
        "fitted_n": [each and float(f"{each:.5g}") for each in fitted + [None] * len(unloading)],
        "stroke": [
            "loading" if index < len(loading) else "unloading" for index in range(len(loading + unloading))
        ],
    }
