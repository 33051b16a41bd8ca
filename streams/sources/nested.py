"""The `json` format: nested JSON, whose fields are named by dotted paths."""

from typing import Any

from streams.payloads import Refused, read_records
from streams.sources.message import Message, Reading

_TELEGRAF_BATCH = "metrics"


def read(payload: bytes, time_path: str | None = None, records_path: str | None = None) -> Message:
    """`records_path` leads to a list of records. Raises Refused."""
    message = Message()
    for document in read_records(payload):
        for record in _records_in(document, records_path):
            if type(record) is dict:
                fields = flattened(record)
                message.readings.append(Reading(fields.get(time_path or "ts"), fields))
            else:
                message.problems.append("A list holds something other than JSON objects.")
    return message


def flattened(record: dict[str, Any]) -> dict[str, Any]:
    """`{"a": [{"b": 1}]}` becomes `{"a.0.b": 1}`."""
    fields: dict[str, Any] = {}

    def walk(prefix: str, node: Any) -> None:
        for key, value in node.items() if type(node) is dict else enumerate(node):
            if type(value) in (dict, list):
                walk(f"{prefix}{key}."[:300], value)
            else:
                fields[f"{prefix}{key}"] = value

    walk("", record)
    return fields


def _records_in(document: Any, path: str | None) -> list[Any]:
    if type(document) is not dict:
        return [document]
    if path is None:
        batch = document.get(_TELEGRAF_BATCH)
        return batch if type(batch) is list and len(document) == 1 else [document]
    for key in [path] if path in document else path.split("."):
        if type(document) is not dict:
            raise Refused(f"The message has no list of records at {path!r}.")
        document = document.get(key, [])
    return document if type(document) is list else [document]
