"""The few figures that answer a client."""

from typing import NamedTuple

from skerry.reports.sections import figure, money, percent, price_per_kwh
from skerry.reports.terms import (
    counted_loads,
    is_nominal,
    lcoe_name,
    placeholder_note,
    shortfall_label,
    target_text,
    unmet_text,
    year_text,
)
from skerry.results import studies
from skerry.results.assessment import AssessmentResult
from skerry.results.design import Design
from skerry.results.studies import DesignStudy, SensitivityResult, SizeResult, Study, saving_text


class Headline(NamedTuple):
    label: str
    value: str
    detail: str


def headlines_of(result: Study) -> list[Headline]:
    if isinstance(result, AssessmentResult):
        return _of_assessment(result)
    if not isinstance(result, DesignStudy) or (design := studies.shown_design(result)) is None:
        return []
    currency = result.currency
    is_guessed = bool(placeholder_note(design))
    mark, basis = "*" * is_guessed, ", at placeholder prices" * is_guessed
    in_all = f"NPC {money(design.npc)} over {result.project_years} years{basis}"
    per_kwh = (
        "None served"
        if design.lcoe is None
        else f"{price_per_kwh(design.lcoe)} {currency}/kWh{mark}"
    )
    yearly = f"{money(design.annualized_cost)} a year{basis}"
    if is_nominal(design) and design.lcoe_real is not None:
        yearly = f"{price_per_kwh(design.lcoe_real)} in today's prices; {yearly}"
    return [
        Headline(
            "CAPEX" + ", first stage" * bool(design.stages),
            f"{money(design.capital_cost)} {currency}{mark}",
            in_all,
        ),
        Headline(lcoe_name(design), per_kwh, yearly),
        outage_headline(result, design),
        _proof(result, design),
    ]


def changes_from(before: Design, result: studies.SimulationResult) -> list[Headline]:
    after, currency = result.design, result.currency

    def cost(label: str, now: float, then: float) -> Headline:
        change = f"{money(abs(now - then))} {'more' if now >= then else 'less'} than above"
        return Headline(
            label,
            f"{money(now)} {currency}",
            change + ", at placeholder prices" * bool(placeholder_note(after)),
        )

    hours, was = figure(after.shortfall_hours_per_year), figure(before.shortfall_hours_per_year)
    year = "in the hardest year, " if after.first_year else ""
    return [
        cost("CAPEX", after.capital_cost, before.capital_cost),
        cost("NPC", after.npc, before.npc),
        Headline(shortfall_label(after), f"{hours} h a year", f"{year}against {was} h above"),
        Headline(
            "Unmet demand", percent(after.lpsp), f"{year}against {percent(before.lpsp)} above"
        ),
    ]


def outage_headline(result: DesignStudy, design: Design) -> Headline:
    """Return for how long the load goes short: in the first year, and then at its worst."""
    label, loads = shortfall_label(design), counted_loads(design)
    if len(loads) == 1 and (water := loads[0].water) and water.dry_days_per_year:
        days = figure(water.dry_days_per_year)
        delivered, wanted = figure(water.delivered_m3_per_year), figure(water.demand_m3_per_year)
        detail = f"{delivered} of {wanted} m³ are delivered {year_text(design)}"
        return Headline(label, f"{days} day{'s' * (days != '1')} a year", detail)
    is_ever_short = any(year.shortfall_hours for year in design.yearly)
    is_ever_short |= any(stage.lpsp > 1e-9 for stage in design.stages)
    if design.first_year and (is_ever_short or design.shortfall_hours_per_year):
        first = f"{figure(design.yearly[1].shortfall_hours)} h in year 1"
        hardest = f"{figure(design.shortfall_hours_per_year)} h in the hardest year"
        return Headline(label, first, f"{hardest}. Unmet: {unmet_text(result, design)}")
    if not design.shortfall_hours_per_year:
        return Headline(label, "Never", "in this weather, and if no part fails")
    hours, unmet = figure(design.shortfall_hours_per_year), percent(design.lpsp, result.max_lpsp)
    detail = (
        f"up to {figure(design.longest_outage_hours)} h at a time; {unmet} of the demand is unmet"
    )
    return Headline(label, f"{hours} h a year", detail)


def _proof(result: DesignStudy, design: Design) -> Headline:
    if not design.meets_target:
        return Headline("The target", "Missed", target_text(result, design.missed_targets))
    if not isinstance(result, SizeResult | SensitivityResult):
        return Headline("The target", "Met", target_text(result))
    is_up_front = isinstance(result, SizeResult) and result.objective == "capital"
    label = "The cheapest up front?" if is_up_front else "The cheapest?"
    if result.status == "optimal":
        among = f"of all designs with {target_text(result)}"
        among += f", {result.scope}" if result.scope else ""
        if isinstance(result, SizeResult) and result.advice:
            return Headline(label, "Within the limits", f"{among}. One beyond them costs less.")
        if placeholder_note(design):
            return Headline(label, "Yes*", f"at placeholder prices, {among}")
        return Headline(label, "Proven", among)
    gap = result.gap if isinstance(result, SizeResult) else None
    doubt = f"another may cost {saving_text(gap)} less" if gap else "the search left it open"
    return Headline(label, "Not proven", doubt)


def _of_assessment(result: AssessmentResult) -> list[Headline]:
    total, found = result.total, []
    if (kwh := total.energy_kwh.get("delivered")) is not None:
        found.append(Headline("Delivered", f"{figure(kwh)} kWh", f"in {figure(total.days)} days"))
    if (ratio := total.performance_ratio) is not None:
        detail = "of the PV; sun that is not needed lowers it"
        found.append(Headline("Performance ratio", figure(ratio), detail))
    if total.lpsp is not None:
        found.append(Headline("Unmet demand", percent(total.lpsp), "as measured"))
    if total.cost_per_kwh is not None:
        cost = f"{price_per_kwh(total.cost_per_kwh)} {result.currency}"
        detail = "of what was delivered"
        if result.has_placeholder_prices:
            cost, detail = f"{cost}*", f"{detail}, at placeholder prices"
        found.append(Headline("Cost per kWh", cost, detail))
    return found
