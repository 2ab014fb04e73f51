"""Gives whole plans their true figures and costs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.search.boxes import Boxes
from skerry.search.space import Space
from skerry.search.target import Figures, Target, judged
from skerry.search.work import Work


class Judged(NamedTuple):
    """How each of several plans does against a target, and what it costs.

    The figures and the cost are complete only for a plan that meets the target.
    """

    figures: Figures
    meets: Flags
    lpsp: Floats
    cost: Floats


def judge(
    works: Sequence[Work],
    spaces: Sequence[Space],
    plans: Ints,
    targets: Sequence[Target],
    goals: Ints | None = None,
) -> Judged:
    """Simulate plans in each stage's hardest case, and in each year.

    `goals` has the number of each plan's target. Without it, all have the first.
    """
    goals = np.zeros(len(plans), np.int64) if goals is None else goals
    by_stage = [Boxes(own, own, goals, np.zeros(len(own))) for own in plans.swapaxes(0, 1)]
    last = works[-1]
    if len(works) == 1:
        figures = last.simulate(by_stage[0], targets)
    else:
        figures = last.simulate_hardest(by_stage[-1], targets)
        for work, designs in zip(works[:-1], by_stage, strict=False):
            figures.worsen(np.ones(len(plans), bool), work.simulate_hardest(designs, targets))
        if (rows := judged(figures, goals, targets)[0]).any():
            evaluator, columns = last.narrowed(plans[rows])
            with last.counting_years(targets):
                evaluator.add_lives(figures, rows, plans[rows][:, :, columns], targets)
    meets, lpsp = judged(figures, goals, targets)
    return Judged(figures, meets, lpsp, parts_cost(spaces, plans) + figures.running_cost)


def least_cost_so_far(works: Sequence[Work], spaces: Sequence[Space], starts: Ints) -> Floats:
    """Simulate the first stages of some plans, and return the least that those stages cost."""
    stages = starts.shape[1]
    cost = parts_cost(spaces[:stages], starts)
    if works[0].evaluator.has_running_cost:
        first, columns = works[0].narrowed(starts)
        with works[0].counting_years([]):
            years = first.life.simulate(starts[:, :, columns], with_totals=True)
        for stage in range(stages):
            cost += replace(first, stage=stage).least_cost_of_years(years)
    return cost


def parts_cost(spaces: Sequence[Space], plans: Ints) -> Floats:
    """Return the cost of each plan, without what depends on how it runs."""
    return np.asarray(sum(space.cost(plans[:, n]) for n, space in enumerate(spaces)))


def plans_ending_in(spaces: Sequence[Space], designs: Ints) -> Ints:
    """Return for each design a plan that builds it as early as each stage's limits allow."""
    plans = np.repeat(designs[:, np.newaxis], len(spaces), axis=1)
    for stage in reversed(range(len(spaces) - 1)):
        plans[:, stage] = spaces[stage].cut_down(plans[:, stage + 1])
    return plans
