"""What a user can say about a log, where the log does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, tzinfo

from twin.errors import InputError

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMALS = ("point", "comma")


@dataclass(frozen=True)
class LogOptions:
    """None leaves a matter to be worked out from the file. Raises InputError."""

    columns: Mapping[str, str] = field(default_factory=dict)  # "COLUMN" or "COLUMN:UNIT", by signal
    zone: tzinfo = UTC  # for times that have none
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for flag, given, choices in (
            ("--date-order", self.date_order, DATE_ORDERS),
            ("--decimal", self.decimal, DECIMALS),
        ):
            if given is not None and given not in choices:
                raise InputError(f"{flag} {given}: choose from {', '.join(choices)}.")
        if self.encoding is not None:
            try:
                b"text".decode(self.encoding, "replace")
            except (LookupError, ValueError):
                raise InputError(
                    f"--encoding {self.encoding}: no such encoding. "
                    "Usual ones are utf-8, utf-16, cp1250, cp1252 and latin-1."
                ) from None
