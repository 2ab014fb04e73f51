"""Parts that are there already: cases worked by hand, and the search against every design."""

import itertools

import numpy as np
import pytest

import skerry
from skerry.web.projects.adopting import plan_of
from tests.builders import LOSSLESS, changed, daily, day_and_night, part, refused, simulate, size


def diesel(**keys):
    """A 2 kW set that burns 0.3 L/kWh at 1 a litre, and lasts for 4 years of running."""
    own = {"rated_kw": 2, "fuel_l_per_kwh": 0.3, "fuel_price": 1, "min_load": 0.1}
    return {"name": "diesel", "price": 1000, "life_hours": 4 * 8760, **own} | keys


def on_diesel(generator, **economics):
    return {
        "load": {"daily_profile_kw": [1]},
        "target": {"max_lpsp": 0},
        "economics": {"project_years": 10, "discount_rate": 0} | economics,
        "generator": generator,
    }


def payments(design, name, kind):
    flows = design.cash_flows
    own = flows[(flows["part"] == name) & (flows["kind"] == kind)]
    return list(zip(own["year"], own["amount"], strict=True))


def test_an_owned_generator_is_replaced_when_its_hours_run_out():
    # It has a year left. Then come new ones after 1, 5 and 9 years, and 3/4 of the last is unused.
    project = on_diesel(diesel(owned=1, hours_run=3 * 8760), discount_rate=0.1)
    best = size(project).best
    fuel = 0.3 * 8760 * (1 - 1.1**-10) / 0.1
    assert best.counts == {"diesel": 1}
    assert best.capital_cost == 0
    assert best.npc == pytest.approx(fuel + 1000 * (1.1**-1 + 1.1**-5 + 1.1**-9) - 750 * 1.1**-10)
    (line,) = best.parts
    assert (line.owned, line.new) == (1, 0)
    assert (line.owned_years_left, line.life_years) == pytest.approx((1, 4))


def test_its_age_may_end_a_generators_life_before_its_hours_do():
    generator = diesel(owned=1, hours_run=0, age_years=9.5, life_years=10, replacement_price=800)
    design = simulate(on_diesel(generator)).design
    assert payments(design, "diesel", "replacement") == [(0.5, 800), (4.5, 800), (8.5, 800)]


def test_an_owned_bank_is_replaced_early_and_what_is_added_is_not():
    # The night takes 12 kWh. The 8 owned units go after 3 years, and are then 7 of 10 years old.
    project = changed(day_and_night(), "battery", owned=8, age_years=7, bos_fraction=0.5)
    best = size(project).best
    assert best.counts == {"pv": 2, "battery": 12}
    assert payments(best, "battery", "capital") == [(0, 4 * 150)]
    assert payments(best, "battery", "replacement") == [(3, 800)]
    assert payments(best, "battery", "salvage") == [(10, pytest.approx(-240))]
    assert best.npc == pytest.approx(200 + 600 + 800 - 240)


@pytest.mark.parametrize(("keys", "years_left"), [({}, 4), ({"cycles_run": 4 * 365}, 1)])
def test_an_owned_bank_has_used_some_of_its_cycles(keys, years_left):
    # It has one cycle a day, and so lasts 5 years. At 2 of 10 years, a fifth of them are gone.
    project = changed(day_and_night(), "battery", owned=12, age_years=2, life_cycles=5 * 365)
    design = simulate(changed(project, "battery", **keys), pv=2).design
    assert payments(design, "battery", "replacement")[0][0] == pytest.approx(years_left)


def test_an_owned_bank_starts_with_the_capacity_of_its_age():
    # In the middle of the first year it is 7.5 of 10 years old, and has lost 3/4 of 40%.
    keys = {"owned": 12, "age_years": 7, "end_of_life_capacity": 0.6}
    design = simulate(changed(day_and_night(), "battery", **keys), pv=2).design
    lost = [0.4 * age / 10 for age in (7.5, 8.5, 9.5, 0.5, 1.5)]
    assert [year.lpsp for year in design.yearly[1:6]] == pytest.approx(np.array(lost) / 2)


def test_owned_modules_start_with_the_output_of_their_age():
    pv = part("pv", rated_kw=1, output=daily([0.1] * 24), degradation_per_year=0.05, life_years=20)
    project = on_diesel(diesel(count=1, min_load=0)) | {"pv": pv | {"owned": 3, "age_years": 17}}
    design = simulate(project, pv=5).design
    old = 0.95 ** np.array([17, 18, 19, 0, 1])
    from_the_sun_kw = 0.1 * (3 * old + 2 * 0.95 ** np.arange(5))
    litres = [year.fuel_l for year in design.yearly[1:6]]
    assert litres == pytest.approx(0.3 * 8760 * (1 - from_the_sun_kw))


def test_a_part_with_no_life_left_counts_in_the_cost_up_front():
    dead = changed(day_and_night(), "battery", owned=12, age_years=10)
    assert simulate(dead, pv=2).design.capital_cost == 200 + 1200
    rival = part("rival", capacity_kwh=12, price=900, **LOSSLESS)
    project = changed(
        dead | {"battery": [dead["battery"], rival]}, "economics", objective="capital"
    )
    assert size(project).best.capital_cost == 200 + 900


def test_owned_units_are_kept_though_fewer_would_do():
    result = size(changed(day_and_night(), "battery", owned=20, age_years=9, om_per_year=5))
    assert result.best.counts["battery"] == 20
    assert not [text for text in result.warnings if "limit" in text]


def test_an_alternative_may_take_the_place_of_what_is_owned():
    small = part("small", rated_kw=0.5, efficiency=1, max_parallel=1, owned=1, age_years=2)
    large = part("large", rated_kw=2, efficiency=1)
    result = size(day_and_night(inverter=[small, large]))
    assert (result.best.counts["small"], result.best.counts["large"]) == (0, 1)
    assert 'The design takes out the owned "small".' in result.warnings
    fixed = day_and_night(inverter=[small | {"count": 0}, large | {"count": 1}])
    assert size(fixed).best.npc == pytest.approx(result.best.npc)


def test_two_arrays_share_the_owned_controllers():
    sun = daily([0] * 6 + [1] * 12 + [0] * 6)
    arrays = [part(name, rated_kw=1, output=sun, group=name, count=2) for name in ("east", "west")]
    controller = part("mppt", rated_kw=1, efficiency=1, price=70, owned=3, age_years=0)
    result = size(day_and_night(pv=arrays, controller=controller))
    assert result.best.capital_cost == 400 + 1200 + 70
    assert {one.npc for one in result.by_type} == {result.best.npc}


def test_only_what_is_new_counts_in_a_stage():
    project = changed(day_and_night(), "battery", owned=8, age_years=1)
    project = changed(project, "economics", expand_in_years=[5], discount_rate=0.1)
    best = size(project).best
    assert (best.stages[0].added, best.stages[0].capital_cost) == ({"pv": 2, "battery": 4}, 600)
    assert plan_of(best) == {"pv": [2, 0], "battery": [12, 0]}  # a count includes what is owned


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"owned": 2, "age_years": 11}, "age_years, 11, is beyond its life_years, 10"),
        ({"owned": 5, "count": 4}, "owned, 5, is more than its count allows, 4"),
        ({"owned": 5, "count": {"max": 4}}, "owned, 5, is more than its count allows, 4"),
        ({"owned": 5, "count": 0}, "more than its count allows, 0"),
        ({"age_years": 3}, "age_years needs owned"),
        ({"owned": 1, "life_cycles": 500, "cycles_run": 501}, "beyond its life_cycles, 500"),
        ({"owned": 3, "batteries_in_series": 2}, "no whole number of strings of 2"),
    ],
)
def test_what_cannot_be_owned_is_refused(keys, words):
    assert words in refused(size, changed(day_and_night(), "battery", **keys))


def test_other_slips_are_refused():
    worn_out = on_diesel(diesel(owned=1, hours_run=40_000))
    assert "hours_run, 40,000, is beyond its life_hours, 35,040" in refused(size, worn_out)
    two = on_diesel([diesel(owned=1), diesel(name="spare", owned=1)])
    assert "Give each its own group" in refused(size, two)
    assert "fewer than the 2 that are owned" in refused(
        simulate, on_diesel(diesel(owned=2)), diesel=1
    )


def test_values_that_flatter_an_owned_part_get_a_warning():
    text = " ".join(simulate(on_diesel(diesel(owned=1, price=0))).warnings)
    assert "replaced for nothing" in text
    assert "Give hours_run" in text
    assert "Give their age_years" in text


def random_retrofit(rng):
    """Return a small project with owned parts of any age, and the range of each count."""
    sun = daily([0] * 6 + [1] * 12 + [0] * 6) * np.repeat(rng.uniform(0.2, 1, 365), 24)

    def maybe_owned(life_years):
        if rng.random() < 0.3:
            return {"life_years": life_years}
        age_years = float(rng.choice([0, 0.3, 0.9]) * life_years)
        return {"life_years": life_years, "owned": int(rng.integers(1, 3)), "age_years": age_years}

    def priced(name, price, most, **keys):
        own = {"price": price * rng.uniform(0.5, 2), "count": {"max": most}}
        return part(name, **own, om_per_year=float(rng.choice([0, 30])), **keys)

    fading = {"end_of_life_capacity": float(rng.choice([1, 0.6])), "life_cycles": 900}
    generator = diesel(rated_kw=0.6, staged=True, count={"max": 2}, life_hours=9000)
    generator |= maybe_owned(30)
    generator |= {"hours_run": rng.uniform(0, 9000)} if "owned" in generator else {}
    loss = float(rng.choice([0, 0.04]))
    return {
        "load": {"daily_profile_kw": [1]},
        "target": {"max_lpsp": float(rng.choice([0, 0.1]))},
        "economics": {"project_years": 6, "discount_rate": float(rng.choice([0, 0.08]))},
        "pv": priced(
            "pv", 900, 4, rated_kw=1, output=sun, degradation_per_year=loss, **maybe_owned(25)
        ),
        "battery": [
            priced("old", 900, 3, capacity_kwh=4, **LOSSLESS, **fading, **maybe_owned(20)),
            priced("rival", 1000, 2, capacity_kwh=7, **LOSSLESS),
        ],
        "generator": generator,
        "controller": part("mppt", rated_kw=2, price=300, **maybe_owned(40)),
    }


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_cheapest_of_all_retrofits(seed):
    project = skerry.load_project(random_retrofit(np.random.default_rng(seed)))

    def counts_of(one):
        return range(one.owned or 0, one.count.max + 1)

    banks = [(count, 0) for count in counts_of(project.battery[0])] + [(0, 1), (0, 2)]
    costs = []
    for pv, (old, rival), sets in itertools.product(
        counts_of(project.pv[0]), banks, counts_of(project.generator[0])
    ):
        counts = {"pv": pv, "old": old, "rival": rival, "diesel": sets}
        design = skerry.simulate(project, counts).design
        if design.meets_target and not design.failed_checks:
            costs.append(design.npc)
    result = skerry.size(project, curves=False)
    assert result.status == "optimal"
    assert result.best.npc == pytest.approx(min(costs))
    assert min(one.npc for one in result.by_type) == pytest.approx(min(costs))
