"""Each format as its own documentation shows it, and what a mapping does."""

import json
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streams import topics
from streams.payloads import Refused
from streams.sources import influx
from streams.sources.suggestions import suggest
from streams.timestamps import iso
from tests.support import sparkplug as sp
from tests.support.timeline import START, Timeline, asset_of

TROLLEY = '[assets.t1]\ntype = "trolley"\n'
MS = round(START * 1000)


def source(topic, format, lines="", asset="t1"):
    return f'[[assets.{asset}.sources]]\ntopic = "{topic}"\nformat = "{format}"\n{lines}\n'


@pytest.mark.parametrize(
    ("lines", "sent"),
    [
        ('time = "timestamp"\nsignals.load_kg = "fields.load"', {"fields": {"load": 8}, "timestamp": START}),
        (
            'time = "timestamp"\nsignals.load_kg = "fields.load"',
            {"metrics": [{"fields": {"load": 8}, "timestamp": START}]},
        ),
        (
            'time = "Time"\nsignals.load_kg = "HX711.Weight"',
            {"Time": "2026-03-02T06:00:00", "HX711": {"Weight": 8}},
        ),
        ("", [{"ts": MS, "values": {"load_kg": 8}}]),
        (
            'records = "Trolley A"\nsignals.load_kg = "values.w.1"',
            {"Trolley A": [{"ts": MS, "values": {"w": [0, 8]}}]},
        ),
    ],
    ids=["telegraf", "telegraf's batch", "tasmota", "thingsboard", "thingsboard's gateway"],
)
def test_nested_json(described, lines, sent):
    t1 = described(TROLLEY + source("hall/a", "json", lines))
    t1.send(3, sent, "hall/a")
    assert (t1.history("load_kg"), t1.refusals) == ([(0, 8)], [])


@pytest.mark.parametrize(
    ("mapping", "raw", "value"),
    [
        ('load_kg = { from = "x", unit = "t" }', "10", 10_000),
        ('oil_temp_c = { from = "x", unit = "degF" }', 212, pytest.approx(100)),
        ('oil_temp_c = { from = "x", scale = 0.1, offset = -40 }', 650, 25),
        ('load_kg = { from = "x", scale = 0.625, offset = -2.5, unit = "t" }', 12, 5000),
        ('battery_current_a = { from = "x", unit = "mA", invert = true }', -1500, 1.5),
        ('mode = { from = "x", values = { 0 = "idle", 3 = "lift" } }', 3.0, "lift"),
        ('mode = { from = "x", values = { 0 = "idle", 3 = "lift" } }', 4, None),
        ('emergency_stop = { from = "x", invert = true }', 0, True),
        ('emergency_stop = { from = "x", invert = true }', "broken", None),
        ('load_kg = { from = "x", scale = 2 }', "text", None),
        ('load_kg = { from = "x", quality = "q" }', 5, None),
    ],
)
def test_a_mapping(described, mapping, raw, value):
    t1 = described(TROLLEY + source("a", "json", f"signals.{mapping}"))
    t1.send(0, {"x": raw, "q": "Bad"}, "a")
    assert t1.values[mapping.split()[0]] == value


def test_one_value_a_topic(described):
    lines = 'signals.oil_temp_c = "temp"\nsignals.motor_temp_c = "motor/temp"\nsignals.path_blocked = "stop"'
    t1 = described(TROLLEY + source("hall/t1/#", "value", lines))
    t1.send(0, b"40.5\n", "hall/t1/temp")
    t1.send(1, {"value": 70}, "hall/t1/motor/temp")
    t1.send(2, b"OFF", "hall/t1/stop")
    t1.send(3, b"1", "hall/t1/something/else")
    assert [t1.values[name] for name in ("oil_temp_c", "motor_temp_c", "path_blocked")] == [40.5, 70, False]
    t1.send(4, {"value": 70, "quality": "bad"}, "hall/t1/motor/temp")
    assert (t1.values["motor_temp_c"], t1.refusals) == (None, [])


def test_a_retained_value_has_no_age(described):
    t1 = described(TROLLEY + source("scale", "value", "signals.load_kg = {}"))
    t1.send(0, b"11000", "scale", retained=True)
    assert (t1.present.state.undated, t1.alarms) == ({"load_kg": 11_000}, [])


KEPWARE = TROLLEY + source("plc", "tags", 'signals.load_kg = "Load"\nsignals.oil_temp_c = { from = 102 }')


def kepware(seconds, *tags):
    values = [{"id": id_, "v": value, "q": good, "t": MS + 1000 * at} for id_, value, good, at in tags]
    return {"timestamp": MS + 1000 * seconds, "values": values}


def test_kepware_dates_each_tag_and_marks_its_quality(described):
    t1 = described(KEPWARE)
    t1.send(3, kepware(3, ("Load", 1, True, 1), ("Load", 2, True, 2), ("Load", 0, False, 3)), "plc")
    assert t1.history("load_kg") == [(1, 1), (2, 2), (3, None)]


def test_a_tag_that_has_not_changed_for_an_hour_is_still_the_present_value(described):
    t1 = described(KEPWARE)
    for second in (0, 1):
        t1.send(second, kepware(second, ("Load", 500, True, -3600), ("102", 40, True, second)), "plc")
        assert t1.values["load_kg"] == 500


def test_values_hold_while_the_gateway_talks_of_other_things(described):
    t1 = described(KEPWARE)
    t1.send(0, kepware(0, ("Load", 500, True, 0), ("102", 40, True, 0)), "plc")
    for second in range(10, 100, 10):
        t1.send(second, kepware(second, ("Heartbeat", 1, True, second)), "plc")
        t1.wait_until(second + 1)
    assert (t1.present.status, t1.values["load_kg"], t1.history("load_kg")) == ("ok", 500, [(0, 500)])


@pytest.mark.parametrize(("qc", "value"), [(3, 40), (2, 40), (1, None), (0, None)])
def test_siemens(described, qc, value):
    t1 = described(KEPWARE)
    t1.send(0, {"seq": 1, "vals": [{"id": "102", "val": "40", "ts": iso(START), "qc": qc}]}, "plc")
    t1.send(
        1,
        {"seq": 2, "records": [{"ts": iso(START + 1), "vals": [{"id": "102", "val": 40, "qc": qc}]}]},
        "plc",
    )
    assert t1.history("oil_temp_c") == [(0, value), (1, value)]


def test_line_protocol():
    lines = (
        b'# note\nmy\\ rig,hall=a\\,b s="x \\"y\\", z=1",i\\=n=-3i,u=4u,f=1e3,b=T 17\r\nnot a line\nm v=false'
    )
    message = influx.read(lines)
    assert [tuple(each[:2]) for each in message.readings] == [
        (
            "17",
            {
                "measurement": "my rig",
                "hall": "a,b",
                "s": 'x "y", z=1',
                "i=n": -3,
                "u": 4,
                "f": 1000,
                "b": True,
            },
        ),
        (None, {"measurement": "m", "v": False}),
    ]
    assert len(message.problems) == 1


def test_one_topic_feeds_two_assets_and_one_of_them_falls_silent(described):
    both = "".join(
        f'[assets.{id_}]\ntype = "trolley"\n' + source("all", "influx", f'where.id = "{id_}"', id_)
        for id_ in ("t1", "t2")
    )
    t1 = described(both)
    t1.send(0, f"trolley,id=t1 load_kg=1 {MS}000000\ntrolley,id=t2 load_kg=2 {MS}000000".encode(), "all")
    for second in range(10, 50, 10):
        t1.send(second, b"trolley,id=t2 load_kg=2", "all")
    t1.wait_until(41)
    assert (t1.values["load_kg"], t1.intake.watches["t2"].state.twin.values["load_kg"]) == (1, 2)
    assert [(each.asset, each.rule) for each in t1.alarms] == [("t1", "data.stale")]


def test_a_last_will_takes_its_sources_signals_and_the_last_one_the_asset(described):
    t1 = described(
        TROLLEY
        + source("a/data", "json", 'will = "a/LWT"')
        + source("b", "json", 'will = { topic = "b/state", payload = "gone" }')
    )
    t1.send(0, {"load_kg": 11_000}, "a/data")
    t1.send(0, {"oil_temp_c": 40}, "b")
    t1.send(1, b"Online", "a/LWT")
    t1.send(1, b"Offline", "a/LWT", retained=True)
    assert t1.values["load_kg"] == 11_000
    t1.send(2, b"Offline", "a/LWT")
    assert (t1.values["load_kg"], t1.standing, t1.present.stale) == (None, {"overload": "critical"}, False)
    t1.send(3, b"gone", "b/state")
    assert (t1.present.stale, t1.refusals) == (True, [])
    t1.send(4, {"load_kg": 11_000}, "a/data")
    assert (t1.present.stale, t1.values["oil_temp_c"]) == (False, None)


VERSION_2 = {
    "batteryState": {"batteryCharge": 61, "batteryVoltage": 47.5, "charging": False},
    "safetyState": {"eStop": "AUTOACK", "fieldViolation": False},
}
VERSION_3 = {
    "powerSupply": {"stateOfCharge": 61, "batteryVoltage": 47.5, "batteryCurrent": -20, "charging": False},
    "safetyState": {"activeEmergencyStop": "REMOTE", "fieldViolation": False},
}


@pytest.mark.parametrize(
    ("state", "broken"), [(VERSION_2, "CONNECTIONBROKEN"), (VERSION_3, "CONNECTION_BROKEN")]
)
def test_vda5050(described, state, broken):
    t1 = described(TROLLEY + source("uagv/v2/acme/7/state", "vda5050"))
    moving = {
        "driving": True,
        "velocity": {"vx": -0.3, "vy": 0.4},
        "loads": [{"weight": 100}, {"weight": 50}],
    }
    t1.send(0, {"timestamp": iso(START), **state, **moving}, "uagv/v2/acme/7/state")
    names = (
        "mode",
        "speed_m_s",
        "load_kg",
        "battery_soc_pct",
        "battery_voltage_v",
        "emergency_stop",
        "path_blocked",
    )
    assert [t1.values[name] for name in names] == ["drive", -0.5, 150, 61, 47.5, True, False]
    assert t1.values.get("battery_current_a") == (20 if state is VERSION_3 else None)
    t1.send(1, {"timestamp": iso(START + 1), **state, "loads": [{"loadId": "x"}]}, "uagv/v2/acme/7/state")
    assert t1.values["load_kg"] is None
    t1.send(2, {"connectionState": broken}, "uagv/v2/acme/7/connection")
    assert t1.present.stale


def test_a_mapping_that_never_matches_is_pointed_out(described):
    t1 = described(TROLLEY + source("a", "json", 'signals.load_kg = "fields.laod"'))
    t1.send(0, {"fields": {"load": 1}}, "a")
    assert "'fields.laod'" in t1.refusals[0]


def test_no_subscription_is_covered_by_another():
    assert topics.without_overlap(["a/b", "a/+", "a/+", "a/+/c", "b/#", "b", "b/+/#"]) == [
        "a/+",
        "a/+/c",
        "b/#",
    ]


@pytest.mark.parametrize(
    ("topic", "sent"),
    [
        ("telegraf/x", json.dumps({"fields": {"load": 8, "oilTemperature": 3}, "timestamp": START}).encode()),
        ("hall/t1/load", b"8"),
        ("plc", json.dumps(kepware(0, ("Hall2.Trolley.Load", 8, True, 0), ('Odd"\n', 1, True, 0))).encode()),
        ("lines", b"trolley Load=8i"),
        ("spBv1.0/Shop/DBIRTH/Edge/T1", sp.payload(START, 1, sp.metric("Inputs/Load", 8, alias=1))),
        ("uagv/v2/a/7/state", json.dumps({**VERSION_2, "loads": [{"weight": 8}]}).encode()),
    ],
)
def test_the_suggested_lines_connect_the_message(described, topic, sent):
    t1 = described(TROLLEY + suggest(topic, sent, [asset_of("gate"), asset_of("trolley", "t1")]))
    t1.send(0, sent, topic)
    assert t1.values["load_kg"] == 8


KEYS = st.sampled_from(
    [
        "ts",
        "t",
        "v",
        "q",
        "qc",
        "id",
        "val",
        "vals",
        "values",
        "value",
        "records",
        "metrics",
        "timestamp",
        "load_kg",
        "loads",
        "weight",
        "velocity",
        "vx",
        "driving",
        "batteryState",
        "powerSupply",
        "batteryCurrent",
        "safetyState",
        "eStop",
        "connectionState",
    ]
)
DOCUMENTS = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.just(10**400) | st.text(max_size=5) | KEYS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=5),
)
METRICS = st.builds(
    sp.metric,
    st.sampled_from([None, "load_kg", "mode", "bdSeq"]),
    st.none() | st.floats() | st.integers(0, 2**64 - 1) | st.text(max_size=3),
    **dict.fromkeys(("alias", "historical", "quality"), st.none() | st.integers(0, 2)),
    datatype=st.integers(0, 8),
    ts=st.none() | st.integers(0, 2**50),
)
PAYLOADS = (
    st.binary(max_size=60)
    | DOCUMENTS.map(lambda each: json.dumps(each).encode())
    | st.lists(st.sampled_from([*' ,="\\\n#1i-e', "load_kg", "m"])).map(lambda parts: "".join(parts).encode())
    | st.lists(METRICS, max_size=3).map(lambda metrics: sp.payload(START, 0, *metrics))
)
TOPICS = {
    "json": ["a"],
    "value": ["a/load_kg"],
    "tags": ["a"],
    "influx": ["a"],
    "vda5050": ["a/state", "a/connection"],
    "sparkplug": [f"spBv1.0/g/{kind}/n" for kind in ("NBIRTH", "NDATA", "NDEATH")],
}


@pytest.mark.parametrize("format", TOPICS)
def test_any_bytes_give_samples_or_a_reason(described, format):
    plant = described(TROLLEY + source("spBv1.0/#" if format == "sparkplug" else "a/#", format)).plant

    @given(st.lists(PAYLOADS, min_size=1, max_size=4))
    def check(payloads):
        t1 = Timeline(plant.assets["t1"], feeds=plant.feeds)
        for raw in payloads:
            for topic in TOPICS[format]:
                t1.send(0, raw, topic)
                tomllib.loads(suggest(topic, raw, [t1.asset]) or "")
        assert "data.twin" not in t1.standing
        told_only_of_its_sender = format in ("sparkplug", "tags")
        assert t1.refusals or t1.present.last_seen or told_only_of_its_sender

    check()


@pytest.mark.parametrize("line", [b"m " + b'a="' * 300_000, b"m" + b",a=b" * 200_000, b"\\" * 1_000_000])
def test_a_long_bad_line_is_refused(line):
    with pytest.raises(Refused):
        influx.read(line)
