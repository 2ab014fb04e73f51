"""The chart of a design's hourly flows, which zooms from a year to a day."""

from typing import Any

import pandas as pd
from nicegui import events, ui

from skerry.reports.charts.design import flows_figure
from skerry.reports.terms import year_text
from skerry.results.design import Design
from skerry.results.views import hourly_flows, worst_week
from skerry.web.pieces import actions, button, show_heading, show_note

_SPANS_HOURS = {"Year": 366 * 24, "Month": 31 * 24, "Week": 7 * 24, "Day": 24}
_MOST_HOURS = 62 * 24  # a longer span is drawn by days, since its hours would run together
_LEAST_HOURS = 6


class FlowsChart:
    def __init__(self, design: Design) -> None:
        self._design, self._hours = design, hourly_flows(design)
        self._first, self._length = 0, 0  # of the hours that are shown
        hardest = worst_week(self._hours)
        # The hour around which the buttons zoom in. It starts where the system is in most need.
        self._middle = int(self._hours.index.searchsorted(hardest.index[len(hardest) // 2]))
        show_heading("Hour by hour")
        with actions().classes("quiet"):
            for label, length in _SPANS_HOURS.items():
                button(label, lambda length=length: self._zoom(length))  # type: ignore[misc]
            self._earlier = button("Earlier", lambda: self._move(-1), "chevron_left")
            self._later = button("Later", lambda: self._move(1), "chevron_right")
        self._caption = show_note("").props("role=status")
        self._plot = ui.plotly({}).classes("w-full flows").style("height: 440px")
        self._plot.on("plotly_relayout", self._dragged)
        self._zoom(_SPANS_HOURS["Year"])

    def _zoom(self, length: int) -> None:
        first = max(self._middle - length // 2, 0)
        self._show(first - pd.Timestamp(self._hours.index[first]).hour, length)

    def _move(self, direction: int) -> None:
        self._show(self._first + direction * self._length, self._length)
        self._middle = self._first + self._length // 2

    def _dragged(self, event: events.GenericEventArguments) -> None:
        ends = [event.args.get(f"xaxis.range[{n}]") for n in (0, 1)]
        if None not in ends:
            hours = (pd.Timestamp(one).floor("h") for one in ends)
            first, end = (int(self._hours.index.searchsorted(hour)) for hour in hours)
            self._middle = min((first + end) // 2, len(self._hours) - 1)
            self._show(first, max(end - first, _LEAST_HOURS))

    def _show(self, first: int, length: int) -> None:
        self._length = length = min(length, len(self._hours))
        self._first = first = min(max(first, 0), len(self._hours) - length)
        shown = self._hours.iloc[first : first + length]
        start, end = pd.Timestamp(shown.index[0]), pd.Timestamp(shown.index[-1])
        step = "hour"
        if length > _MOST_HOURS:
            shown, step = _by_day(shown), "day, and its lowest charge"
        figure: dict[str, Any] = flows_figure(self._design, shown)
        figure["layout"]["dragmode"] = "zoom"
        for axis in figure["layout"].keys() & {"yaxis", "yaxis2"}:
            figure["layout"][axis]["fixedrange"] = True
        figure["layout"]["xaxis"]["fixedrange"] = False
        if length <= 2 * _SPANS_HOURS["Day"]:
            figure["layout"]["xaxis"]["tickformat"] = "%H:%M"
        figure["config"]["doubleClick"] = False
        self._plot.update_figure(figure)
        self._earlier.enabled, self._later.enabled = first > 0, first + length < len(self._hours)
        # One year of data is often a typical one, whose number means nothing.
        month = "%b %Y" if len(self._design.years) > 1 else "%b"
        days = [f"{one.day} {one.strftime(month)}" for one in (start, end)]
        # Where the load grows or parts age, the flows are those of one year of the design's life.
        age = f", {year_text(self._design)}" if self._design.first_year else ""
        self._caption.text = (
            f"{' to '.join(dict.fromkeys(days))}{age}: the mean power of each {step}. "
            "Drag across the chart to zoom in."
        )


def _by_day(hours: pd.DataFrame) -> pd.DataFrame:
    days = hours.groupby(pd.DatetimeIndex(hours.index).floor("D"))
    return days.mean().assign(soc=days["soc"].min())
