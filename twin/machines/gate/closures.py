"""Keeps count of the gate's cycles, and records each closure of the road."""

import msgspec

from twin.machines.gate.movements import Movement, is_near_open
from twin.machines.gate.parameters import GateParameters
from twin.machines.gate.signals import CLOSURE
from twin.results import Result, Verdict


class Closures(msgspec.Struct):
    count: int = 0
    closed_s: float = 0.0
    latest: dict[str, float] = {}  # the last full movements' times, and their doubts
    open: Result | None = None

    def enter(self, p: GateParameters, movement: Movement) -> Result | None:
        """The closure that the movement ends, if it ends one."""
        if all(is_near_open(deg, p.open_angle_deg) for _, deg in (movement.first[0], movement.last[-1])):
            return None  # the pump only topped it up
        word = "raise" if movement.raising else "lower"
        if self.open is None:
            self.count += 1
            self.open = Result(CLOSURE.name, "", movement.started_at, movement.ended_at, Verdict.MEASURED)
            self.open.figures = {"cycle": self.count}
            self.open.limits = {
                "raise_time_s": (p.raise_time_least_s, p.raise_time_most_s),
                "lower_time_s": (p.lower_time_least_s, p.lower_time_most_s),
            }
        closure = self.open
        closure.ended_at, closure.figures[f"{word}_peak_bar"] = movement.ended_at, movement.peak_bar
        if movement.is_full(p.open_angle_deg):
            time_s = round(movement.ended_at - movement.started_at, 2)
            closure.figures[f"{word}_time_s"] = self.latest[f"{word}_time_s"] = time_s
            self.latest[f"{word}_doubt_s"] = movement.doubt_s
        if not is_near_open(movement.last[-1][1], p.open_angle_deg):
            return None
        if "lower_peak_bar" in closure.figures:  # else its start was not seen
            closure.figures["closed_s"] = round(closure.ended_at - closure.started_at, 1)
            self.closed_s += closure.figures["closed_s"]
        closure.figures["road_closed_h"] = round(self.closed_s / 3600, 4)
        self.open = None
        return closure
