"""No design in a box beats the box's bound on any figure, and a spoiled bound is caught."""

from dataclasses import replace

import numpy as np
import pytest

from skerry.dispatch import pools, run
from skerry.dispatch.banks import bank_of
from skerry.dispatch.system import System
from skerry.search.bounds import cuts, running, simulated, spans
from skerry.search.bounds.cuts import Cuts
from skerry.search.bounds.requirements import Requirement
from skerry.search.boxes import Boxes
from skerry.search.target import Target
from tests.builders import random_system, with_real_limits
from tests.search.cases import (
    POOLED,
    by_name,
    evaluators_of,
    every_design,
    figures_of,
    random_case,
    random_target,
)

SEEDS = range(1000, 1300)


def beaten_figures(seed):
    evaluator, space, rng = random_case(seed, follows_plainly=seed % 8 in (0, 1))
    designs = every_design(space)
    own = figures_of(evaluator, designs)
    target = random_target(rng, own).changed(max_excess=1)
    meets = target.verdicts(own)["max_lpsp"]
    boxes = space.boxes(space.mixes)
    for _ in range(rng.integers(3, 9)):
        boxes += space.halves(boxes[~boxes.is_single])
    boxes = boxes[rng.permutation(len(boxes))[:60]]
    learnt = Cuts(evaluator)
    learnt.add(np.r_[boxes.high[:20], designs[rng.integers(len(designs), size=10)]])

    def values(figures, by_year):
        named = by_name(figures) | {"governing": target.governing(figures)}
        return {name: one for name, one in named.items() if by_year or "by year" not in name}

    inside = ((designs >= boxes.low[:, None]) & (designs <= boxes.high[:, None])).all(axis=2)
    rows, members = np.nonzero(inside & meets)
    beaten = set()
    for source in (evaluator, learnt):
        # A cut does not say which year is the worst.
        for name, bound in values(source.figures(boxes, [target]), source is evaluator).items():
            sign = -1 if name in ("renewable_share", "autonomy_days") else 1
            if (sign * (values(own, True)[name][members] - bound[rows]) < -1e-9).any():
                beaten.add((type(source).__name__, name))
    return beaten


@pytest.mark.parametrize("seed", [*SEEDS, *range(POOLED, POOLED + 150)])
def test_no_design_that_meets_the_target_beats_its_box(seed):
    assert not beaten_figures(seed)


def scaled(owner, name, factor):
    function = getattr(owner, name)
    return owner, name, lambda *arguments: function(*arguments) * factor


IS_BROKEN = Requirement.is_broken
TAKE_FOLLOWING, BANK_TERMS = simulated._take_following, simulated._bank_terms
SPOILED = {
    "energy balance": (simulated, "_MARGIN", 1.02),
    "cuts": (cuts, "_MARGIN", -0.01),
    "hours": (simulated, "_take_following", lambda *a: TAKE_FOLLOWING(*a[:3], a[3] * 1.5)),
    "throughput": (simulated, "_bank_terms", lambda *a: (BANK_TERMS(*a)[0] / 2, BANK_TERMS(*a)[1])),
    "overload": scaled(System, "ac_above_kwh", 1.2),
    "wear": scaled(running.RunningBound, "_least_wear", 1.1),
    "checks": (Requirement, "is_broken", lambda one, low, high: IS_BROKEN(one, high, low)),
}


@pytest.mark.parametrize("bound", SPOILED)
def test_a_spoiled_bound_is_caught(bound, monkeypatch):
    monkeypatch.setattr(*SPOILED[bound])
    assert any(map(beaten_figures, SEEDS))


def is_a_life_beaten(seed):
    """Bound each single design by its spans, where no range of counts hides a fault."""
    evaluator, space, rng = random_case(seed)
    if not (evaluator.life.fades and evaluator.has_running_cost):
        return False
    designs = rng.permutation(every_design(space))[:200]
    own, boxes = figures_of(evaluator, designs), Boxes.between(designs, designs)
    target = Target(float(np.quantile(own.overall["lpsp"], 0.3)), max_excess=1)
    bound, _ = evaluator.hardest_figures(boxes, [target])
    evaluator._add_spans(bound, np.ones(len(designs), bool), boxes, [target])
    return (bound.running_cost > own.running_cost + 1e-9)[target.may_be_met(own)].any()


@pytest.mark.parametrize("seed", [*SEEDS, *range(POOLED, POOLED + 50)])
def test_no_life_costs_less_to_run_than_its_spans(seed):
    assert not is_a_life_beaten(seed)


def test_spans_that_take_the_parts_at_their_most_worn_are_caught(monkeypatch):
    health_range = spans._health_range
    monkeypatch.setattr(spans, "_health_range", lambda *a: (health_range(*a)[0],) * 2)
    assert any(map(is_a_life_beaten, SEEDS))


def is_a_pool_beaten(seed):
    """In a box of the first bank's counts alone, which may rob the second of its surplus."""
    rng = np.random.default_rng(seed)
    system = random_system(rng, wind_types=0, battery_types=2, inverter_types=0)
    system = replace(system, batteries=(system.batteries[0], replace(system.batteries[1], group=1)))
    designs = np.array([[3, count, 4] for count in range(1, 9)])
    own, bound = (
        run.totals(system, *ends)[0] for ends in [[designs] * 2, (designs[:1], designs[-1:])]
    )
    return (bound > own + 1e-9).any()


def test_no_pool_beats_its_box_unless_a_range_of_banks_counts_as_real(monkeypatch):
    assert not any(map(is_a_pool_beaten, range(300)))
    monkeypatch.setattr(
        pools, "bank_of", lambda *a: (bank := bank_of(*a))._replace(is_real=bank.is_real * 0 + 1)
    )
    assert any(map(is_a_pool_beaten, range(300)))


def is_a_bank_beaten(seed):
    """In a box of battery counts alone, where no spare source hides a fault."""
    rng = np.random.default_rng(seed)
    system = with_real_limits(random_system(rng, wind_types=0, inverter_types=0), rng)
    designs = np.array([[3, count] for count in range(1, 9)])
    own = run.least_unmet_kwh(system, designs, designs)
    return (run.least_unmet_kwh(system, designs[:1], designs[-1:]) > own + 1e-9).any()


def test_no_bank_beats_its_box_in_the_cold_or_under_a_taper():
    assert not any(map(is_a_bank_beaten, range(600)))


@pytest.mark.parametrize("name", ["least_full_kw", "taper_end_kw", "charge_limit_kw"])
def test_a_bank_with_one_figure_from_the_wrong_end_is_caught(name, monkeypatch):
    def spoiled(system, low, high, health=None):
        end = high if name.startswith("least") else low
        bank = bank_of(system, low, high)
        getattr(bank, name)[:] = getattr(bank_of(system, end, end), name)
        return bank

    monkeypatch.setattr(run, "bank_of", spoiled)
    assert any(map(is_a_bank_beaten, range(600)))


@pytest.mark.parametrize("seed", range(40))
def test_a_cut_touches_the_design_at_which_it_was_found(seed):
    rng = np.random.default_rng(seed)
    system = random_system(rng, wind_types=0, inverter_types=0)
    unit = replace(system.batteries[0], initial_soc=1.0, min_soc=0)
    (evaluator,) = evaluators_of(replace(system, batteries=(unit,)))
    design = rng.integers(1, 4, (1, 2))
    box, learnt = Boxes.between(design, design), Cuts(evaluator)
    learnt.add(design)
    cut, own = (one.figures(box, [Target(1.0)]).overall["lpsp"] for one in (learnt, evaluator))
    assert cut == pytest.approx(own, abs=1e-7)
