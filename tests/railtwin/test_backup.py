import sqlite3
from contextlib import closing

import pytest

import railtwin
from streams.store import Store, schema
from streams.store.alarms import AlarmFilter
from streams.store.backend import backend_at
from tests.support.processes import wait_for
from tests.support.shift import Sender, Shift, Witness
from tests.support.timeline import START, Timeline, asset_of

ASSETS = 'assets.trolley.type = "trolley"'


def contents(store):
    return (
        list(store.samples.between("trolley", 0, 4e9)),
        store.states(),
        store.alarms.find(AlarmFilter(), START, None),
        store.history.minutes("trolley", "load_kg", 0, 4e9, 99),
        store.users.all(),
        store.audit.find(99),
        store.identity(),
    )


@pytest.mark.both_databases
@pytest.mark.parametrize("into", ["sqlite", "postgresql"])
def test_a_restored_store_holds_everything_and_carries_on(
    stored_trolley, store, store_url, into, postgres, cli, tmp_path
):
    new_url = postgres.new_database() if into == "postgresql" else f"sqlite:///{tmp_path}/new.db"
    for name, url in (("plant", store_url), ("new", new_url)):
        (tmp_path / f"{name}.toml").write_text(f'store.url = "{url}"\n{ASSETS}')
    stored_trolley.hold(0, 70, step=10, load_kg=10_900)
    store.summaries.summarise(None, START + 999, 99)
    railtwin.add_user("ana", role="viewer", password="a long passphrase", plant="plant.toml")

    assert cli("backup --plant plant.toml --out copy.db").status == 0
    assert "8 samples" in cli("restore copy.db --plant new.toml").out
    with Store(backend_at(new_url, tmp_path)) as restored:
        assert contents(restored) == contents(store)
        assert all(contents(restored))
        later = Timeline(asset_of("trolley"), restored, start=START + 80)
        later.hold(0, 20, step=10, load_kg=10_900, hydraulic_pressure_bar=300)
        assert [each.id for each in restored.alarms.standing()][:2] == [1, 2]
    assert "has been used" in " ".join(cli("restore copy.db --plant new.toml").err.split())


@pytest.mark.both_databases
def test_a_backup_under_load_is_of_one_moment(mosquitto, store_url, start, cli, tmp_path):
    shift = Shift(2, 1000)
    (tmp_path / "plant.toml").write_text(shift.plant_file(mosquitto.settings, store_url))
    start(0, "run", "plant.toml", "--only", "monitor")
    with closing(Witness(store_url, tmp_path)) as witness:
        wait_for(lambda: witness.listens_since(0))
        sender = Sender(shift, mosquitto.url, 1000)
        sender.up_to -= 1
        sender.start()
        wait_for(lambda: witness.counted() > 100)
        assert cli("backup --plant plant.toml --out copy.db").status == 0
        sender.up_to += 1
        assert witness.outcome(shift).counted == 2000
    with closing(Witness("sqlite:///copy.db", tmp_path)) as copy:
        stored = {
            (asset, each.ts) for asset in shift.assets for each in copy.store.samples.between(asset, 0, 4e9)
        }
        assert 100 < len(stored) < 2000
        assert stored == {(asset, ts) for asset, ts, _ in shift.messages[: len(stored)]}
        assert copy.counted() + len(copy.store.writer.recover()) == len(stored)


def test_what_cannot_be_backed_up_or_restored_is_refused_and_nothing_is_lost(cli, store, store_url, tmp_path):
    (tmp_path / "plant.toml").write_text(f'store.url = "{store_url}"\n{ASSETS}')
    (tmp_path / "new.toml").write_text(ASSETS)
    (tmp_path / "notes.db").write_text("Not a database at all. " * 20)
    cli("backup --plant plant.toml --out newer.db")
    with closing(sqlite3.connect(tmp_path / "newer.db", isolation_level=None)) as connection:
        connection.execute(f"UPDATE {schema.VERSION_TABLE} SET version_num = '999'")
    for line, why in {
        "backup --plant new.toml --out copy.db": "no store",
        "backup --plant plant.toml --out notes.db": "exists already",
        "backup --plant plant.toml --out no/copy.db": "Check the folder",
        "restore nothing.db --plant new.toml": "no backup",
        "restore notes.db --plant new.toml": "not a database",
        "restore newer.db --plant new.toml": "newer railtwin",
    }.items():
        outcome = cli(line)
        assert (outcome.status, why in " ".join(outcome.err.split())) == (2, True), outcome.err
    assert (tmp_path / "notes.db").read_text().startswith("Not a database")
    assert not (tmp_path / "railtwin.db").exists()
