"""A digital twin and risk monitor for a rail workshop.

The names in `__all__` are the whole public Python API. Each function is also a command.
"""

from railtwin.api import assess_springs, check, demo, design, init, match_springs, run, simulate
from railtwin.results import CheckResult, DesignResult, MatchResult, SpringsResult
from twin.errors import InputError

__all__ = [
    "CheckResult",
    "DesignResult",
    "InputError",
    "MatchResult",
    "SpringsResult",
    "assess_springs",
    "check",
    "demo",
    "design",
    "init",
    "match_springs",
    "run",
    "simulate",
]
