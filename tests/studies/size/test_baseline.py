"""Each kind of baseline, worked by hand, and the lodge."""

import tomllib

import numpy_financial as npf
import pytest

from skerry.reports.study_sections import summary_of
from tests.builders import changed, day_and_night, part, simulate, size

# The design is 2 modules and 12 batteries, for 14,000. Diesel or the grid costs 4,380 a year.
DIESEL = part("diesel", rated_kw=1, price=2000, fuel_l_per_kwh=0.25, fuel_price=2, min_load=0.1)


def dear_parts(**tables):
    project = changed(day_and_night(**tables), "pv", price=1000)
    return changed(project, "battery", price=1000)


def words_of(result):
    return " ".join(c for one in summary_of(result).sections for row in one.rows for c in row)


def test_the_cheapest_design_without_renewables():
    baseline = size(dear_parts(generator=DIESEL)).baseline
    assert (baseline.kind, baseline.design.counts["diesel"]) == ("no_renewables", 1)
    assert (baseline.npc, baseline.saving) == pytest.approx((45_800, 31_800))
    assert baseline.savings_by_year == pytest.approx([-12_000] + [4380] * 10)
    assert baseline.payback_years == pytest.approx(12_000 / 4380)
    assert baseline.irr == pytest.approx(npf.irr([-12_000] + [4380] * 10))
    assert baseline.meets_target
    assert baseline.is_proven


def test_the_plant_as_it_stands():
    # Its diesel has 2 years left, and the next one 2 of its 10 at the end. The design keeps it.
    project = dear_parts(generator=DIESEL | {"owned": 1, "age_years": 8})
    result = size(changed(project, "economics", discount_rate=0.05))
    baseline, annuity = result.baseline, (1 - 1.05**-10) / 0.05
    assert baseline.kind == "as_it_stands"
    assert baseline.npc == pytest.approx(4380 * annuity + 2000 * 1.05**-2 - 400 * 1.05**-10)
    assert baseline.saving == pytest.approx(4380 * annuity - 14_000)
    assert baseline.payback_years == pytest.approx(14_000 / 4380)
    assert npf.npv(0.05, baseline.savings_by_year) == pytest.approx(baseline.saving)


def test_the_grid_alone():
    grid = {"max_import_kw": 2, "price_per_kwh": 0.5, "fixed_charge_per_month": 10}
    baseline = size(dear_parts(grid=grid | {"reserve_soc": 0}, generator=DIESEL)).baseline
    assert (baseline.kind, baseline.npc) == ("grid_alone", pytest.approx(45_000))
    assert not any(baseline.design.counts.values())
    assert baseline.saving == pytest.approx(43_800 - 14_000)
    assert baseline.payback_years == pytest.approx(14_000 / 4380)


def test_the_grid_alone_has_the_rectifier_that_a_dc_load_needs():
    project = dear_parts(
        grid={"max_import_kw": 5, "price_per_kwh": 0.5},
        rectifier=part("rectifier", rated_kw=0.6, efficiency=0.8),
    )
    baseline = size(changed(project, "load", bus="dc")).baseline
    assert baseline.npc == pytest.approx(200 + 43_800 / 0.8)


def test_a_baseline_that_misses_the_target_says_by_how_much():
    result = size(dear_parts(grid={"max_import_kw": 2, "price_per_kwh": 0.01, "outages": "0-6"}))
    baseline = result.baseline
    assert (baseline.meets_target, baseline.lpsp) == (False, pytest.approx(0.25))
    assert baseline.saving < 0
    assert baseline.payback_years is None
    assert "It leaves 25% of the demand unmet, where the target is 0%" in words_of(result)
    assert "none. It costs" in words_of(result)


def test_it_keeps_to_the_limit_on_generators():
    # One set of 1 kW carries the evening's 2 kW only with 4 kWh of battery.
    project = dear_parts(generator=DIESEL | {"count": {"max": 1}, "strategy": "cycle_charging"})
    project = changed(project, "generator", charge_to_soc=1, start_soc=0.99)
    result = size(changed(project, "load", daily_profile_kw=[0.5] * 20 + [2] * 4))
    assert result.baseline.design.counts["diesel"] == 1
    assert result.baseline.design.counts["battery"] >= 4
    assert result.generator_only.design.counts["diesel"] == 2
    assert "generator alone" not in words_of(result)


def test_a_limit_on_fuel_does_not_hide_what_the_client_would_do():
    project = changed(dear_parts(generator=DIESEL), "target", max_fuel_l_per_year=100)
    result = size(project)
    assert (result.baseline.npc, result.baseline.meets_target) == (pytest.approx(45_800), False)
    assert "and it has 2190" in words_of(result)


@pytest.mark.parametrize(
    "tables",
    [
        {},  # there is no other way
        {"generator": DIESEL | {"fuel_price": 0.01}},  # the best design is that way
        {"generator": DIESEL | {"rated_kw": 0.2, "count": {"max": 1}}},  # it cannot do the job
        {"inverter": part("inverter", rated_kw=2, owned=1, age_years=0)},  # it serves nothing
    ],
)
def test_there_is_none_where_none_is_sensible(tables):
    assert size(dear_parts(**tables)).to_dict()["baseline"] is None


def test_another_cost_that_doing_nothing_is_charged_for_gets_a_warning():
    project = dear_parts(generator=DIESEL | {"owned": 1}, cost={"name": "fence", "price": 700})
    assert "the saving is lower by 700 USD" in " ".join(size(project).warnings)


def test_the_plant_as_it_stands_gets_its_own_best_settings():
    grid = {"max_import_kw": 3, "price_per_kwh": 0.5, "reserve_soc": "best", "outages": "3-4"}
    project = changed(dear_parts(grid=grid), "pv", owned=2, age_years=1)
    project = changed(project, "battery", owned=3, age_years=1)
    assert size(project).baseline.npc == pytest.approx(simulate(project).design.npc)


def test_the_lodge(shared):
    text = (shared / "cases/jobs/lodge.toml").read_text().replace("../..", shared.as_posix())
    lodge = tomllib.loads(text)
    lodge["pv"][0] |= {"owned": 80, "age_years": 13, "life_years": 25, "price": 120}
    lodge["generator"][0] |= {"owned": 2, "hours_run": 12_000, "price": 22_000}
    result = size(lodge)
    old, new, diesels = "old PV 2012", "new PV", "existing FG Wilson P110"
    assert result.status == "optimal"
    to_buy = summary_of(result).sections[0]
    assert [row[0] for row in to_buy.rows] == [new, "BYD LVL 15.4", "3x Quattro 15k"]

    stands = simulate(lodge, **{new: 0, "BYD LVL 15.4": 0, "3x Quattro 15k": 0}).design
    assert (stands.counts[old], stands.counts[diesels], stands.capital_cost) == (80, 2, 0)
    assert result.baseline.design == stands
    assert result.baseline.saving == pytest.approx(stands.npc - result.best.npc)

    (one_out,) = (one for one in result.stress if one.name == f"{diesels}_out")
    assert one_out.detail.startswith("One of the 2 units")
    assert one_out.lpsp == pytest.approx(0, abs=1e-12)  # the other 80 kW carry a peak of 75
    assert result.curves.varied_pv == new
    assert result.best.counts[new] in [one.count for one in result.curves.against_pv_size]


def test_owned_parts_that_no_owned_inverter_joins_to_the_load_get_a_warning():
    project = dear_parts(generator=DIESEL | {"owned": 1}, inverter=part("inverter", rated_kw=2))
    project = changed(project, "pv", owned=2)
    assert 'no inverter joins "pv" to the AC load' in " ".join(size(project).warnings)
    assert "no inverter joins" not in " ".join(size(changed(project, "inverter", owned=1)).warnings)
