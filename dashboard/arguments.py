"""Reads an HTTP request's arguments. A bad one raises InputError, which becomes a 400."""

from datetime import tzinfo
from enum import StrEnum
from typing import Any, TypeVar

from flask import request

from streams.timestamps import read_time
from twin.errors import InputError, unknown

E = TypeVar("E", bound=StrEnum)

_LONGEST_TEXT = 2000


def whole_number(name: str, default: int, least: int, most: int) -> int:
    raw = request.args.get(name) or str(default)
    if not (raw.isdecimal() and len(raw) < 12 and least <= int(raw) <= most):
        raise InputError(f"{name} must be a whole number from {least} to {most}.")
    return int(raw)


def page() -> tuple[int, int]:
    """The limit and the offset."""
    return whole_number("limit", 200, 1, 10_000), whole_number("offset", 0, 0, 2**31 - 1)


def moment(name: str, zone: tzinfo) -> float | None:
    raw = request.args.get(name)
    if not raw:
        return None
    try:
        # An unescaped "+02:00" arrives as " 02:00".
        return read_time(raw.replace(" ", "+") if "T" in raw else raw, zone)
    except ValueError:
        raise InputError(
            f"{name} must be ISO 8601, such as 2026-03-02T06:00:00Z, or an epoch count."
        ) from None


def member(kind: type[E], what: str, raw: str) -> E:
    try:
        return kind(raw)
    except ValueError:
        raise InputError(unknown(what, raw, (each.value for each in kind))) from None


def body() -> dict[str, Any]:
    try:
        document = request.get_json(force=True, silent=True) if request.get_data() else {}
    except RecursionError:
        document = None
    if not isinstance(document, dict):
        raise InputError("The body must be a JSON object.")
    return document


def text(name: str, *, required: bool) -> str:
    value = body().get(name) or ""
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        raise InputError(f"The {name} must be text of at most {_LONGEST_TEXT} characters.")
    if required and not value.strip():
        raise InputError(f"Give a {name}.")
    return value.strip().encode(errors="replace").decode()
