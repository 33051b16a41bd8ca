import json
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from hypothesis import given
from hypothesis import strategies as st

from railtwin import InputError
from streams.intake import Intake
from streams.store import Store, StoreUnavailable, schema
from streams.store.backend import backend_at
from streams.store.database import Database
from streams.store.sqlite import Sqlite
from streams.store.thinning import Series, thin
from tests.support.timeline import START

pytestmark = pytest.mark.both_databases


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def test_the_migrations_build_todays_schema(store):
    with closing(Database(store.backend)) as database, database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": schema.VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []
        assert context.get_current_revision() == str(schema.VERSION)
        durable = (
            {"SHOW synchronous_commit": "on"}
            if store.backend.shared
            else {"PRAGMA journal_mode": "wal", "PRAGMA synchronous": 2}
        )
        assert {each: connection.exec_driver_sql(each).scalar() for each in durable} == durable


def test_other_files_are_refused_and_left_untouched(tmp_path):
    sql(tmp_path / "other.db", "CREATE TABLE invoices (id)")
    (tmp_path / "notes.db").write_text("Not a database at all. " * 20)
    for name, message in (("other.db", "other program"), ("notes.db", "not a database")):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match=message):
            Store(Sqlite(tmp_path / name))
        assert (tmp_path / name).read_bytes() == before


def test_a_batch_is_stored_whole_or_not_at_all(stored_trolley, store):
    def rename(old, new):
        with closing(Database(store.backend)) as database, database.writing() as connection:
            connection.exec_driver_sql(f"ALTER TABLE {old} RENAME TO {new}")

    rename("alarm_events", "elsewhere")
    stored_trolley.intake.receive("railtwin/trolley/telemetry", b'{"load_kg": 10900}', START)
    batch = stored_trolley.intake.take_batch()
    with pytest.raises(StoreUnavailable, match="alarm_events"):
        store.commit(batch)
    assert (store.samples.counts(), store.states()["trolley"].twin.newest) == ({}, None)
    assert (stored_trolley.history("load_kg"), store.alarms.standing()) == ([], [])
    rename("elsewhere", "alarm_events")
    store.commit(batch)
    assert (store.samples.counts(), len(store.alarms.standing())) == ({"trolley": 1}, 1)


def test_states_that_were_not_saved_come_back_from_the_journal(stored_trolley, store):
    intake = stored_trolley.intake
    for seconds in range(30):
        payload = json.dumps({"ts": START + seconds, "load_kg": 10_900, "battery_current_a": 200})
        intake.receive("railtwin/trolley/telemetry", payload.encode(), START + seconds)
        store.commit(intake.take_batch(checkpoint=False))
    assert store.states()["trolley"].twin.newest is None

    saved = store.states(), store.alarms.standing()
    again = Intake(stored_trolley.plant, *saved, START + 30, journal=store.writer.recover())
    store.commit(batch := again.take_batch())
    assert (batch.events, batch.samples, store.writer.recover()) == ([], [], [])
    assert again.watches["trolley"].state == intake.watches["trolley"].state
    assert store.samples.counts() == {"trolley": 30}


@given(spike=st.integers(0, 4999), dip=st.integers(0, 4999), points=st.integers(2, 300))
def test_thinning_keeps_a_one_sample_spike_and_dip(spike, dip, points):
    values = [float(index % 7) for index in range(5000)]
    values[dip], values[spike] = -50.0, 99.0
    thinned = thin(Series(list(map(float, range(5000))), values), points)
    assert (min(thinned.v), max(thinned.v)) == (min(values), 99)
    assert len(thinned.t) <= points + 2
    assert thinned.t == sorted(thinned.t)


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_a_database_that_cannot_hold_every_character_is_refused(postgres, encoding, tmp_path):
    url = postgres.new_database(f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    with pytest.raises(InputError, match=f"is in {encoding}"):
        Store(backend_at(url, tmp_path))
