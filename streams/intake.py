"""Takes a plant's messages in and gathers what they cause into a batch for the store. No I/O."""

from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

from risk.alarms import WHOLE_PLANT, Alarm, AlarmBook
from streams import topics
from streams.batch import Batch
from streams.decoding import Decoder
from streams.payloads import Refused, read_records
from streams.plant import Plant
from streams.timestamps import clock_problem, iso, read_time
from streams.watch import Watch, WatchState
from twin import data_rules
from twin.errors import unknown
from twin.judge import Change
from twin.rules import Severity
from twin.signals import Sample

_MOST_SOURCES = 64  # for one asset


class Intake:
    def __init__(
        self, plant: Plant, states: Mapping[str, WatchState], standing: Iterable[Alarm], now: float
    ) -> None:
        self._zone = plant.timezone
        self._batch = Batch()
        self._last_arrival = 0.0
        by_asset: dict[str, list[Alarm]] = {}
        for alarm in standing:
            by_asset.setdefault(alarm.asset, []).append(alarm)
        self._plant_book = AlarmBook(WHOLE_PLANT, by_asset.get(WHOLE_PLANT, ()))
        self.watches = {
            id_: Watch(asset, states.get(id_), by_asset.get(id_, ())) for id_, asset in plant.assets.items()
        }
        self._decoders = {asset.machine.name: Decoder(asset.machine) for asset in plant.assets.values()}
        for watch in self.watches.values():
            watch.close_orphans(now)
            self._collect(watch)

    def take_batch(self) -> Batch:
        batch, self._batch = self._batch, Batch()
        return batch

    def receive(self, topic: str, payload: bytes, now: float, retained: bool = False) -> None:
        """Take one message. Whatever it holds, it ends as samples or as a refusal with a reason."""
        self._batch.messages += 1
        problems: list[str] = []
        asset_id, source = topics.sender(topic)
        try:
            watch = self._watch_for(asset_id, source)
            samples = self._read(watch, read_records(payload), source, now, retained, problems)
        except Refused as refusal:
            problems.append(str(refusal))
        else:
            for sample in samples:
                self._record(watch, sample, now, retained)
            self._collect(watch)
        if problems:
            self._batch.refuse(topic, problems, payload, now)

    def _record(self, watch: Watch, sample: Sample, now: float, retained: bool) -> None:
        estimates = None
        if watch.receive(sample, now, retained) and sample.ts == watch.state.twin.newest:
            values = watch.state.twin.values
            estimates = {each.name: values.get(each.name) for each in watch.asset.machine.estimates}
        self._batch.samples.append((watch.asset.id, sample, estimates))

    def tick(self, now: float, listening_since: float) -> None:
        for watch in self.watches.values():
            if watch.tick(now, listening_since):
                self._collect(watch)

    def set_link(self, problem: str | None, now: float) -> None:
        """One alarm stands for the link, however many assets are behind it."""
        change = Change(data_rules.LINK, Severity.CRITICAL if problem else None, now, detail=problem or "")
        if event := self._plant_book.enter(change, now):
            self._batch.events.append(event)

    def _watch_for(self, asset_id: str, source: str) -> Watch:
        watch = self.watches.get(asset_id)
        if watch is None:
            raise Refused(f"The topic names an {unknown('asset', asset_id, self.watches)}")
        sources = watch.state.twin.sources
        if len(sources) >= _MOST_SOURCES and source not in sources:
            raise Refused(f"An asset can have at most {_MOST_SOURCES} sources.")
        return watch

    def _read(
        self, watch: Watch, records: list[Any], source: str, now: float, retained: bool, problems: list[str]
    ) -> list[Sample]:
        decoder, samples = self._decoders[watch.asset.machine.name], []
        for record in records:
            if type(record) is not dict:
                problems.append("A list holds something other than JSON objects.")
                continue
            raw_ts = record.pop("ts", None)
            ts = self._arrival_time(now) if raw_ts is None else self._read_time(watch, raw_ts, now, problems)
            if ts is None:
                continue
            sample = decoder.sample(ts, record, source, problems)
            if not sample.values:
                problems.append("The message holds none of the machine's signals.")
            elif retained and raw_ts is None:
                dated = watch.state.twin.dated
                watch.state.undated.update({k: v for k, v in sample.values.items() if k not in dated})
            else:
                samples.append(sample)
        if len(samples) > 1:
            samples.sort(key=attrgetter("ts"))
        return samples

    def _read_time(self, watch: Watch, raw: object, now: float, problems: list[str]) -> float | None:
        try:
            ts = read_time(raw, self._zone, watch.state.twin.newest or now)
        except ValueError:
            problem, shown = "with a time that is neither ISO 8601 nor an epoch count", repr(raw)[:60]
        else:
            if not (problem := clock_problem(ts, now) or ""):
                return ts
            shown = str(iso(ts))
        problems.append(f"Set aside a sample {problem}.")
        watch.trouble(data_rules.CLOCK, f"A sample came {problem}: {shown}.", now)
        return None

    def _arrival_time(self, now: float) -> float:
        """Never the same twice, so that two undated samples stay two."""
        self._last_arrival = round(max(now, self._last_arrival + 1e-6), 6)
        return self._last_arrival

    def _collect(self, watch: Watch) -> None:
        self._batch.states[watch.asset.id] = watch.state
        if watch.events:
            self._batch.events += watch.events
            watch.events.clear()
        if watch.results:
            self._batch.results += [(watch.asset.id, result) for result in watch.results]
            watch.results.clear()
