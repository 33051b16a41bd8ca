"""Types, signals, rules, hazards and sources that a plant file declares."""

import pytest

from dashboard import trends
from dashboard.app import answer
from dashboard.pages import NAVIGATION, page_at
from dashboard.pages.page import Address
from dashboard.site import Site
from dashboard.snapshot import Snapshot
from twin.errors import InputError

PUMP = """
[assets.p1]
type = "pump"
[types.pump]
signals.flow_l_min = {}
signals."Case temp" = { unit = "°C", possible = [-40, 150] }
signals.guard_shut = { kind = "flag" }
rules.low_flow = { signal = "flow_l_min", below = true, warning = 25, critical = 15, for_s = 5 }
rules.guard_open = { signal = "guard_shut", when = false, severity = "critical" }
hazards.P1 = { title = "Tool overheats", likelihood = 1, consequence = 2, rules = ["low_flow"] }
"""
TROLLEY = '[assets.t1]\ntype = "trolley"\n'


def test_a_type_with_no_model_alarms_and_moves_its_hazard(described):
    pump = described(PUMP)
    pump.hold(0, 4, flow_l_min=10, guard_shut="ON")
    assert pump.standing == {}
    pump.at(5, flow_l_min=10, guard_shut=0, **{"Case temp": 900})
    assert pump.standing == {"low_flow": "critical", "guard_open": "critical", "data.sensor": "warning"}
    assert (pump.risk("P1").assessed.level, pump.risk("P1").live.level) == ("low", "high")


@pytest.mark.parametrize(
    "text", [PUMP, '[assets.p1]\ntype = "x"\n[types.x]\nsignals.note = { kind = "text" }']
)
def test_every_page_shows_it(described, text):
    pump = described(text)
    pump.at(0, flow_l_min=10, note="hello")
    snapshot = Snapshot(Site(pump.plant, pump.store))
    for path in (*NAVIGATION.values(), "/asset/p1"):
        assert not answer(snapshot, Address.of(path)).get("missing")
    address = Address.of("/asset/p1")
    assert "layout" in trends.figure(snapshot, page_at(address).chart(snapshot, address), None)


def test_its_log_is_checked(cli, tmp_path):
    (tmp_path / "plant.toml").write_text(PUMP)
    (tmp_path / "log.csv").write_text("ts,Flow (l/s)\n0,0.1\n9,0.1\n")
    found = cli("check log.csv --plant plant.toml --asset p1 --json").json
    assert [(each["rule"], each["value"]) for each in found["alarms"]] == [
        ("pump.low_flow", pytest.approx(6))
    ]
    assert "6 l/min" in cli("check log.csv --plant plant.toml --asset p1").out


def test_an_asset_adds_to_its_type_without_changing_its_siblings(described):
    own = """signals.brake_temp_c = {}
    rules.brake_hot = { signal = "brake_temp_c", critical = 200, action = "Let it cool." }
    rules.overload.enabled = false
    """
    t1 = described(TROLLEY + own + TROLLEY.replace("t1", "t2"))
    t1.at(0, brake_temp_c=210, load_kg=11_000)
    t1.send(0, {"brake_temp_c": 210}, "railtwin/t2/telemetry")
    assert t1.standing == {"brake_hot": "critical"}
    assert "unknown signal 'brake_temp_c'" in t1.refusals[0]


SOURCE = TROLLEY + '[[assets.t1.sources]]\ntopic = "a"\n'


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (
            PUMP.replace('signal = "flow_l_min"', 'signal = "flow"'),
            "line 8, types.pump.rules.low_flow: unknown signal 'flow'. Did you mean 'flow_l_min'",
        ),
        (PUMP.replace("warning = 25", "warning = 5"), "would come after"),
        (PUMP.replace('["low_flow"]', '["lowflow"]'), "Did you mean 'low_flow'"),
        (PUMP.replace("likelihood = 1", "likelihood = 9"), "at most 3"),
        (PUMP.replace("pump", "gate"), "gate is built in"),
        (PUMP.replace('{ kind = "flag" }', "{}"), 'kind = "flag"'),
        (TROLLEY + "signals.load_kg = {}", "already in use"),
        (TROLLEY + "rules.hot = { warning = 1 }", "To add a rule, give its signal"),
        (SOURCE + 'format = "sparkplugb"', "'sparkplug'"),
        (SOURCE + 'format = "sparkplug"', "spBv1.0/GROUP"),
        (SOURCE.replace('"a"', '"a/#/b"'), "no MQTT topic"),
        (SOURCE + 'signals.load = "x"', "Did you mean 'load_kg'"),
        (SOURCE + 'signals.load_kg = { form = "x" }', "Did you mean 'from'"),
        (SOURCE + 'will = { topik = "x" }', "Did you mean 'topic'"),
        (SOURCE + 'signals.load_kg = { unit = "bar" }', "cannot convert 'bar' to kg"),
        (SOURCE + 'signals.mode = { values = { 3 = "up" } }', "'up' is not one of"),
        (SOURCE + "signals.mode = { scale = 2 }", "has no scale"),
        (SOURCE + "rebirth = true", "json has no rebirth"),
    ],
)
def test_a_mistake_is_named(described, text, told):
    with pytest.raises(InputError, match=told):
        described(text)
