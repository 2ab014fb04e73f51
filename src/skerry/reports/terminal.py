"""Results as text that an installer can read."""

import calendar
from collections.abc import Sequence

from rich.console import Console

from skerry.economics import COST_KINDS
from skerry.errors import listed
from skerry.reports.console import (
    figure,
    percent,
    plain,
    print_facts,
    print_heading,
    print_list,
    print_table,
)
from skerry.studies.results import Design, Inspection, PartCost, SimulationResult, SizeResult

_KIND_NAMES = {"pv": "PV", "wind": "wind", "battery": "battery", "inverter": "inverter"}
_OBJECTIVES = {"npc": "over its life", "capital": "up front"}


def print_size(console: Console, result: SizeResult) -> None:
    console.print(plain(result.name, "bold"))
    search = result.search
    if result.best is not None:
        verdict = (
            f"Optimal: of {search.designs:,} designs, none that meets the target costs less "
            f"{_OBJECTIVES[result.objective]}. The proof took {search.simulated:,} simulations."
        )
        console.print(plain(verdict, "green"))
        _print_design(console, result, result.best, "What to buy")
        _print_mixes(console, result)
    elif result.closest is not None:
        verdict = f"No design meets the target of {percent(result.max_lpsp)} unmet demand."
        console.print(plain(verdict, "bold red"))
        print_list(console, "What to change", result.advice)
        _print_design(
            console, result, result.closest, "The closest design, which misses the target"
        )
    print_list(console, "Assumptions", result.assumptions)


def print_simulation(console: Console, result: SimulationResult) -> None:
    console.print(plain(result.name, "bold"))
    verb, style = ("meets", "green") if result.design.meets_target else ("misses", "bold red")
    verdict = f"This design {verb} the target of {percent(result.max_lpsp)} unmet demand."
    console.print(plain(verdict, style))
    _print_design(console, result, result.design, "The design")
    print_list(console, "Assumptions", result.assumptions)


def print_inspection(console: Console, result: Inspection) -> None:
    lists = {key: value for key, value in result.facts.items() if isinstance(value, list)}
    facts = [(key, _shown(value)) for key, value in result.facts.items() if key not in lists]
    print_facts(console, [("kind", result.kind), *facts])
    for key, rows in lists.items():
        if rows:
            print_heading(console, key.capitalize())
            cells = ([_shown(value) for value in row.values()] for row in rows)
            print_table(console, list(rows[0]), cells, text_columns=2)
    print_list(console, "Assumptions", result.assumptions)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return figure(value, digits=6)
    return "-" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def _print_design(
    console: Console, result: SizeResult | SimulationResult, design: Design, heading: str
) -> None:
    print_heading(console, heading)
    rows = [[p.name, _KIND_NAMES[p.kind], f"{p.count:,}", _size(p)] for p in design.parts]
    print_table(console, ["Part", "Kind", "Units", "Total size"], rows, text_columns=2)
    _print_costs(console, design, result.currency, result.project_years)
    _print_reliability(console, design, result.max_lpsp)
    _print_energy(console, design)


def _size(part: PartCost) -> str:
    if part.capacity_kwh is not None:
        return f"{figure(part.capacity_kwh, 4)} kWh"
    return f"{figure(part.rated_kw or 0, 4)} kW"


def _print_costs(console: Console, design: Design, currency: str, years: int) -> None:
    print_heading(console, f"Cost over {years} years, in {currency} at present value")
    keys = [*COST_KINDS, "npc"]
    rows = [[part.name, *(_money(getattr(part, key)) for key in keys)] for part in design.parts]
    rows.append(["Total", *(_money(sum(getattr(p, key) for p in design.parts)) for key in keys)])
    print_table(console, ["Part", "Up front", "Replacing", "Upkeep", "Salvage", "Total"], rows)
    per_kwh = "" if design.lcoe is None else f", or {figure(design.lcoe)} for each kWh served"
    console.print(plain(f"That is {_money(design.annualized_cost)} {currency} a year{per_kwh}."))


def _money(amount: float) -> str:
    return f"{round(amount):,}"


def _print_reliability(console: Console, design: Design, max_lpsp: float) -> None:
    print_heading(console, "Reliability")
    facts = [
        (
            "Unmet demand (LPSP)",
            f"{percent(design.lpsp, max_lpsp)}; the target is {percent(max_lpsp)}",
        )
    ]
    if len(design.years) > 1:
        worst_year = max(design.years, key=lambda year: year.lpsp)
        facts.append(
            ("Worst year", f"{worst_year.year}: {percent(worst_year.lpsp, max_lpsp)} unmet")
        )
    short_months = [month for month in design.months if month.shortfall_hours]
    if short_months:
        worst = max(short_months, key=lambda month: month.lpsp)
        hours = figure(design.shortfall_hours_per_year)
        by_month = (
            f"{calendar.month_abbr[m.month]} {figure(m.shortfall_hours)}" for m in short_months
        )
        facts += [
            (
                "Falls short",
                f"{hours} hours a year, {percent(design.shortfall_time_share)} of the time",
            ),
            ("Hours short by month", ", ".join(by_month)),
            ("Worst month", f"{calendar.month_name[worst.month]}: {percent(worst.lpsp)} unmet"),
            ("Longest outage", f"{figure(design.longest_outage_hours)} h"),
        ]
    else:
        facts.append(("Falls short", "never, in this data"))
    if design.autonomy_days:
        facts.append(("A full battery lasts", f"{figure(design.autonomy_days, 2)} days"))
    print_facts(console, facts)


def _print_energy(console: Console, design: Design) -> None:
    print_heading(console, "Energy a year")
    energy = design.energy_kwh
    facts = [("Served", f"{figure(energy.served)} kWh of {figure(energy.load)} kWh")]
    facts += [
        (f"From {name}", f"{figure(kwh)} kWh, {percent(design.source_shares[name])}")
        for name, kwh in energy.generated.items()
        if design.counts[name]
    ]
    unused = f"{figure(energy.excess)} kWh, {percent(design.excess_over_generation)} of the output"
    print_facts(console, [*facts, ("Unused", unused)])


def _print_mixes(console: Console, result: SizeResult) -> None:
    if len(result.by_mix) + len(result.search.infeasible_mixes) < 2:
        return
    print_heading(console, f"The cheapest of each mix, in {result.currency}")
    rows = [
        [
            _mix_name(design.mix),
            ", ".join(f"{part.count:,} × {part.name}" for part in design.parts),
            _money(design.capital_cost),
            _money(design.npc),
            "-" if design.lcoe is None else figure(design.lcoe),
        ]
        for design in result.by_mix
    ]
    none = "none within the limits meets the target"
    rows += [[_mix_name(mix), none, "-", "-", "-"] for mix in result.search.infeasible_mixes]
    print_table(console, ["Mix", "Design", "Up front", "Total", "A kWh"], rows, text_columns=2)


def _mix_name(mix: Sequence[str]) -> str:
    names = listed([_KIND_NAMES[kind] for kind in mix]) or "no source"
    return f"{names} only" if len(mix) == 1 else names
