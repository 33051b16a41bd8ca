"""The `influx` format: InfluxDB's line protocol, `measurement,tag=a field=1.5,other=2i 1772431201000000000`.

A line's tags, and its `measurement`, are offered beside its fields, so that `where` can pick lines.
"""

import re
from typing import Any

from streams.payloads import Refused, read_text
from streams.sources.message import Message, Reading

_NAME = r"(?:[^\\ ,=]|\\.)++"
_VALUE = r'"(?:[^"\\]|\\.)*+"|[^ ,"]++'
_LINE = re.compile(
    rf"((?:[^\\ ,]|\\.)++)((?:,{_NAME}={_NAME})*+)"
    rf" ++({_NAME}=(?:{_VALUE})(?:,{_NAME}=(?:{_VALUE}))*+)(?: ++(-?[0-9]{{1,20}}))?"
)
_TAG, _FIELD = re.compile(rf",({_NAME})=({_NAME})"), re.compile(rf"({_NAME})=({_VALUE}),?")
_ESCAPE_IN_NAME, _ESCAPE_IN_TEXT = re.compile(r"\\([ ,=])"), re.compile(r'\\(["\\])')
_INTEGER = re.compile(r"-?[0-9]{1,20}[iu]")
_FLAGS = dict.fromkeys(("t", "true"), True) | dict.fromkeys(("f", "false"), False)
_NOT_A_LINE = "is not line protocol, such as: trolley load_kg=8200 1772431201000000000."


def read(payload: bytes) -> Message:
    """A bad line does not cost the others. Raises Refused."""
    message = Message()
    for line in map(str.strip, read_text(payload).split("\n")):
        if not line or line.startswith("#"):
            continue
        if not (match := _LINE.fullmatch(line)):
            message.problems = [f"A line {_NOT_A_LINE}"]
            continue
        measurement, tags, fields, time = match.groups()
        found: dict[str, Any] = {"measurement": _plain(measurement)}
        found |= {_plain(name): _plain(value) for name, value in _TAG.findall(tags)}
        found |= {_plain(name): _value(value) for name, value in _FIELD.findall(fields)}
        message.readings.append(Reading(time, found))
    if not message.readings:
        raise Refused(f"The message {_NOT_A_LINE}")
    return message


def _plain(name: str) -> str:
    return _ESCAPE_IN_NAME.sub(r"\1", name) if "\\" in name else name


def _value(text: str) -> object:
    if text.startswith('"'):
        return _ESCAPE_IN_TEXT.sub(r"\1", text[1:-1])
    if _INTEGER.fullmatch(text):
        return int(text[:-1])
    try:
        return float(text)
    except ValueError:
        return _FLAGS.get(text.lower(), text)
