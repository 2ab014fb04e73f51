"""How much of a part is left in each year, given when it was bought and how it is used."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.finance.ledger import Account, Usage, purchases_of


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

    def output_left(self, ages: Ints) -> Floats:
        """Return the share of a module's output, so many whole years after it was first bought."""
        years_in_use = ages % math.ceil(min(self.account.lifespan.years, 1e9))
        return np.asarray((1.0 - self.output_loss_per_year) ** years_in_use)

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
        for first, units, renewals in purchases_of(self.account.lifespan, usage, with_midway=True):
            ages = usage.edges[first:-1] - usage.edges[first]
            used_share = renewals.used_share_midway
            if favours_the_old:
                used_share = np.where(renewals.is_in_doubt_midway, 1.0, used_share)
            capacity_left = 1 - (1 - self.end_of_life_capacity) * used_share
            lost[:, first:] += units[:, np.newaxis] * (1 - self.output_left(ages) * capacity_left)
        return np.asarray(1 - lost / np.maximum(usage.units, 1))

    @lru_cache(4096)  # noqa: B019
    def shares_if_unused(self, project_years: int, bought_in_year: int = 0) -> Floats:
        """Return the share that is left in each year of a unit that only time wears out."""
        edges = np.arange(project_years + 1)
        in_service = (edges[np.newaxis, :-1] >= bought_in_year).astype(float)
        return np.asarray(self.shares_left(Usage(edges, in_service))[0])

    def hardest_share(self, years: range) -> float:
        """Return the least that is left in these years, taking a battery at the end of its life."""
        return float(self.output_left(np.array(years)).min()) * self.end_of_life_capacity
