"""Each role logs in and does its work."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

import railtwin

PASSWORD = "correct horse"


@pytest.fixture
def visit(plant, mosquitto, page, tmp_path):
    def visit(role, address):
        railtwin.add_user(role, role=role, password=PASSWORD, plant=tmp_path / "plant.toml")
        page.goto(plant.url + address)
        page.get_by_label("Name").fill(role)
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")

    mosquitto.publish("trolley-1", {"load_kg": 10_900})
    return visit


def test_a_viewer_looks_and_a_supervisor_acknowledges(visit, page, plant):
    visit("viewer", "/alarms")
    expect(page.locator("#alarm-state")).to_have_text("Unacknowledged")
    expect(page.get_by_role("button", name="Acknowledge")).to_have_count(0)
    page.get_by_role("button", name="Log out").click()
    expect(page.get_by_label("Password")).to_be_visible()

    visit("supervisor", "/alarms")
    page.locator("#alarm").get_by_role("button", name="Acknowledge").click()
    expect(page.locator("#alarm .record")).to_contain_text("Acknowledged by supervisor")
    page.goto(f"{plant.url}/risk/trolley-1/T6")
    expect(page.locator(".knot")).to_contain_text("High")
    expect(page.locator("#rating")).to_be_hidden()
    railtwin.remove_user("supervisor", plant=plant.folder / "plant.toml")
    expect(page.get_by_label("Password")).to_be_visible()


def test_a_safety_officer_keeps_the_register(visit, page, plant, tmp_path):
    visit("safety_officer", "/risk/trolley-1/T6")
    rating, route = page.locator("#rating"), f"{plant.url}/api/v1/hazards/trolley-1/T6"
    rating.get_by_label("Reason").fill("Seen on the floor")
    page.request.post(route, data={"version": 0, "title": "Load drops", "reason": "In another tab"})
    expect(page.locator("h1")).to_contain_text("Load drops")
    rating.get_by_role("button", name="Confirm").click()
    expect(page.locator("#toast")).to_contain_text("Someone has changed T6")
    expect(rating.get_by_label("Reason")).to_have_value("Seen on the floor")

    rating.get_by_role("button", name="Discard").click()
    expect(rating.locator("[name=version]")).to_have_value("1")
    rating.get_by_label("Likelihood").select_option("2")
    rating.get_by_label("Reason").fill("Seen on the floor")
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_contain_text("Confirmed")

    page.get_by_text("Edit its description").click()
    details = page.locator("#details")
    details.get_by_label("Threats").fill("Worn strap\nSudden stop")
    details.get_by_label("Overspeed").check()
    details.get_by_label("Reason").fill("Walk-round")
    details.get_by_role("button", name="Save").click()
    expect(page.locator(".bow-tie .wing").first.locator(".node")).to_have_count(7)

    page.get_by_text("Add an action").click()
    for label, text in (("What is to be done", "New straps"), ("Owner", "Stores"), ("Due", "2026-01-05")):
        page.locator("#actions").get_by_label(label).fill(text)
    page.locator("#actions").get_by_role("button", name="Add").click()
    expect(page.locator("#actions .item")).to_contain_text("Overdue")
    page.get_by_role("button", name="Passed").click()
    expect(page.locator("#inspections .record")).to_contain_text("Passed, by safety_officer")

    path = Path(tmp_path, "register.csv")
    path.write_text(
        page.request.get(f"{plant.url}/api/v1/register.csv").text().replace(",Noise,", ",Din,"), newline=""
    )
    page.goto(f"{plant.url}/risk?view=import")
    page.get_by_label("The register file").set_input_files(path)
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#preview")).to_contain_text("Title “Noise” → “Din”")
    page.get_by_label("Reason").fill("From the spreadsheet")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#register")).to_contain_text("Din")
    page.get_by_role("link", name="Audit trail").click()
    expect(page.locator(".trail tbody tr").first).to_contain_text("From the spreadsheet")
