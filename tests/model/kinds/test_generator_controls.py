"""Each rule of a generator's controller, worked by hand."""

import pandas as pd
import pytest

import skerry
from tests.builders import LOSSLESS, changed, daily, part, refused, simulate, size

DIESEL = part("diesel", rated_kw=4, fuel_l_per_kwh=0.25, fuel_price=1, count=1)


def plant(load_kw=1, soc=1.0, **keys):
    """A steady load, and a lossless bank of 10 kWh."""
    return {
        "load": {"daily_profile_kw": load_kw},
        "economics": {"project_years": 10, "discount_rate": 0},
        "battery": part("bank", capacity_kwh=10, count=1, initial_soc=soc, **LOSSLESS),
        "generator": DIESEL | keys,
    }


def first_kw(project, hours, name="diesel"):
    return list(simulate(project).design.flows[f"generated_{name}_kw"].iloc[:hours])


def test_it_starts_at_a_level_and_stops_at_another():
    project = plant(strategy="cycle_charging", start_soc=0.6, charge_to_soc=0.9)
    # Four hours down to 6 kWh; then one at 4 kW, which adds 3 kWh and lasts three hours.
    assert first_kw(project, 10) == pytest.approx([0, 0, 0, 0, 4, 0, 0, 0, 4, 0])
    use = simulate(project).design.generator
    assert (use.hours_per_year, use.mean_loading) == pytest.approx((8756 / 4, 1))


def test_following_the_load_it_holds_the_bank_at_its_start_level():
    assert first_kw(plant(start_soc=0.75), 5) == pytest.approx([0, 0, 0.5, 1, 1])


def test_a_shortest_run_carries_the_load():
    project = plant([5] + [1] * 23, 1.0, min_run_hours=3, rated_kw=6)
    project = changed(project, "battery", max_c_rate=0.2)
    assert first_kw(project, 5) == pytest.approx([3, 1, 1, 0, 0])


def test_in_quiet_hours_it_starts_only_to_keep_the_load_on():
    keys = {"strategy": "cycle_charging", "start_soc": 0.5, "quiet_hours": "0-8"}
    # The bank's 6 kWh last to 06:00. From 08:00 it adds 3 kWh an hour, up to 8 kWh.
    assert first_kw(plant(soc=0.6, **keys), 12) == pytest.approx([0] * 6 + [4, 0, 4, 4, 0, 0])


def alone(load_kw, *generators):
    return {"load": {"daily_profile_kw": load_kw}, "generator": list(generators)}


def test_staged_units_run_as_they_are_needed():
    units = DIESEL | {"count": 3, "idle_fuel_l_per_hour": 0.5}
    load_kw = [3] * 12 + [7] * 8 + [11] * 4
    staged = simulate(alone(load_kw, units | {"staged": True})).design.generator
    assert staged.hours_by_unit == pytest.approx([24 * 365, 12 * 365, 4 * 365])
    assert staged.fuel_l_per_year == pytest.approx((136 * 0.25 + 40 * 0.5) * 365)
    assert staged.mean_loading == pytest.approx(136 / (40 * 4))
    together = simulate(alone(load_kw, units)).design.generator
    assert together.fuel_l_per_year == pytest.approx((136 * 0.25 + 72 * 0.5) * 365)
    assert together.low_load_hours_per_year == 12 * 365


def test_groups_run_in_the_combination_that_burns_least():
    small = DIESEL | {"name": "small", "group": "a", "fuel_l_per_kwh": 0.4}
    large = DIESEL | {"name": "large", "group": "b", "rated_kw": 10, "idle_fuel_l_per_hour": 0.45}
    # The small one burns less up to 0.45 / (0.4 - 0.25) = 3 kW.
    project = alone([2, 3.5, 12] * 8, small, large)
    assert first_kw(project, 3, "small") == pytest.approx([2, 0, 2])
    assert first_kw(project, 3, "large") == pytest.approx([0, 3.5, 10])
    design = simulate(project).design
    litres = [4 * 0.4 * 8 * 365, (13.5 * 0.25 + 0.9) * 8 * 365]
    assert [use.fuel_l_per_year for use in design.generators] == pytest.approx(litres)
    assert design.generator.fuel_l_per_year == pytest.approx(sum(litres))


def test_the_search_buys_a_small_generator_for_the_night():
    free = {"count": {"min": 0, "max": 2}, "price": 1000}
    small = DIESEL | free | {"name": "small", "group": "a", "idle_fuel_l_per_hour": 0.1}
    large = DIESEL | free | {"name": "large", "group": "b", "rated_kw": 20}
    project = alone([2] * 12 + [19] * 12, small, large | {"idle_fuel_l_per_hour": 1})
    result = size(project | {"economics": {"project_years": 10, "discount_rate": 0}})
    assert (result.status, result.best.counts) == ("optimal", {"small": 1, "large": 1})
    assert result.best.npc == pytest.approx(2000 + (252 * 0.25 + 12 * 1.1) * 3650)


def test_the_search_picks_a_start_level():
    project = plant(soc="cyclic", strategy="cycle_charging", start_soc=[0.7, 0.2])
    project = changed(project, "generator", charge_to_soc=0.8, idle_fuel_l_per_hour=0.5)
    line = next(one for one in size(project).best.parts if one.name == "diesel")
    assert line.settings["start_soc"] == 0.2


def test_charging_is_held_to_the_chargers():
    charger = part("inverter", rated_kw=5, efficiency=1, charger_kw=2, charger_efficiency=0.8)
    project = plant(soc=0.0, strategy="cycle_charging") | {"inverter": charger | {"count": 1}}
    flows = simulate(project).design.flows
    assert list(flows["generated_diesel_kw"].iloc[:6]) == pytest.approx([3] * 5 + [0])
    assert list(flows["soc"].iloc[:5]) == pytest.approx([0.16, 0.32, 0.48, 0.64, 0.8])


def test_a_dc_load_is_fed_through_rectifiers():
    project = plant(soc=0.0) | {"load": {"daily_profile_kw": 1, "bus": "dc"}}
    assert any("[[rectifier]]" in text for text in simulate(project).warnings)
    result = size(project | {"rectifier": part("rectifier", rated_kw=0.4, efficiency=0.8)})
    assert (result.status, result.best.counts["rectifier"]) == ("optimal", 3)
    assert result.best.generator.kwh_per_year == pytest.approx(8760 * 0.99 / 0.8, rel=0.011)


def test_hard_use_is_warned_of():
    assert "wet stacking" in "".join(simulate(alone(1, DIESEL)).warnings)
    assert "starts 12 times a day" in "".join(simulate(alone([4, 0] * 12, DIESEL)).warnings)
    assert not any(
        "wet" in text or "starts" in text for text in simulate(alone(3, DIESEL)).warnings
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"strategy": "cycle_charging", "start_soc": 0.9}, "0.9, is not below charge_to_soc, 0.8"),
        ({"start_soc": 1}, "start_soc"),
        ({"quiet_hours": "late"}, "quiet_hours"),
        ({"min_run_hours": -1}, "min_run_hours"),
        ({"staged": "perhaps"}, "staged"),
    ],
)
def test_settings_that_cannot_hold(keys, words):
    assert words in refused(simulate, plant(**keys))


def test_a_log_is_replayed_under_the_same_controls():
    project = plant(strategy="cycle_charging", start_soc=0.6, charge_to_soc=0.9)
    hours = pd.date_range("2023-06-01", periods=96, freq="h", name="time")
    made = daily([0, 0, 0, 4], 24)
    soc = daily([0.8, 0.7, 0.6, 0.9], 24)
    frame = pd.DataFrame({"made": made, "soc": soc, "load": 1.0}).set_axis(hours)
    log = {"file": frame, "soc": "soc", "delivered": {"column": "load", "unit": "kW"}}
    log["generator_power"] = {"column": "made", "unit": "kW"}
    against = skerry.assess(skerry.load_project(project | {"log": log})).against_design
    assert (against.power["generator"].rmse_kw, against.soc.rmse) == pytest.approx((0, 0), abs=1e-9)


def test_a_timer_runs_it_whatever_the_battery_holds():
    assert first_kw(plant(run_hours="2-4"), 6) == pytest.approx([0, 0, 1, 1, 0, 0])
    # In cycle charging it also makes up the 2 kWh that the bank has given.
    project = plant(run_hours="2-4", strategy="cycle_charging")
    assert first_kw(project, 6) == pytest.approx([0, 0, 3, 1, 0, 0])


def test_a_heavy_load_starts_it_but_not_in_quiet_hours():
    load_kw = [1, 3, 1, 2, 3] + [0] * 19
    assert first_kw(plant(load_kw, start_above_kw=2), 5) == pytest.approx([0, 3, 0, 0, 3])
    project = plant(load_kw, start_above_kw=2, quiet_hours="0-3")
    assert first_kw(project, 5) == pytest.approx([0, 0, 0, 0, 3])


def test_its_timer_starts_it_only_while_a_grid_is_off():
    grid = {"max_import_kw": 5, "price_per_kwh": 0.2, "outages": "3-6"}
    assert first_kw(plant(run_hours="2-4") | {"grid": grid}, 5) == pytest.approx([0, 0, 0, 1, 0])


def test_the_controller_asks_no_more_than_max_load():
    project = plant(soc=0, strategy="cycle_charging", max_load=0.75, min_load=0.5)
    assert first_kw(project, 5) == pytest.approx([3, 3, 3, 3, 0])
    assert simulate(project).design.generator.mean_loading == pytest.approx(0.75)
    # Its minimum load is still a share of its whole rating.
    assert first_kw(plant(soc=0, max_load=0.75, min_load=0.5), 1) == pytest.approx([2])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"min_load": 0.6, "max_load": 0.5}, "min_load, 0.6, is above max_load, 0.5"),
        ({"run_hours": "20-23", "quiet_hours": "22-6"}, "quiet_hours both have 22:00-23:00"),
    ],
)
def test_controls_that_contradict_each_other(keys, words):
    assert words in refused(simulate, plant(**keys))


def test_it_forms_the_grid_for_pv_which_is_held_back_to_keep_its_minimum_load():
    sun = part("pv", rated_kw=1, bus="ac", output=daily([0, 0.25, 0.5, 1] + [0] * 20))
    project = plant(3, min_load=0.25) | {"battery": None, "pv": sun | {"count": 4}}
    design = simulate(project).design
    assert first_kw(project, 4) == pytest.approx([3, 2, 1, 1])
    assert list(design.flows["excess_kw"].iloc[:4]) == pytest.approx([0, 0, 0, 2])
    assert (design.generator.hours_per_year, design.failed_checks) == (8760, ())
    (out,) = (one for one in simulate(project).stress if one.name == "diesel_out")
    assert (out.longest_outage_hours, out.lpsp) == pytest.approx((168, 168 / 8760))
    on_the_dc_bus = simulate(changed(project, "pv", bus="dc"))
    assert "For 365 hours a year the sources carry the load" in "".join(on_the_dc_bus.warnings)
    # Up to the eighth, a module saves 0.25 kWh a day or more, which is 228 in ten years.
    result = size(project | {"pv": sun})
    assert (result.status, result.best.counts["pv"]) == ("optimal", 8)
