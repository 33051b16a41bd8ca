from pathlib import Path

import pytest

import railtwin
from tests.support.processes import ROOT
from twin.whatif.scenario import Scenario
from twin.whatif.shift import run_shift

JOBS = {"jobs.per_hour": 10, "runs": 5}


def study(scenario=None, **settings):
    (result,) = railtwin.whatif(scenario, settings=settings).to_dict()["results"]
    return result


def test_the_design_duty_does_not_last_its_nominal_time(cli):
    (result,) = cli("whatif --json").json["results"]
    assert result["nominal_runtime_h"] == pytest.approx(1.405, abs=0.001)
    assert result["runtime_range_h"][0] < 0.7 < result["runtime_h"] < 1.0
    assert result["runtime_h"] == pytest.approx(
        railtwin.design("trolley").figures["modelled_runtime_h"], abs=1e-4
    )
    assert (result["limited_by"], result["completes_shift"], result["extrapolates"]) == ("voltage", 0, True)
    shafts_kwh = {"drive": 0.6 * 1.5 / 0.79, "lift": 0.2 * 5.5 / 0.88, "slew": 0.2 * 0.25 / 0.64}
    expected_kwh = {use: 8 * kwh / 0.95 for use, kwh in shafts_kwh.items()} | {"standby": 0.4}
    assert result["energy_kwh"] == pytest.approx(expected_kwh, rel=1e-4)
    assert [alarm["rule"] for alarm in result["alarms"]] == ["trolley.battery_undervoltage"]
    assert cli("whatif").out.startswith(result["answer"])


def test_at_the_rated_current_it_lasts_the_allowed_depth_and_does_not_extrapolate():
    result = study({"profile": {"current_a": 15}, "shift_h": 3})
    assert (result["runtime_h"], result["limited_by"], result["extrapolates"]) == (4, "depth", False)
    assert result["battery_life_years"] == 8
    assert study({"profile": {"current_a": 15}})["battery_life_years"] == 1750 * 60 / (120 * 250)


def test_a_jobs_energy_is_what_the_physics_gives():
    result = study(
        {"jobs": {"per_hour": 5, "load_kg": 4000, "distance_m": 0, "lift_height_mm": 800, "slew_deg": 0}}
    )
    lifted_kwh = 40 * (4000 + 970 + 419 / 2) * 9.81 * 0.8 / 3.6e6
    assert result["energy_kwh"]["lift"] == pytest.approx(lifted_kwh / 0.95**4 / 0.88, rel=0.02)
    assert (result["runs"], result["energy_kwh"]["drive"]) == (1, 0)


def test_the_least_capacity_is_the_least_for_95_of_100_runs():
    settings = {"shift_h": 2, "jobs.load_kg": [500, 9000], "runs": 60}
    result = study(**settings)
    scenario, least_ah = Scenario.of(settings), result["required_capacity_ah"]
    completed = [
        sum(run_shift(scenario, run, ah).stopped_by is None for run in range(60))
        for ah in (least_ah, least_ah - 0.1)
    ]
    assert completed[0] >= 57 > completed[1]
    assert result["runtime_p10_h"] < result["runtime_p50_h"] < result["runtime_p90_h"]


def test_a_seed_repeats_itself():
    assert study(**JOBS) == study(**JOBS)
    assert study(**JOBS)["energy_kwh"] != study(**JOBS, seed=1)["energy_kwh"]


def test_charging_in_breaks_helps_less_when_the_charger_is_shared():
    def least_ah(**settings):
        return study(
            **{"profile.current_a": 10, "charging.breaks_at_h": [4], "charging.break_min": 60}, **settings
        )["required_capacity_ah"]

    alone, none = least_ah(), least_ah(**{"charging.chargers": 0})
    assert alone < 0.85 * none
    assert least_ah(**{"fleet.trolleys": 2}) == none
    assert least_ah(**{"fleet.trolleys": 2, "charging.chargers": 2}) == alone


def test_spare_batteries_see_a_shift_through():
    outcomes = [study(**{"profile.current_a": 14, "charging.spare_batteries": spares}) for spares in (0, 1)]
    assert [(each["completes_shift"], each["swaps"]) for each in outcomes] == [(0, 0), (1, 2)]


def test_a_busy_gate_costs_time_and_no_battery_mends_that():
    assert 0 < study(**JOBS, **{"fleet.gate_closures_per_hour": 6})["gate_wait_min"] < 30
    result = study(
        **JOBS, battery_capacity_ah=200, **{"fleet.gate_closures_per_hour": 30, "fleet.gate_closed_s": 300}
    )
    assert (result["stopped_by"], result["required_capacity_ah"]) == ("time", None)
    assert "more work than time" in result["answer"]


def test_heavy_loads_trip_the_live_rules():
    result = study({"jobs": {"load_kg": 10_400}, "parameters": {"battery_capacity_ah": 300}})
    assert {alarm["rule"] for alarm in result["alarms"]} == {"trolley.overload", "trolley.pressure_high"}
    assert {risk["hazard"]: risk["worst"] for risk in result["risks"]} == {"T6": "high", "T12": "high"}
    assert study(**JOBS, battery_capacity_ah=300)["alarms"] == []


def test_a_recorded_day_is_replayed_and_a_gap_is_said(cli):
    Path("days").mkdir()
    rows = [f"{second},15\n" for second in [*range(0, 3601, 10), *range(7200, 10_801, 10)]]
    Path("days/monday.csv").write_text("time,Amps\n" + "".join(rows))
    Path("days/monday.toml").write_text('[profile]\nlog = "monday.csv"\nmap.battery_current_a = "Amps"')
    (result,) = cli("whatif days/monday.toml --json").json["results"]
    assert (result["settings"]["shift_h"], result["lowest_charge_pct"]) == (3, 60)
    assert result["runtime_h"] == pytest.approx(6, abs=0.01)
    assert "The log says nothing of 60 min, which count as rest." in result["notes"]


def test_a_sweep_gives_each_point_and_reports_progress(cli):
    results = cli("whatif --sweep battery_capacity_ah=75,600 --sweep duty.lift=0.1,0.2 --json").json[
        "results"
    ]
    points = [(each["settings"]["battery_capacity_ah"], each["settings"]["duty.lift"]) for each in results]
    assert points == [(75, 0.1), (75, 0.2), (600, 0.1), (600, 0.2)]
    assert [each["completes_shift"] for each in results] == [0, 0, 1, 1]
    shares = []
    table = railtwin.whatif(
        sweep={"battery_capacity_ah": range(75, 1075, 25)}, on_progress=shares.append
    ).results
    assert table.runtime_h.is_monotonic_increasing
    assert (table.runtime_h[0], shares[-1]) == (results[1]["runtime_h"], 1)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.name)
def test_the_examples(path):
    assert study(path, runs=3)["completes_shift"] == 1


@pytest.mark.parametrize(
    ("flags", "text", "message"),
    [
        ("--set duty.lift=0.3", "", "duty.lift, duty.drive and duty.slew add up to 1.1"),
        ("--set battery_capacity_ah=-75", "", "battery_capacity_ah must be a number above 0"),
        ("", "[jobs]\nload_kg = [2000, 20000]", "jobs.load_kg is 20000, which the lift cannot raise"),
        ("", "[jobs]\nload_kg = [8000, 2000]", "jobs.load_kg must be one number, or the least and the most"),
        ("", "[jobs]\nlift_height_mm = 900", "jobs.lift_height_mm is 900"),
        ("", "[jobs]\n[duty]", "both duty and jobs"),
        ("", "[job]\nper_hour = 1", "Did you mean 'jobs'?"),
        ("", "[jobs]\nper_our = 1", "Did you mean 'jobs.per_hour'?"),
        ("", "[profile]", "either profile.current_a or profile.log"),
        ("", '[profile]\nlog = "none.csv"', "cannot read none.csv"),
        ("", "[charging]\nbreaks_at_h = [9]", "charging.breaks_at_h must lie within shift_h"),
        ("--set battery_ratings=185:5,225:20", "", "Each pair is hours, then Ah"),
        ("--set runs=100000", "shift_h = 100\n[jobs]", "the limit is 200 million"),
        ("--set jobs.per_hour=3600", "", "one shift may have 200000 steps"),
        ("--sweep chemistry=lifepo4,nickel", "", "--sweep chemistry=nickel"),
        ("--sweep a=1 --sweep b=1 --sweep c=1", "", "one or two keys"),
    ],
)
def test_a_bad_scenario_names_its_key(cli, flags, text, message):
    Path("a.toml").write_text(text or "shift_h = 8")
    outcome = cli(f"whatif a.toml {flags}")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
