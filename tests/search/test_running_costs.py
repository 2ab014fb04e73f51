"""The search, where switches, generators, wear and further targets make the bounds harder."""

import itertools
import math

import numba
import numpy as np
import pytest

from skerry.search import queue, tree, work
from skerry.search.exact import Search
from skerry.search.goals import Goal
from skerry.search.target import Target
from tests.search.cases import POOLED, every_design, figures_of, passes, random_case, random_target


def as_in_a_catalogue(monkeypatch):
    """The local search and the cuts, which a case this small is over too soon for."""
    monkeypatch.setattr(tree, "_SHORT_SEARCH", 0)
    monkeypatch.setattr(work.Work, "is_screening_quicker", lambda *_: True)


@pytest.mark.parametrize("seed", [*range(370), *range(POOLED, POOLED + 40)])
def test_search_equals_brute_force(seed, monkeypatch):
    evaluator, space, rng = random_case(seed)
    if 250 <= seed < POOLED + 10:
        as_in_a_catalogue(monkeypatch)
    if seed % 8 == 0:
        monkeypatch.setattr(queue, "_MOST_BYTES", 2000)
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
    answers = Search([evaluator]).answers([space], [Goal(target, [mix]) for mix in space.mixes])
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
    full = Search([evaluator]).cheapest([space], target)
    last_call = rng.integers(2, 6)
    calls = itertools.count()

    def press_ctrl_c(_):
        if next(calls) == last_call:
            raise KeyboardInterrupt

    cut = Search([evaluator], on_progress=press_ctrl_c).cheapest([space], target)
    least = full.best.cost if full.best else math.inf
    found = cut.best.cost if cut.best else math.inf
    assert min(cut.open_cost, found) * (1 - 1e-11) <= least <= found
    assert not cut.is_proven or found == least


@pytest.mark.parametrize("seed", range(3000, 3010))
def test_a_long_search_takes_the_same_path_with_any_threads(seed, monkeypatch):
    evaluator, space, _ = random_case(seed)
    as_in_a_catalogue(monkeypatch)
    paths = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        path = []
        best = Search([evaluator], on_progress=path.append).cheapest([space], Target(0.3)).best
        paths.append((path, best and best.counts.tolist()))
    assert paths[0] == paths[1]
