"""Charts of one design: its costs, its energy and its bad spells."""

import textwrap
from collections.abc import Iterator, Sequence

import pandas as pd

from skerry.reports.charts import figures as f
from skerry.reports.charts.figures import Chart, Json
from skerry.reports.sections import COST_NAMES
from skerry.results import views
from skerry.results.design import Design, PartCost
from skerry.results.studies import DesignStudy

_GRID_COLOUR = "#8a7fb8"
_MOST_BARS = 7 * 24  # a browser draws more of them slowly, and they would be too thin to see


def design_charts(study: DesignStudy, design: Design) -> Iterator[Chart]:
    hours = views.hourly_flows(design)
    if design.capital_cost or design.npc:
        rows = [(part.name, [part]) for part in design.parts]
        yield Chart("cost", "Cost by part", cost_bars(rows, study.currency))
        yield payments_chart(design, study.currency)
    if len(design.years) > 1:
        yield _by_year(study, design)
    yield _worst_week(design, views.worst_week(hours))
    if design.initial_soc is not None:
        yield _charge_map(design, views.charge_by_day(design, hours))
    yield _by_month(design)
    if design.energy_kwh.electrolyser:
        yield _hydrogen(hours)


def cost_bars(rows: Sequence[tuple[str, Sequence[PartCost]]], currency: str) -> Json:
    """Return a chart with a bar for each row's parts, by kind of cost."""
    traces = []
    for kind in views.SHOWN_KINDS:
        costs = f.numbers(sum(views.shown_cost(part, kind) for part in parts) for _, parts in rows)
        if any(costs):
            bar = f.bars(COST_NAMES[kind], costs, range(len(rows)), f.COLOURS[kind])
            traces.append(bar | {"orientation": "h", "hoverinfo": "x+name"})
    labels = ["<br>".join(map(f.as_text, textwrap.wrap(name, 16, max_lines=3))) for name, _ in rows]
    names = f.axis(
        tickvals=list(range(len(rows))), ticktext=labels, autorange="reversed", zeroline=False,
        showgrid=False, ticksuffix=" ",
    )  # fmt: skip
    height = 110 + 44 * len(rows)
    return f.figure_of(traces, f.axis(f"{currency}, at present value"), names, height=height)


def payments_chart(design: Design, currency: str) -> Chart:
    """Return the chart of each year's payments, by their kind."""
    table = views.payments_by_year(design)
    traces = [
        f.bars(COST_NAMES[kind], table.index.tolist(), f.numbers(table[kind]), f.COLOURS[kind])
        for kind in map(str, table.columns)
    ]
    figure = f.figure_of(traces, f.axis("Year"), f.axis(f"{currency}, in today's prices"))
    return Chart("cost", "Payments by year", figure, "Salvage is what the parts are still worth.")


def _by_year(study: DesignStudy, design: Design) -> Chart:
    years = [str(year.year) for year in design.years]
    traces = [
        f.bars("This design", years, f.numbers((y.lpsp for y in design.years), 100), f.PALETTE[0]),
        f.line("The target", years, [100 * study.max_lpsp] * len(years), f.RED),
    ]
    figure = f.figure_of(traces, f.categories("Year"), f.from_zero("Unmet demand, %"))
    return Chart("reliability", "Unmet demand in each year of weather", figure)


def _sources(design: Design) -> Iterator[tuple[str, str]]:
    """Yield the name and the colour of each source and generator that the design has."""
    kinds: list[str] = []
    for part in (part for part in design.parts if part.kind in design.mix):
        is_second = part.kind in kinds
        kinds.append(part.kind)
        yield part.name, f.PALETTE[3 + len(kinds) % 3] if is_second else f.COLOURS[part.kind]


def _worst_week(design: Design, week: pd.DataFrame) -> Chart:
    is_short = week["unmet_kw"].sum() > 1e-9
    caption = "The seven days with most unmet demand" if is_short else "The hardest seven days"
    year = f", in {pd.Timestamp(week.index[0]).year}" * (len(design.years) > 1)
    figure = flows_figure(design, week)
    return Chart("reliability", "The worst week, hour by hour", figure, f"{caption}{year}.")


def flows_figure(design: Design, hours: pd.DataFrame) -> Json:
    """Return a chart of where the power comes from in these hours, above the battery's charge."""
    times = f.moments(hours.index)
    layers = [(name, f"generated_{name}_kw", colour) for name, colour in _sources(design)]
    if design.grid:
        layers.append(("From the grid", "grid_import_kw", _GRID_COLOUR))
    layers.append(("From the battery", "battery_discharge_kw", f.COLOURS["battery"]))
    if "fuel_cell_kw" in hours:
        layers.append(("From the fuel cell", "fuel_cell_kw", f.COLOURS["fuel_cell"]))
    layers.append(("Unmet", "unmet_kw", f.RED))
    layer = f.bars if len(hours) <= _MOST_BARS else f.stacked_area
    traces = [
        layer(name, times, f.numbers(hours[column]), colour)
        for name, column, colour in layers
        if hours[column].sum() > 1e-9
    ]
    traces.append(f.line("Load", times, f.numbers(hours["load_kw"]), f.INK))
    if design.grid and design.grid.export_kwh_per_year:
        exports_kw = f.numbers(hours["grid_export_kw"])
        traces.append(f.line("To the grid", times, exports_kw, _GRID_COLOUR))
    layout: Json = {"bargap": 0, "height": 380, "hovermode": "x unified"}
    power = f.from_zero("Power, kW")
    if design.initial_soc is not None:
        charge = f.numbers(hours["soc"], 100)
        traces.append(f.line("Charge", times, charge, f.COLOURS["battery"], yaxis="y2"))
        power["domain"], layout["height"] = [0.34, 1], 440
        layout["yaxis2"] = f.axis("Charge, %", domain=[0, 0.27], range=[0, 102], anchor="x")
    days = f.axis("Site's standard time", tickformat="%-d %b", hoverformat="%-d %b, %H:%M")
    days["anchor"] = "y2" if "yaxis2" in layout else "y"
    return f.figure_of(traces, days, power, **layout)


def _charge_map(design: Design, table: pd.DataFrame) -> Chart:
    heat = {
        "type": "heatmap",
        "x": f.moments(table.columns),
        "y": table.index.tolist(),
        "z": [f.numbers(row) for row in (100 * table.to_numpy()).round()],
        "zmin": 0,
        "zmax": 100,
        "colorscale": "Viridis",
        "colorbar": {"ticksuffix": "%", "thickness": 10, "outlinewidth": 0},
        "hovertemplate": "%{x|%-d %b}, %{y}:00: %{z}%<extra></extra>",
    }
    days = f.axis("Day", tickformat="%b" if len(table.columns) > 120 else "%-d %b")
    figure = f.figure_of([heat], days, f.axis("Hour of the day", dtick=6))
    caption = "Dark is low."
    if len(design.years) > 1 and design.worst_year is not None:
        caption += f" This is the worst year, {design.worst_year.year}."
    return Chart("reliability", "The battery's state of charge", figure, caption)


def _hydrogen(hours: pd.DataFrame) -> Chart:
    days = hours["hydrogen_kg"].resample("D").last().dropna()
    level = f.line("In the tank", f.moments(days.index), f.numbers(days), f.COLOURS["fuel_cell"])
    figure = f.figure_of([level], f.axis("Day"), f.from_zero("Hydrogen, kg"))
    return Chart("energy", "The hydrogen store", figure)


def _by_month(design: Design) -> Chart:
    months = design.months
    names = [f.MONTHS[month.month - 1] for month in months]
    traces = [
        f.bars(name, names, f.numbers(month.generated_kwh[name] for month in months), colour)
        for name, colour in _sources(design)
    ]
    if design.grid:
        imports = f.numbers(month.import_kwh for month in months)
        traces.append(f.bars("From the grid", names, imports, _GRID_COLOUR))
    traces.append(f.points("Load", names, f.numbers(month.load_kwh for month in months), f.INK))
    if design.shortfall_hours_per_year:
        traces.append(f.points("Unmet", names, f.numbers(m.unmet_kwh for m in months), f.RED))
    figure = f.figure_of(traces, f.categories("Month"), f.from_zero("Energy, kWh"))
    return Chart("energy", "Energy by month", figure, "Output above the load is lost or unused.")
