"""What any format's reader makes of a payload, still in the sender's own names."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

_GOOD_IN_OPC = range(192, 256)


class Reading(NamedTuple):
    """Fields that share a time. A field that its sender marks as bad is None."""

    time: object  # as it was sent; None if it was not
    fields: dict[str, Any]
    historical: bool = False  # the sender says that it is not the present value


@dataclass
class Message:
    readings: list[Reading] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # with a part of it; the rest was read
    sender: str = ""  # where one subscription has several that can die alone
    on_change: bool = False  # the sender leaves out what has not changed, and reports what it cannot read
    sent_at: object = None
    unbroken: bool = False  # it is numbered, and follows the sender's previous message
    lost: int = 0  # how many messages before it never came
    died: bool = False  # it says that the sender, and all under it, has gone offline
    reply: tuple[str, bytes] | None = None  # topic and payload, to publish if the plant file allows


def is_good(quality: object) -> bool:
    """Whether a quality flag, in any usual spelling, vouches for its value."""
    word = str(quality).strip().lower().removesuffix(".0")
    return word in ("true", "1", "ok") or word.startswith("good") or word in map(str, _GOOD_IN_OPC)
