import pytest

import railtwin
from streams.store.alarms import AlarmFilter

pytestmark = pytest.mark.both_databases
PLANT = "".join(f'[assets.{id_}]\ntype = "trolley"\nsignals.note.kind = "text"\n' for id_ in ("a", "b"))


@pytest.fixture
def a(described, store_url):
    return described(f'store.url = "{store_url}"\n{PLANT}')


def stored(timeline, asset):
    return list(timeline.store.samples.between(asset, 0, 4e9))


def test_importing_twice_adds_nothing_and_nothing_live_moves(a, cli):
    a.at(0, load_kg=100)
    cli("simulate trolley --duration 50m --fault overload@1m --out old.csv")
    before = a.store.states()
    added = [cli("import old.csv --plant plant.toml --asset a --json").json["added"] for _ in range(2)]
    assert (added, a.store.samples.counts()) == ([3000, 0], {"a": 3001})
    assert (a.store.states(), a.store.alarms.find(AlarmFilter(), 0, None)) == (before, [])
    assert any(value for _, value in a.history("load_est_kg"))
    assert [each.what for each in a.store.audit.find(9)] == ["Imported 3000 samples from old.csv"]


@pytest.mark.parametrize("name", ["out.csv", "out.jsonl"])
def test_an_export_imports_back_equal(a, cli, tmp_path, name):
    notes = ["=1+1", "", "null", "'x", "007", "1,5", 'a "b"\nc', "čćž", "nan", "-5"]
    for count, note in enumerate(notes):
        a.at(count + 0.000001, note=note, load_kg=1.234 + count, path_blocked=count % 2 == 0)
    a.at(20, load_kg=None, mode="lift", oil_temp_c=1e-7)
    assert cli(f"export --plant plant.toml --asset a --out {name} --json").json["samples"] == 11
    assert cli(f"import {name} --plant plant.toml --asset b --json").json["problems"] == []
    assert stored(a, "b") == stored(a, "a")
    assert ",=1+1" not in (tmp_path / name).read_text()


def test_an_export_of_a_stretch(a, tmp_path):
    a.hold(0, 120, load_kg=1)
    within = {"start": "2026-03-02T06:01", "end": "2026-03-02T06:01:09"}
    assert (
        railtwin.export_log(plant=tmp_path / "plant.toml", asset="a", out=tmp_path / "x.csv", **within) == 10
    )


def test_a_stored_value_stays_unless_it_is_to_be_overwritten(a, cli, tmp_path):
    a.at(0, load_kg=100)
    (tmp_path / "x.csv").write_text("ts,load_kg,oil_temp_c\n2026-03-02T06:00:00Z,7,40\n")
    assert "1 were stored with other values" in cli("import x.csv --plant plant.toml --asset a").out
    assert stored(a, "a")[0].values == {"load_kg": 100, "oil_temp_c": 40}
    cli("import x.csv --plant plant.toml --asset a --overwrite")
    assert stored(a, "a")[0].values == {"load_kg": 7, "oil_temp_c": 40}


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        ("", "--start 2026"),
        ("--start 2026-03-02 --map mode=Mode", "unknown column"),
        ("--start 1990-01-01", "before 2000"),
    ],
)
def test_a_failed_import_leaves_the_store_as_it_was(a, cli, tmp_path, flags, told):
    (tmp_path / "x.csv").write_text("ts,load_kg\n" + "".join(f"{second},1\n" for second in range(3000)))
    outcome = cli(f"import x.csv --plant plant.toml --asset a {flags}")
    assert (outcome.status, a.store.samples.counts()) == (2, {})
    assert told in outcome.err
    assert cli("import x.csv --plant plant.toml --asset a --start 2026-03-02 --json").json["added"] == 3000
