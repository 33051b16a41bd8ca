"""Reads an asset's `sources`. Each function raises InputError."""

from railtwin.plant_schema import SourceSection, WireSection
from streams import topics
from streams.mapping import conversion
from streams.sources import vda5050
from streams.sources.feed import Feed, Will, Wire, spelling
from twin.asset import Asset
from twin.errors import InputError, located, unknown
from twin.signals import Flag, Impossible, Number, Signal, Unreadable

_ONLY_FOR = {
    "time": ("json", "value"),
    "records": ("json",),
    "where": ("json", "influx", "vda5050"),
    "will": ("json", "value", "tags", "influx"),
    "rebirth": ("sparkplug",),
}


def check_filter(topic: str) -> str:
    if not topics.is_filter(topic):
        raise InputError(
            f"{topic!r} is no MQTT topic. + stands for one whole level, and # only for the last."
        )
    return topic


def feed_of(asset: Asset, section: SourceSection) -> Feed:
    topic, format = check_filter(section.topic), section.format
    for key, formats in _ONLY_FOR.items():
        if key in section.model_fields_set and format not in formats:
            raise InputError(f"the format {format} has no {key}. Remove it.")
    levels = topic.split("/")
    if format == "sparkplug" and not (
        levels[0] == "spBv1.0" and (levels[-1] == "#" or len(levels) in (4, 5))
    ):
        raise InputError('write the topic as "spBv1.0/GROUP/+/NODE", or "spBv1.0/GROUP/+/NODE/DEVICE".')

    signals = {each.name: each for each in asset.machine.signals}
    sections = {name: WireSection() for name in vda5050.SIGNALS if name in signals and format == "vda5050"}
    sections |= section.signals
    wires = []
    for name, each in sections.items():
        if name not in signals:
            raise InputError(f"signals has an {unknown('signal', name, signals)}")
        has_the_topic = format == "value" and len(sections) == 1 and not set(levels) & {"+", "#"}
        with located(f"signals.{name}"):
            wires.append(_wire(signals[name], each, topic if has_the_topic else name))
    return Feed(
        asset.id,
        topic,
        format,
        wires,
        by_name=() if wires else tuple(signals),
        time=section.time,
        records=section.records,
        where={name: spelling(value) for name, value in section.where.items()},
        will=Will(check_filter(section.will.topic), section.will.payload) if section.will else None,
        rebirth=section.rebirth,
    )


def _wire(signal: Signal, section: WireSection, default_field: str) -> Wire:
    """What is sent is scaled and offset first. That gives a value in `unit`."""
    for value in section.values.values():
        try:
            signal.read(value)
        except (Unreadable, Impossible) as error:
            why = error if isinstance(error, Unreadable) else "is impossible"
            raise InputError(f"among the values, {value!r} {why}.") from None
    wire = Wire(
        section.field or default_field,
        signal.name,
        words={spelling(raw): value for raw, value in section.values.items()},
        negated=section.invert and isinstance(signal, Flag),
        quality=section.quality,
    )
    if not isinstance(signal, Number):
        given = section.model_dump(exclude_defaults=True, include={"unit", "scale", "offset", "invert"})
        if needless := [key for key in given if not (key == "invert" and wire.negated)]:
            raise InputError(f"it is no number, so it has no {needless[0]}. Translate it with `values`.")
        return wire
    scale, offset = conversion(section.unit, signal.unit) if section.unit and signal.unit else (1.0, 0.0)
    sign = -1 if section.invert else 1
    return wire._replace(scale=sign * section.scale * scale, offset=sign * section.offset * scale + offset)
