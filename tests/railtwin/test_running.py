"""`run` and `demo` as real processes, against real brokers."""

import json
import signal
import socket
import subprocess
from pathlib import Path

import pytest
import trustme

from tests.support.processes import Mosquitto, all_ended, free_port, is_listening, program, wait_for
from twin.machines import MACHINES


def test_the_file_from_init_runs_on_the_embedded_broker(cli, start):
    cli("init")
    port, broker_port, path = free_port(), free_port(), Path("plant.toml")
    path.write_text(f"{path.read_text().replace('8050', str(port))}\n[broker]\nembedded_port = {broker_port}")
    plant = start(port, "run", "plant.toml").wait_until_healthy()
    sent = cli(
        f"simulate trolley --duration 2m --speed 1000 --mqtt mqtt://127.0.0.1:{broker_port} --asset trolley-1"
    )
    assert sent.status == 0
    wait_for(lambda: plant.samples == 120)
    wait_for(lambda: plant.url in plant.output)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_stops_every_process(plant, how):
    family = plant.family
    assert len(family) == 2
    assert plant.stop(how) == 0
    assert all_ended(family)
    assert not is_listening(plant.port)


def test_the_monitor_is_restarted_and_never_outlives_its_parent(plant):
    parent, monitor = plant.family
    monitor.kill()
    family = wait_for(lambda: len(now := plant.family) == 2 and monitor not in now and now)
    parent.kill()
    assert wait_for(lambda: all_ended(family))


def test_a_port_in_use_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        Path("plant.toml").write_text(f'broker.embedded_port = {port}\nassets.a.type = "trolley"')
        for line in (f"demo --port {port}", "run plant.toml --only monitor"):
            outcome = cli(line)
            assert outcome.status == 2
            assert f"port {port} on 127.0.0.1" in outcome.err


def test_a_second_monitor_on_one_store_is_refused(plant, cli):
    outcome = cli("run plant.toml --only monitor")
    assert outcome.status == 2
    assert "already monitors" in outcome.err


def test_alarm_events_and_a_retained_summary_are_published(plant, mosquitto):
    session = ("-c", "-i", "listener")
    mosquitto.listen("railtwin/+/alarm", *session, "-E")
    mosquitto.publish("trolley-1", {"load_kg": 10_900})
    event = json.loads(mosquitto.listen("railtwin/+/alarm", *session, "-C", "1").stdout)
    assert (event["event"], event["rule"], event["id"]) == ("raised", "trolley.overload", 1)
    wait_for(lambda: b'"status":"critical"' in mosquitto.listen("railtwin/+/state", "-C", "1").stdout)


@pytest.fixture
def guarded_broker(tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "broker.pem")
    subprocess.run(
        [program("mosquitto_passwd"), "-c", "-b", tmp_path / "users", "twin", "s3cret"], check=True
    )
    files = {"certfile": "broker.pem", "keyfile": "broker.pem", "password_file": "users"}
    broker = Mosquitto(tmp_path, "\n".join(f"{key} {tmp_path / name}" for key, name in files.items()))
    yield broker
    broker.stop()


def login(broker, ca='ca_file = "ca.pem"'):
    return f'url = "mqtts://127.0.0.1:{broker.port}"\nusername = "twin"\npassword_env = "SECRET"\n{ca}'


def test_tls_and_credentials(guarded_broker, run_plant, cli, monkeypatch):
    plant = run_plant(login(guarded_broker), environment={"SECRET": "s3cret"}).wait_until_healthy()
    monkeypatch.setenv("RAILTWIN_MQTT_PASSWORD", "s3cret")
    to = f"--mqtt mqtts://twin@127.0.0.1:{guarded_broker.port} --ca-file ca.pem --asset trolley-1"
    assert cli(f"simulate trolley --duration 5m --speed 10000 {to}").status == 0
    wait_for(lambda: plant.samples == 300)
    assert "s3cret" not in plant.output


@pytest.mark.parametrize(
    ("password", "ca", "why"),
    [("wrong", 'ca_file = "ca.pem"', "refused the login"), ("s3cret", "", "not trusted")],
)
def test_a_refused_link_says_why(guarded_broker, run_plant, password, ca, why):
    plant = run_plant(login(guarded_broker, ca), environment={"SECRET": password})
    assert wait_for(lambda: why in plant.problems.get("broker", ""))


def test_the_demo_opens_with_history_and_something_to_see_and_opens_again(start):
    port = free_port()
    demo = start(port, "demo", "--port", port, "--data", "kept").wait_until_healthy()
    assets = {asset["id"]: asset for asset in demo.get("assets")}
    assert all(asset["simulated"] and asset["samples"] >= 3600 for asset in assets.values())
    assert {asset["type"] for asset in assets.values()} == set(MACHINES)
    assert assets["trolley-2"]["status"] == "warning"
    assert not [alarm for alarm in demo.get("alarms") if alarm["rule"].startswith("data.")]
    assert demo.stop() == 0
    demo.start()
    before = assets["trolley-1"]["samples"]
    wait_for(lambda: demo.wait_until_healthy().samples > before + 2)
    assert demo.request("/api/v1/refusals") == (200, [])
