"""Bogie sets from the stored results. The search takes seconds, so it runs once for each stock."""

import threading
from functools import lru_cache

from dashboard.site import Site
from streams.store.results import ResultFilter
from twin import bogies

PERIODS = {
    "": ("Springs tested in the last 30 days", 30),
    "week": ("Springs tested in the last 7 days", 7),
    "day": ("Springs tested in the last 24 hours", 1),
    "ever": ("All springs tested", 100_000),
}

_match = lru_cache(maxsize=len(PERIODS))(bogies.match)
_one_at_a_time = threading.Lock()


def matched_sets(site: Site, period: str, now: float) -> bogies.Matching:
    days = PERIODS.get(period, PERIODS[""])[1]
    found = site.store.results.find(
        ResultFilter(kinds=bogies.STOCK_KINDS, start=now - 86_400 * days), limit=None
    )
    stock, rejected = bogies.stock_of(each.result for each in found)
    with _one_at_a_time:
        return _match(bogies.parameters_in(site.plant.assets.values()), tuple(stock), tuple(rejected))
