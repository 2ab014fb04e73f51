"""Plans in stages: their bounds, and the search against brute force over every plan."""

import math
from dataclasses import replace

import numpy as np
import pytest

from skerry.search.exact import Search
from skerry.search.goals import Goal
from skerry.search.plans import planner
from skerry.search.space import Space
from skerry.search.target import Target
from tests.search.cases import (
    OWNED,
    POOLED,
    answers_of,
    cheapest_answer,
    every_design,
    figures_of,
    random_stages,
)

SEEDS = [*range(4000, 4060), *range(POOLED, POOLED + 10), *range(OWNED, OWNED + 20)]


def staged_case(seed):
    """Return a search, its spaces, every plan that never shrinks, and a target that some meet."""
    stage_starts = (0, 2, 4) if seed % 3 == 0 else (0, 3)
    evaluators, space, rng = random_stages(seed, stage_starts)
    while space.designs > (25 if len(stage_starts) > 2 else 70):
        wide = [c for c in space.choices if c.most > c.least]
        cut = wide[rng.integers(len(wide))]
        space = Space(tuple(c.up_to(c.most - 1) if c is cut else c for c in space.choices))
    spaces = [
        Space(tuple(replace(c, unit_cost=c.unit_cost * rng.uniform(0.2, 1)) for c in space.choices))
        for _ in stage_starts
    ]
    designs = every_design(space)
    designs = designs[space.holds(designs)]
    plans = designs[:, np.newaxis]
    for _ in stage_starts[1:]:
        earlier, later = np.nonzero((plans[:, -1, np.newaxis] <= designs).all(axis=2))
        plans = np.concatenate([plans[earlier], designs[later, np.newaxis]], axis=1)
    lpsp = figures_of(evaluators[-1], designs).overall["lpsp"]
    target = Target(float(np.quantile(lpsp, rng.uniform(0.3, 0.9))))
    return evaluators, spaces, plans, target


@pytest.mark.parametrize("seed", SEEDS)
def test_no_plan_costs_less_to_run_than_the_bounds_of_its_stages(seed):
    evaluators, spaces, plans, _ = staged_case(seed)
    own = Search(evaluators).judged(spaces, plans, [Target(1.0)]).figures.running_cost
    bounds = [figures_of(one, plans[:, n]).running_cost for n, one in enumerate(evaluators)]
    assert (sum(bounds) <= own + 1e-9).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_equals_brute_force(seed):
    evaluators, spaces, plans, target = staged_case(seed)
    _, meets, _, costs = Search(evaluators).judged(spaces, plans, [target])
    goals = [Goal(target, [mix]) for mix in spaces[-1].mixes]
    for goal, answer in zip(goals, answers_of(Search(evaluators), spaces, goals), strict=True):
        least = costs[meets & goal.allows(spaces[-1], plans[:, -1])].min(initial=math.inf)
        assert answer.is_proven
        assert (answer.best.cost if answer.best else math.inf) == pytest.approx(least, rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_a_gap_that_is_left_covers_the_cheapest_plan(seed, monkeypatch):
    evaluators, spaces, plans, target = staged_case(seed)
    _, meets, _, costs = Search(evaluators).judged(spaces, plans, [target])
    monkeypatch.setattr(planner, "_MOST_LISTED", 2)
    answer = cheapest_answer(Search(evaluators), spaces, target)
    assert answer.least_cost <= costs[meets].min(initial=math.inf) * (1 + 1e-9)
