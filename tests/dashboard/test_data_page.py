"""A machine is connected, and a log imported, through a real broker and a browser."""

import time

import pytest
from playwright.sync_api import expect

from streams.broker import Broker
from tests.conftest import ONE_TROLLEY
from tests.support import sparkplug as sp
from tests.support.processes import free_port, wait_for


def test_the_suggested_lines_connect_a_machine(mosquitto, run_plant, page):
    sent = b'{"values": [{"id": "Hall2.Trolley.Load", "v": 4200, "q": true}, {"id": "<b>x</b>", "v": 1}]}'
    broker = f'url = "{mosquitto.url}"'
    plant = run_plant(f'{broker}\ndiscover = ["hall2/#"]').wait_until_healthy()
    mosquitto.send("hall2/plc", sent)
    page.goto(f"{plant.url}/data")
    expect(page.locator("#message")).to_contain_text("No source in the plant file has this topic")
    assert page.locator("#message b").count() == 0
    lines = page.locator("#suggestion").inner_text()
    plant.stop()

    plant = run_plant(broker, ONE_TROLLEY + lines).wait_until_healthy()
    mosquitto.send("hall2/no-longer-wanted", b"1")
    mosquitto.send("hall2/plc", sent)
    page.goto(f"{plant.url}/data")
    expect(page.locator("#message .readings")).to_contain_text("4 200 kg")
    assert [each["topic"] for each in plant.get("messages")] == ["hall2/plc"]


@pytest.mark.parametrize("embedded", [False, True], ids=["mosquitto", "embedded"])
def test_a_sparkplug_node_is_asked_for_its_birth_and_its_will_is_heard(mosquitto, run_plant, embedded):
    port = free_port() if embedded else mosquitto.port
    source = (
        '[[assets.trolley-1.sources]]\ntopic = "spBv1.0/Shop/+/Edge"\nformat = "sparkplug"\nrebirth = true'
    )
    plant = run_plant(
        f"embedded_port = {port}" if embedded else f'url = "{mosquitto.url}"', ONE_TROLLEY + source
    )
    plant.wait_until_healthy()
    node, birth = Broker("127.0.0.1", port).client(), sp.metric("load_kg", 4200.0, alias=1)
    node.will_set("spBv1.0/Shop/NDEATH/Edge", sp.payload(time.time(), None), qos=1)
    node.on_connect = lambda *_: node.subscribe("spBv1.0/Shop/NCMD/Edge")
    node.on_subscribe = lambda *_: node.publish(
        "spBv1.0/Shop/NDATA/Edge", sp.payload(time.time(), 7, sp.metric(value=1.0, alias=1))
    )
    node.on_message = lambda *_: node.publish("spBv1.0/Shop/NBIRTH/Edge", sp.payload(time.time(), 0, birth))
    node.connect("127.0.0.1", port)
    wait_for(lambda: node.loop(0.05) or plant.get("assets")[0]["signals"] == {"load_kg": 4200})
    node.socket().close()
    wait_for(lambda: plant.get("assets")[0]["status"] == "stale")


def test_a_log_is_uploaded_mapped_previewed_and_imported(plant, page, tmp_path):
    log = tmp_path / "Monday.csv"
    log.write_text("Time;Masa;Oil\n03/04/2026 06:00:00;4,2;40\n03/04/2026 06:00:01;4,3;41\nsoon;1;1\n")
    page.goto(f"{plant.url}/data?view=import")
    page.set_input_files("[type=file]", log)
    page.click("text=Upload >> visible=true >> nth=-1")
    page.select_option("[name=s1]", "load_kg")
    expect(page.locator("#preview")).to_contain_text("--date-order")
    page.select_option("[name=date_order]", "dmy")
    page.fill("[name=u1]", "t")
    page.press("[name=u1]", "Tab")
    expect(page.locator("#preview")).to_contain_text("4 300 kg")
    expect(page.locator("#preview")).to_contain_text("1 row skipped")
    assert plant.get("assets")[0]["samples"] == 0
    page.click("#preview button")
    expect(page.locator("#toast")).to_have_text("Added 2 of 2 samples.")
    assert plant.get("assets/trolley-1/history?signal=load_kg") == {
        "t": ["2026-04-03T06:00:00.000Z", "2026-04-03T06:00:01.000Z"],
        "v": [4200, 4300],
    }
