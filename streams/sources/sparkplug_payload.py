"""Sparkplug B's protobuf payload: only the fields that railtwin reads, by their numbers in the standard."""

from typing import Any

from google.protobuf import descriptor_pb2, message_factory
from google.protobuf.message import DecodeError

from streams.payloads import Refused, refuse_if_too_large

_Field = descriptor_pb2.FieldDescriptorProto

# Whole numbers are all read as 64 bits wide, because senders differ in how they pack a negative one.
_MESSAGES = {
    "Payload": {
        "timestamp": (1, "uint64"),
        "metrics": (2, "[Metric]"),
        "seq": (3, "uint64"),
        "body": (5, "bytes"),
    },
    "Metric": {
        "name": (1, "bytes"),
        "alias": (2, "uint64"),
        "timestamp": (3, "uint64"),
        "datatype": (4, "uint32"),
        "is_historical": (5, "bool"),
        "is_null": (7, "bool"),
        "properties": (9, "Properties"),
        "int_value": (10, "uint64"),
        "long_value": (11, "uint64"),
        "float_value": (12, "float"),
        "double_value": (13, "double"),
        "boolean_value": (14, "bool"),
        "string_value": (15, "bytes"),
        "template_value": (18, "Template"),
    },
    "Template": {"metrics": (2, "[Metric]"), "is_definition": (5, "bool")},
    "Properties": {"keys": (1, "[bytes]"), "values": (2, "[Property]")},
    "Property": {"int_value": (3, "uint64"), "long_value": (4, "uint64")},
}
_SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}  # by data type
_BOOLEAN = 11
_GOOD_QUALITY = 192


def _payload_class() -> Any:
    file = descriptor_pb2.FileDescriptorProto(name="railtwin_sparkplug.proto", package="railtwin")
    for message_name, fields in _MESSAGES.items():
        message = file.message_type.add(name=message_name)
        for name, (number, spelt) in fields.items():
            kind, label = spelt.strip("[]"), _Field.LABEL_REPEATED if "[" in spelt else _Field.LABEL_OPTIONAL
            field = message.field.add(name=name, number=number, label=label)
            if kind in _MESSAGES:
                field.type, field.type_name = _Field.TYPE_MESSAGE, f".railtwin.{kind}"
            else:
                field.type = getattr(_Field, f"TYPE_{kind.upper()}")
    return message_factory.GetMessages([file])["railtwin.Payload"]


_Payload = _payload_class()


def decode(raw: bytes) -> Any:
    """Raises Refused."""
    refuse_if_too_large(raw)
    try:
        payload = _Payload.FromString(raw)
    except DecodeError:
        raise Refused("The message is not a Sparkplug B payload. It may be cut short.") from None
    if payload.body and not payload.metrics:
        raise Refused("The payload is compressed. Switch compression off at the edge node.")
    return payload


def rebirth_request(now: float) -> bytes:
    payload = _Payload(timestamp=round(now * 1000))
    payload.metrics.add(
        name=b"Node Control/Rebirth", timestamp=payload.timestamp, datatype=_BOOLEAN, boolean_value=True
    )
    return bytes(payload.SerializeToString())


def name_of(metric: Any) -> str:
    return str(metric.name.decode(errors="replace"))


def value_of(metric: Any, datatype: int) -> object:
    """None if it is null, of bad or stale quality, or of a kind that is no signal, such as a data set."""
    if metric.is_null or not _has_good_quality(metric):
        return None
    if metric.HasField("int_value") or metric.HasField("long_value"):
        number, bits = metric.int_value or metric.long_value, _SIGNED_BITS.get(datatype)
        return (number + (half := 1 << bits - 1)) % (1 << bits) - half if bits else number
    if metric.HasField("float_value"):
        return float(f"{metric.float_value:.7g}")  # 48.2, and not 48.20000076
    if metric.HasField("string_value"):
        return metric.string_value.decode(errors="replace")
    return next(
        (getattr(metric, each) for each in ("double_value", "boolean_value") if metric.HasField(each)), None
    )


def _has_good_quality(metric: Any) -> bool:
    properties = zip(metric.properties.keys, metric.properties.values, strict=False)
    return all(
        (value.int_value or value.long_value) == _GOOD_QUALITY
        for key, value in properties
        if key == b"Quality"
    )
