"""The built-in registers: a module for each machine type, named after it.

Every rating in them is model-labelled, so each hazard is marked as proposed.
"""

from collections.abc import Sequence
from functools import cache
from importlib import import_module

from risk.hazard import Hazard
from twin.machines import MACHINES


@cache
def hazards_of(machine_type: str) -> Sequence[Hazard]:
    """Rated on the default matrix. A type from the plant file has none."""
    if machine_type not in MACHINES:
        return ()
    return tuple(import_module(f"{__name__}.{machine_type}").HAZARDS)
