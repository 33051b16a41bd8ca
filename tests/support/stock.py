"""Spring stock, and the spread of a bogie worked out without the product's help."""

import random

from twin.bogies import StockSpring

DESIGNED = {"outer": (264, 396.1), "inner": (234, 875.2)}


def varied_stock(each, seed=0, height_mm=1.0, rate=0.01):
    draw = random.Random(seed).uniform
    return [
        StockSpring(
            f"{name}-{number}", name, free_mm + draw(-1, 1) * height_mm, n_mm * (1 + draw(-1, 1) * rate)
        )
        for name, (free_mm, n_mm) in DESIGNED.items()
        for number in range(each)
    ]


def spread_pct(boxes):
    def at(height_mm):
        loads = [sum(s.rate_n_mm * max(0, s.free_height_mm - height_mm) for s in box) for box in boxes]
        return 100 * (max(loads) - min(loads)) / (sum(loads) / 4)

    return max(at(242), at(203))


def worst_when_sorted_by_height_pct(stock):
    outers, inners = (
        sorted((s for s in stock if s.type == name), key=lambda s: s.free_height_mm) for name in DESIGNED
    )
    bogies = min(len(outers), len(inners)) // 8
    boxes = [outers[first : first + 2] + inners[first : first + 2] for first in range(0, 8 * bogies, 2)]
    return max(spread_pct(boxes[first : first + 4]) for first in range(0, len(boxes), 4))
