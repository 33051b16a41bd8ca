"""How close an asset is to each of its limits. Every bar runs from "all is well" towards the limit."""

from dataclasses import dataclass
from functools import cached_property

from streams.status import Present
from twin.rules import Rule, Severity, Trigger
from twin.signals import Signal

_LAST_MARK_AT = 0.85  # of the bar's length


@dataclass(frozen=True)
class Limit:
    rule: Rule
    signal: Signal
    value: float | None  # None while it is not monitored
    monitored: bool
    severity: Severity | None

    @cached_property
    def triggers(self) -> list[Trigger]:
        """Of a range's two sides, the one that the value is nearer to."""
        value = self.value
        return max(self.rule.sides, key=lambda side: 0 if value is None else self._share(value, side[0]))

    @property
    def closeness(self) -> float | None:
        """0 with all well, and 1 at the first limit."""
        return None if self.value is None else self._share(self.value, self.triggers[0])

    @property
    def fill_pct(self) -> float:
        return 0.0 if self.value is None else self._position_pct(self.value)

    @property
    def marks(self) -> list[tuple[Trigger, float]]:
        return [(trigger, self._position_pct(trigger.level.limit)) for trigger in self.triggers]

    def _position_pct(self, value: float) -> float:
        return round(100 * min(1.0, _LAST_MARK_AT * self._share(value, self.triggers[-1])), 1)

    def _share(self, value: float, trigger: Trigger) -> float:
        sign = -1 if trigger.side == "below" else 1
        limit = trigger.level.limit
        span = sign * (limit - self.rule.normal)
        span = span if span > 0 else abs(limit) / 10 or 1.0  # a plant may set it past normal
        return max(0.0, 1 - sign * (limit - (abs(value) if trigger.side == "beyond" else value)) / span)


def limits(present: Present) -> list[Limit]:
    result = []
    for rule_id, rule in present.asset.rules.items():
        signal, monitored = (
            present.asset.machine.quantities[rule.triggers[0].signal],
            rule_id in present.monitored,
        )
        value = present.values.get(signal.name) if monitored and not rule.triggers[0].is_flag else None
        result.append(Limit(rule, signal, value, monitored, present.holding.get(rule_id)))
    return result


def nearest_limit(present: Present) -> Limit | None:
    known = [limit for limit in limits(present) if limit.value is not None]
    return max(
        known, key=lambda each: (each.severity.rank if each.severity else 0, each.closeness), default=None
    )
