"""What a client's proposal says: the price, the gain, the parts, and what those rest on.

It names no key of the project and no detail of the search. The engineer's report has those.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from skerry.common.errors import listed
from skerry.reports import baseline_sections as against
from skerry.reports.charts.choices import savings_chart
from skerry.reports.charts.design import payments_chart
from skerry.reports.charts.figures import Chart, as_text
from skerry.reports.grid_sections import settings_section
from skerry.reports.headlines import Headline, outage_headline
from skerry.reports.money_sections import bill_amounts, bill_lines, returns_facts, stages_section
from skerry.reports.part_sections import (
    WHAT_TO_BUY,
    owned_section,
    setup_text,
    size_text,
    when_replaced,
)
from skerry.reports.proposal_basis import basis_section, doubts_of, faults_of
from skerry.reports.sections import Fact, Section, figure, kind_name, money, price_per_kwh
from skerry.reports.terms import money_basis, placeholder_mark, placeholder_note, year_text
from skerry.results.design import GRID, OTHER_COST, Design, PartCost
from skerry.results.studies import Baseline, DesignStudy, SimulationResult, SizeResult, Study
from skerry.results.views import year_spans

_SOON_YEARS = 2
_PLAIN_COST_NAMES = {"CAPEX": "Purchase", "Later CAPEX": "Later stages", as_text("O&M"): "Upkeep"}


@dataclass(frozen=True)
class Proposal:
    headlines: list[Headline]
    faults: list[str]  # that stop it from being built as it is
    doubts: list[str]
    summary: list[Section]
    parts: list[Section]
    chart: Chart
    years: Section
    basis: Section


def proposal_of(result: Study) -> Proposal | None:
    """Return the proposal for the best design, or for the one that was simulated."""
    if isinstance(result, SizeResult) and result.best is not None:
        design = result.best
    elif isinstance(result, SimulationResult):
        design = result.design
    else:
        return None
    baseline = against.shown_baseline(result)
    summary = [Section("", list(_in_brief(result, design)))]
    if baseline and isinstance(result, SizeResult):
        summary.append(replace(against.baseline_section(result), note=""))
        chart, years = savings_chart(result, design, baseline), against.savings_section(result)
    else:
        chart, years = _payments(result, design)
    returns = [one for one in returns_facts(result, design) if one[0] != "NPV"]
    parts = [
        _what_to_buy(result, design),
        owned_section(design),
        _stages(result, design),
        settings_section(design),
        Section("What the sale of power earns", returns),
    ]
    return Proposal(
        headlines=list(_headlines(result, design, baseline)),
        faults=list(faults_of(result, design)),
        doubts=list(doubts_of(result, design, baseline)),
        summary=summary,
        parts=[section for section in parts if section.rows],
        chart=chart,
        years=years,
        basis=basis_section(result, design, baseline),
    )


def _headlines(study: DesignStudy, design: Design, baseline: Baseline | None) -> Iterator[Headline]:
    mark = "*" if placeholder_note(design) else ""
    unit = f"{study.currency}{mark}"
    price = f"{money(design.capital_cost)} {unit}"
    yield Headline("Price", price, "for the first stage" if design.stages else "paid at the start")
    yield _first_year(design, unit)
    if baseline is None:
        yield _unit_cost(design, unit)
        yield Headline("All costs", f"{money(design.npc)} {unit}", _over_its_life(study))
        return
    if placeholder_note(baseline.design):
        unit = f"{study.currency}*"
    detail = f"{_over_its_life(study)}, against {against.BASELINE_NAMES[baseline.kind]}"
    if not baseline.meets_target:
        detail += ", which misses the target"
    label = "Saving" if baseline.saving >= 0 else "No saving: it adds"
    yield Headline(label, f"{money(abs(baseline.saving))} {unit}", detail)
    if baseline.extra_capital <= 0:
        detail = against.no_extra_text(baseline)
    elif baseline.payback_years is None:
        detail = f"within the {study.project_years} years"
    else:
        detail = f"of the extra {money(baseline.extra_capital)} {unit} at the start"
    yield Headline("Payback", against.payback_text(baseline), detail)


def _unit_cost(design: Design, unit: str) -> Headline:
    """Return the levelised cost of a kWh, or of a cubic metre where all the demand is water."""
    detail, cost = "with all costs, in today's prices", design.lcoe_real
    if cost is not None and (water_m3 := _water_m3(design)):
        per_m3 = cost * design.energy_kwh.served / water_m3
        return Headline("Each m³ costs", f"{price_per_kwh(per_m3)} {unit}", detail)
    return Headline("Each kWh costs", f"{price_per_kwh(cost)} {unit}", detail)


def _water_m3(design: Design) -> float:
    """Return the water that is delivered in a year, or 0 unless every load is a pump."""
    waters = [load.water for load in design.loads.values()]
    return sum(one.delivered_m3_per_year for one in waters if one) if all(waters) else 0.0


def _over_its_life(study: DesignStudy) -> str:
    return f"over {study.project_years} years, at present value"


def _first_year(design: Design, unit: str) -> Headline:
    """Return what the first year's fuel and grid bill come to, or else its upkeep."""
    year = design.yearly[1]
    litres = f"{figure(year.fuel_l)} litres"
    if design.generator and design.grid:
        return Headline("Fuel and bill in year 1", f"{money(year.fuel)} {unit}", f"with {litres}")
    if design.generator:
        return Headline("Fuel in year 1", f"{money(year.fuel)} {unit}", f"for {litres}")
    if design.grid:
        return Headline("Grid bill in year 1", f"{money(year.fuel)} {unit}", "it needs no fuel")
    upkeep = f"upkeep is {money(year.upkeep)} {unit}" if year.upkeep else "no upkeep is counted"
    return Headline("Fuel in year 1", "None", upkeep)


def _in_brief(study: DesignStudy, design: Design) -> Iterator[Fact]:
    """Yield what is bought, what becomes of the owned parts, and what the system then does."""
    parts = [one for one in design.parts if one.kind not in (OTHER_COST, GRID, "controller")]
    new = [f"{size_text(one, one.new)} of {kind_name(one.kind)}" for one in parts if one.new]
    new = new or [one.name for one in design.parts if one.capital]
    label = "We propose, over all stages" if design.stages else "We propose"
    yield label, listed(new) or "to buy nothing"
    if design.taken_out:
        yield "We take out", f"{listed(design.taken_out)}, for which nothing is paid back"
    if soon := [
        f"{one.name}, {when_replaced(one.owned_years_left)}"
        for one in design.parts
        if one.owned_years_left is not None and one.owned_years_left < _SOON_YEARS
    ]:
        yield "Soon to be replaced", f"{'; '.join(soon)}. That is not in the price."
    yield "It supplies", _supply_text(design)
    outages = outage_headline(study, design)
    yield outages.label, f"{outages.value}; {outages.detail}".replace("Never;", "never,")


def _supply_text(design: Design) -> str:
    """Return the water, or else the first year's energy with its renewable share."""
    if water_m3 := _water_m3(design):
        return f"{figure(water_m3)} m³ of water {year_text(design)}"
    first = design.first_year or design
    served_kwh = first.energy_kwh.served
    other_kwh = first.generator.kwh_per_year if first.generator else 0.0
    other_kwh += first.grid.import_kwh_per_year if first.grid else 0.0
    text = f"{figure(served_kwh)} kWh in year 1"
    if not other_kwh or other_kwh > 0.99 * served_kwh:
        return text
    share = 1 - other_kwh / served_kwh
    return f"{text}, {'over 99%' if share > 0.99 else f'{share:.0%}'} of it from renewable sources"


def _what_to_buy(study: DesignStudy, design: Design) -> Section:
    """Return each thing that is bought at the start, by its make and model, with its price."""
    lines = bill_lines(design)
    priced = {line.part.name for line in lines}
    rows = [
        [
            *_described(line.part, design),
            f"{line.units:,}",
            line.unit_price_text,
            *bill_amounts([line]),
        ]
        for line in lines
    ]
    # A part that costs nothing has no line in the bill, but still has to be obtained.
    for part in design.parts:
        units = design.stages[0].added.get(part.name, 0) if design.stages else part.new
        if units and part.name not in priced and part.kind not in (GRID, OTHER_COST):
            rows.append([*_described(part, design), f"{units:,}", *"0000"])
    heading = f"{WHAT_TO_BUY}{' for the first stage' * bool(design.stages)}"
    if not rows:
        return Section(heading, [("-", "Nothing.")])
    rows.append(["Total", "", "", "", *bill_amounts(lines)])
    headers = ["Item", "Details", "Units", "Unit price", "Equipment", "Installation", "Total"]
    return Section(f"{heading}, in {study.currency}", rows, headers, 2, placeholder_note(design))


def _stages(study: DesignStudy, design: Design) -> Section:
    """Return what each stage buys, and its price. A design that is built at once has no rows."""
    stages, mark = stages_section(study, design), "*" if placeholder_note(design) else ""
    return replace(
        stages,
        rows=[row[:3] for row in stages.rows],
        headers=["When", "Buy", f"Price, {study.currency}{mark}"],
        note="The diagram shows the system after the last stage.",
    )


def _described(part: PartCost, design: Design) -> tuple[str, str]:
    """Return a part's name with its make and model, and then its size and how it is set up."""
    names = dict.fromkeys(filter(None, [part.name, part.description, part.supplier_code]))
    item = ", ".join(names) + placeholder_mark(part).replace(" ", "\N{NO-BREAK SPACE}")
    if part.kind == OTHER_COST:
        return item, ""
    details = [f"{size_text(part, 1)} each"]
    if part.kind == "pv" and part.rated_kw and part.rated_kw < part.count:
        details = [f"{1000 * part.rated_kw / part.count:.0f} Wp each"]
    # "Strings of 1" would tell the reader nothing.
    wired = replace(part, series=None) if part.series == 1 else part
    # With stages, the wiring is that of the last stage, and not of what is bought now.
    if not design.stages and (setup := setup_text(wired)):
        details.append(setup)
    return item, "; ".join(details)


def _payments(study: DesignStudy, design: Design) -> tuple[Chart, Section]:
    """Return the chart and the table of each year's costs, where there is nothing to compare."""
    rows, so_far = list[list[str]](), 0.0
    for label, years in year_spans(design):
        cost = sum(design.yearly[n].cost for n in years)
        so_far += cost
        if cost or not rows:
            rows.append([label, money(cost), money(so_far)])
    heading = f"Costs, in {money_basis(study, design)}"
    note = f"{against.cash_flow_note(design)} {placeholder_note(design)}".strip()
    chart = payments_chart(design, study.currency)
    for trace in chart.figure["data"]:
        trace["name"] = _PLAIN_COST_NAMES.get(trace["name"], trace["name"])
    return chart, Section(heading, rows, ["Year", "Cost", "So far"], 1, note, "years")
