import re
import sqlite3
import time
from contextlib import closing

import pytest

from dashboard.logins import Throttle
from streams.store.users import LOGIN_LASTS_S, Role, User
from tests.support.pages import refresh

pytestmark = pytest.mark.both_databases
PASSWORD = "correct horse"
OPEN = {"/healthz", "/login"}
LEAST_ROLE = {  # of every route that changes anything, or that a viewer may not read
    "POST /api/v1/assets/<asset_id>/baseline/reset": "supervisor",
    "POST /api/v1/logs/uploads": "supervisor",
    "POST /api/v1/logs/uploads/<key>/import": "supervisor",
    "POST /logout": "viewer",
    "POST /_dash-update-component": "viewer",
    "POST /api/<path:_rest>": "viewer",
    "POST /whatif/start": "viewer",
    "POST /whatif/cancel": "viewer",
    "POST /whatif/save": "supervisor",
    "POST /whatif/saved/<int(max=2147483647):scenario_id>/delete": "supervisor",
    "POST /api/v1/alarms/<int:alarm_id>/<deed_name>": "supervisor",
    "POST /api/v1/demo/<asset_id>/faults/<fault>/<any(start, end):verb>": "supervisor",
}


@pytest.fixture
def headers(store):
    """For each role, and for nobody."""
    found = {None: {}, "forged": {"Authorization": "Bearer " + "0" * 64}}
    for role in Role:
        store.users.add(User(role.value, role), PASSWORD, "test", 0)
        found[role.value] = {"Authorization": f"Bearer {store.users.new_token(role.value, 'test', 0)}"}
    return found


def log_in(client, name="viewer", password=PASSWORD, query=""):
    return client.post(f"/login{query}", data={"name": name, "password": password})


def test_every_route_refuses_whoever_lacks_its_role(client, headers):
    walked = 0
    for rule in client.application.url_map.iter_rules():
        path = re.sub(r"<[^>]*>", "1", re.sub(r"<any\((\w+)[^>]*>", r"\1", rule.rule))
        for method in (
            rule.methods & {"GET", "POST", "PUT", "PATCH", "DELETE"} if rule.rule not in OPEN else ()
        ):
            only_reads = method == "GET" and rule.rule != "/api/v1/audit"
            least = Role(
                LEAST_ROLE.get(f"{method} {rule.rule}", "viewer" if only_reads else "safety_officer")
            )
            refused = {None: 401, "forged": 401} | {
                role.value: 403 for role in Role if not User("", role).may(least)
            }
            for who, status in refused.items():
                assert client.open(path, method=method, headers=headers[who]).status_code == status, (
                    rule,
                    who,
                )
            walked += 1
    assert walked > 40


def test_every_callback_refuses_a_stranger_and_the_audit_page_its_inferiors(client, headers):
    callbacks = client.get("/_dash-dependencies", headers=headers["viewer"]).json
    for callback in (each for each in callbacks if not each["clientside_function"]):
        assert client.post("/_dash-update-component", json=callback).status_code == 401
    for address in ("/audit", "/risk?view=import", "/risk?view=new"):
        allowed = ["Not allowed" not in refresh(client, address, headers=headers[role]).text for role in Role]
        assert allowed == [False, False, True]


def test_a_route_that_names_no_role_is_refused_to_all(client, headers):
    client.application.post("/forgotten")(lambda: "done")
    assert client.post("/forgotten", headers=headers["safety_officer"]).status_code == 403


def test_a_login_is_a_guarded_cookie_that_ends_with_logging_out(client, headers, store):
    assert client.get("/risk", headers={"Accept": "text/html"}).location == "/login?next=%2Frisk"
    response = log_in(client, query="?next=/risk")
    assert response.location == "/risk"
    assert "HttpOnly; Path=/; SameSite=Lax" in response.headers["Set-Cookie"]
    token = response.headers["Set-Cookie"].partition(";")[0].partition("=")[2]
    assert client.get("/api/v1/me").json == {"name": "viewer", "role": "viewer"}
    assert store.users.holder_of(token, time.time() + LOGIN_LASTS_S + 1) is None
    assert client.post("/logout", headers={"Origin": "http://localhost:9"}).status_code == 403
    assert client.post("/logout", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    client.post("/logout")
    assert store.users.holder_of(token, time.time()) is None


@pytest.mark.parametrize(
    "target", ["//other.example", "/%5Cother.example", "http://other.example", "/%09/other.example"]
)
def test_a_login_leads_only_to_our_own_pages(client, headers, target):
    assert log_in(client, query=f"?next={target}").location == "/"


def test_failed_logins_are_slowed_and_audited(client, headers, store):
    assert [log_in(client, password="wrong").status_code for _ in range(4)] == [401, 401, 401, 429]
    assert log_in(client, name=PASSWORD).status_code == 401
    assert [entry.by for entry in store.audit.find(9, kind="login")] == ["an unknown name", *["viewer"] * 3]


def test_the_wait_doubles_up_to_a_minute():
    throttle, now, waits_s = Throttle(), 0, []
    for _ in range(10):
        waits_s.append(throttle.wait_s("a", "here", now))
        if waits_s[-1]:
            now += waits_s[-1]
            assert throttle.wait_s("a", "here", now) == 0
    assert waits_s == [0, 0, 0, 2, 4, 8, 16, 32, 60, 60]


def test_no_secret_is_stored_and_a_new_password_revokes_tokens(client, headers, store, tmp_path):
    with closing(sqlite3.connect(tmp_path / "test.db")) as database:
        everything = "".join(database.iterdump())
    assert PASSWORD not in everything
    assert headers["viewer"]["Authorization"].split()[1] not in everything
    store.users.change("viewer", None, "another one", "test", 0)
    assert client.get("/api/v1/me", headers=headers["viewer"]).status_code == 401


def test_with_no_users_another_machine_is_refused(client):
    assert client.get("/api/v1/assets", environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 403
