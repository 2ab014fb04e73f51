"""A design's costs by year, and what a tariff makes of them."""

from collections.abc import Sequence

import numpy as np

from skerry.common.arrays import Floats
from skerry.finance.ledger import COST_KINDS
from skerry.finance.returns import annuity, net_present_value, payback_years, sole_internal_rate
from skerry.model.build import Model
from skerry.project.schema import Project
from skerry.results.money import (
    ClassPayments,
    Ledger,
    OwnerYear,
    Returns,
    YearFlow,
    is_priced_by_class,
)
from skerry.results.views import years_of
from skerry.studies.simulate.loads import classes_by_name
from skerry.studies.simulate.years import TracedYear


def yearly_flows(
    project: Project, years: Sequence[TracedYear], ledger: Ledger
) -> tuple[YearFlow, ...]:
    """Return a row for the start and for each year, with the ledger's payments in that year."""
    terms, due = project.economics, ledger.payments
    due_years, due_in = due["year"].to_numpy(float), years_of(due)

    def by_year(amounts: Floats) -> Floats:
        return np.bincount(due_in, amounts, len(years) + 1).astype(float)

    paid = due["amount"].to_numpy(float) * (1 + terms.escalation_rate) ** due_years
    costs: dict[str, Floats] = {
        kind: by_year(paid * (due["kind"] == kind).to_numpy()) for kind in COST_KINDS
    }
    costs["carrying"] = by_year(paid * ((1 + terms.discount_rate) ** (due_in - due_years) - 1))
    costs["cost"] = np.sum(list(costs.values()), axis=0)
    costs["grid_bill"] = by_year(paid * due["is_grid_bill"].to_numpy(bool))
    costs["present_value"] = by_year(due["present_value"].to_numpy(float))
    rows = []
    for number, year in enumerate([None, *years]):
        generator = year.use.generator if year else None
        row = YearFlow(
            year=number,
            is_simulated=year is not None,
            served_kwh=year.use.energy_kwh.served if year else 0.0,
            fuel_l=generator.fuel_l_per_year if generator else 0.0,
            generator_hours=generator.hours_per_year if generator else 0.0,
            lpsp=year.lpsp if year else 0.0,
            capacity_shortage=year.capacity_shortage if year else 0.0,
            shortfall_hours=year.shortfall_hours if year else 0.0,
            **{name: float(amounts[number]) for name, amounts in costs.items()},
        )
        rows.append(row)
    return tuple(rows)


def class_payments(model: Model, years: Sequence[TracedYear]) -> tuple[ClassPayments, ...]:
    """Return what each class pays, or nothing if they all pay only the project's tariff."""
    if not years[0].served_kwh_by_class:
        return ()
    return tuple(
        ClassPayments(
            name=name,
            customers=own.customers,
            tariff_per_kwh=own.load.tariff_per_kwh,
            connection_fee=own.load.connection_fee or 0.0,
            served_kwh_by_year=(0.0, *(year.served_kwh_by_class[name] for year in years)),
        )
        for name, own in classes_by_name(model).items()
    )


def returns_of(
    project: Project, yearly: Sequence[YearFlow], classes: tuple[ClassPayments, ...]
) -> Returns | None:
    """Return what the project and its owner earn, or None if it has no `[finance]` table."""
    if (terms := project.finance) is None:
        return None
    rise, discount = project.economics.escalation_rate, project.economics.discount_rate
    years, costs = np.arange(len(yearly)), np.array([one.cost for one in yearly])
    rises = (1 + rise) ** years
    all_kwh = np.array([one.served_kwh for one in yearly]) * rises
    fees = sum(one.customers * one.connection_fee for one in classes) * (years == 0)
    sold_kwh, of_own_tariffs = all_kwh, np.zeros(len(years))
    if classes:
        sold_kwh, of_own_tariffs = (amounts * rises for amounts in _by_tariff(classes))
    needed = None
    if terms.target_irr is not None and is_priced_by_class(classes):
        needed = _tariff_that_covers(costs - fees, all_kwh, terms.target_irr)
    elif terms.target_irr is not None:
        needed = _tariff_that_covers(costs - fees - of_own_tariffs, sold_kwh, terms.target_irr)
    if needed is not None and classes:
        needed = max(needed, 0.0)  # the fees and the classes' own tariffs may earn it alone
    tariff = (needed or 0.0) if terms.tariff_per_kwh is None else terms.tariff_per_kwh
    revenue = tariff * sold_kwh + of_own_tariffs + fees
    flows = revenue - costs

    loan, loan_years = terms.loan_share * max(costs[0] - terms.grant, 0), terms.loan_years or 1
    payment = annuity(float(loan), terms.loan_rate or 0.0, loan_years)
    service = payment * ((years > 0) & (years <= loan_years))
    owners = flows - service + (terms.grant + loan) * (years == 0)
    spare = revenue - [one.upkeep + one.fuel + one.replacement for one in yearly]
    covers = [float(cash / due) if due else None for cash, due in zip(spare, service, strict=True)]
    rows = np.c_[revenue, flows, service, owners].tolist()
    irr, irr_note = sole_internal_rate(flows)
    owner_irr, owner_irr_note = sole_internal_rate(owners)
    return Returns(
        basis="nominal" if rise else "real",
        tariff_per_kwh=tariff,
        npv=net_present_value(discount, flows),
        irr=irr,
        irr_note=irr_note,
        payback_years=payback_years(flows),
        tariff_for_target_irr=needed,
        target_irr=terms.target_irr,
        grant=terms.grant,
        loan=float(loan),
        loan_payment=payment,
        owner_npv=net_present_value(discount, owners),
        owner_irr=owner_irr,
        owner_irr_note=owner_irr_note,
        least_debt_cover=min((one for one in covers if one is not None), default=None),
        years=tuple(OwnerYear(n, r[0], r[1], r[2], r[3], covers[n]) for n, r in enumerate(rows)),
        classes=classes,
    )


def _by_tariff(classes: Sequence[ClassPayments]) -> tuple[Floats, Floats]:
    """Return, by year, the kWh sold at the project's tariff, and what the other tariffs earn."""
    sold_kwh, earned = np.zeros((2, len(classes[0].served_kwh_by_year)))
    for one in classes:
        if one.tariff_per_kwh is None:
            sold_kwh += one.served_kwh_by_year
        else:
            earned += one.tariff_per_kwh * np.array(one.served_kwh_by_year)
    return sold_kwh, earned


def _tariff_that_covers(costs: Floats, sold_kwh: Floats, rate: float) -> float | None:
    """Return the tariff at which these costs earn this return, or None if nothing is sold."""
    if not sold_kwh.any():
        return None
    return net_present_value(rate, costs) / net_present_value(rate, sold_kwh)
