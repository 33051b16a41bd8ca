"""An alarm as the monitor knows it: when it rose, how grave it became, and when it cleared."""

from collections.abc import Iterable

import msgspec

from twin.judge import Change
from twin.rules import Severity

WHOLE_PLANT = ""
"""In place of an asset's id, for an alarm that belongs to no one asset."""


class Alarm(msgspec.Struct):
    """Times are telemetry time, but for `recorded_at`. Asset, rule and `raised_at` identify it."""

    asset: str
    rule: str
    raised_at: float
    recorded_at: float
    severity: Severity  # the highest that it reached
    present_severity: Severity | None  # None once it has cleared
    signal: str | None = None
    value: float | None = None  # the one that raised it
    limit: float | None = None
    detail: str = ""
    late: bool = False
    escalations: int = 0  # how often it went from warning to critical
    escalated_at: float | None = None
    cleared_at: float | None = None
    changed_at: float = 0.0  # the time of its latest event
    id: int | None = None  # given by the store

    @property
    def stands(self) -> bool:
        return self.cleared_at is None


class AlarmBook:
    """Turns one asset's rule changes into alarms."""

    def __init__(self, asset: str, standing: Iterable[Alarm] = ()) -> None:
        self._asset = asset
        self.standing = {alarm.rule: alarm for alarm in standing}

    def enter(self, change: Change, now: float, *, late: bool = False) -> tuple[str, Alarm] | None:
        """The event ("raised", "escalated", "eased" or "cleared") and a copy of the alarm after it.

        None if the change is no news.
        """
        alarm, severity = self.standing.get(change.rule), change.severity
        if severity == (alarm and alarm.present_severity):
            return None
        if alarm is None:
            assert severity is not None
            event = "raised"
            alarm = self.standing[change.rule] = Alarm(
                self._asset,
                change.rule,
                change.at,
                now,
                severity,
                severity,
                change.signal,
                change.value,
                change.limit,
                change.detail,
                late,
            )
        elif severity is None:
            event, alarm.cleared_at = "cleared", max(change.at, alarm.raised_at)
            del self.standing[change.rule]
        elif severity is Severity.CRITICAL:
            event, alarm.severity, alarm.escalated_at = "escalated", severity, change.at
            alarm.escalations += 1
        else:
            event = "eased"
        alarm.present_severity, alarm.changed_at = severity, change.at
        return event, msgspec.structs.replace(alarm)
