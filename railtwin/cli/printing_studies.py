"""What-if studies and calibrations, for a terminal."""

from pathlib import Path
from typing import Any

from railtwin.cli.printing import marked, new_console, new_table
from twin.units import significant, unit_of, with_unit
from twin.whatif.answer import hours


def print_whatif(results: list[dict[str, Any]], swept: list[str]) -> None:
    console = new_console()
    headers = (
        ">Lasts",
        ">P10 to P90",
        ">Nominal",
        "Limited by",
        ">Completes",
        ">Least capacity",
        ">Battery life",
    )
    table = new_table("A full battery, and the shift", *swept, *headers)
    for each in results:
        table.add_row(
            *(significant(each["settings"][key.removeprefix("parameters.")]) for key in swept),
            hours(each["runtime_h"]) + ("*" if each["extrapolates"] and swept else ""),
            f"{hours(each['runtime_p10_h'])} to {hours(each['runtime_p90_h'])}" if each["runs"] > 1 else "",
            hours(each["nominal_runtime_h"]) if each["nominal_runtime_h"] else "",
            each["limited_by"],
            f"{100 * each['completes_shift']:.0f} %",
            f"{significant(each['required_capacity_ah'])} Ah" if each["required_capacity_ah"] else "none",
            f"{each['battery_life_years']:.1f} years",
        )
    if swept:
        console.print(table)
        if any(each["extrapolates"] for each in results):
            console.print("* It extrapolates: this runs faster than the ratings that the model was given.")
        return
    (result,) = results
    console.print(result["answer"], end="\n\n", style="bold")
    console.print(table)
    uses = ", ".join(f"{use} {kwh:.3g}" for use, kwh in result["energy_kwh"].items() if kwh)
    console.print(f"The shift's work draws {sum(result['energy_kwh'].values()):.3g} kWh: {uses}.")
    for alarm in result["alarms"]:
        console.print(
            f"Trips {alarm['rule']} after {hours(alarm['first_after_h'])}:", marked(alarm["severity"])
        )
    for risk in result["risks"]:
        console.print(
            f"Raises {risk['hazard']}, {risk['title']}: {risk['assessed']} to", marked(risk["worst"])
        )
    console.print(*result["notes"], sep="\n")


def print_calibration(result: dict[str, Any], out: Path | None) -> None:
    console = new_console()
    table = new_table("Fitted", "Parameter", "Before", "After", ">Give or take")
    for each in result["parameters"]:
        uncertainty = "" if each["uncertainty"] is None else f"{each['uncertainty']:.2g}"
        table.add_row(each["name"], significant(each["before"]), significant(each["value"]), uncertainty)
    console.print(table if result["parameters"] else "These logs determine no parameter.\n")
    for each in result["errors"]:
        if each["after"] is not None:
            before, after = (
                with_unit(significant(each[key]), unit_of(each["signal"])) for key in ("before", "after")
            )
            console.print(f"RMS error in {each['signal']}: {before} before, {after} after.")
    for reason in dict.fromkeys(each["reason"] for each in result["undetermined"]):
        names = ", ".join(each["name"] for each in result["undetermined"] if each["reason"] == reason)
        console.print(f"Cannot determine {names}. {reason}")
    if result["problems"]:
        console.print(f"Rows skipped: {result['rejected']}.", *result["problems"], sep="\n  ", style="yellow")
    if out:
        console.print(f"Wrote {out}. Use it with --params, or as an asset's params_file.")
