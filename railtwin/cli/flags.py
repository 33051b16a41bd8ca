"""The flags that several commands share."""

import inspect
import json
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from railtwin.api import ListReading, Reading
from twin.errors import InputError

Type = Annotated[str, Argument(metavar="TYPE", help="A machine type, such as trolley.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a parameter. Repeatable.")
]
Params = Annotated[Path | None, Option(metavar="FILE.toml", help="A file of parameters.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON alone.")]


TypeFlag = Annotated[str | None, Option("--type", metavar="TYPE", help="The machine type.")]
PlantFlag = Annotated[
    Path | None, Option("--plant", metavar="FILE", help="With --asset, in place of --type.")
]
AssetFlag = Annotated[str | None, Option("--asset", metavar="ID", help="An asset of the plant file.")]
Columns = Annotated[
    list[str] | None, Option("--map", metavar="SIGNAL=COLUMN[:UNIT]", help="Where a signal is. Repeatable.")
]
Timezone = Annotated[str | None, Option(metavar="ZONE", help="For times with no zone. Default: UTC.")]
Save = Annotated[bool, Option("--save", help="Keep the test results in the plant's store.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The file's encoding, such as cp1250.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet to read.")]

_READING = {
    "columns": Columns,
    "timezone": Timezone,
    "date_order": Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="For dates such as 03/04/2026.")],
    "decimal": Annotated[str | None, Option(metavar="point|comma", help="For numbers such as 1,234.")],
    "encoding": Encoding,
    "sheet": Sheet,
}


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command a flag for each key of its keyword `reading`, a `Reading` or a `ListReading`."""
    parameters = dict(inspect.signature(command).parameters)
    kind: type[Reading | ListReading] = parameters.pop("reading").annotation
    names = [name for name in _READING if name in kind.__annotations__]
    for name in names:
        parameters[name] = inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_READING[name]
        )

    @wraps(command)
    def flagged(**given: Any) -> None:
        reading = {name: given.pop(name) for name in names}
        command(**given, reading=reading | {"columns": read_columns(reading["columns"])})

    flagged.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
    flagged.__annotations__ = {name: each.annotation for name, each in parameters.items()}
    return flagged


def read_settings(given: list[str] | None) -> dict[str, str]:
    return _pairs("--set", given, "KEY=VALUE")


def read_columns(given: list[str] | None) -> dict[str, str]:
    return _pairs("--map", given, "SIGNAL=COLUMN[:UNIT]")


def read_sweep(given: list[str] | None) -> dict[str, list[str]]:
    return {
        key: values.strip(",").split(",") for key, values in _pairs("--sweep", given, "KEY=A,B,C").items()
    }


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, indent=2))


def _pairs(flag: str, given: list[str] | None, form: str) -> dict[str, str]:
    result = {}
    for each in given or ():
        key, _, value = (part.strip() for part in each.partition("="))
        if not key or not value:
            raise InputError(f"{flag} {each}: write it as {flag} {form}.")
        result[key] = value
    return result
