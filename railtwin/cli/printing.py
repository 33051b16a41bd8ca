"""Results as tables for a terminal."""

from datetime import datetime
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from streams.timestamps import zone_named
from twin.asset import Asset
from twin.machines import RESULT_KINDS
from twin.units import significant, with_unit

_MOST_ALARMS = 40
_STYLES = {
    "critical": "bold red",
    "high": "bold red",
    "FAILS": "bold red",
    "failed": "bold red",
    "warning": "yellow",
}


def new_console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 140
    return console


def new_table(title: str, *headers: str) -> Table:
    """A header that starts with ">" is for a column of figures."""
    table = Table(title=title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, pad_edge=False)
    for index, header in enumerate(headers):
        figures = header.startswith(">")
        table.add_column(
            header.lstrip(">"),
            justify="right" if figures else "left",
            no_wrap=figures or not index,
            overflow="fold",
        )
    return table


def marked(word: str) -> Text:
    return Text(word, style=_STYLES.get(word, ""))


def print_design(asset: Asset) -> None:
    figures, checks = asset.machine.design(asset.parameters)
    console = new_console()
    table = new_table(f"{asset.machine.label}: parameters", "Name", ">Value", "Unit", "Origin", "What")
    for each in asset.parameters.listed():
        table.add_row(each.name, significant(each.value), each.unit, each.origin, each.label)
    console.print(table)
    table = new_table("Figures", "Name", ">Value", "Unit", "What")
    for figure in figures:
        table.add_row(figure.name, significant(figure.value), figure.unit, figure.label)
    console.print(table)
    table = new_table("Checks", "Name", "Result", ">Value", ">Limit", "Unit", "Origin")
    for check in checks:
        limit = f"{'≥' if check.at_least else '≤'} {significant(check.limit)}"
        result = marked("ok" if check.ok else "FAILS")
        table.add_row(check.name, result, significant(check.value), limit, check.unit, check.origin)
    console.print(table)
    failed = [check for check in checks if not check.ok]
    console.print(f"{len(failed)} of {len(checks)} checks fail.", style="bold")
    for check in failed:
        console.print(f"- {check.name}: {check.note or check.label}")


def print_results(console: Console, results: list[dict[str, Any]], most: int | None = None) -> None:
    """A table for each kind, with its first three figures."""
    for name, kind in RESULT_KINDS.items():
        rows, figures = [each for each in results if each["kind"] == name], kind.figures[:3]
        headers = [kind.subject.capitalize() or "Ended", *(f">{figure.label}" for figure in figures)]
        table = new_table(f"{kind.label}: {len(rows)}", *headers, "Verdict", "Why")
        for row in rows[:most]:
            shown = ("" if row[figure.name] is None else figure.show(row[figure.name]) for figure in figures)
            first = row.get(f"{kind.subject}_id") or row["ended_at"]
            table.add_row(first, *shown, marked(row["verdict"].replace("_", " ")), " ".join(row["reasons"]))
        if most and len(rows) > most:
            table.caption = f"The first {most}; --json gives all."
        if rows:
            console.print(table)


def print_check(result: dict[str, Any]) -> None:
    console = new_console()
    zone = zone_named(result["timezone"])

    def when(text: str | None) -> str:
        if text is None:
            return "not cleared"
        moment = datetime.fromisoformat(text)
        return (
            f"{moment.timestamp():.10g} s" if result["elapsed_time"] else f"{moment.astimezone(zone):%F %T}"
        )

    def amount(alarm: dict[str, Any], key: str) -> str:
        return "" if alarm[key] is None else with_unit(significant(alarm[key]), alarm["unit"])

    span = f"{when(result['start'])} to {when(result['end'])}" + (
        "" if result["elapsed_time"] else f" {zone}"
    )
    console.print(f"{result['samples']} samples, {span}.", style="bold")
    if result["rejected"] or result["bad_values"]:
        console.print(
            f"Rows skipped: {result['rejected']}. Bad values: {result['bad_values']}.", style="yellow"
        )
        for problem in result["problems"]:
            console.print(f"  {problem}")
    if result["ignored_columns"]:
        ignored = ", ".join(result["ignored_columns"][:20])
        console.print(f"Columns not used: {ignored}. To use one: --map SIGNAL=COLUMN.")
    console.print()

    alarms = result["alarms"]
    table = new_table(f"Alarms: {len(alarms)}", "Rule", "Severity", "Raised", "Cleared", ">Value", ">Limit")
    for alarm in alarms[:_MOST_ALARMS]:
        times = when(alarm["raised_at"]), when(alarm["cleared_at"])
        table.add_row(
            alarm["rule"], marked(alarm["severity"]), *times, amount(alarm, "value"), amount(alarm, "limit")
        )
    if len(alarms) > _MOST_ALARMS:
        table.caption = f"The first {_MOST_ALARMS}; --json gives all."
    console.print(table if alarms else "No alarms.\n")

    table = new_table(
        f"Findings: {len(result['findings'])}", "Fault", "Since", "Until", "Evidence and advice"
    )
    for each in result["findings"][:_MOST_ALARMS]:
        words = " ".join(filter(None, [each["evidence"], each["doubt"], each["inspect"]]))
        table.add_row(
            each["fault"], when(each["since"]), when(each["until"]) if each["until"] else "the end", words
        )
    console.print(table if result["findings"] else "No findings.\n")

    print_results(console, result["results"], most=_MOST_ALARMS)

    table = new_table(
        "Risk (the assessed ratings are proposed)", "Hazard", "What", "Assessed", "Worst", "Why"
    )
    for risk in result["risks"]:
        why = "no evidence" if risk["no_evidence"] else risk["reasons"][0]
        table.add_row(risk["hazard"], risk["title"], risk["assessed"], marked(risk["worst"]), why)
    console.print(table)
    if result["not_monitored"]:
        names = ", ".join(rule.partition(".")[2] for rule in result["not_monitored"])
        console.print(f"Not monitored, because the log lacks their signals: {names}.")
