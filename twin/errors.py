"""The error for anything that a user can mend."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_MOST_LISTED = 12


class InputError(ValueError):
    """A file, flag or argument is wrong. The message says where, and how to mend it."""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is no `kind`, and offer the nearest one or the choices."""
    choices = list(known)
    problem = f"unknown {kind} {name[:60]!r}."
    folded = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(name[:60].lower(), folded, n=1)
    nearest = nearest or [choice for choice in folded if name and choice.startswith(name.lower())]
    if nearest:
        return f"{problem} Did you mean {folded[nearest[0]]!r}?"
    if not choices:
        return problem
    more = f" and {len(choices) - _MOST_LISTED} more" if len(choices) > _MOST_LISTED else ""
    return f"{problem} Choose from {', '.join(choices[:_MOST_LISTED])}{more}."


@contextmanager
def located(where: str | Callable[[], str]) -> Iterator[None]:
    """Put `where` in front of any InputError raised inside. A function is called only then."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where() if callable(where) else where}: {error}") from None
