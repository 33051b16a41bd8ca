"""The one reader of logs and lists: CSV, TSV, JSON Lines, xlsx, ods and DataFrames."""

from streams.logs.options import LogOptions
from streams.logs.peeking import peek
from streams.logs.samples import LogSamples

__all__ = ["LogOptions", "LogSamples", "peek"]
