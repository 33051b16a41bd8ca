"""The `backup` and `restore` commands. A backup is a SQLite store, whichever database it came from."""

import os
import shutil
import tempfile
from contextlib import closing
from pathlib import Path

from railtwin.plant_file import PlantFile
from streams.store import StoreUnavailable
from streams.store.copying import copy_store
from streams.store.database import Database
from streams.store.sqlite import Sqlite
from twin.errors import InputError


def back_up(plant: Path, out: Path) -> None:
    """`out` appears only once it is whole, and readable by its owner alone: it holds password hashes."""
    backend = PlantFile(plant).backend()
    if isinstance(backend, Sqlite) and not backend.path.exists():
        raise InputError(f"there is no store at {backend} to back up. Check [store] in {plant}.")
    if out.exists():
        raise InputError(f"--out {out} exists already. Give another name.")
    try:
        with tempfile.TemporaryDirectory(prefix=f".{out.name}.", dir=out.parent) as folder:
            partial = Path(folder) / "partial.db"
            with closing(Database(backend)) as source:
                _copy_to_file(source, partial)
            with partial.open("rb+") as file:
                os.fsync(file.fileno())
            partial.chmod(0o600)
            partial.replace(out)
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}. Check the folder.") from None
    except StoreUnavailable as error:
        raise InputError(f"cannot back up {backend}: {error}. Nothing was written.") from None


def restore(backup: Path, plant: Path) -> int:
    """Returns how many samples were restored. It works from a copy, which an older backup is migrated in."""
    backend = PlantFile(plant).backend()
    if not backup.is_file() or not backup.stat().st_size:
        raise InputError(f"there is no backup at {backup}. Check the path.")
    try:
        with tempfile.TemporaryDirectory() as folder:
            copy = Sqlite(Path(folder) / backup.name)
            for suffix in ("", "-wal"):  # a store that was not closed has its newest part beside it
                if Path(f"{backup}{suffix}").exists():
                    shutil.copyfile(f"{backup}{suffix}", f"{copy}{suffix}")
            with closing(Database(copy)) as source, closing(Database(backend)) as target:
                return copy_store(source, target)["samples"]
    except (OSError, StoreUnavailable) as error:
        raise InputError(f"cannot restore {backup}: {error}. Nothing was changed.") from None
    except InputError as error:
        raise InputError(str(error).replace(str(copy), str(backup))) from None


def _copy_to_file(source: Database, path: Path) -> None:
    if isinstance(source.backend, Sqlite):
        with source.connect() as connection:
            connection.exec_driver_sql("VACUUM INTO ?", (str(path),))
    else:
        with closing(Database(Sqlite(path))) as target:
            copy_store(source, target)
