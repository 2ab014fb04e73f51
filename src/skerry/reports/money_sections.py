"""What there is to say of a design's money."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from skerry.reports.sections import (
    COST_NAMES,
    Fact,
    Section,
    counts_text,
    figure,
    money,
    percent,
    price_per_kwh,
)
from skerry.reports.terms import is_nominal, money_basis, placeholder_mark, placeholder_note
from skerry.results.design import Design, PartCost, ledger_of
from skerry.results.money import Returns, is_priced_by_class
from skerry.results.studies import DesignStudy
from skerry.results.views import SHOWN_KINDS, shown_cost


def money_sections(study: DesignStudy, design: Design) -> list[Section]:
    returns = returns_facts(study, design)
    return [
        stages_section(study, design),
        Section("", [one for one in returns if one[0].startswith(("Tariff", "IRR"))]),
        _bill(study, design),
        _costs(study, design),
        Section("Returns", returns, note=placeholder_note(design), topic="cost"),
        _class_payments(study, design),
        _years(study, design),
        _owners_years(study, design),
    ]


def returns_facts(study: DesignStudy, design: Design) -> list[Fact]:
    """Return what the tariff earns, or nothing for a project that sells no power."""
    return list(_returns(design.finance, study.currency)) if design.finance else []


def _kinds(design: Design) -> list[str]:
    has = {
        "fuel": any(shown_cost(part, "fuel") for part in design.parts),
        "grid_bill": design.grid is not None,
        "expansion": bool(design.stages),
    }
    return [kind for kind in SHOWN_KINDS if has.get(kind, True)]


def stages_section(study: DesignStudy, design: Design) -> Section:
    """Return what each stage buys. A design that is built at once has no rows."""
    rows = [
        [
            f"After {one.year} years" if one.year else "At the start",
            counts_text(one.added),
            money(one.capital_cost),
            percent(one.lpsp),
        ]
        for one in design.stages
    ]
    headers = [
        "When",
        "Buy",
        f"CAPEX, {study.currency}" + "*" * bool(placeholder_note(design)),
        "Unmet",
    ]
    note = "The unmet demand is the one that the target limits, in the stage's worst case."
    if "max_lpsp" not in study.target:
        note = "The unmet demand is that of the stage's worst case."
    return Section("Built in stages", rows, headers, 2, note)


class BillLine(NamedTuple):
    """What is paid for one part or other cost at the start, in whole money."""

    part: PartCost
    units: int
    equipment: int
    installation: int

    @property
    def unit_price_text(self) -> str:
        return f"{self.part.unit_price:,.2f}".removesuffix(".00")


def bill_lines(design: Design) -> list[BillLine]:
    """Return a line for each thing that is paid for at the start."""
    lines = []
    for part, prices in zip(design.parts, ledger_of(design).prices, strict=True):
        if part.capital:
            units = design.stages[0].added.get(part.name, 1) if design.stages else part.new
            goods = units * part.unit_price
            lines.append(BillLine(part, units, round(goods), round(goods * prices.bos_fraction)))
    return lines


def bill_amounts(lines: Sequence[BillLine]) -> list[str]:
    """Return the equipment, the installation and the total of these lines, which add up."""
    equipment = sum(line.equipment for line in lines)
    installation = sum(line.installation for line in lines)
    return [money(equipment), money(installation), money(equipment + installation)]


def _bill(study: DesignStudy, design: Design) -> Section:
    """Return the bill of materials."""
    lines = bill_lines(design)
    rows = [
        [
            line.part.name + placeholder_mark(line.part),
            f"{line.units:,}",
            line.unit_price_text,
            *bill_amounts([line]),
        ]
        for line in lines
    ]
    if lines:
        rows.append(["Total", "", "", *bill_amounts(lines)])
    heading = (
        f"Bill of materials{' for the first stage' * bool(design.stages)}, in {study.currency}"
    )
    headers = ["Item", "Units", "Unit price", "Equipment", "Installation", "CAPEX"]
    return Section(heading, rows, headers, 1, placeholder_note(design), "cost")


def _costs(study: DesignStudy, design: Design) -> Section:
    keys = [*_kinds(design), "npc"]
    rows = [
        [part.name + placeholder_mark(part), *(money(shown_cost(part, key)) for key in keys)]
        for part in design.parts
    ]
    rows.append(["Total", *(money(sum(shown_cost(p, key) for p in design.parts)) for key in keys)])
    per_kwh = "" if design.lcoe is None else f", or an LCOE of {figure(design.lcoe)} per kWh served"
    if is_nominal(design) and design.lcoe_real is not None:
        per_kwh += f". Both are nominal; in today's prices the LCOE is {figure(design.lcoe_real)}"
    heading = f"Cost over {study.project_years} years, in {study.currency} at present value"
    note = f"That is {money(design.annualized_cost)} {study.currency} a year{per_kwh}."
    note = f"{note} {placeholder_note(design)}".strip()
    return Section(heading, rows, ["Part", *(COST_NAMES[key] for key in keys)], 1, note, "cost")


def _returns(returns: Returns, currency: str) -> Iterator[Fact]:
    def rate(irr: float | None, note: str | None) -> str:
        return str(note) if irr is None else f"{percent(irr)}, {returns.basis}"

    unit = f"{currency}/kWh"
    if is_priced_by_class(returns.classes):
        unit += " for all, in place of the classes' own"
    elif any(one.tariff_per_kwh is not None for one in returns.classes):
        unit += " for the classes that have none of their own"
    if is_priced_by_class(returns.classes):
        yield "Tariff", "each class has its own"
    elif returns.tariff_per_kwh != returns.tariff_for_target_irr:
        yield "Tariff", f"{price_per_kwh(returns.tariff_per_kwh)} {unit}, in today's prices"
    yield "NPV", f"{money(returns.npv)} {currency}, before any grant or loan"
    yield "IRR", rate(returns.irr, returns.irr_note)
    years = returns.payback_years
    yield "Payback", "never" if years is None else f"after {figure(years)} years"
    if returns.target_irr is not None and returns.tariff_for_target_irr is not None:
        tariff = price_per_kwh(returns.tariff_for_target_irr)
        yield f"Tariff that earns {percent(returns.target_irr)}", f"{tariff} {unit}"
    if returns.grant:
        yield "Grant", f"{money(returns.grant)} {currency}"
    if returns.loan:
        yield (
            "Loan",
            f"{money(returns.loan)} {currency}, paid back at {money(returns.loan_payment)} a year",
        )
        yield "Debt service cover", f"{figure(returns.least_debt_cover)} in the worst year"
    if returns.grant or returns.loan:
        yield "Owner's IRR", rate(returns.owner_irr, returns.owner_irr_note)


def _class_payments(study: DesignStudy, design: Design) -> Section:
    """Return what each class pays, where some have a tariff or a fee of their own."""
    rows, returns = [], design.finance
    for one in returns.classes if returns else ():
        assert returns is not None
        tariff = returns.tariff_per_kwh if one.tariff_per_kwh is None else one.tariff_per_kwh
        kwh, fees = one.served_kwh_by_year[1], one.customers * one.connection_fee
        amounts = money(kwh), money(tariff * kwh), money(fees)
        rows.append([one.name, f"{one.customers:,}", price_per_kwh(tariff), *amounts])
    headers = ["Class", "Customers", "Tariff", "kWh, year 1", "Bills, year 1", "Connection fees"]
    heading = f"What each class pays, in {study.currency} of today"
    return Section(heading, rows, headers, topic="cost")


def _years(study: DesignStudy, design: Design) -> Section:
    has_fuel = any(year.fuel_l for year in design.yearly)
    has_unmet = bool(design.first_year) and any(year.shortfall_hours for year in design.yearly)
    kinds, rows = [kind for kind in _kinds(design) if kind not in ("capital", "expansion")], []
    for year in design.yearly:
        use = [year.served_kwh, *[year.fuel_l, year.generator_hours] * has_fuel]
        costs = [year.capital + year.expansion, *(shown_cost(year, kind) for kind in kinds)]
        figures = [money(one) if one else "" for one in (*use, *costs, year.present_value)]
        unmet = [percent(year.lpsp, study.max_lpsp) if year.year else ""] if has_unmet else []
        rows.append([str(year.year), *unmet, *figures])
    headers = [
        "Year",
        *["Unmet"] * has_unmet,
        "kWh served",
        *["Fuel, L", "Gen. h"] * has_fuel,
        "CAPEX",
    ]
    headers += [*(COST_NAMES[kind] for kind in kinds), "Present value"]
    note = (
        f"Each year is simulated. The present values add up to the NPC. {placeholder_note(design)}"
    )
    return Section(
        f"Costs by year, in {money_basis(study, design)}", rows, headers, 1, note.strip(), "years"
    )


def _owners_years(study: DesignStudy, design: Design) -> Section:
    rows = [
        [
            str(one.year),
            *map(
                money, (one.revenue, year.cost, one.project_flow, one.debt_service, one.owner_flow)
            ),
            figure(one.debt_cover),
        ]
        for one, year in zip(
            design.finance.years if design.finance else (), design.yearly, strict=False
        )
    ]
    headers = ["Year", "Revenue", "Cost", "Project's flow", "Debt service", "Owner's flow", "Cover"]
    note = f"What is paid within a year is carried to its end. {placeholder_note(design)}".strip()
    return Section(f"Cash flows, in {money_basis(study, design)}", rows, headers, 1, note, "years")
