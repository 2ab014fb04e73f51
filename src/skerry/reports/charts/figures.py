"""What every chart is made of. A figure is Plotly's JSON, which its library draws."""

import calendar
import html
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from skerry.model.kinds import KINDS
from skerry.reports.sections import Topic

Json = dict[str, Any]

MONTHS = list(calendar.month_abbr)[1:]
INK, GREY, RED = "#1d2b36", "#8494a0", "#c62828"
# Okabe and Ito's colours, which the colour-blind can tell apart.
PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", GREY]
COLOURS = {name: kind.colour for name, kind in KINDS.items() if kind.colour} | {
    "capital": "#0072b2", "replacement": "#e69f00", "upkeep": "#56b4e9", "fuel": "#7a6a58",
    "salvage": "#009e73", "expansion": "#cc79a7", "grid_bill": GREY,
}  # fmt: skip


@dataclass(frozen=True)
class Chart:
    topic: Topic
    title: str
    figure: Json
    caption: str = ""


def as_text(name: str) -> str:
    """Plotly reads tags in labels, and fields in hover templates."""
    return html.escape(name, quote=False).replace("%{", "%&#123;")


def numbers(values: Iterable[float | None], factor: float = 1) -> list[float | None]:
    """Five digits are all that a chart shows, and keep the report small."""
    return [None if v is None or math.isnan(v) else float(f"{v * factor:.5g}") for v in values]


def moments(index: "pd.Index[Any]") -> list[str]:
    return list(pd.DatetimeIndex(index).strftime("%Y-%m-%d %H:%M"))


def bars(name: str, x: Iterable[Any], y: Iterable[Any], colour: str, **more: Any) -> Json:
    return _trace("bar", name, x, y) | {"marker": {"color": colour}} | more


def line(name: str, x: Iterable[Any], y: Iterable[Any], colour: str, **more: Any) -> Json:
    return _trace("scatter", name, x, y) | {"mode": "lines", "line": {"color": colour}} | more


def stacked_area(name: str, x: Iterable[Any], y: Iterable[Any], colour: str) -> Json:
    edge = {"width": 0, "color": colour, "shape": "hvh"}
    return line(name, x, y, colour, stackgroup="all", fillcolor=colour, line=edge)


def points(name: str, x: Iterable[Any], y: Iterable[Any], colour: str, **more: Any) -> Json:
    return line(name, x, y, colour, mode="lines+markers") | more


def star(name: str, x: float, y: float) -> Json:
    marker = {"symbol": "star", "size": 16, "color": RED, "line": {"color": "white", "width": 1}}
    return line(name, [x], [y], RED, mode="markers", marker=marker, cliponaxis=False)


def axis(title: str = "", **more: Any) -> Json:
    return {
        "title": {"text": as_text(title), "standoff": 8},
        "automargin": True,
        "gridcolor": "#e6ebee",
        "zerolinecolor": "#b9c3ca",
        "separatethousands": True,
        "exponentformat": "none",
        "fixedrange": True,  # so that a finger scrolls the page
    } | more


def from_zero(title: str, **more: Any) -> Json:
    return axis(title, rangemode="tozero", **more)


def categories(title: str = "", **more: Any) -> Json:
    return axis(title, type="category", **more)


def second_axis(title: str, **more: Any) -> Json:
    return axis(title, overlaying="y", side="right", showgrid=False, tickmode="auto", **more)


def figure_of(traces: list[Json], x: Json, y: Json, **more: Any) -> Json:
    layout = {
        "xaxis": x,
        "yaxis": y,
        "height": 320,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "showlegend": len(traces) > 1,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "barmode": "relative",
        "dragmode": False,
        "hoverlabel": {"namelength": -1},
    }
    config = {"displayModeBar": False, "responsive": True}
    return {"data": traces, "layout": layout | more, "config": config}


def _trace(kind: str, name: str, x: Iterable[Any], y: Iterable[Any]) -> Json:
    return {"type": kind, "name": as_text(name), "x": list(x), "y": list(y)}
