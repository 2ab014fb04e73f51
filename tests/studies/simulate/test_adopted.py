"""A design that the project adopts: `simulate` reports on it, and `size` passes it over."""

import pytest

import skerry
from tests.builders import changed, day_and_night, part, refused, simulate, size


def adopting(project, **counts):
    return project | {"adopted": {"counts": counts}}


def test_it_is_simulated_whatever_the_ranges_and_changes_no_search():
    project = changed(day_and_night(), "pv", count={"max": 3})
    adopted = adopting(project, pv=5, battery=20)
    design = simulate(adopted).design
    assert (design.counts, design.npc) == ({"pv": 5, "battery": 20}, pytest.approx(2500))
    assert size(adopted).best.counts == {"pv": 2, "battery": 12}
    assert simulate(adopted, pv=2, battery=13).design.npc == pytest.approx(1500)


def test_a_part_that_it_does_not_name_is_not_bought_and_an_owned_one_stays():
    project = changed(day_and_night(), "battery", owned=12)
    project["generator"] = part("diesel", rated_kw=1, fuel_l_per_kwh=0.3, fuel_price=1, count=1)
    design = simulate(adopting(project, pv=2)).design
    assert design.counts == {"pv": 2, "battery": 12, "diesel": 0}


def test_a_plan_takes_the_place_of_the_projects_own_additions():
    project = changed(day_and_night(), "economics", expand_in_years=5)
    project = changed(project, "battery", count=1, additions=9)
    stages = simulate(adopting(project, pv=[2, 1], battery=12)).design.stages
    assert [stage.added["pv"] for stage in stages] == [2, 1]
    assert [stage.added.get("battery", 0) for stage in stages] == [12, 0]


def test_it_survives_a_variant_and_a_dump():
    project = skerry.load_project(adopting(day_and_night(), pv=5, battery=20))
    for copy in (project.with_values({"pv.price": 200}), skerry.load_project(project.model_dump())):
        assert skerry.simulate(copy).design.counts == {"pv": 5, "battery": 20}


@pytest.mark.parametrize(
    ("counts", "fault"),
    [
        ({"gone": 1}, 'has "gone", and the project has no such part'),
        ({"pv": [1, 2]}, "adopted for 2 stages, and there are 1"),
        ({"pv": -1}, "-1 is no count"),
        ({"pv": 1.5}, "1.5 is no count"),
    ],
)
def test_one_that_does_not_fit_the_project_is_refused(counts, fault):
    assert fault in refused(simulate, adopting(day_and_night(), **counts))
