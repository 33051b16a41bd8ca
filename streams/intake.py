"""Takes a plant's messages in and gathers what they cause into a batch for the store. No I/O."""

from collections.abc import Iterable, Mapping
from copy import copy
from typing import TYPE_CHECKING, Any

from risk.alarms import WHOLE_PLANT, Alarm, AlarmBook
from streams import topics
from streams.batch import Batch, Received
from streams.decoding import Decoder
from streams.delivery import Delivery, LatestMessages
from streams.payloads import Refused, read_records
from streams.plant import Plant
from streams.sources.feeding import Feeder
from streams.timestamps import clock_problem, iso, read_time
from streams.watch import Watch, WatchState
from twin import data_rules
from twin.errors import unknown
from twin.judge import Change
from twin.rules import Severity
from twin.signals import Sample

if TYPE_CHECKING:
    from streams.store.findings import Reset

_MOST_SOURCES = 64  # for one asset
_MESSAGES_PER_STATE = 8  # in bytes


class Intake:
    def __init__(
        self,
        plant: Plant,
        states: Mapping[str, WatchState],
        standing: Iterable[Alarm],
        now: float,
        senders: Mapping[str, Any] | None = None,
        journal: Iterable[Received] = (),
    ) -> None:
        """`states` and `senders` are as the last checkpoint left them, and `journal` is what came since."""
        self._share, self._others = plant.share, plant.others
        self._unsaved: dict[str, WatchState] = {}
        self._journalled = False
        self._must_save = True  # something has happened that the journal would not bring back
        self.zone = plant.timezone
        self._batch = Batch()
        self._latest = LatestMessages()
        self._last_arrival = 0.0
        by_asset: dict[str, list[Alarm]] = {}
        for alarm in standing:
            by_asset.setdefault(alarm.asset, []).append(alarm)
        self._plant_book = AlarmBook(WHOLE_PLANT, by_asset.get(WHOLE_PLANT, ()))
        self.watches = {
            id_: Watch(asset, states.get(id_), map(copy, by_asset.get(id_, ())))
            for id_, asset in plant.assets.items()
        }
        self._decoders = {each: Decoder(each) for each in {asset.machine for asset in plant.assets.values()}}
        self._feeder = Feeder(self, plant.feeds, dict(senders or {}))
        self.filters = topics.without_overlap([*topics.SUBSCRIPTIONS, *self._feeder.filters, *plant.discover])
        for message in journal:
            self.receive(*message)
        self._batch, _ = Batch(), self._feeder.take_replies()  # all that they caused is stored already
        for id_, watch in self.watches.items():
            watch.book = AlarmBook(id_, map(copy, by_asset.get(id_, ())))
            watch.close_orphans(now)
            self.collect(watch)

    @property
    def unsaved(self) -> int:
        """How many assets' states have changed since the last checkpoint."""
        return len(self._unsaved)

    @property
    def journal_outweighs_states(self) -> bool:
        return len(self._batch.journal) > _MESSAGES_PER_STATE * len(self._unsaved)

    @property
    def has_events(self) -> bool:
        return bool(self._batch.events or self._batch.findings)

    def take_batch(self, *, checkpoint: bool = True) -> Batch:
        """Without a `checkpoint` the states may be left out, and the batch has a journal instead."""
        batch, self._batch = self._batch, Batch()
        batch.heard, batch.replies = self._latest.take_due(), self._feeder.take_replies()
        if self._must_save or (checkpoint and (self._unsaved or self._journalled or batch.messages)):
            batch.checkpoint, batch.states, batch.senders = True, self._unsaved, self._feeder.take_unsaved()
            self._unsaved, self._must_save = {}, False
        self._journalled = not batch.checkpoint and (self._journalled or bool(batch.journal))
        return batch

    def receive(self, topic: str, payload: bytes, now: float, retained: bool = False) -> None:
        """Take one message. Whatever it holds, it ends as samples or as a refusal with a reason."""
        delivery = Delivery(topic, payload, now, retained, [], [])
        try:
            if not self._feeder.deliver(delivery):
                sender = topics.sender(topic)
                if sender[0] in self._others if sender else topics.is_published_by_us(topic):
                    return
                if not sender:
                    raise Refused("No source in the plant file has this topic.")
                self._take_own_format(delivery, *sender)
        except Refused as refusal:
            delivery.problems.append(str(refusal))
        self._batch.messages += 1
        self._batch.journal.append(Received(topic, payload, now, retained))
        self._latest.note(delivery)
        if delivery.problems:
            self._batch.refuse(topic, delivery.problems, payload, now)

    def tick(self, now: float, listening_since: float) -> None:
        for watch in self.watches.values():
            if watch.tick(now, listening_since):
                self._must_save = True
                self.collect(watch)

    def set_link(self, problem: str | None, now: float) -> None:
        """One alarm stands for the link, however many assets are behind it."""
        change = Change(
            data_rules.LINK, Severity.CRITICAL if problem else None, now, self._share, detail=problem or ""
        )
        if event := self._plant_book.enter(change, now):
            self._batch.events.append(event)

    def apply_resets(self, resets: Iterable["Reset"]) -> None:
        """Each at most once, however often it is offered."""
        for reset in resets:
            if (watch := self.watches.get(reset.asset)) and reset.id > watch.state.twin.diagnosis.reset_id:
                watch.state.twin.diagnosis.reset_id = reset.id
                watch.twin.diagnostician.reset(watch.state.twin.newest or reset.at, reset.renewed)
                self._must_save = True
                self.collect(watch)

    def sample_of(
        self, watch: Watch, raw_ts: object, record: dict[str, Any], source: str, delivery: Delivery
    ) -> Sample | None:
        """None if the record is set aside. Raises Refused."""
        sources = watch.state.twin.sources
        if source not in sources and len(sources) >= _MOST_SOURCES:
            raise Refused(f"An asset can have at most {_MOST_SOURCES} sources.")
        ts = self._arrival_time(delivery.at) if raw_ts is None else self._read_time(watch, raw_ts, delivery)
        if ts is None:
            return None
        sample = self._decoders[watch.asset.machine].sample(ts, record, source, delivery.problems)
        if not sample.values:
            delivery.problems.append("The message holds none of the machine's signals.")
            return None
        delivery.samples.append((watch.asset.id, sample))
        if delivery.retained and raw_ts is None:
            dated = watch.state.twin.dated
            watch.state.undated.update({k: v for k, v in sample.values.items() if k not in dated})
            return None
        return sample

    def record(self, watch: Watch, sample: Sample, delivery: Delivery, *, historical: bool = False) -> None:
        batch, twin, newest = self._batch, watch.twin, watch.state.twin.newest
        if historical:
            watch.recall(sample, delivery.at)
        moved = not historical and watch.receive(sample, delivery.at, delivery.retained)
        estimates = twin.estimates() if moved and sample.ts == twin.state.newest else {}
        rows = batch.samples if moved and sample.ts > (newest or 0) else batch.repeats
        rows.append((watch.asset.id, sample.ts, sample.values, estimates))

    def collect(self, watch: Watch) -> None:
        """Put what has happened to an asset in the batch."""
        self._unsaved[watch.asset.id] = watch.state
        if watch.events:
            self._batch.events += watch.events
            watch.events.clear()
        if watch.results:
            self._batch.results += [(watch.asset.id, result) for result in watch.results]
            watch.results.clear()
        if watch.twin.diagnostician.changes:
            self._batch.findings += [
                (watch.asset.id, each) for each in watch.twin.diagnostician.take_changes()
            ]

    def _take_own_format(self, delivery: Delivery, asset_id: str, source: str) -> None:
        watch = self.watches.get(asset_id)
        samples: list[tuple[float, int, Sample, object]] = []
        if watch is None:
            raise Refused(f"The topic names an {unknown('asset', asset_id, self.watches)}")
        for record in read_records(delivery.payload):
            if type(record) is not dict:
                delivery.problems.append("A list holds something other than JSON objects.")
                continue
            seq = record.pop("seq", None)
            if sample := self.sample_of(watch, record.pop("ts", None), record, source, delivery):
                samples.append((sample.ts, len(samples), sample, seq))
        samples.sort()
        for ts, _, sample, seq in samples:
            if type(seq) is int and 0 <= seq < 1 << 63 and watch.number(source, seq, ts):
                delivery.problems.append("Messages before this one are missing: `seq` has a gap.")
            self.record(watch, sample, delivery)
        self.collect(watch)

    def _read_time(self, watch: Watch, raw: object, delivery: Delivery) -> float | None:
        now = delivery.at
        try:
            ts = read_time(raw, self.zone, watch.state.twin.newest or now)
        except ValueError:
            problem, shown = "with a time that is neither ISO 8601 nor an epoch count", repr(raw)[:60]
        else:
            if not (problem := clock_problem(ts, now) or ""):
                return ts
            shown = str(iso(ts))
        delivery.problems.append(f"Set aside a sample {problem}.")
        watch.trouble(data_rules.CLOCK, f"A sample came {problem}: {shown}.", now)
        return None

    def _arrival_time(self, now: float) -> float:
        """Never the same twice, so that two undated samples stay two."""
        self._last_arrival = round(max(now, self._last_arrival + 1e-6), 6)
        return self._last_arrival
