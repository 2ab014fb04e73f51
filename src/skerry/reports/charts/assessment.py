"""Charts of an installed system."""

from collections.abc import Iterator

import pandas as pd

from skerry.reports.assessment_sections import ENERGY_NAMES
from skerry.reports.charts import figures as f
from skerry.reports.charts.figures import Chart
from skerry.studies.assessment.results import AssessmentResult

_MOST_BARS = 45
_MOST_POINTS = 3000
_YIELDS = {
    "reference_yield_h": ("Reference", f.COLOURS["pv"]),
    "array_yield_h": ("Array", f.PALETTE[4]),
    "final_yield_h": ("Final", f.PALETTE[0]),
}
_RATIOS = {
    "performance_ratio": ("As measured", f.PALETTE[0]),
    "corrected_performance_ratio": ("At 25 °C", f.COLOURS["pv"]),
}


def assessment_charts(result: AssessmentResult) -> Iterator[Chart]:
    is_short = len(result.days) <= _MOST_BARS
    word, table = ("day", result.day_table) if is_short else ("month", result.month_table)
    for title, unit, series, draw in (
        (f"PV yields by {word}", "Hours at rated power", _YIELDS, f.bars),
        (f"Performance ratio by {word}", "Final over reference yield", _RATIOS, f.points),
    ):
        traces = [
            draw(name, table.index, f.numbers(table[key]), colour)
            for key, (name, colour) in series.items()
            if key in table
        ]
        if traces:
            periods = f.categories(word.capitalize())
            figure = f.figure_of(traces, periods, f.from_zero(unit), barmode="group")
            yield Chart("performance", title, figure)
    yield from _against_design(result)
    if "measured_soc" in result.steps:
        yield _charge(result.steps[["measured_soc", "expected_soc"]])


def _against_design(result: AssessmentResult) -> Iterator[Chart]:
    dates = [day.date for day in result.days]
    for name in result.against_design.power:
        expected = f.numbers(day.expected_kwh.get(name) for day in result.days)
        measured = f.numbers(day.energy_kwh.get(name) for day in result.days)
        if any(expected):
            traces = [
                f.bars("Measured", dates, measured, f.COLOURS.get(name, f.PALETTE[0])),
                f.line(
                    "Expected",
                    dates,
                    expected,
                    f.INK,
                    mode="markers",
                    marker={"size": 3 if len(dates) > _MOST_BARS else 8},
                ),
            ]
            days = f.axis("Day", tickformat="%-d %b %Y")
            figure = f.figure_of(traces, days, f.from_zero("kWh a day"), bargap=0.05)
            yield Chart("design", f"{ENERGY_NAMES[name]}: measured and expected", figure)


def _charge(steps: pd.DataFrame) -> Chart:
    is_long = len(steps) > _MOST_POINTS
    shown = steps.resample("D").mean() if is_long else steps
    traces = [
        f.line(name, f.moments(shown.index), f.numbers(shown[f"{name.lower()}_soc"], 100), colour)
        for name, colour in (("Measured", f.COLOURS["battery"]), ("Expected", f.INK))
    ]
    figure = f.figure_of(traces, f.axis("Day"), f.axis("State of charge, %", range=[0, 102]))
    return Chart("design", "Charge: measured and expected", figure, "Daily means." * is_long)
