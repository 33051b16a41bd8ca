"""What the pages say, before a browser draws it."""

from itertools import islice

import pytest

from dashboard import trends
from dashboard.app import answer
from dashboard.pages import NAVIGATION, page_at
from dashboard.pages.page import Address
from dashboard.site import Site
from dashboard.snapshot import Snapshot
from risk.hazards import hazards_of
from streams.batch import Batch, Heartbeat
from tests.support.timeline import Timeline, asset_of
from twin.machines import MACHINES


def html(timeline, address):
    snapshot = Snapshot(Site(timeline.plant, timeline.store))
    return "".join(answer(snapshot, Address.of(address))["regions"].values())


def test_the_plant_is_calm_only_when_it_is_watched(live):
    assert "No live data from 1 asset" in html(live, "/")
    live.at(99, steer_angle_deg=3)
    assert "No live data from 1 asset" in html(live, "/")
    live.at(100, load_kg=100)
    assert "Nothing needs you now" in html(live, "/")
    live.store.commit(Batch(heartbeat=Heartbeat(0, None)))
    assert "The plant is not being watched" in html(live, "/")


def test_a_value_just_over_its_limit_is_told_apart_from_it(live):
    live.hold(97, 100, motor_temp_c=130.2)
    assert "Motor temperature 130.2 °C, limit 130 °C" in " ".join(html(live, "/alarms").split())


def test_a_devices_text_stays_text(live):
    live.send(100, b'{"<script>alert(1)</script>": 1}')
    assert "&lt;script&gt;" in html(live, "/")
    assert "<script>" not in html(live, "/")


def test_a_study_starts_from_a_trolleys_present_state(live):
    trolley = Timeline(asset_of("trolley", battery_capacity_ah=300), live.store, start=live.start)
    trolley.at(100, battery_soc_pct=60)
    shown = answer(Snapshot(Site(trolley.plant, trolley.store)), Address.of("/whatif?from=trolley"))
    assert "battery_capacity_ah=300&start_charge_pct=60" in shown["address"]


def test_a_bad_scenario_is_explained_on_the_page(live):
    assert "duty.lift, duty.drive and duty.slew add up to 1.7" in html(live, "/whatif?duty.lift=0.9")


def test_many_assets_become_a_searchable_table(live):
    plant = Timeline(live.asset, live.store, others=[asset_of("trolley", f"hall-{n}") for n in range(30)])
    assert html(plant, "/").count("<tr data-key") == 31
    assert html(plant, "/?q=HALL-2").count("<tr data-key") == 11


@pytest.mark.parametrize(
    "address",
    ["/nothing", "/asset/none", "/alarms/7", "/alarms/x", "/risk/trolley/T99", "/tests/1", "/tests/now/none"],
)
def test_an_unknown_address_says_so(live, address):
    assert "Not found" in html(live, address)


@pytest.mark.parametrize("machine", MACHINES)
def test_every_page_and_chart_is_drawn_before_and_after_faults(live, machine):
    timeline = Timeline(asset_of(machine), live.store, start=live.start - 1100)
    addresses = [
        *NAVIGATION.values(),
        f"/asset/{machine}",
        "/alarms?view=performance",
        "/risk?at=2026-03-02T06:00",
        "/tests?view=bogies",
        "/tests?view=gate_closure",
    ]
    assert all("Not found" not in html(timeline, address) for address in addresses)

    simulation = timeline.asset.machine.simulation(timeline.asset.parameters, 1)
    for index, fault in enumerate(simulation.faults):
        simulation.plan_fault(fault.name, 500 + 60 * index)
    timeline.send(
        1200, [{"ts": timeline.start + s, **each} for s, each in islice(simulation.samples(), 1200)]
    )
    assert timeline.alarms
    addresses += [f"/alarms/{alarm.id}" for alarm in timeline.alarms[:12]]
    addresses += [
        f"/asset/{machine}?signal={rule.triggers[0].signal}" for rule in timeline.asset.rules.values()
    ]
    addresses += [f"/risk/{machine}/{hazard.id}" for hazard in hazards_of(machine)]
    addresses.append(f"/tests/now/{machine}")
    snapshot = Snapshot(Site(timeline.plant, timeline.store))
    for address in addresses:
        assert "Not found" not in html(timeline, address)
        if chart := page_at(Address.of(address)).chart(snapshot, Address.of(address)):
            assert any(trace["x"] for trace in trends.figure(snapshot, chart, None)["data"])


def test_a_finding_shows_beside_its_hazard_and_sounds_no_alarm(live, client):
    for second in range(100):
        live.at(second, mode="idle", lift_height_mm=500 - 0.08 * second)
    for address in ("/", "/asset/trolley", "/risk/trolley/T12"):
        assert "The raised platform sinks 4.8 mm/min" in html(live, address)
    assert "Hydraulic leak" in client.get("/print/shift").text
    assert "Hydraulic leak" not in html(live, "/risk/trolley/T1")
    assert ([each["fault"] for each in client.get("/api/v1/findings").json], live.alarms) == (
        ["hydraulic_leak"],
        [],
    )


def test_messages_that_never_came_are_counted_on_the_page_and_in_the_metrics(live, client):
    live.at(99, seq=1, load_kg=100)
    assert "never came" not in html(live, "/asset/trolley")
    live.at(100, seq=5, load_kg=100)
    assert "3 of its messages never came" in html(live, "/asset/trolley")
    assert 'railtwin_messages_missing{asset="trolley"} 3.0' in client.get("/metrics").text
