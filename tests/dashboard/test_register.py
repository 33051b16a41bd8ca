import time
from contextlib import closing

import pytest

from risk.hazard import DAY_S, Inspection
from risk.performance import Rise, performance
from streams import ratings
from streams.register_edits import edit
from streams.store import StoreUnavailable
from streams.store.database import Database
from streams.store.register import Conflict
from tests.support.timeline import START, Timeline, asset_of

pytestmark = pytest.mark.both_databases
T6 = "/api/v1/hazards/trolley/T6"


def t6(client, query=""):
    return next((risk for risk in client.get(f"/api/v1/risks{query}").json if risk["hazard"] == "T6"), None)


def test_confirming_changing_and_retiring_are_audited(client):
    assert client.post(T6, json={"version": 0, "status": "confirmed"}).status_code == 400
    assert (
        client.post(T6, json={"version": 0, "likelihood": 2, "reason": "Seen twice"}).json["status"]
        == "proposed"
    )
    client.post(T6, json={"version": 1, "status": "confirmed", "reason": "Agreed"})
    assert (t6(client)["assessed"]["level"], t6(client)["proposed"]) == ("high", False)
    client.post(T6, json={"version": 2, "status": "retired", "reason": "No more loads"})
    assert t6(client) is None
    assert [(each["what"], each["why"]) for each in client.get("/api/v1/audit").json] == [
        ("T6: now retired", "No more loads"),
        ("T6: confirmed as high (likely, extremely harmful)", "Agreed"),
        ("T6: rating medium (unlikely, extremely harmful) → high (likely, extremely harmful)", "Seen twice"),
    ]


def test_two_people_cannot_overwrite_each_other(client, live):
    register = live.store.register.as_at()
    late = edit(live.asset, register.matrix, register.hazards(live.asset)["T6"], "T6", {"title": "C"}, "x", 0)
    statuses = [
        client.post(T6, json={"version": 0, "title": title, "reason": "x"}).status_code for title in "AB"
    ]
    assert (statuses, client.get(T6).json["title"]) == ([200, 409], "A")
    with pytest.raises(Conflict):
        live.store.register.write([late], "someone", 0)


def test_a_new_hazard_takes_evidence_from_its_rules(client, live):
    new = {
        "asset": "trolley",
        "id": "X1",
        "title": "Fire",
        "likelihood": 1,
        "consequence": "Extremely harmful",
        "reason": "New",
    }
    assert (
        "Did you mean 'motor_hot'?"
        in client.post("/api/v1/hazards", json=new | {"rules": ["moter_hot"]}).json["error"]
    )
    assert client.post("/api/v1/hazards", json=new | {"rules": ["motor_hot"]}).status_code == 200
    assert client.post("/api/v1/hazards", json=new).status_code == 409
    live.at(100, motor_temp_c=160)
    assert client.get("/api/v1/risks").json[-1]["live"]["level"] == "high"


def test_a_review_starts_the_count_of_alarms_anew(client, live):
    for second in range(90):
        live.at(second, load_kg=10_900 * (second % 30 == 0))
    assert t6(client)["live"]["level"] == "high"
    client.post(T6, json={"version": 0, "status": "confirmed", "reason": "Drivers retrained"})
    assert t6(client)["live"]["level"] == "medium"


def test_a_failed_or_overdue_inspection_raises_the_risk(client):
    client.post(T6, json={"version": 0, "inspect_every_days": 7, "reason": "Weekly"})
    in_days = [t6(client, f"?at={time.time() + days * DAY_S}") for days in (6, 8)]
    assert [(each["live"]["level"], each["no_evidence"]) for each in in_days] == [
        ("medium", True),
        ("high", True),
    ]
    client.post(f"{T6}/inspections", json={"passed": False, "note": "Strap frayed"})
    assert t6(client)["reasons"][0] == "Its last inspection failed: one step up."
    client.post(f"{T6}/inspections", json={"passed": True})
    assert (t6(client)["live"]["level"], t6(client)["no_evidence"]) == ("medium", False)


def test_an_action_falls_due_and_the_reports_keep_text_as_text(client, live):
    action = {
        "version": 0,
        "what": "<script>x</script>",
        "owner": "Stores",
        "likelihood": 1,
        "consequence": 2,
    }
    assert client.post(f"{T6}/actions", json=action | {"due": "2026-02-30"}).status_code == 400
    client.post(f"{T6}/actions", json=action | {"due": "2026-02-03"})
    for report in ("risk", "shift"):
        text = client.get(f"/print/{report}").text
        assert "2026-02-03 <strong>overdue</strong>" in text
        assert "&lt;script&gt;x" in text
        assert "<script" not in text
    assert client.get("/print/risk").text.count("<em>proposed</em>") == 13
    client.post(f"{T6}/actions/0/done", json={"version": 1})
    assert "overdue</strong>" not in client.get("/print/shift").text


def test_history_and_the_past_follow_from_the_facts(store):
    trolley = Timeline(asset_of("trolley"), store)
    for first, last, bar in ((0, 99, 100), (100, 199, 260), (200, 299, 230), (300, 400, 100)):
        trolley.hold(first, last, step=9, hydraulic_pressure_bar=bar)
    store.register.inspect("trolley", "T12", Inspection(START + 500, "officer", False, "Hose weeps"))
    stretches = ratings.history(store, trolley.asset, "T12", START, START + 600)
    assert [(each.start - START, each.risk.live.likelihood) for each in stretches] == [
        (0, 1),
        (100, 3),
        (205, 2),
        (305, 1),
        (500, 2),
    ]
    assert ratings.time_at_each_level(stretches) == {"medium": 295, "high": 305}
    for each in stretches:
        risks = ratings.risks_at(trolley.plant, store, store.register.as_at(each.start + 1), each.start + 1)
        assert next(risk.live for risk in risks if risk.hazard.id == "T12") == each.risk.live


@pytest.mark.parametrize("statement", ["UPDATE audit SET why = ''", "DELETE FROM audit"])
def test_the_audit_trail_cannot_be_rewritten(client, live, store, statement):
    live.at(100, load_kg=10_900)
    client.post("/api/v1/alarms/1/shelve", json={"minutes": 5, "reason": "Proof load"})
    assert client.get("/api/v1/audit?kind=alarm").json[0]["why"] == "Proof load"
    with (
        closing(Database(store.backend)) as database,
        pytest.raises(StoreUnavailable, match="append-only"),
        database.writing() as connection,
    ):
        connection.exec_driver_sql(statement)


def test_alarm_performance():
    flood = [Rise("a", "x", 600 + 10 * count, None) for count in range(11)]
    calm = [Rise("b", "y", at, at + wait_s) for at, wait_s in ((2000, 10), (2040, 30), (2070, 200))]
    found = performance(flood + calm, 0, 3000)
    assert (found.counts, found.flood_share, found.median_wait_s) == ([0, 11, 0, 3, 0], 0.2, 30)
    assert (found.most_frequent, found.chattering) == (
        [(("a", "x"), 11), (("b", "y"), 3)],
        [(("a", "x"), 11)],
    )
