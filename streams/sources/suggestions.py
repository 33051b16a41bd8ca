"""Guesses the plant-file lines that would connect a message. A person checks them; nothing acts on them."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC
from typing import Any

from streams.payloads import Refused
from streams.sources.feed import Feed, Format
from streams.sources.router import Router
from streams.timestamps import EARLIEST, read_time
from twin.asset import Asset
from twin.signals import Signal
from twin.units import without_unit

_MOST_FIELDS, _MOST_LEFT_OVER = 200, 12
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_SHORT = {"temperature": "temp", "volt": "voltage", "amps": "current", "weight": "load", "press": "pressure"}
_TIME_NAMES = ("ts", "timestamp", "time", "datetime")


def suggest(topic: str, payload: bytes, assets: Sequence[Asset]) -> str | None:
    """None if no format reads the message."""
    if not (read := _read_somehow(topic, payload)):
        return None
    format, fields = read
    time = (
        next((name for name, raw in fields.items() if _is_time(name, raw)), None)
        if format == "json"
        else None
    )
    names = [name for name in fields if name not in (time, "measurement", "bdSeq")][:_MOST_FIELDS]
    if format == "value":
        parent, _, last = topic.rpartition("/")
        topic, names, fields = f"{parent}/+" if parent else topic, [last], {last: fields[topic]}
    elif format == "sparkplug":
        topic = re.sub(r"^([^/]*/[^/]*)/[^/]*", r"\1/+", topic)

    named = [asset for asset in assets if _letters(asset.id) in _letters(topic)] or assets
    paired = {machine: _paired(names, machine.signals) for machine in {asset.machine for asset in named}}
    asset = max(named, key=lambda each: len(paired[each.machine]))
    pairs = paired[asset.machine]
    lines = [f"[[assets.{asset.id}.sources]]", f"topic = {_quoted(topic)}", f'format = "{format}"']
    lines += [f"time = {_quoted(time)}"] if time else []
    if format != "vda5050":
        for name, signal in pairs.items():
            unit = f", unit = {_quoted(signal.unit)}" if signal.unit else ""
            lines.append(f"signals.{_key(signal.name)} = {{ from = {_quoted(name)}{unit} }}")
        lines += [
            f"# signals.NAME = {{ from = {_quoted(name)} }}  # now {fields[name]!r:.30}"
            for name in [each for each in names if each not in pairs][:_MOST_LEFT_OVER]
        ]
    return "\n".join(lines)


def _read_somehow(topic: str, payload: bytes) -> tuple[Format, dict[str, Any]] | None:
    formats: Sequence[Format] = ("tags", "vda5050", "influx", "value", "json")
    if topic.startswith("spBv1.0/"):
        formats = ("sparkplug",)
    elif payload.lstrip().startswith((b"[", b"{")):
        formats = [
            each for each in formats if each != "influx" and (each != "value" or b'"value"' in payload)
        ]
    for format in formats:
        feed = Feed("", topic, format, ())
        with suppress(Refused):
            readings = Router([feed], {}).read(feed, topic, payload, 0).readings
            if fields := {name: raw for reading in readings for name, raw in reading.fields.items()}:
                return format, fields
    return None


def _is_time(name: str, raw: object) -> bool:
    try:
        return name.rpartition(".")[2].lower() in _TIME_NAMES and read_time(raw, UTC) > EARLIEST
    except ValueError:
        return False


def _paired(names: Sequence[str], signals: Sequence[Signal]) -> dict[str, Signal]:
    """By the share of a signal's words that a field has, best first, and each at most once."""
    spelt = {
        each: [_words(text) for text in (without_unit(each.name), each.label, *each.also)] for each in signals
    }
    scored = []
    for name in names:
        words, last = _words(name), _words(re.split(r"[./]", name)[-1])
        for signal, spellings in spelt.items():
            shares = [(len(words & each) / len(each), len(words & each)) for each in spellings if last & each]
            scored += [(max(shares), name, signal)] if shares and max(shares)[0] >= 0.5 else []
    pairs: dict[str, Signal] = {}
    for _, name, signal in sorted(scored, key=lambda each: each[0], reverse=True):
        if name not in pairs and signal not in pairs.values():
            pairs[name] = signal
    return {name: pairs[name] for name in names if name in pairs}


def _words(text: str) -> set[str]:
    return {_SHORT.get(word, word) for word in map(str.lower, _WORD.findall(text))}


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)
