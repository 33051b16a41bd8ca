"""The public functions that work on a plant's store. They behave as those in `api` do."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from railtwin.api import Reading, StrPath

if TYPE_CHECKING:
    import pandas as pd


def add_user(name: str, *, role: str, password: str, plant: StrPath) -> None:
    """`role` is "viewer", "supervisor" or "safety_officer"."""
    from railtwin import administering

    administering.add_user(Path(plant), name, role, password)


def change_user(name: str, *, role: str | None = None, password: str | None = None, plant: StrPath) -> None:
    """A new password revokes the user's logins and tokens."""
    from railtwin import administering

    administering.change_user(Path(plant), name, role, password)


def remove_user(name: str, *, plant: StrPath) -> None:
    from railtwin import administering

    administering.remove_user(Path(plant), name)


def list_users(*, plant: StrPath) -> dict[str, str]:
    """Each user's role, by name."""
    from railtwin import administering

    return administering.list_users(Path(plant))


def user_token(name: str, *, plant: StrPath) -> str:
    """A new token for a program, with that user's role."""
    from railtwin import administering

    return administering.new_token(Path(plant), name)


def report(kind: str, *, plant: StrPath, out: StrPath, hours: float = 8) -> Path:
    """Write the "risk" assessment, or the handover of a "shift" of so many `hours`, as HTML."""
    from railtwin import administering

    administering.write_report(kind, Path(plant), Path(out), hours)
    return Path(out)


def export_register(*, plant: StrPath, out: StrPath) -> Path:
    """Write the hazard register as .xlsx or .csv."""
    from railtwin import administering

    administering.export_register(Path(plant), Path(out))
    return Path(out)


def import_register(
    file: StrPath,
    *,
    plant: StrPath,
    apply: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """What an edited export would change. It is changed only if `apply` gives a reason."""
    import pandas as pd

    from railtwin import administering
    from streams.logs import LogOptions

    options = LogOptions(encoding=encoding, sheet=sheet)
    changes = administering.import_register(Path(plant), Path(file), apply, options)
    return pd.DataFrame(changes, columns=["asset", "hazard", "changes"])


def import_log(
    log: StrPath | pd.DataFrame,
    *,
    plant: StrPath,
    asset: str,
    start: str | None = None,
    overwrite: bool = False,
    on_progress: Callable[[float], None] | None = None,
    **reading: Unpack[Reading],
) -> dict[str, Any]:
    """Add a log to an asset's history, and return the counts. The log is read as in `check`.

    `start` dates a log that counts seconds. A stored value stays, unless to `overwrite`.
    """
    from railtwin.transferring import import_history

    return import_history(
        log, Path(plant), asset, reading, start, overwrite, on_progress or (lambda _share: None)
    )


def export_log(
    *, plant: StrPath, asset: str, out: StrPath, start: str | None = None, end: str | None = None
) -> int:
    """Write an asset's samples as .csv or .jsonl, and return how many."""
    from railtwin.transferring import export_history

    return export_history(Path(plant), asset, Path(out), start, end)


def backup(*, plant: StrPath, out: StrPath) -> Path:
    """Write a consistent copy of the plant's store as one SQLite file, also while the plant runs."""
    from railtwin.backing_up import back_up

    back_up(Path(plant), Path(out))
    return Path(out)


def restore(file: StrPath, *, plant: StrPath) -> int:
    """Copy a backup, or any SQLite store, into the plant's store, which must be new. Returns its samples."""
    from railtwin import backing_up

    return backing_up.restore(Path(file), Path(plant))


def health(*, plant: StrPath) -> dict[str, str]:
    """What is wrong with a running plant, by part: "store", "monitor" or "broker". Empty when all is well."""
    from railtwin.service import plant_problems

    return plant_problems(Path(plant))
