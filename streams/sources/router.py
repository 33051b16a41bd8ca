"""Knows which feeds a topic is for, and reads a message once for all of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from streams.sources import influx, nested, tags, value, vda5050
from streams.sources.feed import Feed
from streams.sources.message import Message
from streams.topics import covers

if TYPE_CHECKING:
    from streams.sources.sparkplug import Sparkplug


class Route(NamedTuple):
    """Feeds that read a topic in the same way."""

    listeners: list[Feed]  # all whose fate it may tell, such as a node's devices
    takers: list[Feed]  # those of them whose values it may hold


def value_filter(feed: Feed) -> str:
    """A Sparkplug topic stands for every kind of message, and a vehicle's for its `state`."""
    levels = feed.topic.split("/")
    if feed.format == "sparkplug" and len(levels) > 2 and levels[2] != "#":
        levels[2] = "+"
    elif feed.format == "vda5050" and levels[-1] != "#":
        levels = [*levels[: -1 if levels[-1] in ("state", "+") else None], "state"]
    return "/".join(levels)


def filters_of(feed: Feed) -> list[str]:
    """A node numbers the messages of all its devices together, so all of them must be heard."""
    levels = (own := value_filter(feed)).split("/")
    if feed.format == "sparkplug" and len(levels) > 3 and levels[3] != "#":
        return ["/".join(levels[:4]), "/".join([*levels[:4], "+"])]
    if feed.format == "vda5050" and levels[-1] == "state":
        return [own, "/".join([*levels[:-1], "connection"])]
    return [own]


class Router:
    def __init__(self, feeds: Sequence[Feed], memory: dict[str, Any]) -> None:
        self._feeds = [(feed, filters_of(feed), value_filter(feed)) for feed in feeds]
        self._sparkplug: Sparkplug | None = None
        if any(feed.format == "sparkplug" for feed in feeds):
            from streams.sources import sparkplug

            self._sparkplug = sparkplug.Sparkplug(memory)
        self.routes = lru_cache(20_000)(self._routes)
        self.wills = lru_cache(20_000)(self._wills)

    @property
    def filters(self) -> Iterator[str]:
        for feed, filters, _ in self._feeds:
            yield from filters
            if feed.will:
                yield feed.will.topic

    def read(self, feed: Feed, topic: str, payload: bytes, now: float) -> Message:
        """Raises Refused."""
        match feed.format:
            case "json":
                return nested.read(payload, feed.time, feed.records)
            case "value":
                return value.read(topic, payload, feed.time)
            case "tags":
                return tags.read(payload)
            case "influx":
                return influx.read(payload)
            case "vda5050":
                return (
                    vda5050.read(topic, payload) if topic.endswith(("/state", "/connection")) else Message()
                )
            case "sparkplug":
                assert self._sparkplug is not None
                return self._sparkplug.read(topic, payload, now)

    def take_unsaved(self) -> dict[str, Any]:
        """What has changed in the memory that it was built with."""
        if self._sparkplug is None:
            return {}
        unsaved, self._sparkplug.unsaved = self._sparkplug.unsaved, {}
        return unsaved

    def _routes(self, topic: str) -> list[Route]:
        routes: dict[object, Route] = defaultdict(lambda: Route([], []))
        for feed, filters, for_values in self._feeds:
            if any(covers(each, topic) for each in filters):
                route = routes[feed.format, feed.time, feed.records]
                route.listeners.append(feed)
                if covers(for_values, topic):
                    route.takers.append(feed)
        return list(routes.values())

    def _wills(self, topic: str) -> list[Feed]:
        return [feed for feed, *_ in self._feeds if feed.will and covers(feed.will.topic, topic)]
