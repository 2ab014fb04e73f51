"""The search, where switches, generators, wear and further targets make the bounds harder."""

import itertools
import math

import numba
import numpy as np
import pytest

from skerry.search import queue, tree, work
from skerry.search.bounds import cuts, lemma
from skerry.search.bounds.cuts import has_cuts
from skerry.search.exact import Search
from skerry.search.goals import Goal
from skerry.search.guesses.local import LocalSearch
from skerry.search.roots import Roots
from skerry.search.target import Target
from tests.search.cases import (
    ON_A_GRID,
    OPERATED,
    OWNED,
    POOLED,
    WAITING,
    answers_of,
    cheapest_answer,
    every_design,
    figures_of,
    passes,
    random_case,
    random_target,
)


def as_in_a_catalogue(monkeypatch):
    """The local search and the cuts, which a case this small is over too soon for."""
    monkeypatch.setattr(tree, "_SHORT_SEARCH", 0)
    monkeypatch.setattr(tree, "_SEARCH_WITHOUT_CUTS", 0)
    monkeypatch.setattr(
        work.Work, "is_screening_quicker", lambda own, _: has_cuts(own.evaluator.system)
    )


@pytest.mark.parametrize(
    "seed",
    [
        *range(180),
        *range(POOLED, POOLED + 25),
        *range(ON_A_GRID, ON_A_GRID + 20),
        *range(OPERATED, OPERATED + 20),
        *range(WAITING, WAITING + 12),
        *range(OWNED, OWNED + 40),
    ],
)
def test_search_equals_brute_force(seed, monkeypatch):
    evaluator, space, rng = random_case(seed)
    if 250 <= seed < POOLED + 10:
        as_in_a_catalogue(monkeypatch)
    if seed % 8 == 0:
        monkeypatch.setattr(queue, "_MOST_BYTES", 2000)
    if seed % 5 == 0:  # as with a long price list
        monkeypatch.setattr(work, "_MOST_PLAIN_COLUMNS", 0)
        monkeypatch.setattr(work.Work, "screened_a_round", 3)
    if seed % 4 == 0:
        monkeypatch.setattr(work, "_BOXES_A_ROUND", 30)
    designs = every_design(space)
    assert space.designs == len(designs)
    figures = figures_of(evaluator, designs)
    target = random_target(rng, figures)
    costs = np.where(target.may_be_met(figures), space.cost(designs) + figures.running_cost, np.inf)
    if evaluator.requirements:
        is_built = [passes(evaluator.requirements, counts) for counts in designs.tolist()]
        assert (~figures.failed_checks["check"]).tolist() == is_built
    kinds = np.array([choice.kind if choice.is_source else "" for choice in space.choices])
    mixes = [set(kinds[counts > 0]) - {""} for counts in designs]
    answers = answers_of(Search([evaluator]), [space], [Goal(target, [mix]) for mix in space.mixes])
    for mix, answer in zip(space.mixes, answers, strict=True):
        least = costs[[one == set(mix) for one in mixes]].min()
        assert answer.is_proven
        assert (answer.best.cost if answer.best else math.inf) == pytest.approx(least, rel=1e-11)


@pytest.mark.parametrize("seed", range(2000, 2030))
def test_a_search_that_is_cut_short_proves_its_gap(seed, monkeypatch):
    evaluator, space, rng = random_case(seed)
    if seed % 2:
        as_in_a_catalogue(monkeypatch)
    target = Target(0.3)
    full = cheapest_answer(Search([evaluator]), [space], target)
    last_call = rng.integers(2, 6)
    calls = itertools.count()

    def press_ctrl_c(_):
        if next(calls) == last_call:
            raise KeyboardInterrupt

    cut = cheapest_answer(Search([evaluator], on_progress=press_ctrl_c), [space], target)
    least = full.best.cost if full.best else math.inf
    found = cut.best.cost if cut.best else math.inf
    assert min(cut.open_cost, found) * (1 - 1e-11) <= least <= found
    assert not cut.is_proven or found == least


@pytest.mark.parametrize("seed", range(3000, 3010))
def test_a_long_search_takes_the_same_path_with_any_threads(seed, monkeypatch):
    as_in_a_catalogue(monkeypatch)
    paths = []
    for threads in (1, 3):
        evaluator, space, _ = random_case(seed)
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        path = []
        best = cheapest_answer(
            Search([evaluator], on_progress=path.append), [space], Target(0.3)
        ).best
        paths.append(([one._replace(best=None) for one in path], best and best.counts.tolist()))
    assert paths[0] == paths[1]


@pytest.mark.parametrize("seed", [*range(20), *range(POOLED, POOLED + 10)])
def test_without_any_bound_the_search_is_still_exact(seed, monkeypatch):
    """That is how it is with a feature which no bound knows yet."""
    monkeypatch.setattr(lemma.Lemma, "knows_all_of", lambda *_: False)
    monkeypatch.setattr(cuts, "KNOWS", frozenset())
    evaluator, space, rng = random_case(seed)
    designs = every_design(space)
    figures = figures_of(evaluator, designs)
    target = random_target(rng, figures)
    costs = np.where(target.may_be_met(figures), space.cost(designs) + figures.running_cost, np.inf)
    answer = cheapest_answer(Search([evaluator]), [space], target)
    assert (answer.least_cost, answer.is_proven) == (pytest.approx(costs.min(), rel=1e-11), True)


@pytest.mark.parametrize("seed", [*range(5000, 5010), *range(POOLED, POOLED + 10)])
def test_the_local_search_finds_the_cheapest_design_by_itself(seed):
    evaluator, space, _ = random_case(seed)
    designs = every_design(space)
    figures = figures_of(evaluator, designs)
    target = Target(
        float(np.quantile(figures.overall["lpsp"], 0.1)), 1.0, list(figures.failed_checks)
    )
    costs = np.where(target.may_be_met(figures), space.cost(designs) + figures.running_cost, np.inf)
    own, goals = work.Work(evaluator, work.Tally()), [Goal(target, [mix]) for mix in space.mixes]
    local = LocalSearch(own, space, [target] * len(goals), Roots(space, goals).families)
    for _ in range(40):
        if len(likely := local.likely_designs(range(len(goals)), None)):
            found = own.simulate(likely, [target] * len(goals))
            met = target.may_be_met(found)
            own_costs = space.cost(likely.low) + found.running_cost
            local.keep(likely[met], own_costs[met], found.overall["lpsp"][met])
    best = [one.cost for goal in range(len(goals)) for one in local.elites(goal)]
    assert min(best, default=np.inf) == pytest.approx(costs.min(), rel=0.005)
