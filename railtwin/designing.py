"""The `design` command's result."""

from typing import Any

from twin.asset import Asset


def design_json(asset: Asset) -> dict[str, Any]:
    figures, checks = asset.machine.design(asset.parameters)
    return {
        "type": asset.machine.name,
        "figures": {figure.name: figure.value for figure in figures},
        "checks": [
            {
                "name": check.name,
                "label": check.label,
                "value": check.value,
                "limit": check.limit,
                "unit": check.unit,
                "ok": check.ok,
                "origin": check.origin.value,
                "note": check.note,
            }
            for check in checks
        ],
        "parameters": [
            {"name": name, "label": label, "value": value, "unit": unit, "origin": origin.value}
            for name, label, value, unit, origin, _ in asset.parameters.listed()
        ],
    }
