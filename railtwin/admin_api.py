"""The public functions that work on a plant's store. They behave as those in `api` do."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from railtwin.api import StrPath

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


def import_register(file: StrPath, *, plant: StrPath, apply: str | None = None) -> pd.DataFrame:
    """What an edited export would change. It is changed only if `apply` gives a reason."""
    import pandas as pd

    from railtwin import administering

    changes = administering.import_register(Path(plant), Path(file), apply)
    return pd.DataFrame(changes, columns=["asset", "hazard", "changes"])
