import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import railtwin
from railtwin.toml_file import TomlFile

LOG = "ts,load_kg\n2026-03-02T06:00:00Z,9000\n2026-03-02T06:00:01Z,10400\n2026-03-02T06:00:02Z,10500\n"


def test_design_prints_a_table_or_json_alone(cli):
    assert "lift_pressure" in cli("design trolley").out
    result = cli("design trolley --json --set load_kg=9000").json
    (pressure,) = (check for check in result["checks"] if check["name"] == "lift_pressure")
    assert (pressure["ok"], pressure["limit"], pressure["unit"]) == (True, 250, "bar")


def test_set_goes_on_top_of_a_parameter_file(cli):
    Path("p.toml").write_text("[parameters]\nbattery_capacity_ah = 150\ndepth_of_discharge = 0.1\n")
    figures = cli("design trolley --json --params p.toml --set depth_of_discharge=0.8").json["figures"]
    assert figures["nominal_runtime_h"] == pytest.approx(2 * 1.405, rel=0.001)


def test_check_reports_alarms_and_risks(cli):
    Path("log.csv").write_text(LOG)
    result = cli("check log.csv --type trolley --json").json
    (alarm,) = result["alarms"]
    assert (result["samples"], result["rejected"]) == (3, 0)
    assert [alarm[key] for key in ("rule", "severity", "raised_at", "cleared_at", "value", "limit")] == [
        *("trolley.overload", "critical", "2026-03-02T06:00:01.000Z", None, 10_400, 10_000)
    ]
    (t6,) = (risk for risk in result["risks"] if risk["hazard"] == "T6")
    assert (t6["assessed"], t6["worst"]) == ("medium", "high")
    assert "trolley.motor_hot" in result["not_monitored"]
    assert "trolley.overload" in cli("check log.csv --type trolley").out
    assert cli("check log.csv --type trolley --fail-on critical").status == 1


def test_check_takes_a_plants_own_limits(cli):
    Path("log.csv").write_text(LOG)
    Path("plant.toml").write_text('[assets.a]\ntype = "trolley"\nrules.overload.critical = 10450\n')
    assert cli("check log.csv --plant plant.toml --asset a --json").json["alarms"][0]["value"] == 10_500


def test_check_maps_columns_units_and_zone(cli):
    Path("log.csv").write_text("Zeit;Last\n2026-03-02 07:00:00;10,0\n2026-03-02 07:00:01;10,4\n")
    flags = "--map ts=Zeit --map load_kg=Last:t --timezone Europe/Zagreb"
    (alarm,) = cli(f"check log.csv --type trolley --json {flags}").json["alarms"]
    assert (alarm["raised_at"], alarm["value"]) == ("2026-03-02T06:00:01.000Z", 10_400)


def test_check_counts_and_shows_what_it_skips(cli):
    Path("log.csv").write_text(f"{LOG}yesterday,1\n2026-03-02T06:00:04Z,1,2,3\n")
    result = cli("check log.csv --type trolley --json").json
    assert (result["samples"], result["rejected"]) == (3, 2)
    assert [problem[:6] for problem in result["problems"]] == ["line 5", "line 6"]


def test_check_writes_the_estimates_for_elapsed_seconds(cli):
    Path("log.jsonl").write_text(
        '{"ts": 0, "load_kg": 10000, "mode": "lift", "lift_height_mm": 0}\n{"ts": 1.5, "load_kg": 0}'
    )
    assert cli("check log.jsonl --type trolley --series out.csv").status == 0
    series = pd.read_csv("out.csv")
    assert (list(series.ts), series.hydraulic_pressure_expected_bar[0]) == ([0, 1.5], 260)


def test_csv_json_lines_and_a_table_give_the_same_alarms(cli):
    results = []
    for name in ("run.csv", "run.jsonl"):
        assert cli(f"simulate trolley --duration 20m --seed 4 --fault overload@5m --out {name}").status == 0
        results.append(cli(f"check {name} --type trolley --json").json)
    table = railtwin.simulate("trolley", "20m", seed=4, faults=["overload@5m"])
    assert results[0] == results[1] == railtwin.check(table, "trolley").to_dict()
    assert results[0]["samples"] == 1200
    assert results[0]["alarms"][0]["raised_at"] > "2026-01-05T06:05"
    assert "trolley.overload" in set(railtwin.check("run.csv", "trolley").alarms.rule)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design troley", "Did you mean 'trolley'?"),
        ("design trolley --set lod_kg=1", "--set: unknown parameter 'lod_kg'. Did you mean 'load_kg'?"),
        ("design trolley --set load_kg=nan", "load_kg must be a number above 0"),
        ("design trolley --set load_kg", "write it as --set KEY=VALUE"),
        ("design trolley --set leg_down_deg=50", "must be less than leg_up_deg"),
        ("design trolley --params none.toml", "cannot read none.toml"),
        ("simulate trolley --duration soon --out a.csv", "--duration: 'soon' is not a duration"),
        ("simulate trolley --fault leak@1m --out a.csv", "unknown fault 'leak'"),
        ("simulate trolley --duration 1m --fault overload@2m --out a.csv", "after the run has ended"),
        ("simulate trolley --out a.txt", "must end in .csv or .jsonl"),
        ("simulate trolley --out none/a.csv", "cannot write none/a.csv"),
        ("simulate trolley", "either --out FILE, or --mqtt"),
        ("simulate trolley --mqtt broker --asset a", "looks like mqtt://"),
        ("check none.csv --type trolley", "cannot read none.csv"),
        ("check log.csv", "either --type TYPE, or --plant"),
        ("check log.csv --type trolley --map load_kg=Weight", "unknown column 'Weight'"),
        ("check log.csv --type trolley --map load_kg=load_kg:bar", "cannot convert 'bar' to kg"),
        ("check log.csv --type trolley --timezone Zagreb", "Did you mean 'Europe/Zagreb'?"),
        ("check log.csv --type trolley --series log.csv", "would overwrite the log"),
        ("run none.toml", "railtwin init none.toml"),
        ("init log.csv", "exists already"),
        ("demo --port 70000", "--port"),
    ],
)
def test_a_bad_flag_exits_with_2_and_says_how_to_mend_it(cli, line, message):
    Path("log.csv").write_text(LOG)
    outcome = cli(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert Path("log.csv").read_text() == LOG


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"ts,load_kg\n", "no rows"),
        (b"when,load_kg\n1,2\n", "--map ts=COLUMN"),
        (b"ts,Weight\n1,2\n", "--map load_kg=COLUMN"),
        (b"ts,load_kg,load_kg\n1,2,3\n", "two columns"),
        (b"ts,load_kg\nMonday,2\n", "line 2"),
        (b"ts,load_kg\n03/04/2026 06:00,2\n", "--date-order dmy or --date-order mdy"),
        (b"ts;load_kg\n0;1,234\n", "--decimal point or --decimal comma"),
        (b'[\n  {\n    "ts": 0\n  }\n]', "Save it as JSON Lines"),
        (b"\x89PNG\0\0\0", "not a text file"),
    ],
)
def test_a_bad_log_exits_with_2(cli, content, message):
    Path("log.csv").write_bytes(content)
    outcome = cli("check log.csv --type trolley")
    assert outcome.status == 2
    assert "log.csv" in outcome.err
    assert message in outcome.err


def test_help_imports_nothing_heavy():
    probe = "import json, sys, railtwin.cli; print(json.dumps(list(sys.modules)))"
    modules = json.loads(subprocess.run([sys.executable, "-c", probe], capture_output=True).stdout)
    assert not {"dash", "numpy", "pandas", "sqlalchemy", "simpy"} & set(modules)


def test_output_survives_an_ascii_locale():
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "railtwin", "design", "trolley"]
    assert b"lift_pressure" in subprocess.run(command, capture_output=True, env=ascii_only, check=True).stdout


def test_the_flags_and_the_keywords_settle_a_log(cli):
    Path("log.csv").write_text("ts;load_kg\n03/04/2026 06:00;10,400\n")
    result = cli(
        "check log.csv --type trolley --date-order dmy --decimal point --encoding cp1250 --json"
    ).json
    assert result == railtwin.check("log.csv", "trolley", date_order="dmy", decimal="point").to_dict()
    assert (result["start"][:10], result["alarms"][0]["unit"]) == ("2026-04-03", "kg")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1250"])
def test_a_plant_file_loads_as_notepad_saves_it(tmp_path, encoding):
    text = '# Održavanje\r\n[plant]\r\nname = "Čakovec"\r\ntimezone = "Europe/Zagreb"\r\n'
    (tmp_path / "plant.toml").write_bytes(text.encode(encoding))
    assert TomlFile(tmp_path / "plant.toml").data["plant"]["name"] == "Čakovec"


def test_asking_for_the_health_of_a_plant_that_has_never_run_makes_no_store(cli, tmp_path):
    cli("init")
    outcome = cli("health --plant plant.toml")
    assert (outcome.status, "never run" in outcome.out) == (1, True)
    assert not (tmp_path / "railtwin.db").exists()
