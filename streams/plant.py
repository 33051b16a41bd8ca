"""A plant, as the running program sees it. The plant file is read into this once, at the start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from fnmatch import fnmatchcase
from typing import NamedTuple, Self

from risk.matrix import DEFAULT_MATRIX, Matrix
from streams.sources.feed import Feed
from twin.asset import Asset
from twin.errors import InputError, unknown

EVERY_ASSET = "*"


class Retention(NamedTuple):
    raw_days: float = 30
    minute_days: float = 400


def in_share(asset_id: str, share: str) -> bool:
    """A share is one or more patterns, such as "trolley-*,gate-1"."""
    return any(fnmatchcase(asset_id, pattern) for pattern in share.split(","))


@dataclass(frozen=True)
class Plant:
    assets: Mapping[str, Asset]
    name: str = "Workshop"
    timezone: tzinfo = UTC
    matrix: Matrix = DEFAULT_MATRIX
    url: str = ""  # of the dashboard, as people reach it
    feeds: Sequence[Feed] = ()
    discover: Sequence[str] = ()  # topic filters that are heard only to be shown on the Data page
    retention: Retention = field(default_factory=Retention)
    share: str = EVERY_ASSET
    others: frozenset[str] = frozenset()  # the assets that are for other monitors

    def shared(self, share: str) -> Self:
        """The part that one monitor watches. Raises InputError if a pattern matches nothing."""
        share = ",".join(sorted({pattern.strip() for pattern in share.split(",")}))
        for pattern in share.split(","):
            if not any(in_share(id_, pattern) for id_ in self.assets):
                raise InputError(unknown("asset", pattern, self.assets))
        assets = {id_: asset for id_, asset in self.assets.items() if in_share(id_, share)}
        feeds = [feed for feed in self.feeds if feed.asset in assets]
        return replace(
            self, assets=assets, feeds=feeds, share=share, others=frozenset(self.assets.keys() - assets)
        )
