"""Real processes, with the broker, the store, a twin or railtwin itself broken."""

import resource
import signal
import sqlite3
import time
from collections import Counter
from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import expect

from streams.store import StoreUnavailable, schema
from streams.store.backend import backend_at
from streams.store.database import Database
from tests.support.nats import Nats
from tests.support.postgres import PostgresServer
from tests.support.processes import Mosquitto, wait_for
from tests.support.shift import Sender, Shift, Witness


@pytest.mark.parametrize(("kind", "database"), [(Mosquitto, "sqlite"), (Nats, "postgresql")])
def test_kills_under_load_lose_and_double_nothing_and_change_no_alarm(kind, store_url, start, tmp_path):
    shift = Shift(5, 600, faulty=True)
    with closing(kind(tmp_path)) as broker, closing(Witness(store_url, tmp_path)) as witness:
        (tmp_path / "plant.toml").write_text(shift.plant_file(broker.settings, store_url))
        monitor, sender = start(0, "run", "plant.toml", "--only", "monitor"), Sender(shift, broker.url, 1000)
        wait_for(lambda: witness.listens_since(0))
        sender.start()
        for count in (500, 1500):
            wait_for(lambda count=count: witness.counted() >= count)
            monitor.stop(signal.SIGKILL)
            monitor.start()
        sender.join()
        outcome = witness.outcome(shift)
    assert outcome.stored == Counter((asset, ts) for asset, ts, _ in shift.messages)
    assert (outcome.counted, outcome.missing) == (3000, 0)
    assert outcome.alarms == shift.unbroken_alarms(tmp_path / "plant.toml")
    assert len(outcome.alarms) > 5


def test_a_lost_broker_is_one_alarm_and_the_link_comes_back(mosquitto, run_plant):
    mosquitto.stop()
    assets = "".join(f'[assets.t{number}]\ntype = "trolley"\nstale_after_s = 1\n' for number in range(3))
    plant = run_plant(mosquitto.settings, assets)
    wait_for(lambda: "refused" in plant.problems.get("broker", ""))
    assert [alarm["rule"] for alarm in wait_for(lambda: plant.get("alarms"))] == ["data.link"]
    for expected in (1, 2):
        mosquitto.start()
        plant.wait_until_healthy()
        mosquitto.publish("t0", {"load_kg": 5})
        wait_for(lambda count=expected: plant.samples == count)
        mosquitto.stop()
        wait_for(lambda: "broker" in plant.problems)


def test_a_locked_store_leaves_messages_at_the_broker_and_says_so(plant, mosquitto, page, tmp_path):
    monitor, first = plant.family[1], time.time() - 3000
    page.goto(plant.url)
    before_mb = monitor.memory_info().rss / 1e6
    with closing(sqlite3.connect(tmp_path / "railtwin.db", isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert "locked" in wait_for(lambda: plant.problems.get("store"))
        mosquitto.publish("trolley-1", *({"ts": first + s, "pad": "x" * 50_000} for s in range(1000)))
        mosquitto.publish("trolley-1", {"load_kg": 10_900})
        expect(page.get_by_role("alert")).to_contain_text("locked")
        assert monitor.memory_info().rss / 1e6 < before_mb + 10  # of the 50 that were sent
        assert plant.samples == 0
    plant.wait_until_healthy()
    wait_for(lambda: plant.samples == 1)
    expect(page.get_by_role("alert")).to_be_hidden()


def test_a_writer_that_freezes_holds_up_neither_a_start_nor_an_alarm_for_long(
    postgres, mosquitto, run_plant, tmp_path
):
    url = postgres.new_database()
    with closing(Database(backend_at(url, tmp_path))) as frozen, ExitStack() as writing:
        writing.enter_context(frozen.writing())
        plant = run_plant(f'{mosquitto.settings}\n[store]\nurl = "{url}"').wait_until_healthy()
        mosquitto.publish("trolley-1", {"load_kg": 10_900})
        wait_for(lambda: plant.get("alarms"))
        with pytest.raises(StoreUnavailable):
            writing.close()


def test_what_a_full_store_could_not_take_was_not_acknowledged(plant, mosquitto):
    plant.family[1].rlimit(resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
    mosquitto.publish("trolley-1", {"ts": time.time(), "load_kg": 10_900})
    assert "cannot write to the store" in wait_for(lambda: plant.problems.get("monitor"))
    assert plant.samples == 0
    plant.family[1].kill()  # its successor may write again
    plant.wait_until_healthy()
    wait_for(lambda: plant.samples == 1)


def test_a_database_server_that_goes_away_is_reported_and_work_resumes(mosquitto, run_plant, page):
    with closing(PostgresServer()) as server:
        store = f'[store]\nurl = "{server.new_database()}"'
        plant = run_plant(f"{mosquitto.settings}\n{store}").wait_until_healthy()
        page.goto(plant.url)
        expect(page.locator(".asset")).to_be_visible()
        server.stop()
        mosquitto.publish("trolley-1", {"ts": time.time(), "load_kg": 10_900})
        wait_for(lambda: "store" in plant.problems)
        for _ in ("open", "loaded anew"):
            expect(page.get_by_role("alert")).to_contain_text("The store cannot be read")
            page.reload()
        server.start()
        plant.wait_until_healthy()
        wait_for(lambda: plant.samples == 1)
        expect(page.locator("#waiting")).to_contain_text("1 unacknowledged")


def test_one_twins_exception_shows_on_that_asset_and_the_others_go_on(mosquitto, run_plant, tmp_path):
    (tmp_path / "slip").mkdir()
    (tmp_path / "slip" / "sitecustomize.py").write_text(
        "from twin.machines import MACHINES\nMACHINES['gate'].model.update = lambda *_: 1 / 0"
    )
    assets = '[assets]\ngate-1.type = "gate"\ntrolley-1.type = "trolley"'
    plant = run_plant(mosquitto.settings, assets, environment={"PYTHONPATH": str(tmp_path / "slip")})
    plant.expects_traceback = True
    plant.wait_until_healthy()
    mosquitto.publish("gate-1", {"oil_temp_c": 20})
    mosquitto.publish("trolley-1", {"load_kg": 10_900})
    wait_for(lambda: [each["status"] for each in plant.get("assets")] == ["fault", "critical"])
    assert plant.output.count("ZeroDivisionError") == 1


def test_a_store_from_a_newer_version_is_refused_and_left_untouched(store, store_url, run_plant, tmp_path):
    store.close()
    with closing(sqlite3.connect(tmp_path / "test.db", isolation_level=None)) as connection:
        connection.execute(f"UPDATE {schema.VERSION_TABLE} SET version_num = '999'")
    before = (tmp_path / "test.db").read_bytes()
    plant = run_plant(f'[store]\nurl = "{store_url}"')
    assert plant.process.wait(30) == 2
    assert "written by a newer railtwin" in " ".join(plant.output.split())
    assert (tmp_path / "test.db").read_bytes() == before
