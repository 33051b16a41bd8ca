"""Rates a plant's hazards from the store: now, at a past moment, or through a stretch of time."""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Mapping
from operator import attrgetter, itemgetter
from typing import NamedTuple

from risk.live import RECURRENCE_WINDOW_S, Evidence, Risk, linked_rules, rate
from risk.matrix import DEFAULT_MATRIX
from risk.register import Register
from streams.plant import Plant
from streams.status import Present
from streams.store import Store
from streams.watch import WatchState
from twin.asset import Asset
from twin.live import Twin
from twin.rules import Severity
from twin.sources import STALE_AFTER_S

_SAMPLES_REPLAYED = 5


class Stretch(NamedTuple):
    start: float
    end: float
    risk: Risk


def presents(plant: Plant, store: Store, now: float, only: str | None = None) -> dict[str, Present]:
    assets = plant.assets if only is None else {only: plant.assets[only]}
    states, standing = store.states(assets), defaultdict(list)
    for alarm in store.alarms.standing():
        standing[alarm.asset].append(alarm)
    return {
        id_: Present(asset, WatchState.for_asset(asset, states.get(id_)), standing[id_], now)
        for id_, asset in assets.items()
    }


def risks_now(store: Store, register: Register, assets: Mapping[str, Present]) -> list[Risk]:
    risen, inspections = store.alarm_history.risen(), store.register.latest_inspections()
    return [
        risk
        for id_, present in assets.items()
        for risk in register.rate(
            present.asset,
            Evidence(
                max(present.now, present.last_seen or 0),
                present.holding,
                risen.get(id_, {}),
                present.monitored,
                inspections[id_],
            ),
        )
    ]


def risks_at(plant: Plant, store: Store, register: Register, at: float) -> list[Risk]:
    """`register` is as it stood then. A rule counts as monitored if the last few samples had its signals."""
    risen, inspections = store.alarm_history.risen(), store.register.latest_inspections(at)
    holding: dict[str, dict[str, Severity]] = defaultdict(dict)
    for spell in store.alarm_history.spells(at, at):
        holding[spell.asset][spell.rule] = spell.severity
    risks = []
    for id_, asset in plant.assets.items():
        monitored = set()
        if samples := store.samples.last(
            id_, at - (asset.stale_after_s or STALE_AFTER_S), at, _SAMPLES_REPLAYED
        ):
            twin = Twin(asset)
            for sample in samples:
                twin.observe(sample)
            monitored = {
                rule_id for rule_id, rule in asset.rules.items() if rule.is_monitored(twin.state.values)
            }
        risks += register.rate(
            asset, Evidence(at, holding[id_], risen.get(id_, {}), monitored, inspections[id_])
        )
    return risks


def history(store: Store, asset: Asset, hazard_id: str, start: float, end: float) -> list[Stretch]:
    """The live rating can change only when one of its facts does, so it is worked out at each such time."""
    versions, inspections = (
        store.register.versions(asset.id, hazard_id),
        store.register.inspections(asset.id, hazard_id),
    )
    matrices, risen = store.register.matrices(), store.alarm_history.risen().get(asset.id, {})
    known = [
        *filter(None, [Register(DEFAULT_MATRIX).hazards(asset).get(hazard_id)]),
        *(each.hazard for each in versions),
    ]
    rules = {rule_id for hazard in known for rule_id in linked_rules(asset, hazard)}
    spells = store.alarm_history.spells(start, end, asset.id, rules)

    times = {
        start,
        *(at for at, _ in matrices),
        *(each.at for each in versions),
        *(each.at for each in inspections),
    }
    times |= {at for spell in spells for at in (spell.start, spell.end) if at is not None}
    times |= {
        at + RECURRENCE_WINDOW_S for rule_id in rules for at in risen.get((rule_id, Severity.WARNING), ())
    }
    times |= {hazard.inspection_due_at(last) or 0 for hazard in known for last in (None, *inspections)}
    moments = sorted(at for at in times if start <= at < end)

    stretches: list[Stretch] = []
    latest, taken = {}, 0
    for at, until in zip(moments, [*moments[1:], end], strict=True):
        while taken < len(spells) and spells[taken].start <= at:
            latest[spells[taken].rule], taken = spells[taken], taken + 1
        holding = {
            rule: spell.severity for rule, spell in latest.items() if spell.end is None or spell.end > at
        }
        matrix = [(0.0, DEFAULT_MATRIX), *matrices][bisect(matrices, at, key=itemgetter(0))][1]
        written = versions[: bisect(versions, at, key=attrgetter("at"))]
        hazard = written[-1].hazard if written else Register(matrix).hazards(asset).get(hazard_id)
        if hazard is None or hazard.retired:
            continue
        done = bisect(inspections, at, key=attrgetter("at"))
        last = {hazard_id: inspections[done - 1]} if done else {}
        risk = rate(matrix, asset, hazard, Evidence(at, holding, risen, asset.rules.keys(), last))
        if stretches and stretches[-1].end == at and stretches[-1].risk.live == risk.live:
            stretches[-1] = stretches[-1]._replace(end=until)
        else:
            stretches.append(Stretch(at, until, risk))
    return stretches


def time_at_each_level(stretches: list[Stretch]) -> Counter[str]:
    seconds: Counter[str] = Counter()
    for start, end, risk in stretches:
        seconds[risk.live.level] += round(end - start)
    return seconds
