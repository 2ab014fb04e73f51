"""Builds plans up stage by stage, from a list of designs for each stage."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.search.goals import Found

_MOST_PLANS = 8000


class Chains(NamedTuple):
    """Plans that have their first stages, with the least that those stages can cost."""

    plans: Ints  # by plan, stage and column
    costs: Floats

    @classmethod
    def without_stages(cls, columns: int) -> "Chains":
        return cls(np.zeros((1, 0, columns), np.int64), np.zeros(1))

    def cheaper_than(self, cost: float) -> "Chains":
        rows = self.costs < cost
        return Chains(self.plans[rows], self.costs[rows])

    def extended(self, listed: Sequence[Found], below: float) -> tuple["Chains", float]:
        """Add each design to each plan that it can follow, as far as they cost less than `below`.

        The cheapest come first. Also return the least cost of those that there is no room for.
        """
        designs = np.array([one.counts for one in listed], np.int64)
        designs = designs.reshape(len(listed), self.plans.shape[2])
        totals = self.costs[:, np.newaxis] + [one.cost for one in listed]
        is_wanted = totals < below
        if self.plans.shape[1]:
            for column, counts in enumerate(designs.T):
                is_wanted &= self.plans[:, -1, column, np.newaxis] <= counts
        rows, picks = np.nonzero(is_wanted)
        costs = totals[rows, picks]
        order = np.argsort(costs, kind="stable")
        kept, left_out = order[:_MOST_PLANS], order[_MOST_PLANS:]
        plans = np.concatenate([self.plans[rows[kept]], designs[picks[kept], np.newaxis]], axis=1)
        return Chains(plans, costs[kept]), float(costs[left_out].min(initial=math.inf))
