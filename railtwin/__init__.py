"""A digital twin and risk monitor for a rail workshop.

The names in `__all__` are the whole public Python API. Each function is also a command.
"""

from railtwin.api import (
    assess_springs,
    calibrate,
    check,
    demo,
    design,
    init,
    match_springs,
    run,
    simulate,
    whatif,
)
from railtwin.results import (
    CalibrationResult,
    CheckResult,
    DesignResult,
    MatchResult,
    SpringsResult,
    WhatIfResult,
)
from twin.errors import InputError

__all__ = [
    "CalibrationResult",
    "CheckResult",
    "DesignResult",
    "InputError",
    "MatchResult",
    "SpringsResult",
    "WhatIfResult",
    "assess_springs",
    "calibrate",
    "check",
    "demo",
    "design",
    "init",
    "match_springs",
    "run",
    "simulate",
    "whatif",
]
