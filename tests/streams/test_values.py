"""What happens when a value or a whole message is not as it should be."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streams.batch import REFUSALS_KEPT
from tests.support.timeline import START, Timeline, asset_of
from twin.machines import MACHINES

pytestmark = pytest.mark.both_databases


@pytest.mark.parametrize(
    ("name", "raw", "value"),
    [
        ("battery_voltage_v", "48.2", 48.2),
        ("path_blocked", 1, True),
        ("path_blocked", "true", True),
        ("path_blocked", "ON", True),
        ("path_blocked", "off", False),
        ("mode", "Lift", "lift"),
    ],
)
def test_a_value_is_read_as_its_signals_type(trolley, name, raw, value):
    trolley.at(0, **{name: raw})
    assert (trolley.values[name], type(trolley.values[name])) == (value, type(value))
    assert trolley.refusals == []


@pytest.mark.parametrize("bad", ["NaN", "nan", "null", "1e999", "-inf", '"heavy"', "true", "[1]", '"NaN"'])
def test_a_bad_field_is_unknown_keeps_its_alarm_and_costs_no_other(trolley, bad):
    trolley.at(0, load_kg=10_900)
    for second in range(1, 12):
        trolley.send(second, f'{{"load_kg": {bad}, "oil_temp_c": 41}}'.encode())
    assert (trolley.values["load_kg"], trolley.values["oil_temp_c"]) == (None, 41)
    assert trolley.standing == {"overload": "critical"}
    assert "trolley.overload" not in trolley.present.monitored


@pytest.mark.parametrize(("name", "value"), [("oil_temp_c", -3276.8), ("hydraulic_pressure_bar", 65535)])
def test_an_impossible_value_is_a_sensor_fault(trolley, name, value):
    trolley.hold(0, 10, **{name: value})
    assert trolley.standing == {"data.sensor": "warning"}
    trolley.hold(11, 30, load_kg=100)
    assert trolley.standing == {"data.sensor": "warning"}
    trolley.hold(31, 40, **{name: 20})
    assert trolley.standing == {}


def test_a_large_but_possible_value_is_a_process_alarm(trolley):
    trolley.at(0, hydraulic_pressure_bar=480)
    assert trolley.standing == {"pressure_high": "critical"}


@pytest.mark.parametrize(
    ("payload", "topic", "reason"),
    [
        (b'{"load_kg": 10', None, "not valid JSON"),
        (b'{"mode": "\xff\xfe"}', None, "not UTF-8"),
        (b"", None, "empty"),
        (b"42", None, "not a JSON object"),
        (b'{"load_kg": 1}', "railtwin/trolly/telemetry", "Did you mean 'trolley'?"),
        (b'{"lod_kg": 1}', None, "Did you mean 'load_kg'?"),
        (b" " * 2**20 + b"{}", None, "larger than 1 MiB"),
        (b"[" * 33 + b"]" * 33, None, "nested more than 32"),
        (b"[" * 500_000, None, "nested more than 32"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_message_is_counted_with_its_reason(stored_trolley, store, payload, topic, reason):
    stored_trolley.send(0, payload, topic)
    stored_trolley.send(1, payload, topic)
    assert stored_trolley.present.status == "stale"
    stored_trolley.at(2, load_kg=700)
    assert [refusal.count for refusal in store.refusals() if reason in refusal.reason] == [2]
    assert store.counters() == {"messages": 3, "messages_with_problems": 2}
    assert stored_trolley.values["load_kg"] == 700


def test_the_list_of_refusals_is_bounded(stored_trolley, store):
    for count in range(REFUSALS_KEPT + 20):
        stored_trolley.send(count, b"{}", f"railtwin/stranger-{count}/telemetry")
    assert len(store.refusals()) == REFUSALS_KEPT
    assert store.refusals()[0].topic == f"railtwin/stranger-{REFUSALS_KEPT + 19}/telemetry"


def test_signals_sent_apart_hold_while_their_source_is_alive(trolley):
    trolley.at(0, path_blocked=True)
    trolley.hold(10, 300, step=10, speed_m_s=0)
    trolley.at(301, speed_m_s=0.6)
    assert trolley.standing == {"path_blocked": "critical"}


def test_a_dead_sources_rules_are_not_monitored_while_another_talks(trolley):
    trolley.send(0, {"battery_temp_c": 60, "insulation_kohm": 900}, "railtwin/trolley/telemetry/battery")
    trolley.hold(1, 29, load_kg=100)
    assert "trolley.insulation_low" in trolley.present.monitored
    trolley.hold(30, 45, load_kg=100)
    assert trolley.present.monitored == {"trolley.overload"}
    assert trolley.standing == {"battery_hot": "critical"}


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.floats(-300, 1000) | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=2),
    max_leaves=2,
)


@pytest.mark.parametrize("machine", MACHINES)
@given(data=st.data())
def test_no_record_breaks_a_twin(machine, data):
    timeline = Timeline(asset_of(machine))
    fields = {
        signal.name: st.sampled_from([*getattr(signal, "choices", ()), 0, 1]) | ANYTHING
        for signal in MACHINES[machine].signals
    }
    fields["ts"] = st.integers(0, 90).map(lambda seconds: START + seconds) | ANYTHING
    for second, record in enumerate(
        data.draw(st.lists(st.fixed_dictionaries({}, optional=fields), max_size=8))
    ):
        timeline.send(second, json.dumps(record).encode())
    assert "data.twin" not in timeline.standing


@given(payload=st.binary(max_size=40))
def test_any_bytes_end_as_a_refusal(payload):
    trolley = Timeline(asset_of("trolley"))
    trolley.send(0, payload)
    assert trolley.refusals
