"""A digital twin and risk monitor for a rail workshop.

The names in `__all__` are the whole public Python API. Each function is also a command.
"""

from railtwin.api import check, demo, design, init, run, simulate
from railtwin.results import CheckResult, DesignResult
from twin.errors import InputError

__all__ = ["CheckResult", "DesignResult", "InputError", "check", "demo", "design", "init", "run", "simulate"]
