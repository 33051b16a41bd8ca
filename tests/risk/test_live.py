import pytest

from risk.live import Evidence
from risk.matrix import DEFAULT_MATRIX
from risk.register import Register
from tests.support.timeline import asset_of
from twin.rules import Severity

TROLLEY = asset_of("trolley")
WARNING, CRITICAL = Severity.WARNING, Severity.CRITICAL


def risk(hazard_id, holding=None, recent=None, monitored=TROLLEY.rules):
    risen = {
        (rule, each): [-60.0] * count
        for (rule, grade), count in (recent or {}).items()
        for each in {WARNING, grade}
    }
    risks = Register(DEFAULT_MATRIX).rate(TROLLEY, Evidence(0, holding or {}, risen, set(monitored)))
    return next(each for each in risks if each.hazard.id == hazard_id)


def test_the_matrix_is_the_ordinances():
    rows = [" ".join(DEFAULT_MATRIX.rate(row, column).level for column in (1, 2, 3)) for row in (1, 2, 3)]
    assert rows == ["low low medium", "low medium high", "medium high high"]


@pytest.mark.parametrize(
    ("holding", "recent", "likelihood", "reason"),
    [
        ({}, {}, 1, "As assessed"),
        ({"trolley.overload": CRITICAL}, {}, 3, "Overload is critical"),
        ({"trolley.load_unsecured": WARNING}, {}, 2, "Load not secured is a warning"),
        ({}, {("trolley.overload", CRITICAL): 3}, 2, "3 times in 30 days"),
        ({}, {("trolley.overload", CRITICAL): 2}, 1, "As assessed"),
        ({"trolley.load_unsecured": WARNING}, {("trolley.overload", CRITICAL): 5}, 2, "one step up"),
        ({"trolley.motor_hot": CRITICAL}, {}, 1, "As assessed"),
    ],
)
def test_only_the_likelihood_moves_and_the_largest_step_applies(holding, recent, likelihood, reason):
    rated = risk("T6", holding, recent)
    assert rated.assessed == (1, 3, "medium")
    assert rated.live[:2] == (likelihood, 3)
    assert reason in rated.reasons[0]


def test_a_pressed_emergency_stop_is_evidence_only_when_it_fails():
    assert not risk(
        "T8", {"trolley.emergency_stop": WARNING}, {("trolley.emergency_stop", WARNING): 9}
    ).raised
    assert risk("T8", {"trolley.emergency_stop": CRITICAL}).live.level == "high"


def test_without_signals_a_rating_stays_and_is_marked():
    rated = risk("T6", monitored=())
    assert (rated.live, rated.no_evidence) == (rated.assessed, True)


def test_a_partly_watched_hazard_says_what_is_not_monitored():
    rated = risk("T6", monitored=["trolley.overload"])
    assert not rated.no_evidence
    assert "Not monitored: Load off centre, Load not secured, Lift too high." in rated.reasons
