import io
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import railtwin
from railtwin.monitoring import open_store
from railtwin.plant_file import PlantFile
from tests.support.processes import ROOT

PLANT = '[assets.trolley-1]\ntype = "trolley"\n'
FIVE = (ROOT / "examples" / "plants" / "five_by_five.toml").read_text()


@pytest.fixture(autouse=True)
def plant_file(cli):
    Path("p.toml").write_text(PLANT)


def exported():
    railtwin.export_register(plant="p.toml", out="r.csv")
    return pd.read_csv("r.csv", dtype=str, keep_default_na=False).set_index("hazard", drop=False)


def change(hazard_id, **cells):
    table = exported()
    table.loc[hazard_id, list(cells)] = list(cells.values())
    table.to_csv("new.csv", index=False)


def audit():
    with open_store(PlantFile(Path("p.toml"))) as store:
        return [entry.what for entry in store.audit.find(100)]


def test_users_and_tokens(cli, monkeypatch):
    def add(line, password):
        monkeypatch.setattr("sys.stdin", io.StringIO(password))
        return cli(f"user add {line} --plant p.toml --password-stdin")

    assert add("officer --role safety_officer", "long enough\n").status == 0
    assert "already a user" in add("Officer --role viewer", "long enough").err
    assert "from 8" in add("other --role viewer", "short").err
    assert "unknown role" in add("other --role boss", "long enough").err
    assert len(cli("user token officer --plant p.toml").out.split()) == 1
    assert cli("user token nobody --plant p.toml").status == 2
    cli("user change officer --role viewer --plant p.toml")
    assert railtwin.list_users(plant="p.toml") == {"officer": "viewer"}
    cli("user remove officer --plant p.toml")
    assert len(audit()) == 4


@pytest.mark.parametrize("name", ["r.csv", "r.xlsx"])
def test_an_export_comes_back_equal_and_its_text_is_never_a_formula(cli, name):
    action = "Fit a | b | Stores | 2026-03-02 | 1x2 | open"
    change("T6", title="=1+1", threats="-1 bolt\n@wind, č", group="'=x", actions=action, status="confirmed")
    assert len(railtwin.import_register("new.csv", plant="p.toml", apply="Review")) == 1
    assert cli(f"register export --plant p.toml --out {name}").status == 0
    assert cli(f"register import {name} --plant p.toml --json").json["changes"] == []
    assert (exported().title["T6"], exported().actions["T6"], exported().status["T5"]) == (
        "'=1+1",
        action,
        "proposed",
    )
    if name == "r.xlsx":
        cell = openpyxl.load_workbook(name).active["D7"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_preview_changes_nothing_and_an_outdated_file_is_refused(cli):
    change("T3", likelihood="2")
    preview = cli("register import new.csv --plant p.toml").out
    assert "T3: rating low (unlikely, moderately harmful) → medium" in preview
    assert audit() == []
    old = Path("r.csv").read_text()
    cli("register import new.csv --plant p.toml --apply Review")
    Path("old.csv").write_text(old)
    assert (
        "row 4: T3 of trolley-1 has been changed since"
        in cli("register import old.csv --plant p.toml --apply x").err
    )


def test_a_bad_file_changes_nothing_and_its_rows_are_named(cli):
    table = exported()
    table.loc["T1", "title"], table.loc["T2", "likelihood"], table.loc["T13", "rules"] = (
        "Fine",
        "7",
        "overlord",
    )
    table.to_csv("new.csv", index=False)
    outcome = cli("register import new.csv --plant p.toml --apply Review")
    assert outcome.status == 2
    assert [line.partition(":")[0] for line in outcome.err.splitlines()[1:]] == ["row 3", "row 14"]
    Path("new.xlsx").write_text("not a workbook")
    assert "not a readable xlsx" in cli("register import new.xlsx --plant p.toml").err
    assert audit() == []


def test_a_matrix_that_would_orphan_a_rating_is_refused_until_it_is_mapped(cli):
    change("T1", status="confirmed")
    cli("register import new.csv --plant p.toml --apply Review")
    Path("p.toml").write_text("\n".join(line for line in FIVE.splitlines() if not line.startswith("map.")))
    outcome = cli("run p.toml --only monitor")
    assert outcome.status == 2
    assert 'map.consequences."Extremely harmful"' in outcome.err
    Path("p.toml").write_text(FIVE)
    table = exported()[["likelihood", "consequence", "level", "status"]]
    assert list(table.loc["T1"]) == ["3", "5", "high", "confirmed"]
    assert list(table.loc["T3"]) == ["1", "3", "low", "proposed"]
    assert cli("report risk --plant p.toml --out r.html").status == 0
    assert "Almost certain" in Path("r.html").read_text()


def test_a_limit_changed_in_the_plant_file_is_audited(cli):
    for text in (PLANT, PLANT, PLANT + "parameters.ring_moment_knm = 25\nrules.noise.enabled = false"):
        Path("p.toml").write_text(text)
        assert cli("report shift --plant p.toml --out s.html").status == 0
    assert audit() == [
        "Changed trolley.noise: warning if noise_dba is above 85 for 60 s → off",
        "Changed trolley.load_off_centre: critical if tilting_moment_knm is above 20 → "
        "critical if tilting_moment_knm is above 25",
    ]
    assert "The plant is not being watched" in Path("s.html").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FIVE.replace('"medium", "high",   "high",', '"medium", "low",   "high",'), "a level falls"),
        (FIVE.replace('"extreme"],\n]', '"severe"],\n]'), "unknown level 'severe'"),
        (PLANT + '[notify.a]\nurl = "nothing://user:s3cret@127.0.0.1"', "Apprise does not know this address"),
        (PLANT + '[notify.a]\nurl = ["json://s3cret@127.0.0.1"]', "should be text in quotes"),
        (PLANT + '[notify.a]\nurl = "json://127.0.0.1"\nassets = ["troley-1"]', "Did you mean 'trolley-1'?"),
    ],
    ids=lambda each: each[-20:],
)
def test_a_bad_matrix_or_channel_is_named(cli, text, message):
    Path("p.toml").write_text(text)
    outcome = cli("run p.toml")
    assert (outcome.status, message in outcome.err, "s3cret" in outcome.err) == (2, True, False)
