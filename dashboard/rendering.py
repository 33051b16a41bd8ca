"""Renders templates. Autoescaping is on, so text from a device or a user stays text."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from dashboard import drawings, maintenance, wording
from dashboard.limits import limits, nearest_limit
from dashboard.pages.page import Address
from dashboard.snapshot import MOST_RETURNED, Snapshot
from streams.status import Present
from twin.units import significant

_templates = Environment(
    loader=PackageLoader("dashboard"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)


def _drawing(present: Present) -> Markup:
    if not present.asset.machine.modelled:
        by_signal = {each.signal.name: each for each in limits(present) if not each.rule.triggers[0].is_flag}
        return Markup(render("drawings/dials.svg", dials=list(by_signal.values())[:3]) if by_signal else "")
    name = present.asset.machine.name
    shapes = drawings.shapes(name, present.asset.parameters, present.values)
    return Markup(_templates.get_template(f"drawings/{name}.svg").render(shapes))


def _stylesheets(*names: str) -> Markup:
    folder = Path(__file__).parent / "assets"
    return Markup("".join((folder / f"{name}.css").read_text(encoding="utf-8") for name in names))


_templates.filters.update(duration=wording.duration, counted=wording.counted, significant=significant)
_templates.globals.update(zip=zip, drawing=_drawing, nearest_limit=nearest_limit, MOST_RETURNED=MOST_RETURNED)
_templates.globals["stylesheets"] = _stylesheets
_templates.globals["ui"] = _templates.get_template("parts.html").module
_templates.globals["results"] = _templates.get_template("results.html").module
_templates.globals["diagnosis"] = _templates.get_template("diagnosis.html").module
_templates.globals.update(findings_of=maintenance.findings_of, bearing_on=maintenance.bearing_on)


def render(template: str, **content: Any) -> str:
    return _templates.get_template(template).render(content)


def render_regions(
    name: str, snapshot: Snapshot, address: Address, content: Mapping[str, Any]
) -> dict[str, str]:
    """Each block of the template fills the page's region of the same name."""
    template = _templates.get_template(f"{name}.html")
    words = wording.Words(snapshot.plant, snapshot.now)
    context = template.new_context({"snapshot": snapshot, "address": address, "words": words, **content})
    return {block: "".join(render(context)) for block, render in template.blocks.items()}
