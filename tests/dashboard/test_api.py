import time

import pytest

from streams.batch import Batch, Heartbeat
from streams.timestamps import iso

pytestmark = pytest.mark.both_databases


def test_assets(live, client):
    assert client.get("/api/v1/assets").json[0]["status"] == "stale"
    live.hold(98, 100, load_kg=4000, lift_height_mm=300)
    (asset,) = client.get("/api/v1/assets").json
    assert [asset[key] for key in ("id", "type", "status", "samples")] == ["trolley", "trolley", "ok", 3]
    assert (asset["last_seen"], asset["signals"]["load_kg"]) == (iso(live.start + 100), 4000)
    assert asset["estimates"]["hydraulic_pressure_expected_bar"] > 0


def test_history_is_thinned_and_keeps_its_spike(live, client):
    live.send(100, [{"ts": live.start + s / 10, "load_kg": 9999 if s == 377 else s % 5} for s in range(1000)])
    route = "/api/v1/assets/trolley/history?signal=load_kg"
    series = client.get(f"{route}&points=20").json
    assert len(series["t"]) == len(series["v"]) <= 22
    assert max(series["v"]) == 9999
    assert len(client.get(f"{route}&from={iso(live.start + 1)}&to={live.start + 2}").json["t"]) == 11


def test_an_alarms_life(live, client):
    def do(deed, **body):
        response = client.post(f"/api/v1/alarms/1/{deed}", json=body)
        return response.json.get("state", response.status_code)

    live.at(100, load_kg=10_900)
    assert do("unshelve") == 409
    assert do("ack", comment="On my way") == "acknowledged"
    assert client.get("/api/v1/alarms").json[0]["acknowledged_by"] == "local user"
    assert (
        do("shelve", minutes=10) == do("shelve", reason="Test") == do("shelve", minutes=-1, reason="x") == 400
    )
    assert do("shelve", minutes=10, reason="Proof load") == "shelved"
    (t6,) = (risk for risk in client.get("/api/v1/risks").json if risk["hazard"] == "T6")
    assert t6["assessed"] == {"likelihood": 1, "consequence": 3, "level": "medium"}
    assert t6["live"] == {"likelihood": 3, "consequence": 3, "level": "high"}
    assert do("unshelve") == "unacknowledged"
    assert do("out-of-service", reason="Load cell away") == "out_of_service"
    assert do("return-to-service") == "unacknowledged"
    assert len(client.get("/api/v1/alarms").json[0]["actions"]) == 5


def test_alarms_are_filtered_and_paged_newest_first(live, client):
    def ids(query):
        return [alarm["id"] for alarm in client.get(f"/api/v1/alarms?{query}").json]

    for second in range(100):
        live.at(second, load_kg=10_900 if second % 30 == 0 else 0, motor_temp_c=135 * (second > 92))
    assert ids("") == [5, 4, 3, 2, 1]
    assert ids("limit=2&offset=1") == [4, 3]
    assert ids("severity=warning") == ids("rule=trolley.motor_hot") == ids("state=unacknowledged") == [5]
    assert ids(f"to={live.start + 31}") == [2, 1]
    assert ids("asset=other") == []
    (t6,) = (risk for risk in client.get("/api/v1/risks").json if risk["hazard"] == "T6")
    assert t6["reasons"][0] == "Overload came 4 times in 30 days: one step up."


@pytest.mark.parametrize(
    ("method", "route", "status"),
    [
        ("GET", "assets/none/history?signal=load_kg", 404),
        ("GET", "assets/trolley/history?signal=weight", 400),
        ("GET", "assets/trolley/history?signal=load_kg&from=soon", 400),
        ("GET", "assets/trolley/history?signal=load_kg&points=0", 400),
        ("GET", "alarms?state=loud", 400),
        ("GET", "nothing", 404),
        ("POST", "alarms/99999999999999999999/ack", 404),
        ("POST", "demo/trolley/faults/overload/start", 404),
    ],
)
def test_a_bad_request_gets_a_json_error(client, method, route, status):
    response = client.open(f"/api/v1/{route}", method=method)
    assert (response.status_code, list(response.json)) == (status, ["error"])


def test_healthz_names_the_part_that_is_not_well(client, store):
    assert client.get("/healthz").status_code == 200
    for beat, part in ((Heartbeat(time.time(), "No link."), "broker"), (Heartbeat(0, None), "monitor")):
        store.commit(Batch(heartbeat=beat))
        response = client.get("/healthz")
        assert (response.status_code, list(response.json["problems"])) == (503, [part])


def test_metrics(live, client):
    live.at(100, load_kg=10_900)
    lines = client.get("/metrics").text.splitlines()
    assert 'railtwin_alarms_standing{severity="critical"} 1.0' in lines
    assert "railtwin_messages_total 1.0" in lines


def test_other_sites_are_refused(live, client):
    live.at(100, load_kg=10_900)
    assert client.get("/api/v1/alarms", headers={"Host": "other.example"}).status_code == 403
    assert client.post("/api/v1/alarms/1/ack", headers={"Origin": "http://other.example"}).status_code == 403
    assert client.get("/api/v1/alarms").json[0]["state"] == "unacknowledged"
