import itertools
from dataclasses import replace

import numpy as np
import pytest

from skerry.dispatch.run import least_unmet_kwh
from skerry.dispatch.units import BatteryUnit
from skerry.search import work
from skerry.search.ceilings import count_ceilings
from skerry.search.closest import closest
from skerry.search.exact import Search
from skerry.search.goals import Goal
from skerry.search.space import Choice, Space
from skerry.search.target import Target
from tests.builders import random_system, system_of
from tests.search.cases import answers_of, evaluators_of

KINDS = ("pv", "wind", "battery", "inverter")


def cheapest(system, space, mixes, max_lpsp):
    (answer,) = answers_of(Search(evaluators_of(system)), [space], [Goal(Target(max_lpsp), mixes)])
    assert answer.is_proven
    return answer.best


def random_case(seed):
    rng = np.random.default_rng(seed)
    types = [rng.integers(1, 3), rng.integers(0, 3), rng.choice([0, 1, 1, 2]), rng.integers(0, 3)]
    choices = []
    for kind, number, most_steps in zip(KINDS, types, (9, 4, 9, 3), strict=True):
        for _ in range(number):
            least, step = int(rng.choice([0, 0, 0, 1, 2])), int(rng.choice([1, 1, 2, 3]))
            most = least + step * int(rng.integers(0, most_steps + 1))
            cost = rng.choice([rng.uniform(1, 10), rng.integers(0, 4)], p=[0.7, 0.3])
            choices.append(Choice(kind, kind in ("pv", "wind"), float(cost), least, most, step))
    return random_system(rng, *types), Space(tuple(choices)), rng


def every_design(space):
    """Each kind picks one of its parts, at one of its counts. One fixed at 0 is no rival."""
    per_kind = [
        {
            tuple(count if other is choice else 0 for other in members)
            for choice in [one for one in members if one.most] or members
            for count in range(choice.least, choice.most + 1, choice.step)
        }
        for kind in KINDS
        if (members := [choice for choice in space.choices if choice.kind == kind])
    ]
    return np.array([sum(picks, ()) for picks in itertools.product(*per_kind)])


def brute_force(system, space):
    designs = every_design(space)
    lpsp = (least_unmet_kwh(system, designs, designs) / system.load_kwh_by_year).max(axis=1)
    return designs, designs @ [choice.unit_cost for choice in space.choices], lpsp


def mix_of(space, counts):
    used = {c.kind for c, count in zip(space.choices, counts, strict=True) if count}
    return tuple(kind for kind in ("pv", "wind") if kind in used)


@pytest.mark.parametrize("seed", range(200))
def test_search_equals_brute_force(seed, monkeypatch):
    system, space, rng = random_case(seed)
    if seed % 4 == 0:  # as when a large search has more boxes than fit in a round
        monkeypatch.setattr(work, "_BOXES_A_ROUND", 5)
    designs, costs, lpsp = brute_force(system, space)
    mixes = [mix_of(space, counts) for counts in designs.tolist()]
    assert space.designs == len(designs)
    assert set(space.mixes) == set(mixes)

    # Some targets sit exactly on a design's LPSP.
    target = rng.choice([0, 0.05, np.quantile(lpsp, 0.02), np.quantile(lpsp, 0.3, method="lower")])
    for mix in space.mixes:
        meets = (lpsp <= target + 1e-12) & np.array([one == mix for one in mixes])
        found = cheapest(system, space, [mix], target)
        if not meets.any():
            assert found is None
            continue
        assert found.cost == pytest.approx(costs[meets].min(), rel=1e-11)
        assert found.counts.tolist() in designs[meets].tolist()


@pytest.mark.parametrize("seed", range(300, 380))
def test_closest_is_the_cheapest_of_the_most_reliable(seed):
    system, space, _ = random_case(seed)
    _, costs, lpsp = brute_force(system, space)
    found = closest(Search(evaluators_of(system)), [space], Target(0))
    assert found.lpsp == pytest.approx(lpsp.min(), abs=1e-11)
    assert found.cost == pytest.approx(costs[lpsp <= lpsp.min() + 1e-12].min())


@pytest.mark.parametrize("seed", range(400, 440))
def test_open_ranges_do_not_cut_off_the_optimum(seed):
    rng = np.random.default_rng(seed)
    system = random_system(rng, inverter_types=0)
    system = replace(system, batteries=(replace(system.batteries[0], max_c_rate=0.3),))
    space = Space(
        tuple(
            Choice(kind, kind != "battery", rng.uniform(3, 10), 0, ceiling, is_open=True)
            for kind, ceiling in zip(KINDS, count_ceilings(system), strict=False)
        )
    )
    found = cheapest(system, space, space.mixes, 0.2)
    # Nothing cheaper can hold more of a part than the money for this design would buy.
    affordable = [replace(c, most=int(found.cost / c.unit_cost) + 1) for c in space.choices]
    _, costs, lpsp = brute_force(system, Space(tuple(affordable)))
    assert found.cost == pytest.approx(costs[lpsp <= 0.2].min())


def day_and_night(battery):
    return system_of(np.ones(96), [np.tile([0.0] * 12 + [1.0] * 12, 4)], batteries=(battery,))


def test_the_search_goes_past_a_ceiling_that_the_budget_does_not_rule_out():
    # A full start lets 48 nearly free batteries stand in for a module, past their ceiling of 20.
    system = day_and_night(BatteryUnit(1, 1, 1, 0, 0, 1, 1.0))
    pv = Choice("pv", True, 1.0, 0, 3, is_open=True)
    space = Space((pv, Choice("battery", False, 0.02, 0, 20, is_open=True)))
    assert cheapest(system, space, [("pv",)], 0).counts.tolist() == [1, 48]


def test_a_battery_too_large_fails_where_a_smaller_one_serves():
    system = day_and_night(BatteryUnit(1, 1, 1, 0.5, 0.1, 1, None))
    space = Space((Choice("pv", True, 1.0, 3, 3), Choice("battery", False, 1.0, 0, 2000)))
    designs, costs, lpsp = brute_force(system, space)
    assert lpsp[designs[:, 1] == 2000] > 0.4
    assert cheapest(system, space, space.mixes, 0).cost == costs[lpsp <= 1e-12].min()
