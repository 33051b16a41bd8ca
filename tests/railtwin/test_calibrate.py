"""The logs are simulated, so these show that a fit finds what was put in, and no more."""

from pathlib import Path

import pytest

import railtwin
from railtwin.plant_file import PlantFile
from twin.battery.model import Battery, BatteryState
from twin.battery.parameters import BatteryParameters


def test_a_trolley_that_is_not_its_drawing(cli):
    real = {"battery_health_pct": 80, "rolling_resistance": 0.007, "pump_motor_efficiency": 0.8}
    railtwin.simulate("trolley", "2h", settings=real).to_csv("log.csv", index=False)
    state, rows = BatteryState(Battery(BatteryParameters(), health=0.8)), []
    while state.charge > 0.01:
        rows.append(f"{60 * len(rows)},{state.voltage_v},{12 * bool(rows)}\n")
        state.draw_current(12 * (len(rows) > 1), 60)
    Path("deep.csv").write_text("ts,battery_voltage_v,battery_current_a\n" + "".join(rows))
    result = cli("calibrate log.csv deep.csv --type trolley --set tare_kg=2497 --out fitted.toml --json").json
    fitted = {each["name"]: each for each in result["parameters"]}
    for name, value in real.items():
        assert (
            abs(fitted[name]["value"] - value)
            <= fitted[name]["uncertainty"]
            < abs(fitted[name]["before"] - value)
        )
    assert all(each["after"] < each["before"] / 2 for each in result["errors"])

    origins = {
        each["name"]: each["origin"]
        for each in cli("design trolley --params fitted.toml --json").json["parameters"]
    }
    assert [origins[name] for name in ("rolling_resistance", "tare_kg", "platform_kg")] == [
        "calibrated",
        "plant",
        "design",
    ]
    Path("plant.toml").write_text('[assets.a]\ntype = "trolley"\nparams_file = "fitted.toml"')
    assert (
        PlantFile(Path("plant.toml")).plant.assets["a"].parameters.origin("battery_health_pct")
        == "calibrated"
    )
    assert cli("whatif --params fitted.toml --json").json["results"][0]["runtime_h"] < 0.7


def test_a_log_at_rest_determines_nothing_of_the_work(cli):
    Path("log.csv").write_text(
        "ts,battery_voltage_v,battery_current_a\n" + "".join(f"{s},49.5,0\n" for s in range(100))
    )
    outcome = cli("calibrate log.csv --type trolley")
    assert "These logs determine no parameter." in outcome.out
    assert "Cannot determine battery_health_pct" in outcome.out
    assert "Cannot determine rolling_resistance" in outcome.out


@pytest.mark.parametrize(
    ("machine", "name", "value"),
    [
        ("gate", "friction_bar", 18),
        ("spring_tester", "thread_friction", 0.22),
        ("y25_rig", "heat_loss_w", 150),
        ("roller_rig", "usual_noise_dba", 74),
    ],
)
def test_the_other_machines(machine, name, value):
    log = railtwin.simulate(machine, "1h", settings={name: value}, seed=1)
    fitted = railtwin.calibrate(log, type=machine).parameters.set_index("name").value
    assert fitted[name] == pytest.approx(value, rel=0.05)


def test_it_overwrites_no_other_file(cli):
    Path("plant.toml").write_text("[assets]")
    assert "was not written by calibrate" in cli("calibrate log.csv --type trolley --out plant.toml").err


def reasons(result):
    return {each["name"]: each["reason"] for each in result["undetermined"]}


@pytest.mark.parametrize(
    ("machine", "signal", "stuck_at", "names"),
    [
        ("trolley", "battery_current_a", 0, None),
        ("trolley", "battery_current_a", 5, None),
        ("trolley", "battery_voltage_v", 48, {"battery_health_pct", "resistance_mohm_ah", "rested_cell_v"}),
        ("spring_tester", "drive_torque_nm", 0, None),
        ("spring_tester", "drive_torque_nm", 1, None),
        ("gate", "hydraulic_pressure_bar", 0, {"friction_bar"}),
        ("roller_rig", "vibration_mm_s", 0, {"usual_vibration_mm_s"}),
        ("roller_rig", "noise_dba", 60, {"usual_noise_dba"}),
    ],
)
@pytest.mark.parametrize("jitter", [0, 0.01])
def test_a_stuck_sensor_determines_nothing(machine, signal, stuck_at, names, jitter):
    log = railtwin.simulate(machine, "15m", seed=1)
    log[signal] = [stuck_at + jitter * (row % 3) for row in range(len(log))]
    result = railtwin.calibrate(log, type=machine).to_dict()
    assert names <= set(reasons(result)) if names else result["parameters"] == []


def test_steady_driving_on_no_current_writes_nothing(cli):
    rows = "".join(f"{second},drive,5000,1,50,0\n" for second in range(600))
    Path("log.csv").write_text(f"ts,mode,load_kg,speed_m_s,battery_voltage_v,battery_current_a\n{rows}")
    result = cli("calibrate log.csv --type trolley --out fitted.toml --json").json
    assert result["parameters"] == []
    assert "sensor" in reasons(result)["rolling_resistance"]
    assert "rolling_resistance =" not in Path("fitted.toml").read_text()


@pytest.mark.parametrize(
    ("machine", "signal", "factor", "name", "reason"),
    [
        ("spring_tester", "drive_torque_nm", 10, "thread_friction", "end of its range"),
        ("spring_tester", "drive_torque_nm", 0.2, "thread_friction", "implausible"),
    ],
)
def test_a_fit_on_its_bound_or_implausible_is_undetermined(machine, signal, factor, name, reason):
    log = railtwin.simulate(machine, "15m", seed=1)
    log[signal] *= factor
    assert reason in reasons(railtwin.calibrate(log, type=machine).to_dict())[name]


@pytest.mark.parametrize(
    ("rows", "current_a", "reason"),
    [
        (1, 10, "too few"),
        (3, 10, "too few"),
        (1500, -10, "positive when discharging"),
        (100, "", "It needs battery_voltage_v and battery_current_a"),
    ],
)
def test_it_says_what_a_log_lacks(cli, rows, current_a, reason):
    lines = "".join(f"{second},50,{current_a}\n" for second in range(rows))
    Path("log.csv").write_text(f"ts,battery_voltage_v,battery_current_a\n{lines}")
    assert reason in reasons(cli("calibrate log.csv --type trolley --json").json)["battery_health_pct"]


def test_steady_pressing_on_no_torque_ends_on_the_lower_bound(cli):
    rows = "".join(f"{second},compression,1000,{second},0\n" for second in range(150))
    Path("log.csv").write_text(f"ts,mode,force_n,travel_mm,drive_torque_nm\n{rows}")
    result = cli("calibrate log.csv --type spring_tester --json").json
    assert "end of its range" in reasons(result)["thread_friction"]
