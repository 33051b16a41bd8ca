"""Builds whole Y25 bogies from a stock of springs, so that each loads its four axle boxes evenly."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from twin.asset import Asset
from twin.balancing import PER_BOGIE, Pool, balance, groups_by_height
from twin.machines import y25_rig
from twin.machines.y25_rig.parameters import Y25Parameters
from twin.machines.y25_rig.signals import ENDURANCE, HEIGHTS
from twin.machines.y25_rig.springs import Spring, height_limits
from twin.results import Result, Verdict

MACHINE = y25_rig.MACHINE
TYPES = ("outer", "inner")
STOCK_KINDS = (HEIGHTS.name, ENDURANCE.name)


class StockSpring(NamedTuple):
    id: str
    type: str
    free_height_mm: float
    rate_n_mm: float


class Rejection(NamedTuple):
    id: str
    reason: str


class Nest(NamedTuple):
    outer: StockSpring
    inner: StockSpring


class Bogie(NamedTuple):
    boxes: list[list[Nest]]  # four, of two nests each
    box_loads_n: dict[float, list[float]]  # by the height that the springs are pressed to

    @property
    def spread_pct(self) -> float:
        """(largest − smallest) / mean of the four box loads, at whichever height it is worse."""
        return max(400 * (max(loads) - min(loads)) / (sum(loads) or 1) for loads in self.box_loads_n.values())


class Matching(NamedTuple):
    bogies: list[Bogie]
    left_over: list[StockSpring]
    rejected: list[Rejection]


def match(p: Y25Parameters, stock: Iterable[StockSpring], rejected: Iterable[Rejection] = ()) -> Matching:
    """As many bogies as the springs allow. The answer does not depend on the stock's order."""
    faults = {spring: _out_of_tolerance(p, spring) for spring in stock}
    rejected = sorted([*rejected, *(Rejection(each.id, why) for each, why in faults.items() if why)])
    sound = sorted((each for each, why in faults.items() if not why), key=lambda each: (each[2:], each.id))
    outers, inners = ([each for each in sound if each.type == name] for name in TYPES)

    heights_mm, window_mm = (
        (p.outer_light_height_mm, p.outer_full_height_mm),
        p.bogie_height_difference_mm + 1e-9,
    )
    pools = [_pool(springs, heights_mm) for springs in (outers, inners)]
    groups = [groups_by_height(pool.free_heights_mm, window_mm) for pool in pools]
    count = min(map(len, groups))
    seats = np.array([each[:count] for each in groups], dtype=int).reshape(2, count, PER_BOGIE)

    bogies = []
    for outer_seats, inner_seats in zip(*balance(pools, seats, window_mm), strict=True):
        nests = [Nest(outers[o], inners[i]) for o, i in zip(outer_seats, inner_seats, strict=True)]
        boxes = [nests[first : first + 2] for first in range(0, PER_BOGIE, 2)]
        loads_n = {
            height_mm: [sum(_force_n(spring, height_mm) for nest in box for spring in nest) for box in boxes]
            for height_mm in heights_mm
        }
        bogies.append(Bogie(boxes, loads_n))
    fitted = {spring for bogie in bogies for box in bogie.boxes for nest in box for spring in nest}
    return Matching(bogies, sorted(set(sound) - fitted), rejected)


def parameters_in(assets: Iterable[Asset]) -> Y25Parameters:
    """Those of a plant's first Y25 rig."""
    return next((asset.parameters for asset in assets if asset.machine.is_a(MACHINE)), MACHINE.defaults)


def stock_of(newest_first: Iterable[Result]) -> tuple[list[StockSpring], list[Rejection]]:
    """Each spring as its latest height test left it. One that failed its last endurance test is rejected."""
    latest: dict[str, dict[str, Result]] = {}
    for result in newest_first:
        if result.subject:
            latest.setdefault(result.subject, {}).setdefault(result.kind, result)
    stock, rejected = [], []
    for spring_id, results in latest.items():
        heights = results.get(HEIGHTS.name)
        failed = [each for each in results.values() if each.verdict is Verdict.FAILED]
        if failed:
            rejected.append(Rejection(spring_id, failed[0].reasons[0]))
        elif heights and heights.verdict is not Verdict.PASSED:
            rejected.append(Rejection(spring_id, f"No result. {heights.reasons[0]}"))
        elif heights:
            figures = (heights.figures[name] for name in ("spring_type", "free_height_mm", "rate_n_mm"))
            stock.append(StockSpring(spring_id, *figures))
    return stock, rejected


def _force_n(spring: StockSpring, height_mm: float) -> float:
    return Spring(spring.rate_n_mm, spring.free_height_mm).force_n(height_mm)


def _pool(springs: Sequence[StockSpring], heights_mm: Sequence[float]) -> Pool:
    forces_n = [[_force_n(spring, height_mm) for height_mm in heights_mm] for spring in springs]
    return Pool(np.array([spring.free_height_mm for spring in springs]), np.array(forces_n).reshape(-1, 2))


def _out_of_tolerance(p: Y25Parameters, stocked: StockSpring) -> str:
    """By the height test's own limits, on the heights that the spring's rate would give."""
    if stocked.type not in TYPES:
        return "Only an outer or an inner spring, measured alone, can be matched."
    spring = Spring(stocked.rate_n_mm, stocked.free_height_mm)
    heights_mm = {
        "free_height_mm": spring.free_height_mm,
        "light_height_mm": round(spring.height_mm(p.light_load_n), 2),
        "full_height_mm": round(spring.height_mm(p.full_load_n), 2),
    }
    return " ".join(HEIGHTS.breaches(heights_mm, height_limits(p, stocked.type)))
