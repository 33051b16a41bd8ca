"""The `sparkplug` format: Sparkplug B. A birth names the metrics, and later data may give only aliases."""

from collections.abc import Iterable, Iterator
from typing import Any

import msgspec

from streams.payloads import Refused
from streams.sources.message import Message, Reading
from streams.sources.sparkplug_payload import decode, name_of, rebirth_request, value_of

NAMESPACE = "spBv1.0"
_KINDS = ("NBIRTH", "NDATA", "NDEATH", "DBIRTH", "DDATA", "DDEATH")
_SEQ_WRAPS_AT = 256
_BETWEEN_REBIRTHS_S = 30.0
_MOST_SENDERS = 20_000


class Birth(msgspec.Struct, tag=True):
    """What a node or a device declared."""

    names: dict[int, str] = {}  # by alias
    datatypes: dict[str, int] = {}  # by name


class Session(msgspec.Struct, tag=True):
    """An edge node's connection. All of its devices share the numbering."""

    bd_seq: int | None = None
    seq: int | None = None
    asked_at: float = 0.0


class Sparkplug:
    """`memory` is plain data. Whatever changes in it is also put in `unsaved`, for the owner to take."""

    def __init__(self, memory: dict[str, Any]) -> None:
        self._memory = {
            key: msgspec.convert(each, Birth | Session, str_keys=True) for key, each in memory.items()
        }
        self.unsaved: dict[str, Any] = {}

    def read(self, topic: str, raw: bytes, now: float) -> Message:
        """Raises Refused."""
        _, group, kind, node, *device = [*topic.split("/"), "", "", ""][: max(4, topic.count("/") + 1)]
        if kind not in _KINDS:  # commands, and a host's state
            return Message()
        payload, sender = decode(raw), "/".join([group, node, *device])
        if len(self._memory) >= _MOST_SENDERS and f"session {group}/{node}" not in self._memory:
            raise Refused(f"There are over {_MOST_SENDERS} Sparkplug senders. Narrow the topic.")
        session = self._keep(
            f"session {group}/{node}", self._memory.get(f"session {group}/{node}") or Session()
        )
        message = Message(sender=sender, on_change=True, sent_at=payload.timestamp or None)
        if kind == "NDEATH":  # the will of an earlier connection may come after the new birth
            message.died = _bd_seq(payload) in (None, session.bd_seq) or session.bd_seq is None
            return message
        if kind == "NBIRTH":
            session.bd_seq, session.seq = _bd_seq(payload), None
        _follow_numbering(session, payload, message)
        if kind.endswith("BIRTH"):
            self._keep(f"birth {sender}", _birth_of(payload))
        message.died, birth = kind == "DDEATH", self._memory.get(f"birth {sender}")
        _read_metrics(payload, birth or Birth(), kind.endswith("BIRTH"), message)
        wants_birth = message.lost or message.problems or not (birth or message.died)
        if wants_birth and now - session.asked_at >= _BETWEEN_REBIRTHS_S:
            session.asked_at, message.reply = now, (f"{NAMESPACE}/{group}/NCMD/{node}", rebirth_request(now))
        return message

    def _keep(self, key: str, value: Any) -> Any:
        self._memory[key] = self.unsaved[key] = value
        return value


def _bd_seq(payload: Any) -> int | None:
    return next(
        (each.long_value or each.int_value for each in payload.metrics if each.name == b"bdSeq"), None
    )


def _follow_numbering(session: Session, payload: Any, message: Message) -> None:
    if not payload.HasField("seq"):
        return
    if session.seq is not None and payload.seq != session.seq:  # the same again is a redelivery
        message.lost = (payload.seq - session.seq - 1) % _SEQ_WRAPS_AT
        message.unbroken = not message.lost
    session.seq = payload.seq


def _members(name: str, metric: Any) -> Iterator[tuple[str, Any]]:
    """A template's members are named as in a folder: "Motor/Speed"."""
    if not metric.HasField("template_value"):
        yield name, metric
    elif not metric.template_value.is_definition:
        for member in metric.template_value.metrics:
            yield from _members(f"{name}/{name_of(member)}"[:300], member)


def _birth_of(payload: Any) -> Birth:
    named = [(name_of(metric), metric) for metric in payload.metrics if metric.name]
    return Birth(
        {metric.alias: name for name, metric in named if metric.HasField("alias")},
        {name: member.datatype for each in named for name, member in _members(*each)},
    )


def _named(metrics: Iterable[Any], birth: Birth, message: Message) -> Iterator[tuple[str, Any]]:
    for metric in metrics:
        if name := name_of(metric) or (metric.HasField("alias") and birth.names.get(metric.alias)):
            yield name, metric
        else:
            message.problems = [
                "A metric has an alias that no birth has named. Restart the edge node, or set rebirth = true."
            ]


def _read_metrics(payload: Any, birth: Birth, is_birth: bool, message: Message) -> None:
    """A birth gives the present values, however long ago each last changed."""
    by_time: dict[tuple[object, bool], Reading] = {}
    for whole_name, metric in _named(payload.metrics, birth, message):
        own, common = metric.timestamp or None, message.sent_at
        time = (common or own) if is_birth and not metric.is_historical else (own or common)
        reading = by_time.setdefault((time, metric.is_historical), Reading(time, {}, metric.is_historical))
        for name, member in _members(whole_name, metric):
            reading.fields[name] = value_of(member, member.datatype or birth.datatypes.get(name, 0))
    message.readings = list(by_time.values())
