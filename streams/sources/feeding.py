"""Hands messages in other formats to the assets that they feed, and heeds what they say of their senders."""

from collections.abc import Sequence
from contextlib import suppress
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from streams.delivery import Delivery
from streams.payloads import Refused
from streams.sources.feed import Feed
from streams.sources.message import Message
from streams.sources.router import Route, Router
from streams.timestamps import clock_problem, read_time
from streams.watch import Watch
from twin import data_rules
from twin.signals import Sample

if TYPE_CHECKING:
    from streams.intake import Intake


class Feeder:
    def __init__(self, intake: "Intake", feeds: Sequence[Feed], senders: dict[str, Any]) -> None:
        self._intake, self._has_feeds = intake, bool(feeds)
        self._router = Router(feeds, senders)
        self._replies: list[tuple[str, bytes]] = []
        self.filters, self.take_unsaved = list(self._router.filters), self._router.take_unsaved

    def take_replies(self) -> list[tuple[str, bytes]]:
        replies, self._replies = self._replies, []
        return replies

    def deliver(self, delivery: Delivery) -> bool:
        """Returns whether any feed has its topic."""
        if not self._has_feeds:
            return False
        wills, routes = self._router.wills(delivery.topic), self._router.routes(delivery.topic)
        dead = [feed for feed in wills if feed.will and feed.will.is_told_by(delivery.payload)]
        for feed in dead:
            self._bury(feed, feed.name, delivery)
        if dead or any(feed.will and feed.will.topic != feed.topic for feed in wills):
            return True
        for route in routes:
            try:
                self._follow(route, delivery)
            except Refused as refusal:
                delivery.problems.append(str(refusal))
        return bool(routes)

    def _follow(self, route: Route, delivery: Delivery) -> None:
        message = self._router.read(route.listeners[0], delivery.topic, delivery.payload, delivery.at)
        delivery.problems += message.problems if route.takers else []
        wanted = route.listeners if message.lost else route.takers
        if message.reply and any(feed.rebirth for feed in wanted):
            self._replies.append(message.reply)
        if message.lost:
            delivery.problems.append("Messages before this one were lost: their numbers have a gap.")
        for feed in route.listeners if message.lost or message.died else ():
            if message.died:
                self._bury(feed, message.sender, delivery)
            if message.lost:
                watch = self._intake.watches[feed.asset]
                watch.trouble(data_rules.LOST, f"{message.lost} from the edge node never came.", delivery.at)
                self._intake.collect(watch)
        news = [self._take(feed, message, delivery) for feed in route.takers if message.readings]
        if message.on_change and not (any(news) or message.died or delivery.retained):
            for feed in route.takers:
                self._keep_alive(feed, message, delivery)
        if news and not delivery.samples and not delivery.problems:
            self._explain_silence(route.takers, delivery)

    def _take(self, feed: Feed, message: Message, delivery: Delivery) -> bool:
        """Returns whether the message held anything newer than the twin knew."""
        intake, source = self._intake, message.sender or feed.name
        watch, live, past = intake.watches[feed.asset], list[Sample](), list[Sample]()
        for time, fields, historical in message.readings:
            record = feed.pick(fields)
            if record and feed.format == "vda5050":  # of what it leaves out, only what it once sent is news
                dated = watch.state.twin.dated
                record = {name: raw for name, raw in record.items() if raw is not None or name in dated}
            if record and (sample := intake.sample_of(watch, time, record, source, delivery)):
                (past if historical else live).append(sample)
        live.sort(key=attrgetter("ts"))
        is_news = bool(live) and live[-1].ts > (watch.state.twin.newest or 0)
        if is_news and message.on_change:
            _restate_unchanged(watch, live, message.unbroken)
        for sample in live:
            intake.record(watch, sample, delivery)
        for sample in sorted(past, key=attrgetter("ts")):
            intake.record(watch, sample, delivery, historical=True)
        intake.collect(watch)
        return is_news

    def _keep_alive(self, feed: Feed, message: Message, delivery: Delivery) -> None:
        """A sender that reports only changes is alive while it says anything, so its values still hold."""
        watch, ts = self._intake.watches[feed.asset], delivery.at
        with suppress(ValueError):
            ts = read_time(message.sent_at, self._intake.zone)
        if not clock_problem(ts, delivery.at) and watch.keep_alive(
            message.sender or feed.name, ts, delivery.at
        ):
            self._intake.collect(watch)

    def _bury(self, feed: Feed, sender: str, delivery: Delivery) -> None:
        watch = self._intake.watches[feed.asset]
        names = watch.state.twin.sources
        gone = [name for name in names if f"{name}/".startswith(f"{sender}/")]
        if gone and not (delivery.retained and watch.is_fresh(delivery.at)):  # a retained will may be ancient
            watch.lose(gone, delivery.at)
            self._intake.collect(watch)

    def _explain_silence(self, feeds: Sequence[Feed], delivery: Delivery) -> None:
        """A gateway also sends what is not for us. That matters only while a signal has never come."""
        for feed in feeds:
            dated = self._intake.watches[feed.asset].state.twin.dated
            awaited = [wire.field for wire in feed.wires if wire.signal not in dated]
            if awaited or not dated:
                example = (
                    f"a field such as {awaited[0]!r}" if awaited else "a field named as one of its signals"
                )
                matching = ", in a record that matches its `where`" * bool(feed.where)
                delivery.problems.append(
                    f"Nothing in it is mapped. {feed.asset} waits for {example}{matching}."
                )
                return


def _restate_unchanged(watch: Watch, samples: list[Sample], unbroken: bool) -> None:
    """A value is dated by its last change. One that has stood for long must not be lost as stale."""
    state, newest = watch.state.twin, samples[-1]
    if unbroken and watch.twin.is_gap(samples[0].ts) and (source := state.sources.get(newest.source)):
        samples[0].values = {name: state.values.get(name) for name in source.signals} | samples[0].values
    latest = {name: sample for sample in samples for name in sample.values}
    for name, sample in latest.items():
        outdated = state.values.get(name) is not None and state.dated.get(name, 0) > sample.ts
        if newest.ts - sample.ts > watch.twin.stale_after_s and (
            not outdated or watch.twin.is_gap(newest.ts)
        ):
            newest.values[name] = sample.values[name]
