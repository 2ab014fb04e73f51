"""The operating reserve and the capacity shortage, worked by hand."""

import pytest

from skerry.reports.study_sections import summary_of
from tests.builders import LOSSLESS, changed, daily, day_and_night, part, refused, simulate, size

DIESEL = part("diesel", rated_kw=4, fuel_l_per_kwh=0.25, fuel_price=1, min_load=0.25, count=1)


def steady(load_kw=10, sun_kw=0, **tables):
    """A steady load and steady sun, with 10% of the one and 25% of the other in reserve."""
    return {
        "load": {"daily_profile_kw": load_kw},
        "target": {"max_capacity_shortage": 0},
        "operating_reserve": {"load": 0.1, "pv": 0.25, "wind": 0.5},
        "pv": part("pv", rated_kw=sun_kw or 1, count=1, output=daily([sun_kw] * 24)),
    } | tables


def bank(most_kw):
    return part("bank", capacity_kwh=100, count=1, **LOSSLESS) | {"max_c_rate": most_kw / 100}


def test_the_shortage_is_the_load_and_the_reserve_less_what_could_be_given():
    # 10 + 1 + 3 kW are wanted, and the sun has 12.
    design = simulate(steady(sun_kw=12)).design
    assert (design.lpsp, design.capacity_shortage) == pytest.approx((0, 0.2))
    assert design.missed_targets == ("max_capacity_shortage",)
    assert design.flows["capacity_shortage_kw"].iloc[0] == pytest.approx(2)


def test_the_summary_gives_the_shortage_beside_its_limit():
    sections = summary_of(simulate(steady(sun_kw=12))).sections
    rows = [tuple(row) for one in sections if one.topic == "answer" for row in one.rows]
    assert ("Capacity shortage", "20%; the target is 0%") in rows


def test_each_kind_of_source_has_its_own_share():
    wind = part("wind", rated_kw=6, count=1, output=daily([6] * 24))
    assert simulate(steady(sun_kw=8, wind=wind)).design.capacity_shortage == pytest.approx(0.2)


def test_the_battery_counts_up_to_its_power():
    design = simulate(steady(sun_kw=12, battery=bank(1.5))).design
    assert design.capacity_shortage == pytest.approx(0.05)


def test_the_inverters_rating_counts():
    inverter = part("inverter", rated_kw=10.4, efficiency=0.9, count=1)
    design = simulate(steady(sun_kw=20, battery=bank(50), inverter=inverter)).design
    assert (design.lpsp, design.capacity_shortage) == pytest.approx((0, 0.06))


def test_the_default_count_of_inverters_carries_the_reserve():
    inverter = part("inverter", rated_kw=5, efficiency=0.9)
    assert size(steady(sun_kw=20, inverter=inverter)).best.counts["inverter"] == 3


def test_the_chargers_rating_counts():
    project = steady(generator=DIESEL | {"rated_kw": 30}) | {"pv": None}
    project["load"]["bus"] = "dc"
    project["rectifier"] = part("rectifier", rated_kw=10.5, efficiency=1, count=1)
    assert simulate(project).design.capacity_shortage == pytest.approx(0.05)


def test_a_grid_counts_up_to_its_limit_while_it_is_up():
    grid = {"max_import_kw": 10.5, "price_per_kwh": 0.2, "outages": "0-6"}
    design = simulate(steady(grid=grid) | {"pv": None}).design
    assert design.capacity_shortage == pytest.approx(0.25 * 1.1 + 0.75 * 0.05)


def test_a_generator_starts_for_the_reserve_alone():
    design = simulate(steady(sun_kw=12, generator=DIESEL)).design
    assert design.capacity_shortage == pytest.approx(0)
    assert (design.generator.hours_per_year, design.generator.kwh_per_year) == (8760, 8760)
    assert simulate(steady(sun_kw=15, generator=DIESEL)).design.generator.hours_per_year == 0


@pytest.mark.parametrize(("load_kw", "units"), [(3.6, 1), (3.7, 2)])
def test_another_unit_joins_for_the_reserve(load_kw, units):
    project = steady(load_kw, generator=DIESEL | {"count": 3, "staged": True}) | {"pv": None}
    use = simulate(project).design.generator
    assert (sum(use.hours_by_unit), use.kwh_per_year) == pytest.approx(
        (units * 8760, load_kw * 8760)
    )


def test_groups_that_run_for_the_reserve_share_the_load_by_their_fuel():
    thirsty = DIESEL | {"name": "thirsty", "group": "b", "fuel_l_per_kwh": 0.4}
    project = steady(3.8, generator=[DIESEL | {"group": "a"}, thirsty]) | {"pv": None}
    generated_kwh = simulate(project).design.energy_kwh.generated
    assert generated_kwh == pytest.approx({"diesel": 2.8 * 8760, "thirsty": 8760})


def test_without_a_reserve_it_is_the_unmet_share():
    design = simulate(day_and_night(), pv=2, battery=9).design
    assert (design.lpsp, design.capacity_shortage) == pytest.approx((3 / 24, 3 / 24))


def test_max_lpsp_binds_only_if_it_is_given():
    project = day_and_night(target={"max_capacity_shortage": 0.125})
    result = size(project)
    assert (result.best.counts, "max_lpsp" in result.target) == ({"pv": 2, "battery": 9}, False)
    assert size(changed(project, "target", max_lpsp=0.01)).best.counts["battery"] == 12


def test_the_search_buys_the_reserve():
    # The night takes 12 kWh, and its last hour needs 0.1 kWh more at hand.
    project = day_and_night(target={"max_capacity_shortage": 0}, operating_reserve={"load": 0.1})
    result = size(project)
    assert (result.status, result.best.counts) == ("optimal", {"pv": 2, "battery": 13})


def test_a_reserve_in_percent_is_refused_and_one_without_a_limit_is_questioned():
    assert "Write 0.1 for 10%" in refused(size, steady(operating_reserve={"load": 10}))
    warnings = simulate(steady(sun_kw=12, target={"max_lpsp": 0})).warnings
    assert any("max_capacity_shortage" in text for text in warnings)
