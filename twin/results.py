"""What a test leaves behind. Each machine declares its kinds; the store and the pages need no more."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, Self

import msgspec

from twin.signals import Number, Signal

Limits = dict[str, tuple[float | None, float | None]]
"""The least and the most allowed, by figure."""


class Verdict(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    MEASURED = "measured"  # there was nothing to judge it against
    NO_RESULT = "no_result"


class Plot(NamedTuple):
    """Two columns against each other."""

    x: str
    y: str
    by: str | None = None  # a column with a line for each of its values
    against: str | None = None  # a column to compare `y` with


@dataclass(frozen=True)
class ResultKind:
    """With no `subject`, it records the machine's own work: its plots show figures from result to result."""

    name: str
    label: str
    subject: str  # what was tested: "spring" or "bogie"
    method: str
    figures: Sequence[Signal]  # the first two go in lists
    columns: Sequence[Signal] = ()
    plots: Sequence[Plot] = ()
    prints_table: bool = False

    @cached_property
    def quantities(self) -> dict[str, Signal]:
        return {each.name: each for each in (*self.columns, *self.figures)}

    def breaches(self, figures: dict[str, Any], limits: Limits) -> list[str]:
        """A sentence for each figure that is known and outside its limits."""
        sentences = []
        for name, (least, most) in limits.items():
            value, signal = figures.get(name), self.quantities[name]
            assert isinstance(signal, Number)
            if value is not None and least is not None and value < least:
                sentences.append(
                    f"{signal.label} is {signal.show(value, least)}, under {signal.show(least)}."
                )
            if value is not None and most is not None and value > most:
                sentences.append(f"{signal.label} is {signal.show(value, most)}, over {signal.show(most)}.")
        return sentences


class Result(msgspec.Struct):
    kind: str
    subject: str  # the spring's or the bogie's id; empty if none was sent
    started_at: float
    ended_at: float
    verdict: Verdict = Verdict.NO_RESULT
    reasons: list[str] = []
    figures: dict[str, Any] = {}
    limits: Limits = {}
    table: dict[str, list[Any]] = {}  # by column
    progress: float | None = None  # from 0 to 1, for a test of known length

    @property
    def passed(self) -> bool | None:
        return {Verdict.PASSED: True, Verdict.FAILED: False}.get(self.verdict)

    def judged(self, failures: Sequence[str] = (), doubts: Sequence[str] = ()) -> Self:
        """What was seen to fail has failed. Otherwise any doubt about the test rules out a pass."""
        self.reasons = [*failures, *doubts]
        if failures:
            self.verdict = Verdict.FAILED
        elif doubts:
            self.verdict = Verdict.NO_RESULT
        else:
            self.verdict = Verdict.PASSED if self.limits else Verdict.MEASURED
        return self


class Trace(msgspec.Struct):
    """Rows of numbers in bounded space. When it is full, every other row goes, and so do later ones."""

    most: int
    rows: list[tuple[float, ...]] = []
    stride: int = 1
    offered: int = 0

    def add(self, *row: float) -> None:
        if self.offered % self.stride == 0:
            self.rows.append(row)
            if len(self.rows) > self.most:
                self.rows, self.stride = self.rows[::2], 2 * self.stride
        self.offered += 1

    def table(self, *names: str) -> dict[str, list[Any]]:
        return {name: [row[index] for row in self.rows] for index, name in enumerate(names)}


def is_another(subject: str, reported: str | None) -> bool:
    """Whether a reported id shows that the test piece has been changed."""
    return bool(subject and reported and reported != subject)
