"""The `value` format: one value a topic, bare or as {"value": 20.4}."""

from streams.payloads import Refused, read_json, read_text
from streams.sources.message import Message, Reading, is_good
from streams.sources.nested import flattened


def read(topic: str, payload: bytes, time_path: str | None = None) -> Message:
    """The field is named by the whole topic. Raises Refused."""
    text = read_text(payload).strip()
    if not text.startswith(("{", '"')):
        return Message([Reading(None, {topic: None if text == "null" else text})])
    document = read_json(payload)
    if type(document) is not dict:
        return Message([Reading(None, {topic: document})])
    if "value" not in document:
        raise Refused('The message is neither a bare value nor {"value": 20.4}. Try format = "json".')
    fields = flattened(document)
    time = fields.get(time_path) if time_path else fields.get("ts", fields.get("timestamp"))
    good = is_good(fields.get("quality", fields.get("q", True)))
    return Message([Reading(time, {topic: document["value"] if good else None})])
