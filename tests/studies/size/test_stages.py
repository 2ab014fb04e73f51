"""Plans in stages, by hand and against brute force over all the stages."""

import numpy as np
import pytest

import skerry
from skerry.common.errors import Notes
from skerry.model.build import build_model
from skerry.model.choices import design_spaces
from skerry.reports.headlines import headlines_of
from skerry.search.exact import Search
from skerry.web.projects.adopting import plan_of
from tests.builders import LOSSLESS, changed, daily, day_and_night, part, refused, simulate, size
from tests.search.cases import every_design


def growing(**tables):
    return day_and_night(
        load={"daily_profile_kw": 1, "growth_per_year": 0.07},
        economics={"project_years": 10, "discount_rate": 0.1, "expand_in_years": 5},
        **tables,
    )


def test_a_plan_by_hand():
    """The load reaches 1.31 kW, and then 1.84: 3 + 16 units, and then 4 + 23."""
    result = size(growing())
    assert result.status == "optimal"
    assert [one.added for one in result.best.stages] == [
        {"pv": 3, "battery": 16},
        {"pv": 1, "battery": 7},
    ]
    npc = 1900 + 800 / 1.1**5 - 400 / 1.1**10
    assert (result.best.capital_cost, result.best.npc) == pytest.approx((1900, npc))
    assert result.built_at_once.saving == pytest.approx(2700 - npc)
    assert [one.expansion for one in result.best.yearly] == [0] * 5 + [800] + [0] * 5


def test_a_fixed_plan_is_simulated_and_must_hold_in_every_stage():
    project = changed(growing(), "pv", count=3, additions=1)
    good, early = (changed(project, "battery", count=n, additions=23 - n) for n in (16, 15))
    assert simulate(good).design.npc == pytest.approx(size(growing()).best.npc)
    assert (simulate(good).design.meets_target, simulate(early).design.meets_target) == (
        True,
        False,
    )
    assert size(good).best.counts == {"pv": 4, "battery": 23}


def test_a_limit_that_a_late_stage_breaks_is_named():
    result = size(changed(growing(), "battery", count={"max": 20}))
    assert result.status == "infeasible"
    assert 'raise count.max of "battery" to 23' in result.advice[0]


def random_project(rng):
    def priced(name, most, **keys):
        price, life = float(rng.integers(20, 200)), float(rng.choice([4, 9, 20]))
        return part(name, price=price, life_years=life, count={"max": most}, **keys)

    def output():
        return daily(rng.random(120) * (rng.random(120) < 0.6) * 2, 73)

    engine = {"fuel_l_per_kwh": 0.3, "fuel_price": rng.uniform(0.01, 0.1), "min_load": 0.3}
    return {
        "load": {"series": daily(rng.uniform(0.2, 1, 120), 73), "growth_per_year": 0.12},
        "target": {"max_lpsp": rng.choice([0.02, 0.15])},
        "economics": {"project_years": 12, "discount_rate": 0.08, "expand_in_years": [4, 8]},
        "pv": [
            priced("pv", 4, rated_kw=1, output=output()),
            priced("other", 2, rated_kw=2, output=2 * output()),
        ],
        "battery": priced("battery", 3, capacity_kwh=2, life_cycles=900, **LOSSLESS),
        "generator": priced("diesel", 2, rated_kw=1, life_hours=5000, **engine),
    }


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_equals_brute_force(seed):
    project = skerry.load_project(random_project(np.random.default_rng(seed)))
    model = build_model(project, Notes())
    spaces = design_spaces(model, Notes())
    designs = every_design(spaces[0])
    may_follow = (designs[:, None] <= designs).all(axis=2)
    plans = designs[np.argwhere(may_follow[..., None] & may_follow)]
    _, meets, _, costs = Search(model.evaluators).judged(spaces, plans, [model.target])
    result = skerry.size(project, curves=False)
    assert result.status == "optimal"
    assert result.best.npc == pytest.approx(costs[meets].min())


def test_a_design_costs_the_same_with_stages_that_add_nothing():
    engine = {"fuel_l_per_kwh": 0.3, "fuel_price": 0.1, "life_hours": 7000, "price": 6000}
    project = changed(
        growing(generator=part("diesel", rated_kw=2, **engine)), "load", growth_per_year=0
    )
    project = changed(project, "battery", life_cycles=900)
    at_once = changed(project, "economics", expand_in_years=None)
    staged, whole = (simulate(one, pv=2, battery=6, diesel=1).design for one in (project, at_once))
    assert staged.npc == pytest.approx(whole.npc)


def test_the_headline_names_a_stage_that_is_worse_than_the_last():
    project = changed(changed(growing(), "pv", count=4), "battery", count=0, additions=23)
    _, value, detail = headlines_of(simulate(project))[2]
    assert value == "4,380 h in year 1"
    assert "50% in year 1, 0% in the hardest year" in detail


def test_a_plan_gets_the_same_comparisons_as_a_design():
    engine = {"fuel_l_per_kwh": 0.3, "fuel_price": 1, "price": 2000}
    project = growing(generator=part("diesel", rated_kw=2, **engine))
    project["battery"] = [project["battery"], project["battery"] | {"name": "dear", "price": 150}]
    result = size(project)
    assert [one.mix for one in result.by_mix] == [("pv",), ("pv", "generator"), ("generator",)]
    dear = next(one for one in result.by_type if one.part == "dear")
    assert dear.npc == pytest.approx(2700 + 1150 / 1.1**5 - 575 / 1.1**10)
    assert plan_of(dear) == {"pv": [3, 1], "battery": [0, 0], "dear": [16, 7], "diesel": [0, 0]}
    fuel = 0.3 * 8760 * 1.07 ** np.arange(10) @ 1.1 ** -np.arange(1, 11)
    assert result.generator_only.design.npc == pytest.approx(2000 + fuel)
    costs = [one.design.npc for one in result.curves.cost_against_lpsp]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0] == pytest.approx(result.best.npc)
    assert result.curves.equal_reliability


@pytest.mark.parametrize("study", [skerry.size, skerry.sensitivity])
def test_a_search_that_is_cancelled_keeps_its_best_plan(study):
    """The page cancels by raising at every report from then on."""
    reports = []

    def cancel(text):
        reports.append(text)
        if sum("Searching" in one for one in reports) > 2:
            raise KeyboardInterrupt

    project = skerry.load_project(changed(growing(), "battery", end_of_life_capacity=0.8))
    result = study(project, progress=cancel)
    plan = result.best if study is skerry.size else result.base
    assert (result.status, plan.meets_target, len(plan.stages)) == ("best_found", True, 2)
    assert any("was interrupted" in text for text in result.warnings)


def two_banks(**keys):
    project = changed(growing(), "pv", count=4)
    old = project["battery"] | {"name": "old", "count": 16}
    new = project["battery"] | {"name": "new", "count": 0, "additions": 7} | keys
    return project | {"battery": [old, new]}


def test_additions_cannot_combine_alternatives():
    assert '"old" and "new" are alternatives' in refused(simulate, two_banks())
    assert simulate(two_banks(group="new")).design.meets_target


def test_a_part_that_is_left_out_gets_no_additions():
    result = simulate(two_banks(count=2), old=23)
    assert [one.added for one in result.design.stages] == [{"pv": 4, "old": 23}, {}]


def test_every_stage_comes_in_whole_strings():
    project = changed(growing(system={"bus_voltage_v": 48}), "pv", count=4)
    project = changed(project, "battery", voltage_v=12, count=13, additions=3)
    assert "strings of 4, and its stages have 13 and 16" in refused(simulate, project)
    assert 'count of battery "battery": it allows no whole number' in refused(size, project)
    assert 'additions of battery "battery"' in refused(size, changed(project, "battery", count=12))


def test_too_many_additions_are_refused():
    project = changed(growing(), "pv", count=10**9, additions=1)
    assert "count and additions make 1,000,000,001 units" in refused(size, project)


def test_sensitivity_sees_a_change_in_an_early_stage():
    """The load reaches 1.14 kW by year 3, and 1.31 by year 5. The last stage is the same."""
    result = skerry.sensitivity(skerry.load_project(growing()), {"expand_in_years": [3, 5]})
    early, late = result.varied[0].points
    assert early.design.counts == late.design.counts
    assert late.design_changes
    assert result.table["stage_1_adds_battery"].tolist() == [14, 16]
