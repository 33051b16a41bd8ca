"""Runs a log through the same watch as live data, and sums up what it found."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import chain, groupby, islice
from operator import attrgetter

from msgspec.structs import replace

from risk.alarms import Alarm
from risk.live import Evidence, Risk
from risk.matrix import Matrix
from risk.register import Register
from streams.logs import LogSamples
from streams.watch import Watch
from twin import data_rules
from twin.asset import Asset
from twin.diagnosis.findings import DiagnosisState, Finding
from twin.results import Result
from twin.rules import Severity
from twin.signals import Sample, Values

_PREVIEW_SAMPLES = 200


@dataclass
class Replay:
    asset: Asset
    matrix: Matrix
    keeps_tables: bool = True  # the results' curves, which fill the memory in a long log
    samples: int = 0
    start: float = 0.0
    end: float = 0.0
    alarms: dict[tuple[str, float], Alarm] = field(default_factory=dict)
    results: list[Result] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    diagnosis: DiagnosisState = field(default_factory=DiagnosisState)  # as the log leaves it
    monitored: set[str] = field(default_factory=set)  # rules that had their signals at any time
    _worst: dict[str, Risk] = field(default_factory=dict)
    _risen: dict[tuple[str, Severity], list[float]] = field(default_factory=dict)

    def run(self, log: Iterable[Sample], on_sample: Callable[[float, Values], None] | None = None) -> None:
        """Each sample arrives at its own time."""
        watch, unseen = Watch(self.asset), dict(self.asset.rules)
        samples = iter(log)
        preview = list(islice(samples, _PREVIEW_SAMPLES))
        watch.twin.expect([sample.ts for sample in preview])
        self.start, values = preview[0].ts, watch.state.twin.values
        wrong_clock = log.report.wrong_clock if isinstance(log, LogSamples) else []
        for ts, together in groupby(chain(preview, samples), attrgetter("ts")):
            sample, *others = together
            for other in others:
                sample.values.update(other.values)
                sample.impossible = {**(sample.impossible or {}), **(other.impossible or {})}
            if watch.twin.is_gap(ts):
                watch.tick(ts, self.start)
            watch.receive(sample, ts)
            while wrong_clock and (wrong_clock[0][0] or ts) <= ts:
                watch.trouble(data_rules.CLOCK, wrong_clock.pop(0)[1], ts)
            self.samples, self.end = self.samples + 1, ts
            if watch.events:
                self._enter(watch)
            if watch.results:
                self._take_results(watch)
            if unseen:
                unseen = {id_: rule for id_, rule in unseen.items() if not rule.is_monitored(values)}
            if on_sample:
                on_sample(ts, values)
        self.results += filter(None, [watch.twin.under_way()])
        self.diagnosis = watch.state.twin.diagnosis
        ended = [each for each in watch.twin.diagnostician.changes if each.until is not None]
        self.findings = sorted([*ended, *self.diagnosis.findings.values()], key=attrgetter("since"))
        self.monitored = set(self.asset.rules) - set(unseen)

    def worst_risks(self) -> list[Risk]:
        """Each hazard at its highest live rating."""
        untroubled = Register(self.matrix).rate(self.asset, Evidence(self.end, monitored=self.monitored))
        return [self._worst.get(risk.hazard.id, risk) for risk in untroubled]

    def _take_results(self, watch: Watch) -> None:
        self.results += (each if self.keeps_tables else replace(each, table={}) for each in watch.results)
        watch.results.clear()

    def _enter(self, watch: Watch) -> None:
        for event, alarm in watch.events:
            self.alarms[alarm.rule, alarm.raised_at] = alarm
            if event in ("raised", "escalated"):
                self._rate(alarm)
        watch.events.clear()

    def _rate(self, risen: Alarm) -> None:
        """Steps do not add up, so the worst rating can be found one alarm at a time."""
        times = self._risen.setdefault((risen.rule, Severity.WARNING), [])
        grave = self._risen.setdefault((risen.rule, Severity.CRITICAL), [])
        for each in (times, grave) if risen.severity is Severity.CRITICAL else (times,):
            each += [risen.raised_at] * (risen.raised_at not in each[-1:])
        evidence = Evidence(
            risen.raised_at, {risen.rule: risen.severity}, self._risen, self.asset.rules.keys()
        )
        for risk in Register(self.matrix).rate(self.asset, evidence):
            worst = self._worst.get(risk.hazard.id)
            if risk.raised and (worst is None or risk.live.likelihood > worst.live.likelihood):
                self._worst[risk.hazard.id] = risk
