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


@pytest.mark.parametrize("swap_min", [10, 120, 600])
def test_slower_swaps_do_not_turn_no_into_yes(swap_min):
    result = study(**{"charging.spare_batteries": 2, "charging.swap_min": swap_min})
    assert (result["completes_shift"], result["answer"][:3]) == (0, "No:")
    assert result["swap_wait_min"] == swap_min * result["swaps"] > 0
    assert ("swaps take" in result["answer"]) == (result["stopped_by"] == "time") == (swap_min > 10)


def test_work_lost_to_swaps_is_made_up_in_overtime_or_fails_the_shift():
    settings = {"profile.current_a": 14, "charging.spare_batteries": 1}
    result = study(**settings)
    assert (result["swap_wait_min"], result["overtime_min"]) == (20, 20)
    assert "20 min of overtime" in result["answer"]
    assert study(**settings, overtime_min=5)["stopped_by"] == "time"


@pytest.mark.parametrize("breaks_at_h", [[], [2.01, 4, 7.5]])
def test_standby_makes_up_for_swaps_and_all_the_work_is_done(breaks_at_h):
    settings = {"duty.lift": 0.1, "duty.drive": 0.3, "duty.slew": 0.1, "battery_capacity_ah": 200}
    charging = {"spare_batteries": 3, "swap_min": 40, "chargers": 0, "breaks_at_h": breaks_at_h}
    scenario = Scenario.of(settings | {f"charging.{key}": value for key, value in charging.items()})
    outcome = run_shift(scenario, 0, record=True)
    driven_s = sum(each.step.duration_s for each in outcome.moments if each.step.mode == "drive")
    assert (outcome.stopped_by, outcome.swaps > 0) == (None, True)
    assert driven_s == pytest.approx(0.3 * scenario.working_s)


def test_a_spare_that_is_too_slow_to_fit_does_no_harm():
    slow = {"charging.spare_batteries": 1, "charging.swap_min": 600}
    assert study(**slow)["required_capacity_ah"] == study()["required_capacity_ah"]


def test_a_job_that_ends_long_after_the_shift_is_not_completed():
    settings = {"jobs.per_hour": 1, "jobs.distance_m": 3000, "battery_capacity_ah": 600, "runs": 2}
    result = study(**settings, shift_h=1)
    assert (result["completes_shift"], result["stopped_by"]) == (0, "time")
    assert "more work than time" in result["answer"]
    assert study(**settings, shift_h=1, overtime_min=120)["overtime_min"] > 40


def test_a_last_job_that_runs_a_little_over_is_completed():
    settings = {"jobs.per_hour": 17, "fleet.gate_closures_per_hour": 10, "battery_capacity_ah": 600}
    outcomes = [run_shift(Scenario.of(settings | {"shift_h": 1}), run) for run in range(20)]
    assert {each.stopped_by for each in outcomes} == {None}
    assert any(each.overtime_s for each in outcomes)


def test_logs_can_be_swept(cli):
    for name, current_a, end_s in (("a", 15, 3600), ("b", 30, 1800)):
        rows = "".join(f"{second},{current_a}\n" for second in range(0, end_s + 1, 10))
        Path(f"{name}.csv").write_text(f"ts,battery_current_a\n{rows}")
    results = cli("whatif --sweep profile.log=a.csv,b.csv --json").json["results"]
    for name, result in zip(("a.csv", "b.csv"), results, strict=True):
        assert result["settings"]["profile.log"] == name
        assert [result] == cli(f"whatif --set profile.log={name} --json").json["results"]
    assert "b.csv" in cli("whatif --sweep profile.log=a.csv,b.csv").out


def test_a_log_too_short_for_a_shift_is_named(cli):
    Path("two.csv").write_text("ts,battery_current_a\n0,10\n0.1,10\n")
    outcome = cli("whatif --set profile.log=two.csv")
    assert (outcome.status, "--set: shift_h" in outcome.err) == (2, False)
    assert "two.csv covers 0.1 s" in outcome.err
    assert cli("whatif --set profile.log=two.csv --sweep shift_h=0.01").status == 0
