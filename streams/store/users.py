"""Users and their tokens. A login is a token that expires. Only hashes are stored."""

import hashlib
import secrets
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from sqlalchemy import Connection, delete, or_, select, update
from werkzeug.security import check_password_hash, generate_password_hash

from streams.store.audit import Entry, Kind, note
from streams.store.database import Database
from streams.store.schema import tokens, users
from twin.errors import InputError, unknown

LOGIN_LASTS_S = 14 * 86_400


class Role(StrEnum):
    """Each may do all that those before it may."""

    VIEWER = "viewer"
    SUPERVISOR = "supervisor"
    SAFETY_OFFICER = "safety_officer"


class User(NamedTuple):
    name: str
    role: Role

    def may(self, role: str) -> bool:
        return list(Role).index(self.role) >= list(Role).index(Role(role))


class Users:
    """The methods that change a user raise InputError if there is none of that name."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[User]:
        with self._database.reading() as connection:
            return [
                User(row.name, Role(row.role))
                for row in connection.execute(select(users).order_by(users.c.name))
            ]

    def add(self, user: User, password: str, by: str, now: float) -> None:
        row = {"name": user.name, "role": user.role.value, "password_hash": generate_password_hash(password)}
        with self._database.writing() as connection:
            if user.name.casefold() in (name.casefold() for name in connection.scalars(select(users.c.name))):
                raise InputError(
                    f"there is already a user {user.name!r}. To change one: railtwin user change"
                )
            connection.execute(users.insert(), row)
            note(connection, Entry(now, by, Kind.USER, "", f"Added {user.name} as {user.role}"))

    def change(self, name: str, role: Role | None, password: str | None, by: str, now: float) -> None:
        """A new password ends the user's logins, and revokes their tokens."""
        changes = {"role": role.value} if role else {}
        changes |= {"password_hash": generate_password_hash(password)} if password else {}
        with self._database.writing() as connection:
            _require(connection, name)
            connection.execute(update(users).where(users.c.name == name).values(changes))
            if role:
                note(connection, Entry(now, by, Kind.USER, "", f"Made {name} a {role}"))
            if password:
                connection.execute(delete(tokens).where(tokens.c.name == name))
                note(connection, Entry(now, by, Kind.USER, "", f"Set a new password for {name}"))

    def remove(self, name: str, by: str, now: float) -> None:
        with self._database.writing() as connection:
            _require(connection, name)
            for table in (tokens, users):
                connection.execute(delete(table).where(table.c.name == name))
            note(connection, Entry(now, by, Kind.USER, "", f"Removed {name}"))

    def new_token(self, name: str, by: str, now: float) -> str:
        with self._database.writing() as connection:
            _require(connection, name)
            note(connection, Entry(now, by, Kind.USER, "", f"Made a token for {name}"))
            return _issue(connection, name, None)

    def log_in(self, name: str, password: str, address: str, now: float) -> str | None:
        """A token, or None. An unknown name takes as long, and is not recorded: it may be a password."""
        with self._database.reading() as connection:
            stored = connection.scalar(select(users.c.password_hash).where(users.c.name == name))
        right = check_password_hash(stored or _decoy_hash(), password) and stored is not None
        what = f"{'Logged in' if right else 'Failed to log in'} from {address}"
        with self._database.writing() as connection:
            connection.execute(delete(tokens).where(tokens.c.expires_at < now))
            note(connection, Entry(now, name if stored else "an unknown name", Kind.LOGIN, "", what))
            return _issue(connection, name, now + LOGIN_LASTS_S) if right else None

    def log_out(self, user: User, token: str, now: float) -> None:
        with self._database.writing() as connection:
            connection.execute(delete(tokens).where(tokens.c.hash == _hashed(token)))
            note(connection, Entry(now, user.name, Kind.LOGIN, "", "Logged out"))

    def holder_of(self, token: str, now: float) -> User | None:
        valid = or_(tokens.c.expires_at.is_(None), tokens.c.expires_at > now)
        query = (
            select(users)
            .join(tokens, tokens.c.name == users.c.name)
            .where(tokens.c.hash == _hashed(token), valid)
        )
        with self._database.reading() as connection:
            row = connection.execute(query).first()
            return None if row is None else User(row.name, Role(row.role))


def _require(connection: Connection, name: str) -> None:
    if name not in (names := connection.scalars(select(users.c.name)).all()):
        raise InputError(unknown("user", name, names))


def _issue(connection: Connection, name: str, expires_at: float | None) -> str:
    token = secrets.token_hex(32)
    connection.execute(tokens.insert(), {"hash": _hashed(token), "name": name, "expires_at": expires_at})
    return token


def _hashed(token: str) -> str:
    """A token is too long to guess, so a fast hash serves."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


@cache
def _decoy_hash() -> str:
    return generate_password_hash(secrets.token_hex())
