import pytest

from risk.alarms import Alarm
from risk.lifecycle import Action, Deed, standing_of
from twin.rules import Severity

WARNING, CRITICAL = Severity.WARNING, Severity.CRITICAL


def alarm(id=1, raised=0, cleared=None, severity=WARNING, escalations=0):
    present = None if cleared else severity
    return Alarm(
        "a", "r", raised, raised, severity, present, escalations=escalations, cleared_at=cleared, id=id
    )


def did(deed, at, until=None):
    return Action(1, deed, at, "tester", 0, WARNING, until=until)


ACK, SHELF, OUT = did(Deed.ACKNOWLEDGE, 5), did(Deed.SHELVE, 10, until=100), did(Deed.REMOVE_FROM_SERVICE, 10)

STORIES = {
    "new": (alarm(), [], 50, "unacknowledged"),
    "acknowledged": (alarm(), [ACK], 50, "acknowledged"),
    "a comment is no acknowledgement": (alarm(), [did(Deed.COMMENT, 5)], 50, "unacknowledged"),
    "cleared unseen": (alarm(cleared=20), [], 50, "returned"),
    "cleared and acknowledged": (alarm(cleared=20), [ACK], 50, "normal"),
    "escalated since": (alarm(severity=CRITICAL, escalations=1), [ACK], 50, "unacknowledged"),
    "shelved": (alarm(), [SHELF], 50, "shelved"),
    "the shelf ran out": (alarm(), [ACK, SHELF], 100, "unacknowledged"),
    "cleared on the shelf": (alarm(cleared=20), [SHELF], 200, "normal"),
    "unshelved": (alarm(), [SHELF, did(Deed.UNSHELVE, 20)], 50, "unacknowledged"),
    "a shelf covers the rule's next alarm": (alarm(2, raised=30), [SHELF], 50, "shelved"),
    "but not one after its end": (alarm(2, raised=130, cleared=140), [SHELF], 150, "returned"),
    "nor a graver one": (alarm(2, raised=30, severity=CRITICAL), [SHELF], 50, "unacknowledged"),
    "out of service": (alarm(), [OUT], 1e9, "out_of_service"),
    "back in service": (alarm(), [OUT, did(Deed.RETURN_TO_SERVICE, 20)], 50, "unacknowledged"),
}


@pytest.mark.parametrize("story", STORIES)
def test_the_state_follows_from_the_facts(story):
    *facts, state = STORIES[story]
    assert standing_of(*facts).state == state
