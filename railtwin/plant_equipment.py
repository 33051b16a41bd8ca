"""Reads the signals, rules and hazards that a plant file declares. Each function raises InputError."""

import re
from dataclasses import replace
from typing import Any

from railtwin.plant_schema import HazardSection, RuleSection, SignalSection
from risk.hazard import Hazard
from risk.matrix import Matrix
from risk.register import Register
from streams.register_edits import edit
from twin.asset import Asset
from twin.custom import PlantNumber
from twin.errors import InputError, unknown
from twin.machine import Machine
from twin.parameters import Origin
from twin.rules import Level, Rule, Side, triggers
from twin.signals import Choice, Flag, Number, Signal
from twin.units import unit_of, without_unit

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,63}")
_ONLY_FOR_NEW = ("below", "when", "severity", "deadband")


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise InputError("a name has up to 64 letters, digits, '-' and '_', and starts with a letter.")


def in_words(name: str) -> str:
    text = name.replace("_", " ").replace("-", " ")
    return text[:1].upper() + text[1:]


def signal_of(name: str, section: SignalSection, machine: Machine[Any] | None) -> Signal:
    if name in ("ts", "seq") or (machine and name in machine.quantities):
        raise InputError(f"{name} is already in use. Give the new signal another name.")
    if not (0 < len(name) <= 64 and name.isprintable() and name == name.strip()):
        raise InputError("a signal's name has from 1 to 64 printable characters.")
    kind = section.kind or ("choice" if section.choices else "number")
    if (kind == "choice") != bool(section.choices):
        raise InputError('kind = "choice" and a list of choices go together.')
    if kind != "number":
        if given := [key for key in ("unit", "possible", "decimals") if key in section.model_fields_set]:
            raise InputError(f"a {kind} has no {given[0]}. Remove it.")
        label, choices = (
            section.label or in_words(name),
            {each.lower(): in_words(each) for each in section.choices},
        )
        return Choice(name, label, choices) if choices else (Flag if kind == "flag" else Signal)(name, label)
    low, high = section.possible
    if low >= high:
        raise InputError("possible is the least and the most that a working sensor gives, as in [0, 100].")
    unit = unit_of(name) if section.unit is None else section.unit
    label = section.label or in_words(without_unit(name) if unit else name)
    return PlantNumber(name, label, (low, high), section.decimals, symbol=unit)


def with_rule(asset: Asset, name: str, section: RuleSection) -> Asset:
    """A section with a `signal` adds a rule. One without changes the rule of that name."""
    rule_id = f"{asset.machine.name}.{name}"
    rule = asset.rules.get(rule_id)
    if section.signal is not None:
        if rule and section.signal != rule.triggers[0].signal:
            raise InputError(
                f"there is already a rule {name}, on another signal. Give this one another name."
            )
        rule = _new_rule(asset.machine, name, section.signal, section)
    elif rule is None:
        problem = unknown("rule", name, (each.name for each in asset.rules.values()))
        raise InputError(f"{problem} To add a rule, give its signal.")
    elif given := [key for key in _ONLY_FOR_NEW if key in section.model_fields_set]:
        raise InputError(f"{given[0]} is for a new rule. Give its signal as well.")
    rule = replace(rule, title=section.title or rule.title, action=section.action or rule.action)
    asset = replace(asset, rules={**asset.rules, rule_id: rule})
    return asset.with_rule(
        name, enabled=section.enabled, warning=section.warning, critical=section.critical, for_s=section.for_s
    )


def _new_rule(machine: Machine[Any], name: str, signal_name: str, section: RuleSection) -> Rule:
    check_name(name)
    if (signal := machine.quantities.get(signal_name)) is None:
        raise InputError(unknown("signal", signal_name, machine.quantities))
    action = f"Look at the equipment, and at its {signal.label.lower()}."
    if isinstance(signal, Flag):
        side: Side = "false" if section.when is False else "true"
        level: dict[str, Any] = {section.severity: Level(origin=Origin.PLANT)}
        return Rule(name, in_words(name), action, triggers(signal_name, side, **level))
    limits = [each for each in (section.warning, section.critical) if each is not None]
    if not isinstance(signal, Number) or section.when is not None:
        raise InputError('a rule watches a number, or with `when` a signal of kind = "flag".')
    if not limits:
        raise InputError("give a limit: warning, critical or both.")
    warning, critical = (
        None if each is None else Level(each, Origin.PLANT) for each in (section.warning, section.critical)
    )
    # All is well one span inside the first limit, unless zero is the obvious place.
    span = abs(limits[0]) or abs(limits[-1]) or 1.0
    normal = limits[0] + span if section.below else limits[0] - span
    found = triggers(signal_name, "below" if section.below else "above", warning, critical, section.deadband)
    return Rule(name, in_words(name), action, found, normal)


def with_hazard(asset: Asset, hazard_id: str, section: HazardSection, matrix: Matrix) -> Asset:
    """It is checked as any entry of the register is, and is proposed until a safety officer confirms it."""
    if hazard_id in Register(matrix).hazards(asset):
        raise InputError(
            f"there is already a hazard {hazard_id}. Change it on the Risk page, or give another id."
        )
    hazard: Hazard = edit(
        asset, matrix, None, hazard_id, section.model_dump(exclude_defaults=True), "", 0
    ).hazard
    return replace(asset, hazards=(*asset.hazards, replace(hazard, group=hazard.group or "Equipment")))
