import json
import os
import signal
import sys
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings
from playwright.sync_api import expect, sync_playwright

from railtwin.cli import main
from streams.store import Store
from streams.store.backend import backend_at
from tests.support.postgres import PostgresServer
from tests.support.processes import ROOT, Mosquitto, Railtwin, free_port, program
from tests.support.timeline import Timeline, asset_of

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
expect.set_options(timeout=30_000)

ONE_TROLLEY = '[assets.trolley-1]\ntype = "trolley"\nstale_after_s = 600\n'


@pytest.fixture(scope="session")
def postgres():
    with closing(PostgresServer()) as server:
        yield server


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_databases") and "database" in metafunc.fixturenames:
        metafunc.parametrize("database", ["sqlite", "postgresql"])


@pytest.fixture
def database():
    return "sqlite"


@pytest.fixture
def store_url(database, request, tmp_path):
    if database == "sqlite":
        return f"sqlite:///{tmp_path}/test.db"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def store(store_url, tmp_path):
    with Store(backend_at(store_url, tmp_path)) as opened:
        yield opened


@pytest.fixture
def trolley():
    return Timeline(asset_of("trolley"))


@pytest.fixture
def stored_trolley(store):
    return Timeline(asset_of("trolley"), store)


@pytest.fixture
def described(tmp_path, store):
    """The first asset of a plant file's text."""
    return lambda text, **options: Timeline.of_plant_file(text, tmp_path, store, **options)


@pytest.fixture
def shared_data():
    """Public measurements, which are not ours to ship."""
    folder = Path(os.environ.get("RAILTWIN_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public measurements are not on this machine")
    return folder


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        monkeypatch.setattr(sys, "argv", ["railtwin", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Outcome(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def mosquitto(tmp_path):
    broker = Mosquitto(tmp_path)
    yield broker
    broker.stop()


@pytest.fixture
def start(tmp_path):
    """Starts a railtwin process, and ends it with the test."""
    started = []

    def start(port, *arguments, **options):
        started.append(Railtwin(tmp_path, port, *arguments, **options))
        return started[-1]

    yield start
    for each in started:
        each.stop(signal.SIGKILL)
        assert ("Traceback" in each.output) == each.expects_traceback, each.output


@pytest.fixture
def run_plant(tmp_path, start):
    def run(broker, assets=ONE_TROLLEY, **options):
        port = free_port()
        (tmp_path / "plant.toml").write_text(f"[web]\nport = {port}\n[broker]\n{broker}\n{assets}")
        return start(port, "run", "plant.toml", **options)

    return run


@pytest.fixture
def plant(mosquitto, run_plant):
    """One trolley behind Mosquitto."""
    return run_plant(mosquitto.settings).wait_until_healthy()


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"))


@pytest.fixture
def page(browser):
    """A tab that fails its test on a script error, or if it asks any other machine for anything."""
    tab, problems = browser.new_page(viewport={"width": 1440, "height": 1000}), []
    tab.on("pageerror", problems.append)
    tab.on("request", lambda sent: "//127.0.0.1:" in sent.url or problems.append(sent.url))
    yield tab
    tab.close()
    assert problems == []
