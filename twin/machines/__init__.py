"""The built-in machines. Each is a folder, and one line here registers it."""

from typing import Any

from twin.errors import InputError, unknown
from twin.machine import Machine
from twin.machines import gate, roller_rig, spring_tester, trolley, y25_rig

_REGISTERED: list[Machine[Any]] = [
    trolley.MACHINE,
    gate.MACHINE,
    y25_rig.MACHINE,
    spring_tester.MACHINE,
    roller_rig.MACHINE,
]

MACHINES = {machine.name: machine for machine in _REGISTERED}
RESULT_KINDS = {kind.name: kind for machine in MACHINES.values() for kind in machine.results}


def machine_named(name: str) -> Machine[Any]:
    """Raises InputError if there is no such type."""
    if name not in MACHINES:
        raise InputError(unknown("machine type", name, MACHINES))
    return MACHINES[name]
