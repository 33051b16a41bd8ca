"""Reads a payload as text or JSON, within limits. railtwin's own is one flat object, or a list of them."""

import json
import re
from typing import Any

import msgspec

LARGEST_BYTES = 1 << 20
DEEPEST = 32

_STRING = rb'"(?:[^"\\]|\\.)*+"?'
_STRING_OR_BRACKET = re.compile(_STRING + rb"|[][{}]", re.DOTALL)
_STRING_OR_NON_NUMBER = re.compile(_STRING + rb"|([-+]?\b(?:nan|inf(?:inity)?)\b)", re.DOTALL | re.IGNORECASE)
_decode = msgspec.json.Decoder().decode


class Refused(ValueError):
    """Nothing can be read from a message. The text says why."""


def refuse_if_too_large(payload: bytes) -> None:
    if len(payload) > LARGEST_BYTES:
        raise Refused("The message is larger than 1 MiB.")


def read_text(payload: bytes) -> str:
    """Raises Refused."""
    refuse_if_too_large(payload)
    if not payload.strip():
        raise Refused("The message is empty.")
    try:
        return payload.decode("utf-8-sig").rstrip("\0")
    except UnicodeDecodeError:
        raise Refused("The message is not UTF-8 text.") from None


def read_json(payload: bytes) -> Any:
    """Raises Refused."""
    refuse_if_too_large(payload)
    if payload.count(b"{") + payload.count(b"[") > DEEPEST:
        _refuse_if_too_deep(payload)
    try:
        return _decode(payload)
    except (msgspec.DecodeError, UnicodeDecodeError):
        return _decode_leniently(payload)


def read_records(payload: bytes) -> list[Any]:
    """The payload's records, which need not all be objects. Raises Refused."""
    document = read_json(payload)
    if type(document) is dict:
        return [document]
    if type(document) is list and document:
        return document
    raise Refused('The message is not a JSON object such as {"signal": 1}, or a list of them.')


def _refuse_if_too_deep(payload: bytes) -> None:
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(payload):
        first = payload[token.start()]
        depth += (first in b"[{") - (first in b"]}")
        if depth > DEEPEST:
            raise Refused(f"The message is nested more than {DEEPEST} deep.")


def _decode_leniently(payload: bytes) -> Any:
    """Devices print `nan` and `1e999`, which JSON forbids. One such field must not cost the others."""
    read_text(payload)
    mended = _STRING_OR_NON_NUMBER.sub(lambda match: b"NaN" if match[1] else match[0], payload)
    text = mended.decode("utf-8-sig").rstrip("\0")
    try:
        document = json.loads(text)
        json.dumps(document, ensure_ascii=False).encode()  # half a surrogate pair could never be stored
    except ValueError:
        raise Refused("The message is not valid JSON. It may be cut short.") from None
    return document
