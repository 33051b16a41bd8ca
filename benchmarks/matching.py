"""Spring matching against sorting by height, on stock that varies by ±1 mm and ±1 %."""

import time

from tests.support.stock import varied_stock, worst_when_sorted_by_height_pct
from twin import bogies


def main() -> None:
    for each, seeds in ((16, 20), (40, 20), (400, 5)):
        ratios, spreads_pct, times_s = [], [], []
        for seed in range(seeds):
            stock, started = varied_stock(each, seed), time.perf_counter()
            matching = bogies.match(bogies.MACHINE.defaults, stock)
            times_s.append(time.perf_counter() - started)
            rejected = {rejection.id for rejection in matching.rejected}
            spreads_pct.append(max(bogie.spread_pct for bogie in matching.bogies))
            ratios.append(
                spreads_pct[-1] / worst_when_sorted_by_height_pct([s for s in stock if s.id not in rejected])
            )
        print(
            f"  {2 * each} springs, worst of {seeds} stocks: spread {max(spreads_pct):.3f} %, "
            f"{max(ratios):.3f} of sorting's (target: 0.25), in {max(times_s):.1f} s"
        )
