"""Moving drawings. Each machine has a module here that works out its shapes, and an SVG template."""

from importlib import import_module
from typing import Any

from twin.signals import Values


def shapes(machine_type: str, parameters: Any, values: Values) -> dict[str, Any]:
    return dict(import_module(f"{__name__}.{machine_type}").shapes(parameters, values))
