"""What there is to say of one design."""

import calendar
import re
from collections.abc import Iterator, Sequence

from skerry.common.errors import listed
from skerry.reports.grid_sections import bill_section, settings_section
from skerry.reports.load_sections import load_sections
from skerry.reports.money_sections import money_sections
from skerry.reports.part_sections import owned_section, parts_section
from skerry.reports.schedules import load_schedule, losses
from skerry.reports.sections import Fact, Section, figure, money, percent
from skerry.reports.terms import mean_year_text, outage_name, unmet_text, year_text
from skerry.results.design import Check, Design, Stress
from skerry.results.studies import DesignStudy, SimulationResult, SizeResult


def design_sections(
    study: SizeResult | SimulationResult, design: Design, heading: str
) -> list[Section]:
    year = year_text(design)
    sections = [
        parts_section(design, heading),
        owned_section(design),
        settings_section(design),
        Section("", list(_shortage_against_its_limit(study, design))),
        Section("Checks", list(_checks(design)), topic="checks"),
        Section("Checks that were not made", list(_unmade_checks(design)), topic="appendix"),
        *money_sections(study, design),
        bill_section(study, design),
        Section(
            "Reliability",
            list(_reliability(study, design)),
            note=_hardest_year_note(design),
            topic="reliability",
        ),
        *load_sections(study, design),
        _stress(study.stress, design),
        Section("Energy in the first year", list(_first_year(design)), topic="energy"),
        Section(f"Energy {year}", list(_energy(design)), topic="energy"),
        losses(study.pv_kwh_after, design, year),
        load_schedule(study),
        Section("Grid, carbon and hydrogen", list(_impacts(design)), topic="energy"),
    ]
    return [section for section in sections if section.rows]


def _checks(design: Design) -> Iterator[Fact]:
    for check in (one for one in design.checks if one.passed is not None):
        yield check_names([check]), f"{'Passed' if check.passed else 'FAILED'}. {check.text}"
    if unmade := [one for one in design.checks if one.passed is None]:
        yield "Not made, for lack of data", check_names(unmade)


def _unmade_checks(design: Design) -> Iterator[Fact]:
    for detail in dict.fromkeys(one.detail for one in design.checks if one.passed is None):
        yield check_names([one for one in design.checks if one.detail == detail]), detail


def check_names(checks: Sequence[Check]) -> str:
    """Return the names of these checks in words, to start a sentence."""
    text = listed([re.sub("^ac_", "AC_", one.name).replace("_", " ") for one in checks])
    return text[0].upper() + text[1:]


def _stress(cases: Sequence[Stress], design: Design) -> Section:
    columns = 4 if design.generator else 3
    rows = [
        [
            one.detail,
            percent(one.lpsp),
            figure(one.longest_outage_hours),
            figure(one.fuel_l_per_year),
        ][:columns]
        for one in cases
    ]
    unmet = "Unmet demand" + " in the worst year" * (len(design.years) > 1)
    headers = ["Case", unmet, f"Longest {outage_name(design)}, h", "Fuel, L a year"][:columns]
    return Section("If things go wrong", rows, headers, topic="reliability")


def _hardest_year_note(design: Design) -> str:
    if design.first_year is None:
        return ""
    of_stage = " of the last stage" if design.stages else ""
    return f"Where no year is named, this is for the hardest year{of_stage}."


def _beside_target(study: DesignStudy, key: str) -> str:
    return f"; the target is {percent(study.target[key])}" if key in study.target else ""


def _shortage_against_its_limit(study: DesignStudy, design: Design) -> Iterator[Fact]:
    """Yield the capacity shortage as the target judges it, if the target limits it."""
    key = "max_capacity_shortage"
    if key in study.target:
        shortage = percent(design.target_figures[key], study.target[key])
        yield "Capacity shortage", shortage + _beside_target(study, key)


def _reliability(study: DesignStudy, design: Design) -> Iterator[Fact]:
    max_lpsp, worst_year = study.max_lpsp, design.worst_year
    yield "Unmet demand (LPSP)", unmet_text(study, design) + _beside_target(study, "max_lpsp")
    if "capacity_shortage_kw" in design.flows:
        yield "Capacity shortage", percent(design.capacity_shortage)
    if len(design.years) > 1 and worst_year is not None:
        yield "By year", ", ".join(f"{y.year} {percent(y.lpsp, max_lpsp)}" for y in design.years)
        if worst_year.outage_start:
            day = worst_year.outage_start[:10]
            yield (
                "Worst year",
                f"{worst_year.year}: {percent(worst_year.lpsp, max_lpsp)} unmet, with "
                f"{'an' if outage_name(design) == 'outage' else 'a'} {outage_name(design)} of "
                f"{figure(worst_year.outage_hours)} h from {day}",
            )
    if short_months := [month for month in design.months if month.shortfall_hours]:
        worst = max(short_months, key=lambda month: month.lpsp)
        hours = figure(design.shortfall_hours_per_year)
        time_share = percent(design.shortfall_time_share)
        by_month = (
            f"{calendar.month_abbr[m.month]} {figure(m.shortfall_hours)}" for m in short_months
        )
        yield "Falls short", f"{hours} hours a year, {time_share} of the time"
        yield "Hours short by month", ", ".join(by_month)
        yield "Worst month", f"{calendar.month_name[worst.month]}: {percent(worst.lpsp)} unmet"
        yield f"Longest {outage_name(design)}", f"{figure(design.longest_outage_hours)} h"
    else:
        yield "Falls short", "never, in this data"
    if design.autonomy_days:
        yield "A full battery lasts", f"{figure(design.autonomy_days, 2)} days"
    for part in (part for part in design.parts if part.kind == "battery" and part.life_years):
        cycles = figure((design.average_year or design).banks[part.name].cycles_per_year)
        if design.stages:
            cycles += " cycles in the hardest year"
        else:
            cycles += " cycles a year"
        label = f"Life of {part.name}" if len(design.banks) > 1 else "Battery life"
        yield label, f"{figure(part.life_years or 0)} years, at {cycles}"


def _first_year(design: Design) -> Iterator[Fact]:
    """Yield the energies of the first year, where the project's years differ."""
    if (first := design.first_year) is None:
        return
    energy = first.energy_kwh
    yield "Served", f"{figure(energy.served)} kWh of {figure(energy.load)} kWh"
    for name, kwh in energy.generated.items():
        if design.counts[name]:
            yield f"From {name}", f"{figure(kwh)} kWh"
    yield "Unused", f"{figure(energy.excess)} kWh"
    if design.generator:
        litres, most = design.yearly[1].fuel_l, max(design.yearly[1:], key=lambda y: y.fuel_l)
        rise = f"; at most {figure(most.fuel_l)} L, in year {most.year}" if most.year > 1 else ""
        yield "Fuel", f"{figure(litres)} L{rise}"
    if first.grid:
        bill = money(first.grid.bill_per_year)
        yield "From the grid", f"{figure(first.grid.import_kwh_per_year)} kWh, for a bill of {bill}"


def _energy(design: Design) -> Iterator[Fact]:
    energy = design.energy_kwh
    yield "Served", f"{figure(energy.served)} kWh of {figure(energy.load)} kWh"
    if energy.diverted:
        yield "Of that, on surplus only", f"{figure(energy.diverted)} kWh"
    for name, kwh in energy.generated.items():
        if design.counts[name]:
            yield f"From {name}", f"{figure(kwh)} kWh, {percent(design.source_shares[name])}"
    if energy.electrolyser:
        made, given = figure(energy.electrolyser), figure(energy.fuel_cell)
        yield "Hydrogen store", f"takes {made} kWh, and gives back {given} kWh"
    share = percent(design.excess_over_generation)
    most = percent(design.target_figures.get("max_excess", design.excess_over_generation))
    at_most = f"; {most} in the year of most surplus" * (most != share)
    yield "Unused", f"{figure(energy.excess)} kWh, {share} of the output{at_most}"
    if (use := design.generator) is not None:
        yield (
            "Fuel",
            f"{figure(use.fuel_l_per_year)} L, which makes {figure(use.co2_kg_per_year)} kg of CO₂",
        )
    for use in design.generators:
        starts, by_unit = figure(use.starts_per_year), list(map(figure, use.hours_by_unit))
        name = use.name if len(design.generators) > 1 else "Generator"
        text = f"{figure(use.hours_per_year)} hours, in {starts} start{'s' * (starts != '1')}"
        text += f"; by unit, {listed(by_unit)} hours" * (len(set(by_unit)) > 1)
        yield f"{name} runs", text
        low = figure(use.low_load_hours_per_year)
        yield (
            f"{name} is loaded",
            f"{percent(use.mean_loading)} on average; below 30% for {low} hours",
        )
    if (grid := design.grid) is not None:
        hours = figure(grid.outage_hours_per_year)
        yield (
            "From the grid",
            f"{figure(grid.import_kwh_per_year)} kWh; it is off for {hours} hours",
        )
        yield "To the grid", f"{figure(grid.export_kwh_per_year)} kWh"
    if design.generator or design.grid:
        yield "Renewable share", percent(design.renewable_share)


def _impacts(design: Design) -> Iterator[Fact]:
    year = mean_year_text(design)
    if (km := design.break_even_km) is not None:
        yield "A grid is cheaper", f"within {figure(km)} km" if km > 0 else "at no distance"
    if (co2 := design.co2) is not None:
        per_kwh = figure(co2.g_per_kwh_served or 0)
        text = f"{figure(co2.kg_per_year)} kg {year}, {per_kwh} g for each kWh served"
        yield "CO₂", text + (f", not counting {listed(co2.uncounted)}" if co2.uncounted else "")
        if co2.grid_kg_per_year is not None:
            yield "CO₂ from the grid", f"{figure(co2.grid_kg_per_year)} kg {year}"
    if (made := design.hydrogen) is not None:
        yield (
            "Hydrogen",
            f"{figure(made.kg_per_year)} kg {year}, from {figure(made.kwh_per_year)} kWh",
        )
