"""No design in a box beats the box's bound on any figure, and a spoiled bound is caught."""

from copy import copy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import skerry
from skerry.common.errors import Notes
from skerry.dispatch import plants, run
from skerry.dispatch.designs import Designs
from skerry.dispatch.kernel import features, single_bank
from skerry.dispatch.stores import bank_of
from skerry.dispatch.units import ANY_SETTINGS, BatteryUnit, Grid, InverterUnit
from skerry.model.build import build_model
from skerry.search.bounds import (
    balance,
    battery,
    cuts,
    forced,
    grid,
    hybrid,
    overload,
    running,
    simulated,
    spans,
)
from skerry.search.bounds.cuts import Cuts, has_cuts
from skerry.search.bounds.requirements import Requirement
from skerry.search.boxes import Boxes
from skerry.search.target import Target
from tests.builders import (
    LOSSLESS,
    part,
    random_system,
    system_of,
    with_few_kernels,
    with_real_limits,
)
from tests.search.cases import (
    ON_A_GRID,
    OPERATED,
    OWNED,
    POOLED,
    WAITING,
    by_name,
    evaluators_of,
    every_design,
    figures_of,
    random_case,
    random_target,
    root_boxes,
)

SEEDS, GRID_SEEDS = range(1000, 1300), range(ON_A_GRID, ON_A_GRID + 120)
POOLED_SEEDS = range(POOLED, POOLED + 70)
OPERATED_SEEDS = range(OPERATED, OPERATED + 60)
WAITING_SEEDS = range(WAITING, WAITING + 12)


def beaten_figures(seed):
    evaluator, space, rng = random_case(seed, follows_plainly=seed % 8 in (0, 1))
    designs = every_design(space)
    own = figures_of(evaluator, designs)
    target = random_target(rng, own).changed(max_excess=1)
    verdicts = target.verdicts(own)
    meets = verdicts["max_lpsp"] & verdicts.get("max_capacity_shortage", True)
    boxes = root_boxes(space)
    for _ in range(rng.integers(3, 9)):
        boxes += space.halves(boxes[~boxes.is_single])
    # Narrow boxes too, in which no spare part hides a fault: a design, and one more of one part.
    low = designs[rng.integers(len(designs), size=60)]
    high = low + (low > 0) * space.steps * (rng.random(low.shape) < 0.25)
    boxes = boxes[rng.permutation(len(boxes))[:60]] + Boxes.between(low, high)
    sources = [evaluator]
    if has_cuts(evaluator.system):
        sources.append(Cuts(evaluator))
        sources[1].add(np.r_[boxes.high[:20], designs[rng.integers(len(designs), size=10)]])

    def values(figures, by_year):
        named = by_name(figures) | {"governing": target.governing(figures)}
        return {name: one for name, one in named.items() if by_year or "by year" not in name}

    inside = ((designs >= boxes.low[:, None]) & (designs <= boxes.high[:, None])).all(axis=2)
    rows, members = np.nonzero(inside & meets)
    beaten = set()
    for source in sources:
        # A cut does not say which year is the worst.
        for name, bound in values(source.figures(boxes, [target]), source is evaluator).items():
            sign = -1 if name in ("renewable_share", "autonomy_days") else 1
            if (sign * (values(own, True)[name][members] - bound[rows]) < -1e-9).any():
                beaten.add((type(source).__name__, name))
    return beaten


@pytest.mark.parametrize(
    "seed",
    [
        *SEEDS[:160],
        *range(POOLED, POOLED + 70),
        *GRID_SEEDS[:70],
        *OPERATED_SEEDS,
        *range(WAITING, WAITING + 12),
    ],
)
def test_no_design_that_meets_the_target_beats_its_box(seed):
    assert not beaten_figures(seed)


def scaled(owner, name, factor):
    function = getattr(owner, name)
    return owner, name, lambda *arguments: function(*arguments) * factor


IS_BROKEN = Requirement.is_broken
SPOILED = {
    "energy balance": (balance, "MARGIN", 1.02),
    "cuts": (cuts, "_MARGIN", -0.01),
    "hours": (balance, "hours_above", lambda *_: -100.0),
    "throughput": scaled(battery, "round_trip_of", 0.5),
    "overload": scaled(overload, "ac_above_kwh", 1.2),
    "hours of overload": scaled(overload, "hours_above", 1.2),
    "wear": scaled(running.RunningBound, "_least_wear", 1.1),
    "checks": (Requirement, "is_broken", lambda one, low, high: IS_BROKEN(one, high, low)),
}


@pytest.mark.parametrize("bound", SPOILED)
def test_a_spoiled_bound_is_caught(bound, monkeypatch):
    monkeypatch.setattr(*SPOILED[bound])
    assert any(map(beaten_figures, SEEDS))


@pytest.mark.parametrize("spoiled", [scaled(grid, "share_of_lacking", 1.3), (grid, "MARGIN", 1.05)])
def test_a_spoiled_bound_on_the_grids_bill_is_caught(spoiled, monkeypatch):
    monkeypatch.setattr(*spoiled)
    assert any(map(beaten_figures, GRID_SEEDS))


def is_any_setting_beaten(seed):
    """Bound each design under settings that stand for all, and run it under its real ones."""
    evaluator, space, rng = random_case(seed)
    if not (evaluator.system.features.has_hybrid_settings and evaluator.life.is_steady):
        return False
    designs = rng.permutation(every_design(space))[:100]
    batteries = tuple(replace(unit, hybrid=ANY_SETTINGS) for unit in evaluator.system.batteries)
    system, life = replace(evaluator.system, batteries=batteries), evaluator.life
    (relaxed,) = evaluators_of(system, life.columns, life.finance)
    own = figures_of(evaluator, designs)
    target = Target(float(np.quantile(own.overall["lpsp"], 0.4)), max_excess=1)
    bound, meets = (
        relaxed.figures(Boxes.between(designs, designs), [target]),
        target.may_be_met(own),
    )
    slack = {name: by_name(own)[name] - values for name, values in by_name(bound).items()}
    slack["renewable_share"] *= -1
    return any((values[meets] < -1e-9).any() for values in slack.values())


@pytest.mark.parametrize("seed", OPERATED_SEEDS)
def test_no_settings_beat_the_bound_for_all_of_them(seed):
    assert not is_any_setting_beaten(seed)


def test_a_spoiled_bound_for_all_settings_is_caught(monkeypatch):
    monkeypatch.setattr(hybrid, "MARGIN", 1.1)
    assert any(map(is_any_setting_beaten, OPERATED_SEEDS))


def test_a_spoiled_count_of_forced_hours_is_caught(monkeypatch):
    monkeypatch.setattr(forced, "_forced_steps", lambda system, *_, **__: system.load_kw > 0)
    assert any(map(beaten_figures, OPERATED_SEEDS))


def test_a_design_that_buys_while_fuel_is_dear_and_generates_once_it_is_cheap():
    # When new, the bank just carries the cut. Once it has faded, the generator fills it each day.
    battery = part("bank", price=1, life_years=50, capacity_kwh=4.7, life_cycles=3200, **LOSSLESS)
    diesel = part("diesel", rated_kw=9, fuel_l_per_kwh=0.3, fuel_price=1, count=1)
    project = {
        "load": {"daily_profile_kw": [0] * 18 + [1] * 4 + [0] * 2},
        "target": {"max_lpsp": 0},
        "economics": {"project_years": 10, "discount_rate": 0, "fuel_escalation_rate": -0.3},
        "battery": battery | {"end_of_life_capacity": 0.7},
        "generator": diesel | {"strategy": "cycle_charging", "charge_to_soc": 1},
        "grid": {
            "max_import_kw": 9,
            "price_per_kwh": 0.02,
            "escalation_rate": 0.3,
            "outages": "18-22",
        },
    }
    model = build_model(skerry.load_project(project), Notes())
    design_and_box = Boxes.between(np.array([[1, 1], [1, 1]]), np.array([[1, 1], [2, 1]]))
    own, bound = model.evaluators[0].figures(design_and_box, [model.target]).running_cost
    assert 0.5 * own < bound <= own


def test_a_large_bank_that_fills_from_the_sun_while_the_grid_carries_the_load():
    # Two batteries ride out the cut, and fill from the sun while the grid gives the load 1.8 kWh.
    # Filling half as fast, and the rest through the chargers, would take 0.9 + 1 / 0.9 kWh.
    limit_kw, none = np.array([0.0, 9, 9]), np.zeros(3)
    system = system_of(
        [1.8, 1.8, 0],
        [[0, 2, 0]],
        batteries=(BatteryUnit(1, 1, 1, 0, 0, 1, None),),
        inverters=(InverterUnit(2, 0.9),),
        grid=Grid(limit_kw, none, np.ones(3), none),
    )
    box = Designs(system, np.array([[1, 1, 1]]), np.array([[1, 2, 1]]))
    bounds = simulated.bounds_of(box, run.search_totals(system), np.zeros(1))
    assert 1.6 < bounds.grid_cost + bounds.avoidable_cost <= 1.8


def test_a_bound_that_is_used_where_it_does_not_hold_is_caught(monkeypatch):
    careless = (one._replace(holds=lambda _: True) for one in simulated.LEMMAS[:3])
    monkeypatch.setattr(simulated, "LEMMAS", (*careless, *simulated.LEMMAS[3:]))
    assert any(map(beaten_figures, SEEDS))


def test_a_new_field_of_the_kernel_starts_with_no_bound_and_no_fast_path(monkeypatch):
    system = random_system(np.random.default_rng(0))
    design = np.array([[1, 1, 1, 1]])
    setup = plants.setup_of(Designs(system, design, design))

    def known():
        features.features_of.cache_clear()
        single_bank.quickest_path.cache_clear()
        own = replace(system)
        path = run.settled(setup, run.UNMET_ALONE, system.year_edges).layout.path
        return path, has_cuts(own), any(one.knows_all_of(own) for one in simulated.LEMMAS)

    with monkeypatch.context() as patch:
        patch.delitem(features._FEATURE_OF, "Inverter.charger_kw")  # as if it had just been added
        assert known() == ("general", False, False)
    assert known() == ("unmet alone", True, True)


def test_each_bound_is_argued_in_the_docs():
    page = (Path(__file__).parents[2] / "docs/proof.md").read_text("utf-8")
    assert [one.name for one in simulated.LEMMAS if f"### {one.name}\n" not in page] == []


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


@pytest.mark.parametrize(
    "seed", [*SEEDS[:160], *range(POOLED, POOLED + 50), *range(OWNED, OWNED + 60)]
)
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
        run.totals(system, *ends).unmet_kwh for ends in [[designs] * 2, (designs[:1], designs[-1:])]
    )
    return (bound > own + 1e-9).any()


def test_no_pool_beats_its_box_unless_a_range_of_banks_counts_as_real(monkeypatch):
    assert not any(map(is_a_pool_beaten, range(300)))

    def as_if_real(*arguments):
        bank, level = bank_of(*arguments)
        return bank._replace(is_real=bank.is_real * 0 + 1), level

    monkeypatch.setattr(plants, "bank_of", as_if_real)
    assert any(map(is_a_pool_beaten, range(300)))


def is_a_bank_beaten(seed):
    """In a box of battery counts alone, where no spare source hides a fault."""
    rng = np.random.default_rng(seed)
    system = with_real_limits(random_system(rng, wind_types=0, inverter_types=0), rng)
    system = with_few_kernels(system)
    designs = np.array([[3, count] for count in range(1, 9)])
    own = run.least_unmet_kwh(system, designs, designs)
    return (run.least_unmet_kwh(system, designs[:1], designs[-1:]) > own + 1e-9).any()


def test_no_bank_beats_its_box_in_the_cold_or_under_a_taper():
    assert not any(map(is_a_bank_beaten, range(600)))


@pytest.mark.parametrize("name", ["least_full_kw", "taper_end_kw", "charge_limit_kw"])
def test_a_bank_with_one_figure_from_the_wrong_end_is_caught(name, monkeypatch):
    def spoiled(system, pick):
        bank, level = bank_of(system, pick)
        one_end = copy(pick)
        one_end.least = one_end.most = pick.most if name.startswith("least") else pick.least
        return bank._replace(**{name: getattr(bank_of(system, one_end)[0], name)}), level

    monkeypatch.setattr(plants, "bank_of", spoiled)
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
