"""The ledger: quantities by year go in, and payments come out.

A line of the ledger is one part, one other cost, or the grid. Its `Account` says what it costs, and
its `Usage` says how much of it there is. The search asks for the present cost of many designs at
once, and a result asks for each payment of one. Both come from `series_of`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.finance.cash_flows import Finance
from skerry.finance.lifespans import NEW, Lifespan, Renewals, Wear, renewals

CostKind = Literal["capital", "expansion", "replacement", "upkeep", "fuel", "salvage"]
COST_KINDS: tuple[CostKind, ...] = get_args(CostKind)


@dataclass(frozen=True)
class Prices:
    """Today's prices for one unit. The names are those of the project's keys."""

    price: float
    replacement_price: float
    bos_fraction: float = 0.0
    om_per_year: float = 0.0
    om_fraction: float = 0.0
    om_per_hour: float = 0.0
    fuel_price: float = 0.0

    @property
    def capital_cost(self) -> float:
        """What the first purchase of a unit costs, with its mounting."""
        return self.price * (1 + self.bos_fraction)

    def amount(self, kind: CostKind, quantity: Floats, hours: Floats) -> Floats:
        """Return what is due for a quantity of units or of fuel. The workbook has the same sums."""
        if kind == "fuel":
            return quantity * self.fuel_price
        if kind == "upkeep":
            per_unit = self.om_per_year + self.om_fraction * self.price
            return quantity * per_unit + hours * self.om_per_hour
        if kind in ("capital", "expansion"):
            return quantity * self.capital_cost
        return quantity * self.replacement_price


@dataclass(frozen=True)
class Account:
    """What one line costs, how long each of its units lasts, and which are there already."""

    prices: Prices
    lifespan: Lifespan
    is_bill: bool = False  # its "fuel" is a sum of money, which rises with the tariff
    owned: int = 0  # the first so many units cost nothing at the start
    wear: Wear = NEW  # of those

    @property
    def if_all_new(self) -> "Account":
        """The same account for units that all have to be bought."""
        return replace(self, owned=0, wear=NEW) if self.owned else self

    def markup(self, kind: CostKind, finance: Finance) -> float:
        """Return the yearly growth factor of these payments, divided by that of other prices."""
        if kind != "fuel":
            return 1.0
        return finance.tariff_markup if self.is_bill else finance.fuel_markup


GRID_ACCOUNT = Account(Prices(0.0, 0.0, fuel_price=1.0), Lifespan(np.inf), is_bill=True)


@dataclass(frozen=True, eq=False)
class Usage:
    """How much of one line some designs have and use. Each array goes by design and period.

    A period is one year, or several that are alike, and its figures are those of one year in it.
    """

    edges: Ints  # the year in which each period starts, from 0, and then the project's end
    units: Floats  # in service. They never become fewer.
    use_per_unit: Floats | float = 0.0  # in the terms of the line's `Lifespan`
    unit_hours: Floats | float = 0.0  # for which all units together run
    fuel: Floats | None = None  # litres, or for the grid its bill

    @classmethod
    def of_one_unit(cls, finance: Finance, bought_in_year: int = 0) -> "Usage":
        """Return the usage of a unit that is kept to the project's end, and is never used."""
        return cls(np.array([bought_in_year, finance.project_years]), np.ones((1, 1)))


class Purchase(NamedTuple):
    """Units that are first bought together, or are owned, and so are replaced together."""

    period: int
    units: Floats  # by design
    renewals: Renewals  # in the periods from its own on
    is_owned: bool = False
    wear: Wear = NEW  # when its period starts


class Series(NamedTuple):
    """Equal payments at even intervals. The arrays broadcast to designs and periods."""

    kind: CostKind
    first_year: Floats
    interval_years: Floats
    times: Floats
    quantity: Floats  # units that are bought or kept up, or fuel
    hours: Floats


class Payment(NamedTuple):
    year: float
    kind: CostKind
    amount: float  # in today's prices; salvage is negative
    present_value: float
    quantity: float
    hours: float


def purchases_of(
    account: Account, usage: Usage, *, with_midway: bool = False
) -> Iterator[Purchase]:
    """Yield the owned units, and those that are added in each period, with their replacements."""
    added = np.diff(usage.units, axis=1, prepend=0)
    use_per_unit = np.broadcast_to(usage.use_per_unit, added.shape)

    def followed(period: int, start: Wear) -> Renewals:
        edges, use = usage.edges[period:], use_per_unit[:, period:]
        return renewals(account.lifespan, edges, use, start, with_midway=with_midway)

    if account.owned and added[:, 0].any():
        owned = np.minimum(added[:, 0], account.owned)
        added[:, 0] -= owned
        yield Purchase(0, owned, followed(0, account.wear), is_owned=True, wear=account.wear)
    for period in np.flatnonzero(added.any(axis=0)).tolist():
        yield Purchase(period, added[:, period], followed(period, NEW))


def series_of(account: Account, usage: Usage, finance: Finance) -> Iterator[Series]:
    """Yield all that a line pays, as series of equal payments."""
    zero, one = np.zeros((1, 1)), np.ones((1, 1))
    for purchase in purchases_of(account, usage):
        quantity, year = purchase.units[:, np.newaxis], usage.edges[purchase.period]
        due = purchase.renewals
        if not purchase.is_owned:
            yield Series("expansion" if year else "capital", year * one, one, one, quantity, zero)
        yield Series("replacement", due.first_year, due.interval_years, due.times, quantity, zero)
        if finance.salvage:
            unused = quantity * (1 - due.used_share_at_end[:, np.newaxis])
            yield Series("salvage", finance.project_years * one, one, one, -unused, zero)
    # Running costs are paid at the end of each year.
    first_years, years = usage.edges[:-1] + one, np.diff(usage.edges) * one
    yield Series("upkeep", first_years, one, years, usage.units, usage.unit_hours + zero)
    if usage.fuel is not None:
        yield Series("fuel", first_years, one, years, usage.fuel, zero)


def present_cost(account: Account, usage: Usage, finance: Finance) -> Floats:
    """Return what all of a line's payments are worth now, for each design."""
    cost = np.zeros(len(usage.units))
    for kind, first_year, interval_years, times, quantity, hours in series_of(
        account, usage, finance
    ):
        value = finance.series_value(
            first_year, interval_years, times, account.markup(kind, finance)
        )
        cost += (account.prices.amount(kind, quantity, hours) * value).sum(axis=1)
    return cost


def cost_of_use(account: Account, usage: Usage, finance: Finance) -> Floats:
    """Return what use adds to the present cost of each design's units: wear, hours and fuel."""
    unused = Usage(usage.edges, usage.units)
    return present_cost(account, usage, finance) - present_cost(account, unused, finance)


def cost_of_a_unit(account: Account, finance: Finance, years: range) -> float:
    """Return the extra cost of buying an idle unit at the start of `years` rather than their end.

    Over all of the project's years this is the unit's whole present cost. Over the stages of a
    plan, these costs add up to that of each purchase.
    """

    def if_bought_in(year: int) -> float:
        if year == finance.project_years:
            return 0.0
        usage = Usage.of_one_unit(finance, year)
        return float(present_cost(account.if_all_new, usage, finance)[0])

    return if_bought_in(years.start) - if_bought_in(years.stop)


def cost_of_keeping(account: Account, finance: Finance) -> float:
    """Return the present cost of the owned units if they are never used.

    It is below 0 where their salvage is worth more than their upkeep and their replacements.
    """
    return account.owned * float(present_cost(account, Usage.of_one_unit(finance), finance)[0])


def payments_of(account: Account, usage: Usage, finance: Finance) -> list[Payment]:
    """Return each payment of a single design's line, in order of time.

    A payment for something that is free is listed too, since a workbook may give it a price.
    """
    payments = []
    for kind, *arrays in series_of(account, usage, finance):
        by_period = np.concatenate(np.broadcast_arrays(*arrays)).T
        for first_year, interval_years, times, quantity, hours in by_period:
            if quantity == 0 and kind != "fuel":
                continue
            for year in (first_year + interval_years * np.arange(times)).tolist():
                amount = float(account.prices.amount(kind, quantity, hours))
                amount *= account.markup(kind, finance) ** year
                value = finance.present_value(amount, year)
                payments.append(Payment(year, kind, amount, value, float(quantity), float(hours)))
    return sorted(payments, key=lambda payment: payment.year)


def lives_used_up(account: Account, usage: Usage) -> list[tuple[Purchase, Floats]]:
    """Return each purchase, with how many lives each of its units uses up within the project."""
    each = []
    for purchase in purchases_of(account, usage):
        lives = purchase.renewals.times.sum(axis=1) + purchase.renewals.used_share_at_end
        each.append((purchase, lives - purchase.wear.share_of(account.lifespan)))
    return each
