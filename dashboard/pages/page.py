"""What a page is: a fixed layout of regions, and the content that its template fills them from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import parse_qsl, unquote, urlencode

from dash import html

from dashboard.snapshot import Snapshot
from dashboard.trends import Chart


class NotFound(Exception):
    """The address names something that is not there. The text says what."""


@dataclass(frozen=True)
class Address:
    """All that a page shows is in its address, so any view can be bookmarked or passed on."""

    path: str
    query: Mapping[str, str]

    @classmethod
    def of(cls, text: str) -> Self:
        path, _, query = text.partition("?")
        return cls(path, dict(parse_qsl(query)))

    def part(self, index: int) -> str:
        parts = self.path.strip("/").split("/")
        return unquote(parts[index]) if index < len(parts) else ""

    @property
    def page(self) -> int:
        """Of a long list, from 0."""
        asked = self.query.get("page", "")
        return int(asked) if asked.isdecimal() and len(asked) < 7 else 0

    def to(self, path: str | None = None, **changes: object) -> str:
        """This address with another path or other arguments. An empty argument is left out."""
        query = urlencode({key: value for key, value in {**self.query, **changes}.items() if value})
        return (path or self.path) + (f"?{query}" if query else "")


@dataclass(frozen=True)
class Page:
    """`content` must give a "title". It may give a "pin_address", to replace the one in the browser."""

    name: str  # also its template's
    section: str  # the entry of the navigation that it belongs to
    layout: Callable[[], Sequence[Any]]
    content: Callable[[Snapshot, Address], dict[str, Any]]
    chart: Callable[[Snapshot, Address], Chart | None] = lambda _snapshot, _address: None


def region(name: str) -> html.Div:
    return html.Div(id=name, className="region")
