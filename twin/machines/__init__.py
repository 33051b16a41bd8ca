"""The built-in machines. Each is a folder, and one line here registers it."""

from typing import Any

from twin.errors import InputError, unknown
from twin.machine import Machine
from twin.machines import trolley

MACHINES: dict[str, Machine[Any]] = {
    machine.name: machine
    for machine in [
        trolley.MACHINE,
    ]
}


def machine_named(name: str) -> Machine[Any]:
    """Raises InputError if there is no such type."""
    if name not in MACHINES:
        raise InputError(unknown("machine type", name, MACHINES))
    return MACHINES[name]
