"""Checks a change to a hazard, from a form, a program or a spreadsheet, and puts it in words."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from risk.hazard import CorrectiveAction, Hazard
from risk.matrix import Matrix, Step
from streams.store.register import Edit
from twin.allowed import Allowed
from twin.asset import Asset
from twin.errors import InputError, unknown

STATUSES = ("proposed", "confirmed", "retired")

_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,15}")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f]")
_LONGEST_TEXT, _MOST_LINES = 500, 50
_DAYS = Allowed(1, 3650, shape="whole")
_LABELS = {
    "group": "group",
    "title": "title",
    "threats": "threats",
    "controls": "controls",
    "outcome": "harm",
    "rules": "linked rules",
    "inspect_every_days": "days between inspections",
    "review_every_days": "days between reviews",
}


def edit(
    asset: Asset,
    matrix: Matrix,
    old: Hazard | None,
    hazard_id: str,
    fields: Mapping[str, Any],
    why: str,
    now: float,
) -> Edit:
    """`fields` are those to change. Setting `status` to "confirmed" is a review. Raises InputError.

    A rating that is changed and not confirmed becomes proposed.
    """
    if old is None and not _ID.fullmatch(hazard_id):
        raise InputError("a hazard's id has up to 16 letters, digits, '.', '-' and '_'.")
    if old is None and (
        missing := [name for name in ("title", "likelihood", "consequence") if not fields.get(name)]
    ):
        raise InputError(f"a new hazard needs its {' and '.join(missing)}.")
    base = old or Hazard(hazard_id, "", "", 1, 1)
    new = replace(
        base, **{name: _read(asset, matrix, name, raw) for name, raw in fields.items() if name != "status"}
    )
    if new.inspect_every_days and not base.inspect_every_days:
        new = replace(new, scheduled_at=now)
    if (new.likelihood, new.consequence) != (base.likelihood, base.consequence):
        new = replace(new, reviewed_at=None)
    if "status" in fields:
        status = Allowed(choices=STATUSES).read("status", str(fields["status"]).strip().lower())
        reviewed_at = {"confirmed": now, "proposed": None}.get(status, new.reviewed_at)
        new = replace(new, retired=status == "retired", reviewed_at=reviewed_at)
    return Edit(asset.id, new, _changes(matrix, old, new), why)


def action_text(action: CorrectiveAction) -> str:
    """As a line of a spreadsheet's cell."""
    rating = f"{action.likelihood}x{action.consequence}"
    return " | ".join([action.what, action.owner, action.due, rating, "done" if action.done else "open"])


def _read(asset: Asset, matrix: Matrix, name: str, raw: Any) -> Any:
    match name:
        case "title" | "group" | "outcome":
            return _text(name, raw, required=name == "title")
        case "threats" | "controls":
            return [_text(name, each) for each in _lines(name, raw)]
        case "rules":
            known = [rule.name for rule in (*asset.machine.rules(asset.parameters), *asset.rules.values())]
            names = [
                str(each).strip()
                for each in _lines(name, raw.replace(",", "\n") if isinstance(raw, str) else raw)
            ]
            if stranger := next((each for each in names if each not in known), None):
                raise InputError(unknown("rule", stranger, known))
            return list(dict.fromkeys(names))
        case "likelihood" | "consequence":
            return _step(name, raw, getattr(matrix, f"{name}s"))
        case "inspect_every_days" | "review_every_days":
            return None if raw in (None, "") and name == "inspect_every_days" else _DAYS.read(name, raw)
        case "actions":
            return [_action(matrix, each) for each in _lines(name, raw)]
    raise InputError(unknown("field", name, [*_LABELS, "likelihood", "consequence", "actions", "status"]))


def _text(name: str, raw: Any, *, required: bool = True) -> str:
    if not isinstance(raw, str) or len(raw) > _LONGEST_TEXT:
        raise InputError(f"{name} must be text of at most {_LONGEST_TEXT} characters.")
    text = " ".join(_CONTROL_CHARACTERS.sub(" ", raw.encode(errors="replace").decode()).split())
    if required and not text:
        raise InputError(f"{name} must not be empty.")
    return text


def _lines(name: str, raw: Any) -> list[Any]:
    lines = [each for each in raw.splitlines() if each.strip()] if isinstance(raw, str) else raw
    if not isinstance(lines, list) or len(lines) > _MOST_LINES:
        raise InputError(f"{name} must be a list of at most {_MOST_LINES}, one on each line.")
    return lines


def _step(name: str, raw: Any, steps: Sequence[Step]) -> int:
    """By its number or its label."""
    labels = [step.label.casefold() for step in steps]
    if str(raw).strip().casefold() in labels:
        return labels.index(str(raw).strip().casefold()) + 1
    return int(Allowed(1, len(steps), shape="whole").read(name, raw))


def _action(matrix: Matrix, raw: Any) -> CorrectiveAction:
    if isinstance(raw, CorrectiveAction):
        return raw
    if isinstance(raw, str) and len(parts := [each.strip() for each in raw.rsplit("|", 4)]) == 5:
        likelihood, _, consequence = parts[3].lower().replace("×", "x").partition("x")
        done = Allowed(choices=("open", "done")).read("state of an action", parts[4].lower()) == "done"
        raw = {
            "what": parts[0],
            "owner": parts[1],
            "due": parts[2],
            "likelihood": likelihood,
            "consequence": consequence,
            "done": done,
        }
    if not isinstance(raw, dict):
        raise InputError("write an action as: what | owner | 2026-03-02 | 1x3 | open")
    try:
        due = date.fromisoformat(raw.get("due", "")).isoformat()
    except (TypeError, ValueError):
        raise InputError("an action's due date must be written as 2026-03-02.") from None
    return CorrectiveAction(
        _text("an action", raw.get("what", "")),
        _text("an action's owner", raw.get("owner", "")).replace("|", "/"),
        due,
        _step("the residual likelihood", raw.get("likelihood"), matrix.likelihoods),
        _step("the residual consequence", raw.get("consequence"), matrix.consequences),
        raw.get("done") is True,
    )


def _changes(matrix: Matrix, old: Hazard | None, new: Hazard) -> list[str]:
    def shown(value: Any) -> str:
        return f"“{', '.join(value) if isinstance(value, list) else value}”" if value else "none"

    rating = matrix.describe(new.likelihood, new.consequence)
    if old is None:
        return [f"added “{new.title}”, {new.status} as {rating}"]
    changes = [
        f"{label} {shown(getattr(old, name))} → {shown(getattr(new, name))}"
        for name, label in _LABELS.items()
        if getattr(old, name) != getattr(new, name)
    ]
    if (was := matrix.describe(old.likelihood, old.consequence)) != rating:
        changes.append(f"rating {was} → {rating}")
    changes += [f"action “{action_text(each)}”" for each in new.actions if each not in old.actions]
    kept = [each.what for each in new.actions]
    changes += [f"removed the action “{each.what}”" for each in old.actions if each.what not in kept]
    if new.status != old.status or new.reviewed_at != old.reviewed_at:
        changes.append(f"confirmed as {rating}" if new.status == "confirmed" else f"now {new.status}")
    return changes
