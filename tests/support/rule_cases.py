"""A rule's test as one line: signals that fire it, and a near miss that does not."""

from typing import NamedTuple

from tests.support.timeline import Timeline, asset_of


class Case(NamedTuple):
    rule: str
    severity: str
    fires: dict
    near_miss: dict
    for_s: float = 0

    def __str__(self):
        return f"{self.rule} {self.severity} {self.fires}"

    def severity_with(self, machine, signals):
        timeline = Timeline(asset_of(machine))
        timeline.hold(0, self.for_s, **signals)
        return timeline.standing.get(self.rule)

    def check(self, machine):
        assert self.severity_with(machine, self.fires) == self.severity
        milder = (None, "warning") if self.severity == "critical" else (None,)
        assert self.severity_with(machine, {**self.fires, **self.near_miss}) in milder


def limit(rule, severity, signal, fires, near_miss, for_s=None, **others):
    """A warning waits 2 s unless its rule says otherwise."""
    for_s = (2 if severity == "warning" else 0) if for_s is None else for_s
    return Case(rule, severity, {signal: fires, **others}, {signal: near_miss}, for_s)
