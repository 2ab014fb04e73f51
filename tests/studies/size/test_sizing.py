"""Cases small enough to work out by hand: 12 kWh by day and 12 kWh by night."""

import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest

import skerry
from tests.builders import (
    LOSSLESS,
    changed,
    daily,
    day_and_night,
    own_warnings,
    part,
    refused,
    size,
)

NIGHT_WIND = daily([1] * 6 + [0] * 12 + [1] * 6)


def test_counts_left_out_are_found():
    result = size(day_and_night())
    assert (result.status, result.best.counts) == ("optimal", {"pv": 2, "battery": 12})
    assert result.best.npc == pytest.approx(1400)
    assert own_warnings(result) == ()


def test_a_design_exactly_on_the_target_meets_it():
    best = size(day_and_night(target={"max_lpsp": 0.25})).best
    assert best.counts == {"pv": 2, "battery": 6}
    assert best.meets_target


def test_tiny_units_need_no_range_either():
    project = changed(day_and_night(), "load", daily_profile_kw=[50_000])
    assert size(project).best.counts == {"pv": 100_000, "battery": 600_000}


def test_each_mix_gets_its_cheapest_design_cheapest_first():
    result = size(day_and_night(wind=part("wind", rated_kw=1, output=NIGHT_WIND, price=500)))
    assert [(design.mix, design.npc) for design in result.by_mix] == [
        (("pv", "wind"), 600),
        (("pv",), 1400),
        (("wind",), 2200),
    ]
    assert result.best == result.by_mix[0]


def test_a_mix_that_cannot_serve_is_named():
    project = day_and_night(wind=part("wind", rated_kw=1, output=NIGHT_WIND), battery=[])
    result = size(project)
    assert [design.mix for design in result.by_mix] == [("pv", "wind")]
    assert result.search.infeasible_mixes == (("pv",), ("wind",))


def test_the_best_type_of_each_kind_is_picked():
    base = day_and_night()
    project = base | {
        "pv": [base["pv"], part("big", rated_kw=3, output=base["pv"]["output"] * 3, price=250)],
        "battery": [base["battery"], part("rack", capacity_kwh=5, price=350, **LOSSLESS)],
        "inverter": [
            part("small", rated_kw=0.4, efficiency=1, price=40),
            part("lossy", rated_kw=1, efficiency=0.7, price=10),
        ],
    }
    expected = {"pv": 2, "big": 0, "battery": 0, "rack": 3, "small": 3, "lossy": 0}
    assert size(project).best.counts == expected


def test_an_inverter_with_a_range_may_be_smaller_than_the_peak():
    project = day_and_night(
        load={"daily_profile_kw": [1] * 12 + [2] + [1] * 11},
        target={"max_lpsp": 0.04},
        inverter=part("inverter", rated_kw=1, efficiency=1, price=5000),
    )
    assert size(project).best.counts["inverter"] == 2
    assert size(changed(project, "inverter", count={"min": 0})).best.counts["inverter"] == 1


def test_the_objective_can_be_the_cost_up_front():
    base = day_and_night()
    brief = part("brief", capacity_kwh=1, price=60, life_years=2, **LOSSLESS)
    project = base | {"battery": [base["battery"], brief]}
    assert size(project).best.counts["brief"] == 0
    by_capital = size(changed(project, "economics", objective="capital")).best
    assert (by_capital.counts["brief"], by_capital.capital_cost, by_capital.npc) == (12, 920, 3800)


def test_the_target_holds_in_every_year():
    hours = pd.date_range("2021-01-01", "2023-01-01", freq="h", inclusive="left")
    output = pd.Series(np.where(hours.year == 2021, 1.0, 0.5), hours)
    project = day_and_night(target={"max_lpsp": 0.25}, battery=[])
    best = size(changed(project, "pv", output=output)).best
    assert best.counts == {"pv": 2}  # one would meet 25% over both years together
    assert [year.year for year in best.years] == [2021, 2022]
    assert best.energy_kwh.load == 8760


@pytest.mark.parametrize(
    ("count", "words"),
    [
        ({"max": 12}, '12 of "battery" is the most'),
        ({"max": 14, "step": 4}, '12 of "battery" is the most'),
        ({"min": 20}, '20 of "battery" is the fewest'),
    ],
)
def test_an_optimum_on_a_limit_says_so(count, words):
    assert words in size(changed(day_and_night(), "battery", count=count)).warnings[0]


def test_a_limit_that_costs_money_is_named_though_the_optimum_is_not_on_it():
    project = day_and_night(wind=part("wind", rated_kw=1, output=NIGHT_WIND, price=2000))
    result = size(changed(project, "battery", count={"max": 11}))
    assert result.best.counts == {"pv": 1, "wind": 1, "battery": 0}
    (advice,) = result.advice
    assert 'cost 700 USD. To save that, raise count.max of "battery" to 12.' in advice


def test_a_load_a_hair_above_the_inverter_is_settled_without_enumerating():
    project = day_and_night(
        load={"daily_profile_kw": [1 + 1e-9] + [1] * 23},
        inverter=part("inverter", rated_kw=1, efficiency=1, count=1),
    )
    result = size(project)
    assert result.status == "infeasible"
    assert result.search.simulated < 1000  # the first round alone, of a billion designs


def test_the_closest_design_keeps_to_a_sensible_size():
    twilight = daily([0.001] * 5 + [0] + [1] * 12 + [0] * 6)
    closest = size(changed(day_and_night(battery=[]), "pv", output=twilight)).closest
    assert closest.energy_kwh.generated["pv"] <= 21 * 8760


def test_living_off_the_starting_charge_is_pointed_out():
    project = changed(changed(day_and_night(), "battery", initial_soc=1), "pv", count=1)
    assert "4,380 kWh emptier" in size(project).warnings[0]


@pytest.mark.parametrize(("table", "key"), [("battery", "capacity_kwh"), ("inverter", "rated_kw")])
def test_a_part_given_in_watts_is_pointed_out(table, key):
    project = day_and_night(inverter=part("inverter", rated_kw=1))
    assert "a thousand times too large" in size(changed(project, table, **{key: 2400})).warnings[0]


@pytest.mark.parametrize("count", [12, {"min": 1, "max": 13}])
def test_a_fixed_count_or_a_slack_limit_is_no_warning(count):
    assert own_warnings(size(changed(day_and_night(), "battery", count=count))) == ()


def test_an_infeasible_target_gives_the_closest_design_and_the_limit_to_raise():
    project = changed(changed(day_and_night(), "battery", count={"max": 6}), "pv", count={"max": 9})
    result = size(project)
    assert (result.status, result.best, result.by_mix) == ("infeasible", None, ())
    assert result.closest.counts == {"pv": 2, "battery": 6}
    assert (result.closest.lpsp, result.closest.meets_target) == (0.25, False)
    (advice,) = result.advice
    assert 'raise count.max of "battery" to 12.' in advice


def test_two_limits_may_both_have_to_rise():
    project = changed(changed(day_and_night(), "battery", count={"max": 6}), "pv", count=1)
    (advice,) = size(project).advice
    assert 'raise count of "pv" to 2 and raise count.max of "battery" to 12' in advice


def test_a_small_inverter_is_named():
    project = day_and_night(inverter=part("inverter", rated_kw=0.5, efficiency=1, count=1))
    result = size(project)
    assert result.closest.lpsp == pytest.approx(0.5, rel=0.011)
    assert 'raise count of "inverter" to 2' in result.advice[0]


def test_no_limit_helps_without_a_battery():
    result = size(day_and_night(battery=[]))
    assert (result.closest.counts, result.closest.lpsp) == ({"pv": 1}, 0.5)
    assert "Add a [[battery]]" in result.advice[0]


def test_a_source_that_gives_nothing_is_infeasible_and_not_a_crash():
    result = size(changed(day_and_night(), "pv", output=daily([0] * 24)))
    assert (result.status, result.closest.lpsp, result.closest.lcoe) == ("infeasible", 1, None)


def test_a_free_part_needs_a_limit():
    free = changed(day_and_night(), "pv", price=0)
    assert "nothing limits its count" in refused(size, free)
    assert size(changed(free, "pv", count={"max": 5})).best.npc == pytest.approx(1200)


def test_a_part_that_earns_money_is_refused():
    project = changed(day_and_night(), "economics", escalation_rate=0.2)
    assert "salvage is worth more" in refused(size, changed(project, "pv", life_years=50))


def test_results_are_frozen_and_can_be_pickled():
    result = size(day_and_night())
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.best.npc = 0
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_progress_is_reported():
    messages = []
    skerry.size(skerry.load_project(day_and_night()), progress=messages.append)
    assert messages[0] == "Reading the data"
    assert messages[1].startswith("Searching: ")
    assert messages[-1].endswith("simulations; best 1,400 USD, proven: 2 × pv and 12 × battery")


def test_the_household_optimum_has_no_cheaper_neighbour(household):
    project = skerry.load_project(household)
    best = skerry.size(project).best
    assert skerry.simulate(project, best.counts).design == best
    for name in ("module", "turbine", "battery"):
        fewer = best.counts | {name: best.counts[name] - 1}
        assert skerry.simulate(project, fewer).design.lpsp > 0.01 >= best.lpsp
