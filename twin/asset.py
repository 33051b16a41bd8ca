"""One machine in a plant: its type, with its own parameters and limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from twin.errors import InputError, unknown
from twin.machine import Machine
from twin.rules import Rule, Trigger


@dataclass(frozen=True, eq=False)
class Asset:
    id: str
    name: str
    machine: Machine[Any]
    parameters: Any
    rules: Mapping[str, Rule]  # by id, such as "trolley.overload"
    stale_after_s: float | None = None
    hazards: Sequence[Any] = ()  # from the plant file, for the register
    learn_samples: int | None = None

    @classmethod
    def of(cls, machine: Machine[Any], settings: Mapping[str, object] | None = None, id: str = "") -> Self:
        """An asset with the machine's own rules. Raises InputError for a bad setting."""
        parameters = machine.defaults.changed(settings or {})
        rules = {f"{machine.name}.{rule.name}": rule for rule in machine.rules(parameters)}
        id = id or machine.name
        name = id.replace("-", " ").replace("_", " ")
        return cls(id, name[:1].upper() + name[1:], machine, parameters, rules)

    def limits_in_words(self) -> dict[str, str]:
        """By rule."""

        def words(trigger: Trigger) -> str:
            limit = trigger.side if trigger.is_flag else f"{trigger.side} {trigger.level.limit:g}"
            return (
                f"{trigger.severity} if {trigger.signal} is {limit}"
                + f" for {trigger.delay_s:g} s" * bool(trigger.delay_s)
            )

        limits = {rule_id: ", ".join(map(words, rule.triggers)) for rule_id, rule in self.rules.items()}
        return limits | {
            "data.stale": f"after {self.stale_after_s:g} s" if self.stale_after_s else "by default"
        }

    def with_rule(self, name: str, *, enabled: bool = True, **limits: float | None) -> Self:
        """A copy with one rule switched off, or adjusted as in `Rule.adjusted`."""
        rules, rule_id = dict(self.rules), f"{self.machine.name}.{name}"
        if rule_id not in rules:
            raise InputError(unknown("rule", name, (rule.name for rule in rules.values())))
        if enabled:
            rules[rule_id] = rules[rule_id].adjusted(**limits)
        else:
            del rules[rule_id]
        return replace(self, rules=rules)
