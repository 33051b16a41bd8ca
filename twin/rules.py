"""The words that a machine's rules are written in.

A rule is a few triggers. Each trigger compares one signal with one limit, so whatever needs
arithmetic or memory is worked out by the machine's model and offered as a signal of its own.
"""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal, Self

from twin.errors import InputError
from twin.parameters import Origin
from twin.signals import Values

WARNING_DELAY_S = 2.0
OFF_DELAY_S = 5.0
DEADBAND_SHARE = 0.02


class Severity(StrEnum):
    WARNING = "warning"
    CRITICAL = "critical"

    @property
    def rank(self) -> int:
        return 2 if self is Severity.CRITICAL else 1


Side = Literal["above", "below", "beyond", "true", "false"]


@dataclass(frozen=True)
class Level:
    """A limit, as a rule's author writes it.

    With no `for_s`, a critical level fires at once and a warning after WARNING_DELAY_S. The delay
    runs on the signal alone; `only_while` names a flag that must be true as well when it is over.
    A `deadline` keeps running when the asset falls silent. `give_or_take` names the value's
    uncertainty, and the limit must be broken by more than that.
    """

    limit: float = 0.0
    origin: Origin = Origin.DESIGN
    for_s: float | None = None
    only_while: str | None = None
    deadline: bool = False
    off_delay_s: float = OFF_DELAY_S
    give_or_take: str | None = None


@dataclass(frozen=True)
class Trigger:
    """One level of one rule, bound to its signal."""

    severity: Severity
    signal: str
    side: Side
    level: Level
    deadband: float | None = None
    inclusive: bool = False

    @property
    def is_flag(self) -> bool:
        return self.side in ("true", "false")

    @property
    def delay_s(self) -> float:
        if self.level.for_s is not None:
            return self.level.for_s
        return WARNING_DELAY_S if self.severity is Severity.WARNING else 0.0

    def safe_range(self, *, to_clear: bool = False) -> tuple[float, float]:
        """The closed range of values that do not break the limit, or that are well enough inside to clear."""
        if self.is_flag:
            return (0, 0) if self.side == "true" else (1, 1)
        limit = self.level.limit
        inwards = math.inf if self.side == "below" else -math.inf
        if to_clear:
            deadband = abs(limit) * DEADBAND_SHARE if self.deadband is None else self.deadband
            if limit > 0 and self.side != "below":
                deadband = min(deadband, limit / 2)  # a low limit set by the user must still clear at zero
            limit += math.copysign(deadband, inwards)
        if self.inclusive:
            limit = math.nextafter(limit, inwards)
        if self.side == "below":
            return limit, math.inf
        return (-limit if self.side == "beyond" else -math.inf), limit

    def can_judge(self, values: Values) -> bool:
        gate = self.level.only_while
        return values.get(self.signal) is not None and (gate is None or values.get(gate) is not None)


@dataclass(frozen=True)
class Rule:
    """Something to watch for. Its alarm has the severity of the worst trigger that holds."""

    name: str
    title: str
    action: str
    triggers: tuple[Trigger, ...] = ()
    normal: float = 0.0  # the first signal's value with all well; closeness to the limit counts from here

    def __or__(self, triggers: tuple[Trigger, ...]) -> Self:
        """The same rule, which other triggers can raise as well."""
        return replace(self, triggers=self.triggers + triggers)

    @property
    def main_triggers(self) -> list[Trigger]:
        """Those on the rule's first signal and side, mildest first."""
        first = self.triggers[0]
        return [t for t in self.triggers if (t.signal, t.side) == (first.signal, first.side)]

    @property
    def sides(self) -> list[list[Trigger]]:
        """The triggers on the rule's first signal, by side. A rule with a range has two."""
        on_first = [t for t in self.triggers if t.signal == self.triggers[0].signal]
        return [[t for t in on_first if t.side == side] for side in dict.fromkeys(t.side for t in on_first)]

    def is_monitored(self, values: Values) -> bool:
        return any(trigger.can_judge(values) for trigger in self.triggers)

    def adjusted(
        self, warning: float | None = None, critical: float | None = None, for_s: float | None = None
    ) -> Self:
        """A copy with a plant's own limits on the rule's first signal. Raises InputError if they cross."""
        first = self.triggers[0]
        main = {t.severity: t for t in self.main_triggers}
        others = tuple(t for t in self.triggers if t not in main.values())
        for severity, limit in ((Severity.WARNING, warning), (Severity.CRITICAL, critical)):
            if limit is None:
                continue
            if first.is_flag:
                raise InputError(f"{self.name} watches a yes or no, so it has no limit to set.")
            if first.side == "beyond" and limit <= 0:
                raise InputError(f"{self.name} applies either way, so its limits must be above 0.")
            added = replace(first, severity=severity, level=replace(first.level, for_s=None))
            trigger = main.get(severity, added)
            main[severity] = replace(trigger, level=replace(trigger.level, limit=limit, origin=Origin.PLANT))
        if for_s is not None:
            main = {key: replace(t, level=replace(t.level, for_s=for_s)) for key, t in main.items()}
        if len(main) == 2 and not first.is_flag:
            mild, grave = main[Severity.WARNING].level.limit, main[Severity.CRITICAL].level.limit
            if (mild < grave) if first.side == "below" else (mild > grave):
                raise InputError(
                    f"the warning at {mild:g} would come after the critical level at {grave:g}. Set both."
                )
        return replace(self, triggers=(*sorted(main.values(), key=lambda t: t.severity.rank), *others))


def triggers(
    signal: str,
    side: Side,
    warning: Level | None = None,
    critical: Level | None = None,
    deadband: float | None = None,
    inclusive: bool = False,
) -> tuple[Trigger, ...]:
    """The triggers for one signal. Add them to a rule with `|`."""
    levels = {Severity.WARNING: warning, Severity.CRITICAL: critical}
    return tuple(
        Trigger(key, signal, side, level, deadband, inclusive) for key, level in levels.items() if level
    )


@dataclass(frozen=True)
class _RuleKind:
    side: Side

    def __call__(
        self,
        name: str,
        title: str,
        *,
        signal: str,
        action: str,
        warning: Level | None = None,
        critical: Level | None = None,
        deadband: float | None = None,
        inclusive: bool = False,
        normal: float = 0.0,
    ) -> Rule:
        levels = triggers(signal, self.side, warning, critical, deadband, inclusive)
        return Rule(name, title, action, levels, normal)


Above = _RuleKind("above")
Below = _RuleKind("below")
Beyond = _RuleKind("beyond")  # above the limit, or below minus the limit
When = _RuleKind("true")
Unless = _RuleKind("false")
