"""Charts of the designs around an optimum, and of what moves it."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, cycle

from skerry.reports.baseline_sections import BASELINE_NAMES, shown_baseline
from skerry.reports.charts import figures as f
from skerry.reports.charts.design import cost_bars
from skerry.reports.charts.figures import Chart
from skerry.reports.sections import counts_text, mix_name, percent
from skerry.results.design import Design
from skerry.results.studies import (
    Baseline,
    DesignStudy,
    EqualReliability,
    Point,
    SensitivityResult,
    SizeResult,
)


def savings_chart(study: DesignStudy, best: Design, baseline: Baseline) -> Chart:
    """Return the chart of all that has been paid so far, with the design and with its baseline."""
    years, name = [year.year for year in best.yearly], BASELINE_NAMES[baseline.kind]
    traces = [
        f.line(label, years, f.numbers(accumulate(year.cost for year in design.yearly)), colour)
        for label, design, colour in (
            ("This design", best, f.PALETTE[0]),
            (name[0].upper() + name[1:], baseline.design, f.PALETTE[1]),
        )
    ]
    paid = f.from_zero(f"Paid so far, {study.currency}")
    figure = f.figure_of(traces, f.axis("Year"), paid, height=270)
    return Chart("cost", "All costs so far, against the baseline", figure)


def choice_charts(result: SizeResult) -> Iterator[Chart]:
    if result.best and (baseline := shown_baseline(result)):
        yield savings_chart(result, result.best, baseline)
    if len(result.by_mix) > 1:
        rows = [(mix_name(design.mix), design.parts) for design in result.by_mix]
        yield Chart("choices", "The mixes side by side", cost_bars(rows, result.currency))
    if (curves := result.curves) is None or (best := result.best) is None:
        return
    cost = f.from_zero(f"Total cost, {result.currency}")
    if len(targets := curves.cost_against_lpsp) > 1:
        x = f.numbers((one.max_lpsp for one in targets), 100)
        traces = [
            _designs(x, [one.design for one in targets]),
            f.star("This design", 100 * result.max_lpsp, best.npc),
        ]
        figure = f.figure_of(traces, f.axis("Most unmet demand allowed, %"), cost)
        yield Chart("trade", "Cost against reliability", figure)
    for part in dict.fromkeys(curve.x for curve in curves.equal_reliability):
        own = [one for one in curves.equal_reliability if one.x == part and len(one.points) > 1]
        if own:
            yield _equal_reliability(own, best)
    if len(front := curves.cost_against_co2) > 1:
        x = f.numbers(point.fuel_co2_kg_per_year for point in front)
        traces = [
            _designs(x, front),
            f.star("This design", front[0].fuel_co2_kg_per_year, front[0].npc),
        ]
        figure = f.figure_of(traces, f.from_zero("CO₂ from fuel, kg a year"), cost)
        yield Chart("trade", "Cost against CO₂", figure)
    if len(sizes := curves.against_pv_size) > 1:
        x = f.numbers(one.rated_kw for one in sizes)
        served = f.numbers((one.renewable_contribution for one in sizes), 100)
        unused = f.numbers((one.excess_over_generation for one in sizes), 100)
        traces = [
            f.points("Demand met by renewables", x, served, f.COLOURS["battery"]),
            f.points("Output unused", x, unused, f.COLOURS["pv"]),
        ]
        figure = f.figure_of(traces, f.axis(f"{curves.varied_pv}, kWp"), f.from_zero("Share, %"))
        yield Chart("trade", "More or less PV", figure, "The other parts stay as they are.")


def sensitivity_charts(result: SensitivityResult) -> Iterator[Chart]:
    for varied in result.varied:
        sized = [(point.value, point.design) for point in varied.points if point.design]
        if len(sized) < 2:
            continue
        values, designs = zip(*sized, strict=True)
        traces = [_designs(values, designs)]
        if result.base is not None and varied.base_value is not None:
            traces.append(f.star("As the project stands", varied.base_value, result.base.npc))
        cost = f.from_zero(f"Total cost, {result.currency}")
        figure = f.figure_of(traces, f.axis(varied.key), cost)
        yield Chart("sensitivity", f"Cost against {varied.key}", figure)


def _designs(x: Sequence[float | None], designs: Sequence[Point]) -> f.Json:
    """A design that is not proven the cheapest has an open marker."""
    costs = f.numbers(design.npc for design in designs)
    marker = {"size": 8, "symbol": ["circle" if d.is_proven else "circle-open" for d in designs]}
    doubts = [" (not proven)" * (not design.is_proven) for design in designs]
    texts = [f.as_text(counts_text(d.counts)) + doubts[n] for n, d in enumerate(designs)]
    name = "The cheapest found" if any(doubts) else "The cheapest design"
    return f.points(name, x, costs, f.PALETTE[0], marker=marker, hovertext=texts)


def _equal_reliability(curves: Sequence[EqualReliability], best: Design) -> Chart:
    x, y = curves[0].x, curves[0].y
    traces = []
    for curve, colour in zip(curves, cycle(f.PALETTE)):
        xs, ys = ([point.counts[name] for point in curve.points] for name in (x, y))
        traces.append(f.points(f"{percent(curve.max_lpsp)} unmet", xs, ys, colour))
    traces.append(f.star("This design", best.counts[x], best.counts[y]))
    most_x = max(max(trace["x"]) for trace in traces)
    across = f.axis(f"{x}, units", **({"dtick": 1} if most_x < 9 else {}))
    figure = f.figure_of(traces, across, f.from_zero(f"{y}, units"))
    caption = "Each curve joins designs that are equally reliable. Other parts stay as they are."
    if not all(point.is_proven for curve in curves for point in curve.points):
        caption += f" Not proven: at some points, fewer of {y} may do."
    return Chart("trade", f"Trading {y} for {x}", figure, caption)
