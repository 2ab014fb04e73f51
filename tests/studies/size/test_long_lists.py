"""Long price lists, the time limit, and handing the answer out first."""

import itertools
import math

import numpy as np
import pytest

import skerry
from skerry.search import allowance, exact
from skerry.search.goals import Goal
from skerry.search.roots import Roots
from skerry.search.space import Choice, Space
from skerry.search.target import Target
from skerry.studies.size import questions, simpler_ways, sizing
from tests.builders import LOSSLESS, changed, daily, day_and_night, part, refused, size

DIESEL = {"fuel_l_per_kwh": 0.3, "idle_fuel_l_per_hour": 0.2, "min_load": 0.3, "fuel_price": 5}


def listed(each):
    """Return a project with so many of each of five kinds of part, at random sizes and prices."""
    rng, sun = np.random.default_rng(0), daily([0] * 6 + [1] * 12 + [0] * 6)

    def parts(kind, key, least, price, keys=lambda size: {}):
        sizes = rng.uniform(least, 3 * least, each).round(2).tolist()
        prices = (price * rng.uniform(1, 1.5, each) * sizes).tolist()
        return [
            part(f"{kind}{n}", price=prices[n], **{key: size}, **keys(size))
            for n, size in enumerate(sizes)
        ]

    return day_and_night(
        pv=parts("pv", "rated_kw", 0.2, 400, lambda size: {"output": sun * size}),
        battery=parts("battery", "capacity_kwh", 2, 300, lambda _: LOSSLESS),
        inverter=parts("inverter", "rated_kw", 0.6, 300, lambda _: {"efficiency": 1}),
        controller=parts("controller", "rated_kw", 0.7, 100, lambda _: {"efficiency": 1}),
        generator=parts("diesel", "rated_kw", 2, 900, lambda _: DIESEL),
    )


def cheapest_by_hand(project):
    """Return the least cost of 2 kW of modules with controllers, 12 kWh and 1 kW of inverters."""

    def least(kind, key, needed):
        return min(math.ceil(needed / one[key] - 1e-9) * one["price"] for one in project[kind])

    arrays = []
    for module in project["pv"]:
        count = math.ceil(2 / module["rated_kw"] - 1e-9)
        controllers = least("controller", "rated_kw", count * module["rated_kw"])
        arrays.append(count * module["price"] + controllers)
    return min(arrays) + least("battery", "capacity_kwh", 12) + least("inverter", "rated_kw", 1)


@pytest.fixture
def rounds_as_seconds(monkeypatch):
    """Let the clock go on by a second at each report, so that a time limit is the same anywhere."""
    clock = type("Clock", (), {"now": 0.0, "monotonic": classmethod(lambda cls: cls.now)})
    monkeypatch.setattr(allowance, "time", clock)
    monkeypatch.setattr(exact, "time", clock)

    def tick(_):
        clock.now += 1

    return tick


def test_a_list_of_250_parts_gets_the_design_worked_out_by_hand(rounds_as_seconds):
    project = listed(50)
    result = skerry.size(skerry.load_project(project), time_limit_s=40, progress=rounds_as_seconds)
    assert (result.status, result.search.designs > 10**9) == ("best_found", True)
    assert result.best.npc == pytest.approx(cheapest_by_hand(project), rel=0.005)
    assert result.best.npc * (1 - result.gap) <= cheapest_by_hand(project)
    assert len(result.by_type) > 50


def test_roots_are_made_only_when_they_are_due():
    kinds = itertools.product("abcdef", range(100))
    space = Space(tuple(Choice(kind, kind == "a", 1.0 + n, 1, 9) for kind, n in kinds))
    roots = Roots(space, [Goal(Target(0), space.mixes)])
    assert (roots.count, roots.least_costs(), len(roots.next_boxes(7))) == (100**6, [6.0], 7)


@pytest.mark.parametrize("stages", [None, [5]])
def test_a_longer_time_limit_never_gives_a_dearer_design(stages, rounds_as_seconds, monkeypatch):
    monkeypatch.setattr(sizing, "_EFFORT_BEFORE_A_PAUSE", 5e8)  # so that some limits fall in it
    project = changed(listed(4), "economics", expand_in_years=stages)
    project = skerry.load_project(changed(project, "load", growth_per_year=0.05 if stages else 0))
    costs = [
        skerry.size(project, time_limit_s=limit, progress=rounds_as_seconds).best.npc
        for limit in (1, 3, 6, 12, 20, 35)
    ]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1]


def test_too_many_parts_or_settings_are_refused_with_the_limit():
    project = day_and_night()
    batteries = [project["battery"] | {"name": f"battery{n}"} for n in range(1000)]
    assert "has 1,001 parts, and 1,000 is the most" in refused(
        size, project | {"battery": batteries}
    )
    loads = [
        {"name": f"load{n}", "daily_profile_kw": 0.1, "shed_below_soc": [0.3, 0.4, 0.5]}
        for n in range(40)
    ]
    text = refused(size, project | {"load": loads})
    assert "more than 1,000 combinations, with the loads' lists of shed_below_soc" in text
    many = listed(150)
    assert "in more than 20,000 ways" in refused(size, many)


def test_each_better_design_is_handed_out_before_the_side_questions():
    events, project = [], skerry.load_project(listed(2))
    result = skerry.size(project, on_design=events.append, progress=events.append)
    designs = [one for one in events if not isinstance(one, str)]
    costs = [one.npc for one in designs]
    assert costs == sorted(costs, reverse=True)
    assert [one.is_proven for one in designs] == [False] * (len(designs) - 1) + [True]
    assert (designs[-1].counts, costs[-1]) == (result.best.counts, pytest.approx(result.best.npc))
    assert costs[-1] == pytest.approx(cheapest_by_hand(listed(2)))
    first_aside = next(n for n, one in enumerate(events) if str(one).startswith("Comparing"))
    assert events.index(designs[-1]) < first_aside


@pytest.mark.parametrize("stages", [None, [5]])
def test_the_search_stops_at_the_gap_that_is_asked_for(stages):
    project = changed(listed(3), "economics", expand_in_years=stages)
    exact_result, result = size(project), size(project | {"search": {"gap": 0.6}})
    assert result.gap <= 0.6
    assert result.best.npc * (1 - result.gap) <= exact_result.best.npc * (1 + 1e-12)
    assert result.search.simulated < exact_result.search.simulated
    assert result.status == "optimal" or "came within search.gap" in " ".join(result.warnings)


@pytest.mark.parametrize("error", [MemoryError("no room"), KeyboardInterrupt()])
@pytest.mark.parametrize("victim", [(questions, "_type_goals"), (simpler_ways, "autonomy_rules")])
def test_a_side_question_that_fails_does_not_lose_the_answer(error, victim, monkeypatch, caplog):
    def fail(*_):
        raise error

    monkeypatch.setattr(*victim, fail)
    result = size(day_and_night())
    assert (result.status, result.best.counts) == ("optimal", {"pv": 2, "battery": 12})
    assert any("lack" in text and "result" in text for text in result.warnings)
    caplog.clear()
