"""Monitors that share a PostgreSQL store."""

import os
import signal
import time
from collections import Counter
from contextlib import closing

import pytest

from tests.support.processes import free_port, wait_for
from tests.support.shift import Sender, Shift, Witness


@pytest.fixture
def database():
    return "postgresql"


def test_each_asset_has_one_owner_and_a_standby_takes_over_from_a_frozen_one(
    mosquitto, store_url, start, tmp_path
):
    shift, port = Shift(4, 400, faulty=True), free_port()
    plant = tmp_path / "plant.toml"
    plant.write_text(f"web.port = {port}\n{shift.plant_file(mosquitto.settings, store_url)}")

    def monitor(share):
        return start(free_port(), "run", "plant.toml", "--only", "monitor", "--assets", share)

    with closing(Witness(store_url, tmp_path)) as witness:
        owner, web = monitor("trolley-[01]"), start(port, "run", "plant.toml", "--only", "web")
        unwatched = {"monitor": "No monitor watches trolley-2, trolley-3."}
        wait_for(lambda: (web.request("/healthz")[1] or {}).get("problems") == unwatched)
        standby, _ = monitor("trolley-[01]"), monitor("trolley-[23]")
        web.wait_until_healthy()
        wait_for(lambda: "Standing by" in standby.output)

        sender = Sender(shift, mosquitto.url, 500)
        sender.start()
        wait_for(lambda: witness.counted() > 300)
        os.kill(owner.process.pid, signal.SIGSTOP)
        frozen_at = time.time()
        wait_for(lambda: witness.listens_since(frozen_at + 1, "trolley-[01]"))
        os.kill(owner.process.pid, signal.SIGCONT)
        wait_for(lambda: "Standing by" in owner.output)
        sender.join()
        outcome = witness.outcome(shift)
    assert outcome.stored == Counter((asset, ts) for asset, ts, _ in shift.messages)
    assert outcome.alarms == shift.unbroken_alarms(plant)
    assert [each["samples"] for each in web.get("assets")] == [400] * 4
    assert web.request("/api/v1/refusals") == (200, [])


def test_a_share_that_matches_nothing_is_refused(cli, tmp_path):
    (tmp_path / "plant.toml").write_text('assets.trolley-1.type = "trolley"')
    outcome = cli("run plant.toml --only monitor --assets troley-*")
    assert outcome.status == 2
    assert "trolley-1" in outcome.err
