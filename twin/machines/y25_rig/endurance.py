"""The endurance test: a rate and a free height for each cycle, and a verdict on how they changed."""

from statistics import median

import msgspec

from twin.line_fit import LineFit
from twin.machines.y25_rig.heights import LOADED_N
from twin.machines.y25_rig.parameters import Y25Parameters
from twin.machines.y25_rig.rules import BROKEN_PCT
from twin.machines.y25_rig.signals import ENDURANCE
from twin.machines.y25_rig.springs import endurance_deflection_mm
from twin.results import Result, Trace
from twin.signals import Values

_FIRST_CYCLES, _LAST_CYCLES, _TIMED_CYCLES = 5, 3, 5
_MOST_ROWS = 250
_TURN_MM = 5.0  # a reversal of the ram, well above the encoder's noise
_LEAST_MEASURED, _LEAST_DEFLECTION = 0.9, 0.9


class Cycle(msgspec.Struct):
    rate_n_mm: float
    free_height_mm: float
    lowest_mm: float


class Pace(msgspec.Struct):
    """Cycles a minute, give or take what the sampling hides."""

    since: float
    marks: list[tuple[float, float]] = []  # the time and the count, as each of the last few cycles ended
    period_s: float = 0.0

    def mark(self, ts: float, count: float, period_s: float) -> None:
        self.marks, self.since = [*self.marks, (ts, count)][-_TIMED_CYCLES - 1 :], ts
        self.period_s = period_s

    def per_min(self, ts: float, overdue_s: float) -> tuple[float | None, float]:
        if ts - self.since > overdue_s:  # it has stalled
            return round(60 / (ts - self.since), 3), 0.0
        if len(self.marks) < 2 or self.marks[-1][0] == self.marks[0][0]:
            return None, 0.0
        (first_at, first), (last_at, last) = self.marks[0], self.marks[-1]
        rate = 60 * (last - first) / (last_at - first_at)
        return round(rate, 3), rate * self.period_s / max(
            last_at - first_at - self.period_s, self.period_s, 1e-6
        )


class EnduranceTest(msgspec.Struct, tag=True):
    started_at: float
    ended_at: float
    pace: Pace
    spring_id: str = ""
    spring_type: str | None = None
    cycles: float = 0
    counter: float | None = None  # the rig's own, as last heard
    measured: int = 0
    first: list[Cycle] = []
    last: list[Cycle] = []
    worst_loss_pct: float = 0.0
    trace: Trace = msgspec.field(default_factory=lambda: Trace(_MOST_ROWS))
    # The cycle in hand
    fit: LineFit = msgspec.field(default_factory=LineFit)
    lowest_mm: float | None = None
    turn_mm: float | None = None
    rising: bool = False

    def add(self, values: Values, ts: float, p: Y25Parameters) -> None:
        self.spring_id = self.spring_id or values.get("spring_id") or ""
        self.spring_type = values.get("spring_type") or self.spring_type
        height_mm, force_n = values.get("height_mm"), values.get("force_n")
        self.count(values.get("cycle_count"), height_mm, ts)
        if height_mm is None or force_n is None:
            return
        self.lowest_mm = height_mm if self.lowest_mm is None else min(self.lowest_mm, height_mm)
        if force_n > LOADED_N and (self.spring_type != "nest" or height_mm < p.inner_free_height_mm - 3):
            self.fit.add(height_mm, force_n)

    def count(self, counter: float | None, height_mm: float | None, ts: float) -> None:
        """By the rig's counter or, if it has none, by the ram's turns at the top."""
        done: float = 0
        if counter is not None:
            if self.counter is None and counter == 1:  # it counts the cycle that has begun
                self.cycles = 1
            done, self.counter = 0 if self.counter is None else counter - self.counter, counter
        elif self.counter is None and height_mm is not None:
            done = self._turned_at_top(height_mm)
        if done > 0:
            self.cycles += done
            self.pace.mark(ts, self.cycles, ts - self.ended_at)
            self._end_cycle()
        self.ended_at = ts

    def interrupt(self, ts: float) -> None:
        self.pace, self.fit, self.lowest_mm, self.ended_at = Pace(ts), LineFit(), None, ts

    @property
    def loss_pct(self) -> float | None:
        """The last cycle against the first ones."""
        if not self.first:
            return None
        return round(100 * (1 - self.last[-1].rate_n_mm / typical(self.first).rate_n_mm), 3)

    def result(self, p: Y25Parameters) -> Result:
        result = Result(ENDURANCE.name, self.spring_id, self.started_at, self.ended_at)
        result.progress = min(1.0, self.cycles / p.endurance_cycles)
        result.figures = {"cycles": self.cycles, "spring_type": self.spring_type}
        if not self.first:
            return result.judged(doubts=["No whole cycle was measured."])
        first, last = typical(self.first), typical(self.last)
        result.table = self.trace.table("cycle", "cycle_rate_n_mm", "set_mm")
        result.table["set_mm"] = [round(first.free_height_mm - each, 2) for each in result.table["set_mm"]]
        result.figures |= {
            "rate_loss_pct": round(100 * (1 - last.rate_n_mm / first.rate_n_mm), 2),
            "set_mm": round(first.free_height_mm - last.free_height_mm, 2),
            "first_rate_n_mm": round(first.rate_n_mm, 2),
            "rate_n_mm": round(last.rate_n_mm, 2),
        }
        if self.spring_type != "nest":  # a nest's line does not meet zero at its free height
            result.figures["free_height_mm"] = round(last.free_height_mm, 2)
        top_mm = p.outer_free_height_mm if self.spring_type == "nest" else first.free_height_mm
        result.figures["deflection_mm"] = round(top_mm - min(each.lowest_mm for each in self.first), 1)
        result.limits = {"rate_loss_pct": (None, p.endurance_loss_pct), "set_mm": (None, p.endurance_set_mm)}
        failures = ENDURANCE.breaches(result.figures, result.limits)
        if self.worst_loss_pct >= BROKEN_PCT:
            failures.insert(0, f"It broke: one cycle's rate was {self.worst_loss_pct:.0f} % down.")
        return result.judged(failures, self._doubts(p, result.figures["deflection_mm"]))

    def _doubts(self, p: Y25Parameters, deflection_mm: float) -> list[str]:
        doubts, needed_mm = [], endurance_deflection_mm(p, self.spring_type or "outer")
        if self.cycles < p.endurance_cycles - (self.counter is None):  # no turn follows the last cycle
            doubts.append(f"Only {self.cycles:.0f} of {p.endurance_cycles:.0f} cycles were seen.")
        elif self.measured < _LEAST_MEASURED * p.endurance_cycles:
            doubts.append(f"Only {self.measured} of its {self.cycles:.0f} cycles were measured.")
        if deflection_mm < _LEAST_DEFLECTION * needed_mm:
            doubts.append(f"It was pressed by {deflection_mm:.0f} mm, and the test needs {needed_mm:.0f}.")
        return doubts

    def _turned_at_top(self, height_mm: float) -> bool:
        turn_mm = height_mm if self.turn_mm is None else self.turn_mm
        onwards_mm = (height_mm - turn_mm) * (1 if self.rising else -1)
        turned = onwards_mm < -_TURN_MM
        self.turn_mm = height_mm if turned or onwards_mm > 0 else turn_mm
        self.rising ^= turned
        return turned and not self.rising

    def _end_cycle(self) -> None:
        fit, lowest_mm, self.fit, self.lowest_mm = self.fit, self.lowest_mm, LineFit(), None
        if lowest_mm is None:
            return
        if fit.count >= 3 and fit.xx > _TURN_MM**2 and fit.slope < 0:
            cycle = Cycle(-fit.slope, fit.x_at(0), lowest_mm)
        elif self.first and not fit.count and lowest_mm < typical(self.first).lowest_mm + 2 * _TURN_MM:
            cycle = Cycle(0.0, lowest_mm, lowest_mm)  # pressed as far as ever, and nothing pushed back
        else:
            return
        self.last, self.measured = [*self.last, cycle][-_LAST_CYCLES:], self.measured + 1
        if len(self.first) < _FIRST_CYCLES and (self.loss_pct or 0) < BROKEN_PCT:
            self.first.append(cycle)
        self.worst_loss_pct = max(self.worst_loss_pct, self.loss_pct or 0)
        self.trace.add(self.cycles, round(cycle.rate_n_mm, 2), round(cycle.free_height_mm, 3))


def typical(cycles: list[Cycle]) -> Cycle:
    return Cycle(*map(median, zip(*map(msgspec.structs.astuple, cycles), strict=True)))
