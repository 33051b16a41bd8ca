"""Turns one asset's symptoms into findings. A finding is advice: it is no alarm, and moves no rating."""

from collections.abc import Iterable
from typing import Any

import msgspec

from twin.asset import Asset
from twin.diagnosis.course import Course
from twin.diagnosis.terms import Suspect
from twin.diagnosis.track import Track
from twin.diagnosis.unusual import Norm
from twin.model import Model
from twin.results import Result
from twin.signals import Number, Values

UNUSUAL = "unusual"
_LOOK_EVERY_S = 0.95
_NOTE_WEAR_EVERY_S = 300.0
_MOST_NAMED = 3


class Finding(msgspec.Struct):
    """`since` is when it was first reported. Asset, fault and `since` identify it."""

    fault: str
    since: float
    evidence: str  # the latest, in a sentence
    until: float | None = None
    doubt: str = ""  # what else it could be, and the sensor that would tell
    signals: list[str] = []  # those that are unusual
    seen_at: float = 0.0  # of the latest evidence


class Usage(msgspec.Struct, array_like=True):
    used: float = 0.0
    course: Course = msgspec.field(default_factory=Course)


class DiagnosisState(msgspec.Struct):
    findings: dict[str, Finding] = {}  # those that stand, by fault
    tracks: dict[str, Track] = {}
    suspected_since: dict[str, float] = {}
    norms: dict[str, Norm] = {}
    usage: dict[str, Usage] = {}
    probe: Any = None
    looked_at: float | None = None
    noted_at: float = 0.0
    reset_id: int = 0  # of the latest reset that has been applied


class Diagnostician:
    """Works on `state` in place, and appends a copy of each finding that begins or ends to `changes`."""

    def __init__(self, asset: Asset, model: Model, state: DiagnosisState) -> None:
        self.changes: list[Finding] = []
        self._asset, self._state, self._diagnosis = asset, state, asset.machine.diagnosis
        self._symptoms = {each.name: each for each in self._diagnosis.symptoms(asset.parameters)}
        self._ts = self._dt_s = 0.0
        self._evidence_changed = False
        kind = self._diagnosis.probe
        self._probe = kind(asset.parameters, model, self._observe, self._wear) if kind else None
        state.probe = kind and msgspec.convert(state.probe or {}, kind.remembers)
        self._learnt = {each.name: each for each in learnt_signals(asset)}
        state.norms = {name: norm for name, norm in state.norms.items() if name in self._learnt}

    def update(self, values: Values, fresh: Values, ts: float, after_gap: bool) -> None:
        """`fresh` are those of the `values` that have just been sent."""
        state = self._state
        if self._learnt or UNUSUAL in state.findings:
            self._follow_norms(fresh, ts, after_gap)
        if self._probe is None:
            return
        if after_gap or state.looked_at is None:
            self._dt_s, state.probe = 0.0, self._probe.remembers()
            state.suspected_since.clear()
            for track in state.tracks.values():
                track.interrupt()
        elif ts - state.looked_at >= _LOOK_EVERY_S:
            self._dt_s = ts - state.looked_at
        else:
            return
        self._ts = state.looked_at = ts
        self._probe.look(state.probe, values, ts, self._dt_s)
        if self._evidence_changed or state.suspected_since:
            self._name_faults(values, ts)
        if ts - state.noted_at >= _NOTE_WEAR_EVERY_S:
            state.noted_at = ts
            for usage in state.usage.values():
                usage.course.add(ts, usage.used)

    def take_changes(self) -> list[Finding]:
        changes, self.changes = self.changes, []
        return changes

    def review(self, results: Iterable[Result], values: Values, ts: float) -> None:
        if self._probe:
            self._ts = ts
            for result in results:
                self._probe.review(result)
            self._name_faults(values, ts)

    def reset(self, ts: float, renewed: Iterable[str]) -> None:
        """After a repair: end the findings, learn the healthy past anew, and count `renewed` parts from 0."""
        state = self._state
        for fault in list(state.findings):
            self._end(fault, ts)
        state.tracks, state.suspected_since, state.norms, state.looked_at = {}, {}, {}, None
        for name in renewed:
            state.usage.pop(name, None)

    def _observe(self, name: str, measured: float, expected: float = 0.0, *, sure: bool = False) -> Track:
        state, symptom = self._state, self._symptoms[name]
        track = state.tracks.get(name) or state.tracks.setdefault(name, Track())
        if symptom.span_s:
            if not (means := track.gather(measured, expected, self._dt_s, symptom.span_s)):
                return track
            measured, expected = means
        elif not (measured or track.showing or symptom.label):  # a report that all is well, as nearly all are
            track.streak = 0
            return track
        if track.judge(symptom, measured, expected, self._ts, sure=sure, learn=not state.findings):
            self._evidence_changed = True
        return track

    def _wear(self, name: str, amount: float) -> None:
        usage = self._state.usage
        (usage.get(name) or usage.setdefault(name, Usage())).used += amount

    def _name_faults(self, values: Values, ts: float) -> None:
        state, self._evidence_changed = self._state, False
        showing = {name for name, track in state.tracks.items() if track.showing and name in self._symptoms}
        for suspect in self._diagnosis.suspects:
            fault, shown = suspect.fault, [name for name in suspect.when if name in showing]
            if not shown or showing.intersection(suspect.unless):
                state.suspected_since.pop(fault, None)
                self._end(fault, ts)
                continue
            rivals_at = (state.tracks[name].departed_at for name in suspect.unless if name in state.tracks)
            waited_s = ts - max((state.suspected_since.setdefault(fault, ts), *rivals_at))
            if fault in state.findings or waited_s >= suspect.after_s or suspect.sooner_with in showing:
                del state.suspected_since[fault]
                symptom, track = self._symptoms[shown[0]], state.tracks[shown[0]]
                measured, expected = track.evidence
                if track.usual is not None:  # what this machine used to do is what is expected of it
                    expected = expected + track.usual if symptom.absolute else expected * (1 + track.usual)
                evidence = symptom.says.format(
                    measured=symptom.show(measured), expected=symptom.show(expected)
                )
                self._report(
                    Finding(fault, ts, evidence, None, self._doubt(suspect, values), [], track.departed_at)
                )

    def _doubt(self, suspect: Suspect, values: Values) -> str:
        quantities = self._asset.machine.quantities
        return " ".join(
            f"It could also be {rival}: {quantities[signals[0]].label.lower()} ({signals[0]}) would tell."
            for signals, rival in suspect.doubts
            if all(values.get(name) is None for name in signals)
        )

    def _follow_norms(self, fresh: Values, ts: float, after_gap: bool) -> None:
        norms, count = self._state.norms, self._asset.learn_samples or 0
        for name, value in fresh.items():
            if value is not None and name in self._learnt:
                norm = norms.get(name) or norms.setdefault(name, Norm.starting_at(value))
                if after_gap:
                    norm.resume_at(value)
                norm.add(value, count)
        if departing := [name for name, norm in norms.items() if norm.departs]:
            departing.sort(
                key=lambda name: -abs(norms[name].last - (norms[name].level or 0)) / norms[name].width
            )
            parts = (_departure(self._learnt[name], norms[name]) for name in departing[:_MOST_NAMED])
            more = f"; and {len(departing) - _MOST_NAMED} more" * (len(departing) > _MOST_NAMED)
            self._report(Finding(UNUSUAL, ts, f"{'; '.join(parts)}{more}.", signals=departing, seen_at=ts))
        else:
            self._end(UNUSUAL, ts)

    def _report(self, finding: Finding) -> None:
        """An unusual stretch keeps the evidence with which it began, unless more signals join it."""
        standing = self._state.findings.get(finding.fault)
        if standing is None:
            self._state.findings[finding.fault] = finding
            self.changes.append(msgspec.structs.replace(finding))
            return
        standing.seen_at, standing.doubt = finding.seen_at, finding.doubt
        if not finding.signals or len(finding.signals) > len(standing.signals):
            standing.evidence, standing.signals = finding.evidence, finding.signals

    def _end(self, fault: str, ts: float) -> None:
        if finding := self._state.findings.pop(fault, None):
            finding.until = max(ts, finding.since)
            self.changes.append(finding)


def learnt_signals(asset: Asset) -> list[Number]:
    """Those with no physics: the plant file's own."""
    return [each for each in asset.machine.own_signals if isinstance(each, Number) and asset.learn_samples]


def _departure(signal: Number, norm: Norm) -> str:
    assert norm.level is not None
    shown = norm.last if abs(norm.last - norm.level) > norm.width else norm.mean
    return f"{signal.label} is {signal.show(shown)}, and usually {signal.show(norm.level)}"
