import pytest

from streams.sources.sparkplug_payload import decode
from tests.support import sparkplug as sp
from tests.support.sparkplug import metric, payload
from tests.support.timeline import START

PLANT = """
[assets.t1]
type = "trolley"
[[assets.t1.sources]]
topic = "spBv1.0/Shop/+/Edge/T1"
format = "sparkplug"
signals.load_kg = "Load"
signals.battery_current_a = "Amps"
signals.motor_temp_c = "Motor/Temp"
"""


class Node:
    def __init__(self, timeline):
        self.timeline, self.seq = timeline, -1

    def send(self, seconds, kind, *metrics, device="/T1"):
        self.seq = 0 if kind == "NBIRTH" else (self.seq + 1) % 256
        raw = payload(START + seconds, None if kind == "NDEATH" else self.seq, *metrics)
        self.timeline.send(seconds, raw, f"spBv1.0/Shop/{kind}/Edge{device if kind[0] == 'D' else ''}")

    def born(self, seconds, bd_seq=0, amps_type=sp.INT16):
        self.send(seconds, "NBIRTH", metric("bdSeq", bd_seq, datatype=sp.INT64))
        load = metric("Load", 4000.0, alias=1, datatype=sp.DOUBLE, ts=START - 86_400)
        self.send(seconds, "DBIRTH", load, metric("Amps", 5, alias=2, datatype=amps_type))


@pytest.fixture
def t1(described):
    return described(PLANT)


@pytest.fixture
def node(t1):
    node = Node(t1)
    node.born(0)
    return node


def test_a_birth_gives_the_present_values_and_names_the_aliases(t1, node):
    assert (t1.values["load_kg"], t1.present.last_seen) == (4000, START)
    node.send(1, "DDATA", metric(value=10_900.0, alias=1))
    assert (t1.standing, t1.refusals) == ({"overload": "critical"}, [])


@pytest.mark.parametrize(
    ("datatype", "sent", "meant"),
    [
        (sp.INT16, 65_449, -87),
        (sp.INT16, 4_294_967_209, -87),
        (sp.INT16, 2**64 - 87, -87),
        (sp.INT8, 169, -87),
        (sp.INT32, 4_294_967_209, -87),
        (sp.INT64, 2**64 - 87, -87),
        (sp.UINT16, 169, 169),
    ],
)
def test_a_negative_integer_however_it_is_packed(t1, datatype, sent, meant):
    node = Node(t1)
    node.born(0, amps_type=datatype)
    node.send(1, "DDATA", metric(value=sent, alias=2))
    assert t1.values["battery_current_a"] == meant


def test_aliases_and_numbering_survive_a_restart(t1, node):
    t1.restart(2)
    node.send(3, "DDATA", metric(value=65_449, alias=2))
    assert (t1.values["battery_current_a"], t1.standing) == (-87, {})


def test_a_float_and_a_templates_member(t1, node):
    node.send(1, "DDATA", metric("Motor", [metric("Temp", 48.2, datatype=sp.FLOAT)]))
    assert t1.values["motor_temp_c"] == 48.2


@pytest.mark.parametrize(
    "sent", [metric(alias=1), metric(value=1.0, alias=1, quality=0), metric(value=1.0, alias=1, quality=500)]
)
def test_a_null_bad_or_stale_metric_clears_no_alarm(t1, node, sent):
    node.send(1, "DDATA", metric(value=10_900.0, alias=1, quality=192))
    for second in range(2, 12):
        node.send(second, "DDATA", sent)
    assert (t1.values["load_kg"], t1.standing) == (None, {"overload": "critical"})


def test_a_historical_value_is_judged_and_stored_but_is_never_the_present(t1, node):
    node.send(5, "DDATA", metric(value=10_900.0, alias=1, ts=START + 3, historical=True))
    assert (t1.values["load_kg"], t1.standing) == (4000, {})
    assert [(each.rule, each.late) for each in t1.alarms] == [("trolley.overload", True)]
    assert (3, 10_900) in t1.history("load_kg")


@pytest.mark.parametrize(
    ("kind", "metrics"), [("DDEATH", []), ("NDEATH", [metric("bdSeq", 0, datatype=sp.INT64)])]
)
def test_a_death_is_known_at_once_and_a_birth_ends_it(t1, node, kind, metrics):
    node.send(1, kind, *metrics)
    assert (t1.standing, t1.present.stale, t1.present.monitored) == ({"data.stale": "warning"}, True, set())
    node.born(2, bd_seq=1)
    assert (t1.standing, t1.present.status) == ({}, "ok")


def test_the_will_of_an_earlier_connection_and_another_devices_death_are_ignored(t1, node):
    node.born(1, bd_seq=1)
    node.send(2, "DDEATH", device="/T10")
    node.send(3, "NDEATH", metric("bdSeq", 0, datatype=sp.INT64))
    assert t1.present.status == "ok"


def test_the_numbering_wraps_and_is_shared_by_a_nodes_devices(t1, node):
    for count in range(300):
        node.send(1 + count / 100, "DDATA", metric("Load", 1.0), device="/T1" if count % 2 else "/Other")
    assert (t1.alarms, t1.refusals) == ([], [])


@pytest.mark.parametrize("rebirth", [False, True])
def test_a_gap_is_reported_and_a_rebirth_asked_for_only_if_set(described, rebirth):
    t1 = described(PLANT + "rebirth = true" * rebirth)
    node = Node(t1)
    node.born(0)
    for second in (1, 2):
        node.seq += 3
        node.send(second, "DDATA", metric(value=7.0, alias=1))
    assert (t1.standing, t1.values["load_kg"]) == ({"data.lost": "warning"}, 7)
    asked = [(topic, decode(raw).metrics[0].name) for topic, raw in t1.replies]
    assert asked == [("spBv1.0/Shop/NCMD/Edge", b"Node Control/Rebirth")] * rebirth


def test_an_alias_with_no_birth_is_refused(t1):
    Node(t1).send(0, "DDATA", metric(value=1.0, alias=1))
    assert "no birth has named" in t1.refusals[0]
    assert t1.present.last_seen is None


def test_after_a_silence_unchanged_values_still_hold_if_no_message_is_missing(t1, node):
    node.send(600, "DDATA", metric(value=9, alias=2))
    assert t1.values["load_kg"] == 4000
    node.seq += 1
    node.send(1200, "DDATA", metric(value=9, alias=2))
    assert t1.values["load_kg"] is None
