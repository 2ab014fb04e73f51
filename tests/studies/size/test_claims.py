"""A result claims a proof only where it has one."""

import pytest

import skerry
from skerry.reports.study_sections import summary_of
from skerry.results.studies import gap_text
from skerry.search.exact import Search
from skerry.search.goals import Answer
from skerry.search.solver import DesignAttempt
from tests.builders import LOSSLESS, changed, daily, day_and_night, part, simulate, size

ENGINE = {"fuel_l_per_kwh": 0.25, "idle_fuel_l_per_hour": 0.8, "fuel_price": 1, "count": 1}


def charged_by_diesel(**inverter):
    """More inverters charge faster, and so cut the hours of idle consumption."""
    return day_and_night(
        pv=[],
        battery=part("battery", capacity_kwh=30, count=1, **LOSSLESS),
        inverter=part("inverter", rated_kw=1, efficiency=1, price=700) | inverter,
        generator=part("diesel", rated_kw=6, strategy="cycle_charging", **ENGINE),
    )


def by_inverters(project):
    designs = (simulate(project, inverter=n).design for n in range(1, 9))
    return sorted(designs, key=lambda design: design.npc)


def test_free_inverters_are_not_held_to_the_peak_either():
    project = charged_by_diesel(count={"min": 1}, price=0)
    assert size(project).best.npc < simulate(project, inverter=1).design.npc


def test_an_open_range_of_inverters_is_searched_past_the_peak():
    project = charged_by_diesel(count={"min": 1})
    result, cheapest = size(project), by_inverters(project)[0]
    assert cheapest.counts["inverter"] == 5  # which take all that the generator has to spare
    assert (result.status, result.best.counts) == ("optimal", cheapest.counts)


def test_a_cap_on_fuel_that_more_inverters_meet_is_feasible():
    # 2,190 l for the energy, and 0.8 l in each hour: a quarter of them with three inverters.
    target = {"max_lpsp": 0, "max_fuel_l_per_year": 4000}
    project = charged_by_diesel(count={"min": 1}, price=90_000) | {"target": target}
    assert size(project).best.counts["inverter"] == 3
    assert (
        'give "inverter" a count of 3' in size(changed(project, "inverter", count=None)).advice[0]
    )


def test_a_second_inverter_may_pay_by_its_curve():
    curve = {"load_share": [0.5, 1], "efficiency": [1, 0.5]}
    inverter = part("inverter", rated_kw=1, efficiency_curve=curve, count={"min": 1})
    assert size(day_and_night(inverter=inverter)).best.npc == pytest.approx(1600)


def test_the_default_count_stands_and_says_what_more_would_save():
    result, designs = size(charged_by_diesel()), by_inverters(charged_by_diesel(count={"min": 1}))
    assert result.best.counts["inverter"] == 1
    saving = f"would save {result.best.npc - designs[0].npc:,.0f} USD"
    assert any(saving in one and "a count of 5" in one for one in result.advice)


def test_a_limit_on_inverters_that_costs_money_is_not_called_free():
    result = size(charged_by_diesel(count={"max": 1}))
    assert 'raise count.max of "inverter" to 5' in result.advice[0]
    assert "No design beyond" not in " ".join(result.warnings)


def test_advice_from_an_unfinished_search_claims_nothing(monkeypatch):
    assert "No count of these" in size(changed(day_and_night(battery=[]), "pv", count=1)).advice[0]
    unsettled = lambda _, space, goals, *a, **k: [Answer(None, 0.0)] * len(goals)  # noqa: E731
    monkeypatch.setattr(Search, "aside", unsettled)
    (advice,) = size(changed(day_and_night(battery=[]), "pv", count=1)).advice
    assert "there may be one" in advice


def test_an_unproven_result_keeps_its_comparisons_and_marks_them(monkeypatch):
    answers = DesignAttempt.answers

    def cut_short(self):
        return [Answer(one.best, one.best.cost * 0.9) if one.best else one for one in answers(self)]

    monkeypatch.setattr(DesignAttempt, "answers", cut_short)
    result = size(day_and_night())
    assert (result.status, result.gap) == ("best_found", pytest.approx(0.1))
    points = [point.design for point in result.curves.cost_against_lpsp] + list(result.by_type)
    assert [point.is_proven for point in points] == [False] * 9


def test_the_side_questions_keep_to_the_time_limit():
    project, messages = skerry.load_project(charged_by_diesel(count={"min": 1})), []
    result = skerry.size(project, time_limit_s=1e-9, progress=messages.append)
    assert result.curves is None or not result.curves.cost_against_lpsp
    # Only the generator alone, which every result with one has, takes its first rounds.
    assert sum(text.startswith("Comparing") for text in messages) < 5


def test_a_cap_on_excess_that_only_a_vast_bank_meets_is_pointed_out():
    project = changed(day_and_night(), "battery", self_discharge_per_day=0.05)
    project = changed(project, "pv", output=daily([0] * 6 + [3] * 12 + [0] * 6), rated_kw=3)
    result = size(project | {"target": {"max_lpsp": 0, "max_excess": 0.01}})
    assert any("target.max_excess adds" in text for text in result.warnings)


@pytest.mark.parametrize(("gap", "text"), [(0.0301, "3.1%"), (0.00001, "0.01%"), (0.5, "50%")])
def test_a_gap_is_never_rounded_down(gap, text):
    assert gap_text(gap) == text


def verdict_of(project):
    return summary_of(size(project)).verdict


def test_optimal_says_in_the_same_sentence_what_was_not_chosen():
    assert verdict_of(day_and_night()).startswith("Optimal: of ")
    project = changed(day_and_night(inverter=part("inverter", rated_kw=1)), "pv", count=3)
    assert verdict_of(project).startswith(
        'Optimal, with the count of "pv" fixed, and the default count of inverters: of '
    )


def test_a_design_is_not_called_optimal_beside_one_that_is_cheaper():
    result = size(charged_by_diesel())
    assert not any("save" in text for text in result.warnings)
    verdict = summary_of(result).verdict
    assert verdict.startswith("The cheapest within the project's limits, with the counts of")
    assert "ptimal" not in verdict
    assert result.advice[0] in verdict


def with_an_evening_peak(**inverter):
    """For an hour the load is 4 kW, which a generator carries for less than inverters do."""
    return day_and_night(
        load={"daily_profile_kw": [1] * 19 + [4] + [1] * 4},
        inverter=part("inverter", rated_kw=1, efficiency=1, price=3000) | inverter,
        generator=part("diesel", rated_kw=4, fuel_l_per_kwh=0.25, fuel_price=1),
    )


def test_fewer_inverters_than_the_default_are_taken_where_a_generator_makes_them_cheapest():
    result = size(with_an_evening_peak())
    # Two modules, twelve batteries, one inverter, the diesel, and 0.75 l a day for ten years.
    assert result.best.npc == pytest.approx(200 + 1200 + 3000 + 100 + 0.75 * 3650)
    assert (result.status, result.advice, result.best.counts["inverter"]) == ("optimal", (), 1)
    assert result.by_mix[0].counts == result.best.counts
    assert "no more than the default count" in result.scope
    assert any("do not carry the peak load" in text for text in result.warnings)
    varied = skerry.sensitivity(skerry.load_project(with_an_evening_peak()), {"scale.load": [1]})
    assert varied.base.counts == varied.varied[0].points[0].design.counts == result.best.counts
    assert any("do not carry the peak load" in text for text in varied.warnings)


def test_a_rectifiers_count_is_searched_and_is_no_default():
    """One rectifier of 3 kW carries a DC load of 1 kW, where the diesel is the only source."""
    diesel = part("diesel", rated_kw=3, fuel_l_per_kwh=0.3, fuel_price=1)
    load = {"daily_profile_kw": 1, "bus": "dc"}
    result = size(day_and_night(load=load, generator=diesel, rectifier=part("box", rated_kw=3)))
    assert [one.counts["box"] for one in result.by_mix if not one.counts["pv"]] == [1]
    assert "default" not in result.scope


def test_a_known_peak_keeps_the_default_count_of_inverters():
    project = changed(with_an_evening_peak(), "load", peak_kw=4)
    assert size(project).best.counts["inverter"] == 4


def test_rounding_is_no_excess_where_nothing_is_generated():
    """Two batteries of 2 kWh carry 0.7 kW through a cut of four hours, and one does not."""
    project = {
        "target": {"max_lpsp": 0, "max_excess": 0.3},
        "load": {"daily_profile_kw": 0.7},
        "grid": {"max_import_kw": 5, "price_per_kwh": 0.3, "outages": "18-22"},
        "battery": part("battery", capacity_kwh=2),
        "inverter": part("inverter", rated_kw=3, efficiency=0.95),
    }
    assert size(project).best.counts["battery"] == 2


def test_the_study_is_not_called_optimal_beside_a_cheaper_design(shared):
    project = skerry.load_project(shared / "cases/jobs/study.toml")
    result = skerry.size(project, curves=False)
    free = skerry.size(project.with_values({"conv.count": {"max": 6}}), curves=False)
    assert (result.status, result.advice) == ("optimal", ())
    assert result.best.counts == free.best.counts
