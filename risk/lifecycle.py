"""An alarm's state by ISA-18.2: a pure function of what the monitor saw, what people did, and the time."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

import msgspec

from risk.alarms import Alarm
from twin.rules import Severity


class State(StrEnum):
    UNACKNOWLEDGED = "unacknowledged"
    ACKNOWLEDGED = "acknowledged"
    RETURNED = "returned"  # cleared, and not yet acknowledged
    NORMAL = "normal"
    SHELVED = "shelved"
    OUT_OF_SERVICE = "out_of_service"


class Deed(StrEnum):
    """What a person can do to an alarm."""

    ACKNOWLEDGE = "ack"
    SHELVE = "shelve"
    UNSHELVE = "unshelve"
    REMOVE_FROM_SERVICE = "out-of-service"
    RETURN_TO_SERVICE = "return-to-service"
    COMMENT = "comment"


DONE = {
    Deed.ACKNOWLEDGE: "Acknowledged",
    Deed.SHELVE: "Shelved",
    Deed.UNSHELVE: "Unshelved",
    Deed.REMOVE_FROM_SERVICE: "Took out of service",
    Deed.RETURN_TO_SERVICE: "Returned to service",
    Deed.COMMENT: "Commented on",
}


class Action(msgspec.Struct, frozen=True):
    """A deed that was done. It notes the alarm as the person saw it, so no two clocks are compared."""

    alarm_id: int
    deed: Deed
    at: float
    by: str
    escalations: int
    severity: Severity
    text: str = ""
    until: float | None = None


_NEEDS_ATTENTION = {State.UNACKNOWLEDGED, State.RETURNED}
_IN_SERVICE = {State.UNACKNOWLEDGED, State.ACKNOWLEDGED, State.RETURNED, State.SHELVED}

ALLOWED_FROM = {
    Deed.ACKNOWLEDGE: _NEEDS_ATTENTION,
    Deed.SHELVE: _IN_SERVICE,
    Deed.UNSHELVE: {State.SHELVED},
    Deed.REMOVE_FROM_SERVICE: _IN_SERVICE,
    Deed.RETURN_TO_SERVICE: {State.OUT_OF_SERVICE},
    Deed.COMMENT: set(State),
}

SUPPRESSES = {Deed.SHELVE: State.SHELVED, Deed.REMOVE_FROM_SERVICE: State.OUT_OF_SERVICE}
RULE_WIDE = (*SUPPRESSES, Deed.UNSHELVE, Deed.RETURN_TO_SERVICE)
"""These act on the alarm's rule for its asset, so they also cover the alarms that follow."""

_BY_FACTS = {  # (stands, acknowledged)
    (True, False): State.UNACKNOWLEDGED,
    (True, True): State.ACKNOWLEDGED,
    (False, False): State.RETURNED,
    (False, True): State.NORMAL,
}


class Standing(NamedTuple):
    """Where an alarm stands, and the action that put it there."""

    state: State
    because: Action | None = None

    @property
    def needs_attention(self) -> bool:
        return self.state in _NEEDS_ATTENTION

    @property
    def acknowledged_by(self) -> str | None:
        return self.because.by if self.because and self.because.deed is Deed.ACKNOWLEDGE else None


def standing_of(alarm: Alarm, actions: Sequence[Action], now: float) -> Standing:
    """`actions` are those on this alarm and the rule-wide ones on its rule, oldest first."""
    heeded_since = 0.0
    if suppression := _last_suppression(alarm, actions):
        action, ends = suppression
        if now < ends and (alarm.stands or action.alarm_id == alarm.id):
            return Standing(SUPPRESSES[action.deed], action)
        if alarm.cleared_at is not None and alarm.cleared_at <= ends:
            return Standing(State.NORMAL)
        heeded_since = ends
    acknowledgement = next(
        (
            action
            for action in actions
            if action.deed is Deed.ACKNOWLEDGE
            and action.alarm_id == alarm.id
            and action.escalations == alarm.escalations
            and action.at >= heeded_since
        ),
        None,
    )
    return Standing(_BY_FACTS[alarm.stands, acknowledgement is not None], acknowledgement)


def _last_suppression(alarm: Alarm, actions: Sequence[Action]) -> tuple[Action, float] | None:
    """The latest shelf or removal from service that covers the alarm, and when it ends."""
    superseded_at = float("inf")
    for action in reversed(actions):
        if action.deed not in RULE_WIDE:
            continue
        ends, superseded_at = min(action.until or superseded_at, superseded_at), action.at
        if action.deed in SUPPRESSES and _covers(action, ends, alarm):
            return action, ends
    return None


def _covers(action: Action, ends: float, alarm: Alarm) -> bool:
    if action.deed is Deed.SHELVE and alarm.severity.rank > action.severity.rank:
        return False  # whoever shelved a warning did not shelve a critical alarm
    if action.alarm_id == alarm.id:
        return action.deed is not Deed.SHELVE or action.escalations == alarm.escalations
    return alarm.recorded_at < ends and (alarm.cleared_at is None or alarm.recorded_at >= action.at)
