"""How much of a part is left in each year, given when it was bought and how it is used."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.finance.ledger import Account, Usage, purchases_of

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Column:
    """What the units in one column of a design cost, and how they fade."""

    account: Account
    output_loss_per_year: float = 0.0  # of a module
    end_of_life_capacity: float = 1.0  # of a battery

    @property
    def fades(self) -> bool:
        return self.output_loss_per_year > 0 or self.end_of_life_capacity < 1

    @property
    def fades_with_use(self) -> bool:
        """Whether what is left in a year depends on the cycles of the years before."""
        return self.end_of_life_capacity < 1 and self.account.lifespan.wears

    @property
    def if_all_new(self) -> "Column":
        """The same column for units that all have to be bought."""
        return replace(self, account=self.account.if_all_new)

    def output_left(self, years: Ints, age_years: float = 0.0) -> Floats:
        """Return the share of a module's output, so many whole years after it had this age."""
        life_years = min(self.account.lifespan.years, 1e9)
        replaced_after = math.ceil(life_years - age_years - _ROUNDING)
        since_replaced = (years - replaced_after) % math.ceil(life_years)
        years_in_use = np.where(years < replaced_after, age_years + years, since_replaced)
        return np.asarray((1.0 - self.output_loss_per_year) ** years_in_use)

    def outputs_left(self, years: range) -> Floats:
        """Return `output_left` in these years, for a new module and for one that is owned."""
        ages = {0.0, self.account.wear.age_years}
        return np.array([self.output_left(np.array(years), age) for age in ages])

    def shares_left(self, usage: Usage, *, favours_the_old: bool = False) -> Floats:
        """Return the share of the output or the capacity that is left, by design and year.

        A battery's capacity falls in a straight line over its life, and is taken at the middle of
        the year. Units that were bought at different times count by their number. With
        `favours_the_old`, a battery counts as worn out, not as replaced, in a year whose middle it
        would reach at the use of the year before.
        """
        if not self.fades:
            return np.ones(usage.units.shape)
        lost = np.zeros(usage.units.shape)
        for purchase in purchases_of(self.account, usage, with_midway=True):
            first, renewals = purchase.period, purchase.renewals
            years = usage.edges[first:-1] - usage.edges[first]
            used_share = renewals.used_share_midway
            if favours_the_old:
                used_share = np.where(renewals.is_in_doubt_midway, 1.0, used_share)
            capacity_left = 1 - (1 - self.end_of_life_capacity) * used_share
            left = self.output_left(years, purchase.wear.age_years) * capacity_left
            lost[:, first:] += purchase.units[:, np.newaxis] * (1 - left)
        return np.asarray(1 - lost / np.maximum(usage.units, 1))

    @lru_cache(4096)  # noqa: B019
    def shares_if_unused(self, project_years: int, bought_in_year: int = 0) -> Floats:
        """Return the share that is left in each year of a unit that only time wears out.

        If the column has owned units, this is one of those.
        """
        edges = np.arange(project_years + 1)
        in_service = (edges[np.newaxis, :-1] >= bought_in_year).astype(float)
        return np.asarray(self.shares_left(Usage(edges, in_service))[0])

    def hardest_share(self, years: range) -> float:
        """Return the least that is left in these years, taking a battery at the end of its life."""
        return float(self.outputs_left(years).min()) * self.end_of_life_capacity
