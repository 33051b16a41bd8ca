"""Reads an asset's saved diagnosis for people: its checks with their bands, its life, and what comes due."""

from collections.abc import Sequence
from typing import NamedTuple

from twin.asset import Asset
from twin.diagnosis.course import DAY_S, Course, Forecast
from twin.diagnosis.findings import UNUSUAL, DiagnosisState, Finding, learnt_signals
from twin.diagnosis.terms import Symptom, Wear
from twin.diagnosis.track import Track
from twin.signals import Number

_USE_KNOWN_AFTER_S = 3 * DAY_S  # shifts and nights must both have been seen
_FURTHEST_AHEAD = 30  # times as long as a trend has been followed


class Advice(NamedTuple):
    title: str
    inspect: str
    rules: Sequence[str]  # names of those that it bears on


class Comparison(NamedTuple):
    """A measurement, what was expected, and the band that a healthy machine keeps to."""

    label: str
    measured: str
    expected: str
    band: str
    position: float  # 0 at what is usual, and 1 at the band's edge
    departs: bool
    learnt: bool  # the band is drawn round the machine's own past


class Life(NamedTuple):
    name: str
    label: str
    value: float
    used: str  # the value, in words
    share: float | None  # None where nobody has rated it
    forecast: Forecast | None
    too_thin: bool
    rated: bool = True  # it has a limit to head for


def advice_on(asset: Asset, finding: Finding) -> Advice:
    if finding.fault == UNUSUAL:
        rules = [rule.name for rule in asset.rules.values() if rule.triggers[0].signal in finding.signals]
        return Advice("Unusual", "Look at the equipment. If the change is meant, reset its baseline.", rules)
    suspect = asset.machine.diagnosis.suspect(finding.fault)
    title = next((each.label for each in asset.machine.simulation.faults if each.name == finding.fault), None)
    return Advice(
        title or finding.fault, suspect.inspect if suspect else "", suspect.rules if suspect else ()
    )


def comparisons(asset: Asset, state: DiagnosisState) -> list[Comparison]:
    found = [
        _comparison(symptom, track, *track.latest)
        for symptom in asset.machine.diagnosis.symptoms(asset.parameters)
        if symptom.label
        and symptom.from_design
        and (track := state.tracks.get(symptom.name))
        and track.latest
    ]
    for signal in learnt_signals(asset):
        if (norm := state.norms.get(signal.name)) and norm.level is not None:
            band = f"{signal.show(norm.level - norm.width)} to {signal.show(norm.level + norm.width)}"
            shown, position = signal.show(norm.last), abs(norm.mean - norm.level) / norm.width
            found.append(
                Comparison(signal.label, shown, signal.show(norm.level), band, position, norm.departs, True)
            )
    return found


def _comparison(symptom: Symptom, track: Track, measured: float, expected: float) -> Comparison:
    def at(departure: float) -> float:
        return expected + departure if symptom.absolute else expected * (1 + departure)

    usual, (low, high) = at(track.usual or 0), map(at, track.allowed(symptom))
    bands = {
        "above": f"up to {symptom.show(high)}",
        "below": f"from {symptom.show(low)}",
        "either": f"{symptom.show(low)} to {symptom.show(high)}",
    }
    position = (measured - usual) / (((high if measured > usual else low) - usual) or 1)
    shown = symptom.show(max(measured, 0)), symptom.show(max(usual, 0)), bands[symptom.side]
    return Comparison(symptom.label, *shown, position, track.showing, track.usual is not None)


def lives(asset: Asset, state: DiagnosisState) -> list[Life]:
    """The parts whose use has been seen."""
    return [
        _life(wear, usage.used, usage.course)
        for wear in asset.machine.diagnosis.wear(asset.parameters)
        if (usage := state.usage.get(wear.name))
    ]


def _life(wear: Wear, used: float, course: Course) -> Life:
    number = Number(wear.name, wear.label, decimals=wear.decimals)
    if wear.life is None:
        return Life(wear.name, wear.label, used, number.show(used), None, None, False, rated=False)
    too_thin = course.span_s < _USE_KNOWN_AFTER_S
    shown = number.show(used) + ("" if number.unit == "%" else f" of {Number(wear.name, '').show(wear.life)}")
    return Life(
        wear.name,
        wear.label,
        used,
        shown,
        used / wear.life,
        None if too_thin else course.reaches(wear.life),
        too_thin,
    )


def trends(asset: Asset, state: DiagnosisState) -> list[Life]:
    """The measurements that have a limit, each with the date that it is heading for, if it is."""
    found = []
    for symptom in asset.machine.diagnosis.symptoms(asset.parameters):
        track = state.tracks.get(symptom.name)
        if symptom.limit is not None and track and track.course and track.latest:
            course, rising = track.course, symptom.side == "above"
            forecast = course.reaches(symptom.limit, rising)
            too_far = forecast and forecast.latest - course.points[-1][0] > _FURTHEST_AHEAD * course.span_s
            shown = f"{symptom.show(track.latest[0])}, limit {symptom.show(symptom.limit)}"
            thin = bool(too_far) or not course.span_s
            found.append(
                Life(
                    symptom.name,
                    symptom.label,
                    track.latest[0],
                    shown,
                    None,
                    None if thin else forecast,
                    thin,
                )
            )
    return found
