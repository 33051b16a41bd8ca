"""The built-in registers: a module for each machine type, named after it.

Every rating in them is model-labelled, so each hazard is marked as proposed.
"""

from collections.abc import Sequence
from functools import cache
from importlib import import_module

from risk.hazard import Hazard


@cache
def hazards_of(machine_type: str) -> Sequence[Hazard]:
    """Rated on the default matrix."""
    return tuple(import_module(f"{__name__}.{machine_type}").HAZARDS)
