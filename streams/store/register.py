"""Keeps every version of every hazard, the inspections, and the matrices that they were rated on."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, func, select

from risk.hazard import Hazard, Inspection
from risk.matrix import DEFAULT_MATRIX, Matrix
from risk.register import Register, carried_over
from streams.store.audit import Entry, Kind, note
from streams.store.database import Database
from streams.store.schema import configurations, hazards, inspections

PLANT_FILE = "the plant file"

_decode_hazard = msgspec.json.Decoder(Hazard).decode


class Conflict(Exception):
    """Someone else has changed a hazard since it was read. Nothing was written."""


class Edit(NamedTuple):
    asset: str
    hazard: Hazard  # as it should be, with the version that it was made from
    changes: list[str]  # in words
    why: str


class Version(NamedTuple):
    at: float
    by: str
    why: str
    hazard: Hazard


class RegisterStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def as_at(self, at: float = math.inf) -> Register:
        with self._database.reading() as connection:
            return Register(_matrix_at(connection, at), _written(connection, at))

    def matrices(self) -> list[tuple[float, Matrix]]:
        """Each with the time from which it held, oldest first."""
        with self._database.reading() as connection:
            rows = connection.execute(
                select(configurations.c.at, configurations.c.matrix).order_by(configurations.c.id)
            )
            return [(at, _decode_matrix(matrix)) for at, matrix in rows]

    def versions(self, asset: str, hazard_id: str) -> list[Version]:
        """Oldest first."""
        query = (
            select(hazards)
            .where(hazards.c.asset == asset, hazards.c.hazard == hazard_id)
            .order_by(hazards.c.version)
        )
        with self._database.reading() as connection:
            return [
                Version(row.at, row.by, row.why, _decode_hazard(row.body))
                for row in connection.execute(query)
            ]

    def write(self, edits: Sequence[Edit], by: str, now: float) -> None:
        """All or none. Raises Conflict."""
        with self._database.writing() as connection:
            _write(connection, edits, by, now)

    def inspect(self, asset: str, hazard_id: str, inspection: Inspection) -> None:
        what = f"Inspected {hazard_id}: {'passed' if inspection.passed else 'failed'}"
        with self._database.writing() as connection:
            connection.execute(
                inspections.insert(), {"asset": asset, "hazard": hazard_id, **inspection._asdict()}
            )
            note(
                connection, Entry(inspection.at, inspection.by, Kind.INSPECTION, asset, what, inspection.note)
            )

    def inspections(self, asset: str, hazard_id: str) -> list[Inspection]:
        """Oldest first."""
        query = select(inspections).where(inspections.c.asset == asset, inspections.c.hazard == hazard_id)
        with self._database.reading() as connection:
            return [Inspection(*row[3:]) for row in connection.execute(query.order_by(inspections.c.id))]

    def latest_inspections(self, at: float = math.inf) -> dict[str, dict[str, Inspection]]:
        """By asset, then hazard."""
        latest = (
            select(func.max(inspections.c.id))
            .where(inspections.c.at <= at)
            .group_by(inspections.c.asset, inspections.c.hazard)
        )
        found: dict[str, dict[str, Inspection]] = defaultdict(dict)
        with self._database.reading() as connection:
            for row in connection.execute(select(inspections).where(inspections.c.id.in_(latest))):
                found[row.asset][row.hazard] = Inspection(*row[3:])
        return found

    def adopt(
        self,
        matrix: Matrix,
        mapped: Mapping[str, Mapping[str, str]],
        limits: dict[str, dict[str, str]],
        now: float,
    ) -> None:
        """Take over the plant file's matrix and limits (in words, by asset and rule), and audit the changes.

        Raises InputError, with nothing changed, if a stored rating would be orphaned.
        """
        encoded = {
            "matrix": msgspec.json.encode(matrix).decode(),
            "limits": msgspec.json.encode(limits).decode(),
        }
        with self._database.writing() as connection:
            last = connection.execute(
                select(configurations).order_by(configurations.c.id.desc()).limit(1)
            ).first()
            if last and (last.matrix, last.limits) == tuple(encoded.values()):
                return
            old = _matrix_at(connection, math.inf)
            if old != matrix:
                stored = [
                    (asset, each)
                    for asset, its in _written(connection, math.inf).items()
                    for each in its.values()
                ]
                moved = carried_over([each for _, each in stored], old, matrix, mapped)
                edits = [
                    Edit(
                        asset,
                        new,
                        [f"rating {_rating(old, was)} → {_rating(matrix, new)}"],
                        "The matrix was changed.",
                    )
                    for (asset, was), new in zip(stored, moved, strict=True)
                ]
                _write(connection, edits, PLANT_FILE, now)
                size = f"{len(matrix.likelihoods)} × {len(matrix.consequences)}"
                note(
                    connection,
                    Entry(now, PLANT_FILE, Kind.PLANT_FILE, "", f"Changed the matrix. It is {size}"),
                )
            if last:
                note(connection, *_limit_changes(msgspec.json.decode(last.limits), limits, now))
            connection.execute(configurations.insert(), {"at": now, **encoded})


def _rating(matrix: Matrix, hazard: Hazard) -> str:
    return matrix.describe(hazard.likelihood, hazard.consequence)


def _limit_changes(old: dict[str, dict[str, str]], new: dict[str, dict[str, str]], now: float) -> list[Entry]:
    changes = []
    for asset in old | new:
        if asset not in old or asset not in new:
            changes.append((asset, "Added the asset" if asset in new else "Removed the asset"))
            continue
        for rule in old[asset] | new[asset]:
            before, after = (each[asset].get(rule, "off") for each in (old, new))
            changes += [(asset, f"Changed {rule}: {before} → {after}")] * (before != after)
    return [Entry(now, PLANT_FILE, Kind.PLANT_FILE, asset, what) for asset, what in changes]


def _write(connection: Connection, edits: Sequence[Edit], by: str, now: float) -> None:
    for asset, hazard, changes, why in edits:
        mine = (hazards.c.asset == asset, hazards.c.hazard == hazard.id)
        last = connection.execute(
            select(hazards).where(*mine).order_by(hazards.c.version.desc()).limit(1)
        ).first()
        if last and last.version != hazard.version:
            raise Conflict(
                f"{last.by} has changed {hazard.id} of {asset} since you opened it. Nothing was saved."
            )
        body = msgspec.json.encode(replace(hazard, version=hazard.version + 1)).decode()
        row = {
            "asset": asset,
            "hazard": hazard.id,
            "version": hazard.version + 1,
            "at": now,
            "by": by,
            "why": why,
        }
        connection.execute(hazards.insert(), row | {"body": body})
        note(connection, Entry(now, by, Kind.REGISTER, asset, f"{hazard.id}: {'; '.join(changes)}", why))


def _written(connection: Connection, at: float) -> dict[str, dict[str, Hazard]]:
    keys = (hazards.c.asset, hazards.c.hazard)
    latest = (
        select(*keys, func.max(hazards.c.version).label("version"))
        .where(hazards.c.at <= at)
        .group_by(*keys)
        .subquery()
    )
    same = (hazards.c[name] == latest.c[name] for name in ("asset", "hazard", "version"))
    written: dict[str, dict[str, Hazard]] = defaultdict(dict)
    for asset, hazard_id, body in connection.execute(select(*keys, hazards.c.body).where(*same)):
        written[asset][hazard_id] = _decode_hazard(body)
    return written


def _matrix_at(connection: Connection, at: float) -> Matrix:
    query = (
        select(configurations.c.matrix).where(configurations.c.at <= at).order_by(configurations.c.id.desc())
    )
    encoded = connection.scalar(query.limit(1))
    return DEFAULT_MATRIX if encoded is None else _decode_matrix(encoded)


def _decode_matrix(encoded: str) -> Matrix:
    return msgspec.json.decode(encoded, type=Matrix)
