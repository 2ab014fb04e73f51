"""What money that is due later is worth now, and the figures that follow from a present cost."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Floats, Ints


@dataclass(frozen=True)
class Finance:
    """The terms on which a project's payments add up. Amounts are in today's prices."""

    project_years: int
    discount_rate: float
    escalation_rate: float = 0.0
    salvage: bool = True
    fuel_escalation_rate: float | None = None  # None where fuel rises like all else
    tariff_escalation_rate: float | None = None  # likewise, for the grid's bill

    def present_value(self, amount: float, year: float) -> float:
        """Return what an amount that is due in `year` is worth now."""
        return amount * math.pow((1 + self.escalation_rate) / (1 + self.discount_rate), year)

    @property
    def fuel_markup(self) -> float:
        """The yearly growth factor of the fuel's price, divided by that of other prices."""
        return self._markup(self.fuel_escalation_rate)

    @property
    def tariff_markup(self) -> float:
        """The yearly growth factor of the grid's prices, divided by that of other prices."""
        return self._markup(self.tariff_escalation_rate)

    def _markup(self, own_rate: float | None) -> float:
        return 1.0 if own_rate is None else (1 + own_rate) / (1 + self.escalation_rate)

    def series_value(
        self,
        first_year: Floats | Ints,
        interval_years: Floats | float,
        count: Floats | Ints,
        markup: float = 1.0,
    ) -> Floats:
        """Return what `count` payments of 1 are worth now, if they are due at even intervals.

        The price gains on all others by the factor `markup` each year.
        """
        rate = math.log(self.present_value(markup, 1))
        # An interval past the project's end has no second payment, and must not overflow.
        step = rate * np.minimum(interval_years, self.project_years)
        geometric_sum = np.expm1(step * count) / np.expm1(step) if rate else count
        return np.asarray(np.exp(rate * first_year) * geometric_sum)

    def period_values(self, edges: Ints, markup: float = 1.0) -> Floats:
        """Return what 1 at the end of each year is worth now, for each period between `edges`."""
        return self.series_value(edges[:-1] + 1, 1.0, np.diff(edges), markup)

    @property
    def year_values(self) -> Floats:
        """What 1 is worth now, if it is due at the end of each of the project's years."""
        return self.period_values(np.arange(self.project_years + 1))

    @property
    def yearly_factor(self) -> float:
        """What 1 at the end of every year is worth now."""
        return math.fsum(self.year_values)

    @property
    def yearly_bill_factor(self) -> float:
        """What a bill of 1 from the grid at the end of every year is worth now."""
        return math.fsum(self.period_values(np.arange(self.project_years + 1), self.tariff_markup))

    @property
    def capital_recovery_factor(self) -> float:
        """The level yearly payment, in the money of its year, that is worth 1 now."""
        # The sum, unlike the closed form, needs no special case at a rate of zero.
        years = range(1, self.project_years + 1)
        return 1 / math.fsum((1 + self.discount_rate) ** -year for year in years)


class LevelisedCosts(NamedTuple):
    """The price of a kWh that would just pay for a project. It is None if nothing is served."""

    nominal: float | None  # if it stayed the same sum of money in every year
    real: float | None  # in today's prices, if it rose like all other prices


def levelised_costs(npc: float, served_kwh: Floats, finance: Finance) -> LevelisedCosts:
    """Return the net present cost for each kWh, given the energy served in each year."""
    if not served_kwh.any():
        return LevelisedCosts(None, None)
    without_escalation = replace(finance, escalation_rate=0.0)
    return LevelisedCosts(
        nominal=npc / float(served_kwh @ without_escalation.year_values),
        real=npc / float(served_kwh @ finance.year_values),
    )


def break_even_km(
    annualized_cost: float, grid_cost_per_year: float, line_cost_per_km: float, finance: Finance
) -> float:
    """Return the length of line at which the grid costs the same (Kaabeche et al. 2011, 32)."""
    yearly_per_km = line_cost_per_km * finance.capital_recovery_factor
    return (annualized_cost - grid_cost_per_year) / yearly_per_km
