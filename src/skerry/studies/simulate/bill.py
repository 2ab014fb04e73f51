"""What a design is made of, and what the ledger charges for each part of it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skerry.common.arrays import Ints
from skerry.common.errors import listed
from skerry.finance.ledger import (
    COST_KINDS,
    GRID_ACCOUNT,
    Account,
    Usage,
    lives_used_up,
    payments_of,
    purchases_of,
)
from skerry.model.build import Model
from skerry.model.kinds import KINDS
from skerry.model.options import Option
from skerry.model.pricing import account_of, other_account
from skerry.project.parts.part import Part
from skerry.project.schema import parts_of
from skerry.results.design import GRID, OTHER_COST, PartCost
from skerry.results.money import Ledger, Stage
from skerry.search.space import whole_extras
from skerry.studies.simulate.years import TracedYear

_SHOWN_COLUMNS = ["year", "part", "kind", "amount", "present_value"]
_ENDLESS_YEARS = 1e20


class _Line(NamedTuple):
    described: PartCost  # without its costs
    account: Account
    usage: Usage
    co2_kg_per_unit: float = 0.0


@dataclass(frozen=True, eq=False)
class Bill:
    parts: tuple[PartCost, ...]  # a line each
    ledger: Ledger
    embodied_co2_kg: float  # of all that is used up over the project

    @property
    def payments(self) -> pd.DataFrame:
        """The payments that are not 0, as a result shows them."""
        every = self.ledger.payments
        return every.loc[every["amount"] != 0, _SHOWN_COLUMNS].reset_index(drop=True)


def unit_counts(model: Model, counts: Ints, last: Ints | None = None) -> dict[str, int]:
    """Return a design's counts by part name, with the controllers that its sources need.

    Owned controllers are all kept if any is needed, here or in the `last` stage of its plan.
    """
    units = dict.fromkeys((part.name for part in parts_of(model.project)), 0)
    for column in np.flatnonzero(counts).tolist():
        option, count = model.options[column], int(counts[column])
        units[option.part.name] += count
        if option.controller is not None:
            needed = whole_extras(np.array(count), option.controllers_per_unit)
            units[option.controller.name] += int(needed)
    for column in np.flatnonzero(counts if last is None else last).tolist():
        if (controller := model.options[column].controller) is not None:
            units[controller.name] = max(units[controller.name], controller.owned_units)
    return units


def bill_of(model: Model, years: Sequence[TracedYear]) -> Bill:
    """Put the quantities of each of the project's years through the ledger."""
    project, finance = model.project, model.life.finance
    periods = [years[first] for first in model.life.edges[:-1]]
    lines = [*_part_lines(model, periods), *_other_lines(model, periods)]
    parts, rows = [], list[dict[str, Any]]()
    for number, line in enumerate(lines):
        payments = payments_of(line.account, line.usage, finance)
        costs: dict[str, Any] = {
            kind: math.fsum(one.present_value for one in payments if one.kind == kind)
            for kind in COST_KINDS
        }
        grid_bill = costs["fuel"] if line.account.is_bill else 0.0
        npc = math.fsum(costs.values())
        parts.append(replace(line.described, **costs, grid_bill=grid_bill, npc=npc))
        own = {"part": line.described.name, "line": number, "is_grid_bill": line.account.is_bill}
        rows += [one._asdict() | own for one in payments]
    table = pd.DataFrame(
        sorted(rows, key=lambda row: row["year"]),
        columns=[*_SHOWN_COLUMNS, "quantity", "hours", "line", "is_grid_bill"],
    )
    terms = dict(project.economics) | dict(project.finance or {})
    rates = {key: value for key, value in terms.items() if type(value) in (int, float)}
    if finance.tariff_escalation_rate is not None:
        rates["tariff_escalation_rate"] = finance.tariff_escalation_rate
    ledger = Ledger(tuple(line.account.prices for line in lines), table, rates)
    return Bill(tuple(parts), ledger, math.fsum(map(_embodied_co2_kg, lines)))


def counts_in_words(model: Model, counts: Ints) -> str:
    """Return a design's parts as in "18 × module and 2 × battery"."""
    each = unit_counts(model, counts).items()
    return listed([f"{count:,} × {name}" for name, count in each if count] or ["no parts"])


def added_by_stage(model: Model, plan: Ints) -> tuple[dict[str, int], ...]:
    """Return the units that each stage buys, by part name. A plan with one stage has none."""
    if len(plan) == 1:
        return ()
    project = model.project
    owned = {one.name: account_of(project, one).owned for one in parts_of(project) if one.owned}
    units = [Counter(owned), *(unit_counts(model, counts, plan[-1]) for counts in plan)]
    return tuple(
        {name: count - before[name] for name, count in after.items() if count > before[name]}
        for before, after in pairwise(units)
    )


def stages_of(model: Model, plan: Ints, bill: Bill, lpsps: Sequence[float]) -> tuple[Stage, ...]:
    """Return what each stage adds, and what that costs. A plan with one stage has none."""
    stages, payments = [], bill.ledger.payments
    purchases = payments[payments["kind"].isin(["capital", "expansion"])]
    for n, added in enumerate(added_by_stage(model, plan)):
        year = model.life.stage_starts[n]
        cost = float(purchases["amount"][purchases["year"] == year].sum())
        stages.append(Stage(year, added, cost, lpsps[n]))
    return tuple(stages)


def _part_lines(model: Model, periods: Sequence[TracedYear]) -> Iterator[_Line]:
    """Yield a line for each part that the plan has."""
    units = [unit_counts(model, period.counts, periods[-1].counts) for period in periods]
    in_use = [one for one, count in zip(model.options, periods[-1].counts, strict=True) if count]
    for part in parts_of(model.project):
        if not (count := units[-1][part.name]):
            continue
        account = account_of(model.project, part)
        usage = _usage_of(part, model.life.edges, [one[part.name] for one in units], periods)
        option = next((one for one in in_use if one.part.name == part.name), Option(part))
        size: dict[str, Any] = {KINDS[part.kind].size_key: count * option.size}
        described = PartCost(
            name=part.name,
            kind=part.kind,
            count=count,
            unit_price=account.prices.price,
            life_years=_mean_life_years(account, usage),
            series=option.in_series,
            parallel=count // option.series if option.in_series else None,
            settings=dict(option.settings),
            is_placeholder=part.is_placeholder,
            per_phase=count // option.in_a_set if option.in_a_set > 1 else None,
            description=part.description or getattr(part, "module", None),
            supplier_code=part.supplier_code,
            bus=getattr(part, "bus", None),
            coupling=getattr(part, "coupling", None),
            owned=min(count, account.owned),
            owned_years_left=_owned_years_left(account, usage),
            **size,
        )
        yield _Line(described, account, usage, part.co2_kg or 0.0)


def _usage_of(
    part: Part, edges: Ints, counts: Sequence[int], periods: Sequence[TracedYear]
) -> Usage:
    """Return how many units of a part there are in each period, and how they are used."""
    units = np.array([counts], float)
    use_per_unit, fuel_l = np.zeros((2, *units.shape))
    for n, period in enumerate(periods):
        if bank := period.use.banks.get(part.name):
            use_per_unit[0, n] = bank.cycles_per_year
        for run in period.use.generators:
            if run.name == part.name:
                use_per_unit[0, n] = fmean(run.hours_by_unit)  # staged units take turns to lead
                fuel_l[0, n] = run.fuel_l_per_year
    if part.kind != "generator":
        return Usage(edges, units, use_per_unit)
    return Usage(edges, units, use_per_unit, unit_hours=units * use_per_unit, fuel=fuel_l)


def _other_lines(model: Model, periods: Sequence[TracedYear]) -> Iterator[_Line]:
    """Yield the line of the grid's bill, if there is one, and those of the other costs."""
    project = model.project
    bills = np.array([[period.use.grid.bill_per_year for period in periods if period.use.grid]])
    if project.grid and bills.size:
        described = PartCost(
            name=GRID,
            kind=GRID,
            rated_kw=project.grid.max_import_kw,
            is_placeholder=project.grid.is_placeholder,
        )
        yield _Line(described, GRID_ACCOUNT, Usage(model.life.edges, 0 * bills, fuel=bills))
    for cost in project.cost:
        account = other_account(project, cost)
        described = PartCost(
            name=cost.name,
            kind=OTHER_COST,
            unit_price=account.prices.price,
            life_years=account.lifespan.years,
            is_placeholder=cost.is_placeholder,
        )
        yield _Line(described, account, Usage.of_one_unit(model.life.finance))


def _mean_life_years(account: Account, usage: Usage) -> float | None:
    """Return how long the units that are bought first last, or None if nothing wears them out."""
    life_years = account.lifespan.years
    if account.lifespan.wears:
        each = lives_used_up(account, usage)
        # The life is that of the units that are bought. If none is, it is that of the owned ones.
        purchase, lives = next((pair for pair in each if not pair[0].is_owned), each[0])
        years = float(usage.edges[-1] - usage.edges[purchase.period])
        if years < float(lives[0]) * life_years * (1 - 1e-9):
            life_years = years / float(lives[0])
    return life_years if life_years < _ENDLESS_YEARS else None


def _owned_years_left(account: Account, usage: Usage) -> float | None:
    """Return when the owned units are first replaced, or None if that is not within the project."""
    if not account.owned:
        return None
    due = next(purchases_of(account, usage)).renewals
    years = due.first_year[due.times > 0]
    return float(years[0]) if len(years) else None


def _embodied_co2_kg(line: _Line) -> float:
    """Return the CO2 of making a line's units.

    It counts the lives that the project uses up, but never fewer than the units that it buys.
    """
    each = lives_used_up(line.account, line.usage)
    used_up = sum(float(purchase.units[0] * lives[0]) for purchase, lives in each)
    return line.co2_kg_per_unit * max(line.described.new, used_up)
