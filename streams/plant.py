"""A plant, as the running program sees it. The plant file is read into this once, at the start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo

from risk.matrix import DEFAULT_MATRIX, Matrix
from streams.sources.feed import Feed
from twin.asset import Asset


@dataclass(frozen=True)
class Plant:
    assets: Mapping[str, Asset]
    name: str = "Workshop"
    timezone: tzinfo = UTC
    matrix: Matrix = DEFAULT_MATRIX
    url: str = ""  # of the dashboard, as people reach it
    feeds: Sequence[Feed] = ()
    discover: Sequence[str] = ()  # topic filters that are heard only to be shown on the Data page
