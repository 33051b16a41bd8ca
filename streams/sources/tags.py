"""The `tags` format: a list of tags, from Kepware's IoT Gateway or Siemens' Industrial Edge databus."""

from collections.abc import Iterator
from typing import Any

from streams.payloads import Refused, read_records
from streams.sources.message import Message, Reading, is_good

_GOOD_AT_SIEMENS = ("2", "3")  # 0 is bad and 1 is uncertain


def read(payload: bytes) -> Message:
    """Raises Refused."""
    message, by_time = Message(on_change=True), dict[str, Reading]()
    for group in _groups(read_records(payload)):
        message.sent_at = group.get("timestamp", group.get("ts"))
        for tag in group["values" if "values" in group else "vals"]:
            if type(tag) is not dict or type(tag.get("id")) not in (str, int):
                message.problems.append("A tag has no id.")
                continue
            time = tag.get("t", tag.get("ts", message.sent_at))
            value = tag.get("v", tag.get("val")) if _is_vouched_for(tag) else None
            by_time.setdefault(repr(time), Reading(time, {})).fields[str(tag["id"])] = value
    message.readings = list(by_time.values())
    return message


def _groups(documents: list[Any]) -> Iterator[dict[str, Any]]:
    """Siemens' time series has a group in each of its `records`."""
    for document in documents:
        records = document.get("records") if type(document) is dict else None
        for group in records if type(records) is list else [document]:
            if type(group) is not dict or type(group.get("values", group.get("vals"))) is not list:
                raise Refused('The message has no list of tags under "values" or "vals".')
            yield group


def _is_vouched_for(tag: dict[str, Any]) -> bool:
    if "qc" in tag:
        return str(tag["qc"]) in _GOOD_AT_SIEMENS or (str(tag["qc"]) != "1" and is_good(tag["qc"]))
    return is_good(tag.get("q", True))
