"""Trend charts: measured against expected, with limit lines and alarm bands.

Figures are plain dictionaries, and `assets/6-charts.css` gives them the theme's colours. The time axis
keeps one UTC offset throughout, so it stays in order when the clocks go back.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime, timezone
from html import escape
from itertools import chain, groupby
from typing import Any, NamedTuple

from dash import dcc

from dashboard.snapshot import Snapshot
from streams.store.alarms import AlarmFilter
from streams.store.thinning import Series
from twin.asset import Asset
from twin.machine import Machine, Trend
from twin.rules import Severity
from twin.signals import Flag, Signal

GRAPH = "trend"

_POINTS = 900
_PANEL_PX, _TITLE_PX, _AXIS_PX = 104, 34, 40
_MEASURED, _EXPECTED = "#5b6676", "#3d86c6"
_COLOURS = {Severity.WARNING: "#d08a00", Severity.CRITICAL: "#d7352f"}
_CLEAR = "rgba(0,0,0,0)"
_BACKGROUND = {"paper_bgcolor": _CLEAR, "plot_bgcolor": _CLEAR}

Json = dict[str, Any]

EMPTY: Json = {
    "data": [],
    "layout": {**_BACKGROUND, "height": 10, "xaxis": {"visible": False}, "yaxis": {"visible": False}},
}


class Chart(NamedTuple):
    asset: Asset
    panels: Sequence[Trend]
    start: float
    end: float
    view: str  # a zoom lasts while this stays the same


def graph() -> dcc.Graph:
    config: Any = {"displayModeBar": False, "doubleClick": "autosize", "showTips": False}
    return dcc.Graph(id=GRAPH, figure=EMPTY, config=config, responsive=False)


def panels_for(machine: Machine[Any], names: Iterable[str]) -> list[Trend]:
    """The panels that show some signals, estimates or conditions, each once."""
    stored = {each.name for each in (*machine.signals, *machine.estimates)}
    panels = []
    for name in names:
        for part in [name] if name in stored else machine.quantities[name].basis:
            panels.append(
                next((each for each in machine.trends if part in (each.signal, each.expected)), Trend(part))
            )
    return list(dict.fromkeys(panels))


def figure(snapshot: Snapshot, chart: Chart, zoom: Sequence[str] | None, width_px: int = 1000) -> Json:
    """With a zoom, that stretch is read again in finer detail."""
    asset = chart.asset
    axis = _TimeAxis(datetime.fromtimestamp(chart.end, snapshot.plant.timezone))
    start, end = axis.read_range(zoom) or (chart.start, chart.end)
    gap_s = snapshot.present(asset.id).stale_after_s
    norms = snapshot.present(asset.id).state.twin.diagnosis.norms
    names = list(dict.fromkeys(name for panel in chart.panels for name in panel[:2] if name))
    history = snapshot.store.history.read(asset.id, names, start, end, _POINTS, gap_s)

    if not chart.panels:
        return EMPTY
    plot_px = len(chart.panels) * (_PANEL_PX + _TITLE_PX)
    layout: Json = {
        **_BACKGROUND,
        "width": width_px,
        "height": plot_px + _AXIS_PX,
        "margin": {"l": 60, "r": 12, "t": 0, "b": _AXIS_PX},
        "font": {"size": 12},
        "showlegend": False,
        "hovermode": "x unified",
        "uirevision": chart.view,
        "annotations": [],
        "shapes": _alarm_bands(snapshot, chart, axis),
        "xaxis": {
            "type": "date",
            "anchor": f"y{len(chart.panels)}",
            "hoverformat": "%-d %b %H:%M:%S",
            "title": {"text": axis.name, "standoff": 4, "font": {"size": 11}},
            "showgrid": False,
            "spikethickness": 1,
            "spikedash": "solid",
        },
    }
    data: list[Json] = []
    for number, panel in enumerate(chart.panels, start=1):
        top = 1 - ((number - 1) * (_PANEL_PX + _TITLE_PX) + _TITLE_PX) / plot_px
        signal, y_name = asset.machine.quantities[panel.signal], f"y{number}"
        domain = [max(0, top - _PANEL_PX / plot_px), top]
        traces = [_line(signal, history[panel.signal], axis, _MEASURED)]
        if panel.expected:
            expected = asset.machine.quantities[panel.expected]
            traces.insert(
                0, _line(expected, history[panel.expected], axis, _EXPECTED, width=2.5, opacity=0.55)
            )
        known = [value for trace in traces for value in trace["y"] if value is not None]
        has_data = bool(known)
        if has_data:
            traces += _limit_lines(asset, panel, axis.x([chart.start, chart.end]), min(known))
        if panel.expected and panel.band:
            traces.insert(0, _band(history[panel.expected], *panel.band, axis))
        elif (norm := norms.get(panel.signal)) and norm.level is not None and not norm.wanders:
            traces.insert(0, _band(Series([chart.start, chart.end], [norm.level] * 2), 0, norm.width, axis))
        layout[f"yaxis{number if number > 1 else ''}"] = _y_axis(signal, domain) | {"visible": has_data}
        data += [trace | {"yaxis": y_name} for trace in traces]
        layout["annotations"].append(_title(signal, top, has_data))
    return {"data": data, "layout": layout}


class _TimeAxis:
    def __init__(self, moment: datetime) -> None:
        offset = moment.utcoffset()
        assert offset is not None
        self._offset = offset
        self.name = f"Time, {moment.tzname()}"

    def x(self, times: Iterable[float]) -> list[int]:
        shift_s = self._offset.total_seconds()
        return [round((ts + shift_s) * 1000) for ts in times]

    def read_range(self, ends: Sequence[str] | None) -> tuple[float, float] | None:
        try:
            start, end = (
                datetime.fromisoformat(each).replace(tzinfo=timezone(self._offset)) for each in ends or ()
            )
        except (ValueError, TypeError):
            return None
        margin_s = (end - start).total_seconds() / 10 + 2  # so that the lines run off both edges
        return start.timestamp() - margin_s, end.timestamp() + margin_s


def _y_axis(signal: Signal, domain: list[float]) -> Json:
    axis: Json = {"domain": domain, "fixedrange": True, "zeroline": False, "nticks": 4, "tickformat": "~f"}
    axis["ticklabelstandoff"] = 6
    if isinstance(signal, Flag):
        axis |= {"range": [-0.2, 1.2], "tickvals": [0, 1], "ticktext": ["No", "Yes"]}
    return axis


def _line(
    signal: Signal, series: Series, axis: _TimeAxis, colour: str, width: float = 1.4, opacity: float = 1
) -> Json:
    values = series.v
    known = [False, *(value is not None for value in values), False]
    alone = [known[i] and not known[i - 1] and not known[i + 1] for i in range(1, len(known) - 1)]
    trace: Json = {
        "type": "scatter",
        "name": escape(signal.label),
        "x": axis.x(series.t),
        "y": [value if value is None else float(value) for value in values],
        "mode": "lines",
        "opacity": opacity,
        "line": {
            "color": colour,
            "width": width,
            "shape": "hv" if isinstance(signal, Flag) else "linear",
            "simplify": False,
        },
        "hovertemplate": f"%{{y:.5~g}} {signal.unit}",
    }
    if any(alone):  # a line through one point would not show
        trace |= {
            "mode": "lines+markers",
            "marker": {"size": [6 * each for each in alone], "opacity": 1, "line": {"width": 0}},
        }
    return trace


def _band(expected: Series, share: float, amount: float, axis: _TimeAxis) -> Json:
    """An outline for each unbroken stretch: along the top, and back along the bottom."""
    x: list[int | None] = []
    y: list[float | None] = []
    for known, points in groupby(
        zip(axis.x(expected.t), expected.v, strict=True), lambda each: each[1] is not None
    ):
        if known:
            times, values = zip(*points, strict=True)
            x += [*times, *times[::-1], None]
            y += [round(each + share * abs(each) + amount, 3) for each in values]
            y += [*(round(each - share * abs(each) - amount, 3) for each in values[::-1]), None]
    style = {"mode": "none", "fill": "toself", "fillcolor": "rgba(61,134,198,0.16)", "hoverinfo": "skip"}
    return {"type": "scatter", "x": x, "y": y, **style}


def _limit_lines(asset: Asset, panel: Trend, x: list[int], lowest: float) -> list[Json]:
    base = {"type": "scatter", "mode": "lines", "x": x, "hoverinfo": "skip"}
    lines = []
    for rule in asset.rules.values():
        for trigger in chain(*rule.sides):
            if trigger.signal == (panel.limits_of or panel.signal) and not trigger.is_flag:
                style = {"color": _COLOURS[trigger.severity], "width": 1, "dash": "4px,4px"}
                limits = [trigger.level.limit]
                if trigger.side == "beyond" and lowest < -0.1 * limits[0]:
                    limits.append(-limits[0])
                lines += [base | {"y": [limit, limit], "line": style} for limit in limits]
    return lines


def _alarm_bands(snapshot: Snapshot, chart: Chart, axis: _TimeAxis) -> list[Json]:
    """The first is unseen. It holds the axis open, where a range set on the axis would undo a zoom."""
    wanted = AlarmFilter(asset=chart.asset.id, start=chart.start, end=chart.end)
    stretches = [(chart.start, chart.end, _CLEAR)] + [
        (
            max(alarm.raised_at, chart.start),
            min(alarm.cleared_at or chart.end, chart.end),
            _COLOURS[alarm.severity],
        )
        for alarm, *_ in snapshot.store.alarms.find(wanted, snapshot.now, limit=100)
    ]
    base = {
        "type": "rect",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "below",
        "opacity": 0.1,
        "line": {"width": 0},
    }
    return [
        base | dict(zip(("x0", "x1"), axis.x([start, end]), strict=True)) | {"fillcolor": colour}
        for start, end, colour in stretches
    ]


def _title(signal: Signal, top: float, has_data: bool) -> Json:
    text = f"<b>{escape(signal.label)}</b> {escape(signal.unit)}" + (
        "" if has_data else "  ·  no data in this time"
    )
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
    return place | {"text": text, "showarrow": False, "yshift": 3}
