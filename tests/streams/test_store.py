import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from hypothesis import given
from hypothesis import strategies as st

from railtwin import InputError
from streams.store import Store, StoreUnavailable, schema
from streams.store.database import Database
from streams.store.sqlite import Sqlite
from streams.store.thinning import Series, thin
from tests.support.timeline import START

pytestmark = pytest.mark.both_databases


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def test_the_migrations_build_todays_schema(tmp_path):
    with closing(Database(Sqlite(tmp_path / "new.db"))) as database, database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": schema.VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []
        assert context.get_current_revision() == str(schema.VERSION)
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2


def test_a_newer_store_is_refused_and_left_untouched(tmp_path):
    path = tmp_path / "newer.db"
    Database(Sqlite(path)).close()
    sql(path, f"UPDATE {schema.VERSION_TABLE} SET version_num = '999'")
    before = path.read_bytes()
    with pytest.raises(InputError, match="newer railtwin"):
        Store(Sqlite(path))
    assert path.read_bytes() == before


def test_other_files_are_refused_and_left_untouched(tmp_path):
    sql(tmp_path / "other.db", "CREATE TABLE invoices (id)")
    (tmp_path / "notes.db").write_text("Not a database at all. " * 20)
    for name, message in (("other.db", "other program"), ("notes.db", "not a database")):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match=message):
            Store(Sqlite(tmp_path / name))
        assert (tmp_path / name).read_bytes() == before


def test_a_batch_is_stored_whole_or_not_at_all(stored_trolley, store, tmp_path):
    refusal = "CREATE TRIGGER full BEFORE INSERT ON alarms BEGIN SELECT RAISE(ABORT, 'disk full'); END"
    sql(tmp_path / "test.db", refusal)
    stored_trolley.intake.receive("railtwin/trolley/telemetry", b'{"load_kg": 10900}', START)
    batch = stored_trolley.intake.take_batch()
    with pytest.raises(StoreUnavailable, match="disk full"):
        store.commit(batch)
    assert (store.samples.counts(), store.states()["trolley"].twin.newest) == ({}, None)
    sql(tmp_path / "test.db", "DROP TRIGGER full")
    store.commit(batch)
    assert (store.samples.counts(), len(store.alarms.standing())) == ({"trolley": 1}, 1)


@given(spike=st.integers(0, 4999), dip=st.integers(0, 4999), points=st.integers(2, 300))
def test_thinning_keeps_a_one_sample_spike_and_dip(spike, dip, points):
    values = [float(index % 7) for index in range(5000)]
    values[dip], values[spike] = -50.0, 99.0
    thinned = thin(Series(list(map(float, range(5000))), values), points)
    assert (min(thinned.v), max(thinned.v)) == (min(values), 99)
    assert len(thinned.t) <= points + 2
    assert thinned.t == sorted(thinned.t)
