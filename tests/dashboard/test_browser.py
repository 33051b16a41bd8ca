"""Mosquitto, `railtwin run` and Chromium together, on input that the simulator did not make."""

import time

from playwright.sync_api import expect

from tests.support.processes import all_ended, free_port, wait_for

OVERLOAD = '.item[data-rule="trolley.overload"]'


def t6_at(page, level):
    return page.locator(f'.cell[data-level="{level}"] a[data-hazard="T6"]')


def test_an_overload_raises_t6_which_outlasts_acknowledging_and_a_restart(plant, mosquitto, page):
    page.goto(f"{plant.url}/risk")
    expect(t6_at(page, "medium")).to_be_visible()

    mosquitto.publish("trolley-1", {"load_kg": 10900})
    expect(t6_at(page, "high")).to_be_visible()
    page.locator("#waiting", has_text="1 unacknowledged").click()
    expect(page.locator(OVERLOAD)).to_contain_text("Load 10 900 kg, limit 10 000 kg")

    page.get_by_label("Comment").fill("Taking a wheelset off")
    page.locator("#alarm").get_by_role("button", name="Acknowledge").click()
    expect(page.locator("#alarm-state")).to_have_text("Acknowledged")
    page.get_by_role("link", name="Risk", exact=True).click()
    expect(t6_at(page, "high")).to_be_visible()

    before = plant.get("alarms")
    assert plant.stop() == 0
    expect(page.locator("#outdated")).to_be_visible(timeout=10_000)
    mosquitto.publish("trolley-1", {"load_kg": 10950})
    plant.start()
    expect(page.locator("#outdated")).to_be_hidden()
    expect(t6_at(page, "high")).to_be_visible()
    page.goto(plant.url)
    expect(page.locator(".asset .figures")).to_contain_text("10 950 kg")
    assert plant.get("alarms") == before
    assert plant.get("assets/trolley-1/history?signal=load_kg")["v"] == [10900, 10950]


def test_a_refresh_keeps_zoom_scroll_and_half_typed_text(plant, mosquitto, page):
    now = time.time()
    mosquitto.publish(
        "trolley-1", [{"ts": now - s, "load_kg": 10_900 if s < 100 else 10} for s in range(400)]
    )
    page.set_viewport_size({"width": 1440, "height": 600})
    page.goto(f"{plant.url}/alarms")
    chart = page.locator("#trend .js-plotly-plot")
    expect(chart.locator(".js-line").first).to_be_attached()
    assert chart.locator(".main-svg").first.bounding_box()["height"] > 150
    area = chart.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(area["x"] + 400, area["y"] + 30)
    page.mouse.down()
    page.mouse.move(area["x"] + area["width"] - 2, area["y"] + 30, steps=5)
    page.mouse.up()
    page.wait_for_function("!document.querySelector('#trend .js-plotly-plot').layout.xaxis.autorange")
    page.get_by_label("Comment").fill("half a thou")
    page.evaluate("scrollTo(0, 90)")
    view = "plot => [plot.layout.xaxis.range, scrollY, document.activeElement.value]"
    before = chart.evaluate(view)

    mosquitto.publish("trolley-1", {"ts": now + 0.5, "load_kg": 12_345})
    expect(page.locator("#alarm_head")).to_contain_text("12 345 kg")
    page.wait_for_function(
        "document.querySelector('#trend .js-plotly-plot').data.some(t => t.y.includes(12345))"
    )
    assert chart.evaluate(view) == before
    assert before[1:] == [90, "half a thou"]


def test_shelving_by_keyboard(plant, mosquitto, page):
    mosquitto.publish("trolley-1", {"load_kg": 10900})
    page.goto(f"{plant.url}/alarms")
    page.get_by_label("Reason").press_sequentially("Proof load")
    page.keyboard.press("Enter")
    expect(page.locator("#alarm-state")).to_have_text("Shelved")
    page.goto(plant.url)
    expect(page.locator("h1")).to_have_text("1 alarm is set aside")


def test_a_springs_curve_becomes_a_result_and_a_one_page_certificate(mosquitto, run_plant, page):
    assets = '[assets.bench]\ntype = "spring_tester"\nparameters.nominal_rate_n_mm = 20'
    plant, start = run_plant(f'url = "{mosquitto.url}"', assets).wait_until_healthy(), time.time() - 70
    stroke = [
        {"mode": "compression", "travel_mm": x, "force_n": 18 * x} for x in [*range(30), *range(30, -1, -1)]
    ]
    samples = [
        {"ts": start + s, "spring_id": "<b>7", **each} for s, each in enumerate([*stroke, {"mode": "idle"}])
    ]
    mosquitto.publish("bench", *samples)
    page.goto(f"{plant.url}/tests")
    expect(page.locator("#test h2")).to_have_text("<b>7 Failed")
    expect(page.locator("#test .advice")).to_contain_text("Rate is 18 N/mm, under 19 N/mm.")
    page.goto(plant.url + page.get_by_role("link", name="Print the certificate").get_attribute("href"))
    expect(page.locator("h1")).to_contain_text("Failed")
    expect(page.locator(".plot polyline")).to_have_count(3)
    assert page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") == 1
    (result,) = plant.get("results?spring_id=%3Cb%3E7")
    assert plant.get(f"results/{result['id']}")["table"]["force_n"][30] == 540


def test_a_scenario_is_studied_saved_downloaded_and_cancelled(plant, page, cli):
    page.goto(f"{plant.url}/whatif")
    expect(page.locator("h1")).to_contain_text("No: 75 Ah of lead-acid gives out")
    page.get_by_text("Jobs", exact=True).click()
    page.get_by_label("Capacity, 5 h rate").fill("120")
    page.get_by_role("button", name="Study").click()
    expect(page.locator("h1")).to_contain_text("Yes: 120 Ah")
    expect(page.locator(".map td.own.completes")).to_be_visible()
    page.get_by_label("Name").fill("Plan <b>")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#saved")).to_contain_text("Plan <b>")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    (result,) = cli("whatif --json", download.value.path()).json["results"]
    expect(page.locator("h1")).to_have_text(result["answer"])

    page.get_by_label("Random runs").fill("20000")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("h1")).to_have_text("This study was cancelled")
    family = plant.family
    assert plant.stop() == 0
    assert wait_for(lambda: all_ended(family))


def test_a_demo_visitor_starts_a_fault_and_ends_it(start, page):
    port = free_port()
    demo = start(port, "demo", "--port", port).wait_until_healthy()
    page.goto(f"{demo.url}/risk?asset=trolley-2")
    expect(page.locator(".demo")).to_contain_text("Simulated")
    expect(t6_at(page, "medium")).to_be_visible()
    page.get_by_text("Try a fault").click()
    overload = page.locator('.faults [data-asset="trolley-2"]').get_by_role("button", name="Overload")
    overload.click()
    expect(t6_at(page, "high")).to_be_visible(timeout=90_000)
    overload.click()
    expect(t6_at(page, "medium")).to_be_visible(timeout=90_000)


def test_a_baseline_is_reset_from_the_page_and_the_monitor_heeds_it(plant, mosquitto, page):
    start = time.time() - 60
    sinking = [{"ts": start + s, "mode": "idle", "lift_height_mm": 500 - 0.1 * s} for s in range(60)]
    mosquitto.publish("trolley-1", sinking)
    page.goto(f"{plant.url}/asset/trolley-1")
    expect(page.locator("[data-fault=hydraulic_leak]")).to_be_visible()
    page.click("#diagnosis summary")
    page.fill("#reset [name=reason]", "New seals")
    page.click("#reset button")
    expect(page.locator("[data-fault]")).to_have_count(0)
    assert plant.get("findings")[0]["until"] is not None
    assert plant.get("audit?kind=baseline")[0]["why"] == "New seals"
