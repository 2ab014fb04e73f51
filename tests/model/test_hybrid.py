"""A battery that works beside the grid, and each charge of a tariff, worked by hand."""

import re

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import skerry
from skerry.cli.commands import app
from skerry.reports.files import WORKBOOK_NAME, write_results
from tests.builders import LOSSLESS, changed, daily, part, refused, simulate, size

BY_TIME_OF_DAY = {"6-22": 0.3, "22-6": 0.1}
EVENING_PEAK = [1] * 18 + [4, 4] + [1] * 4


def house(load_kw=1, **grid):
    """A lossless bank of 10 kWh on a grid of 6 kW, for ten years without discounting."""
    return {
        "site": {"timezone": "UTC"},
        "load": {"daily_profile_kw": load_kw},
        "target": {"max_lpsp": 0},
        "economics": {"project_years": 10, "discount_rate": 0},
        "battery": part("bank", capacity_kwh=10, count=1, **LOSSLESS),
        "grid": {"max_import_kw": 6, "price_per_kwh": 0.2} | grid,
    }


def with_sun(project):
    """Add 3 kW of PV from 6:00 to 12:00."""
    return project | {
        "pv": part("pv", rated_kw=3, count=1, output=daily([0] * 6 + [3] * 6 + [0] * 12))
    }


def a_days(project, column="grid_import_kw"):
    return list(simulate(project).design.flows[column].iloc[24:48])


def test_the_battery_serves_the_load_down_to_its_reserve():
    # The sun fills it by 9:00. From noon, the 6 kWh above the reserve last until 18:00.
    project = with_sun(house(reserve_soc=0.4))
    assert a_days(project) == pytest.approx([1] * 6 + [0] * 12 + [1] * 6)
    assert min(a_days(project, "soc")) == pytest.approx(0.4)


@pytest.mark.parametrize(("reserve_soc", "unmet_kwh"), [(0.4, 0), (0.25, 1.5)])
def test_the_reserve_is_all_that_a_cut_gets(reserve_soc, unmet_kwh):
    project = with_sun(house(reserve_soc=reserve_soc, outages="20-24"))
    assert sum(a_days(project, "unmet_kw")) == pytest.approx(unmet_kwh)


@pytest.mark.parametrize("levels", [{"6-22": 0.2, "22-6": 1}, [1] * 6 + [0.2] * 16 + [1] * 2])
def test_a_level_for_each_period_of_the_day(levels):
    # At 22:00 the grid has 5 kW to spare, and the last 3 kWh follow in the next hour.
    project = house(reserve_soc=levels, price_per_kwh=BY_TIME_OF_DAY)
    assert a_days(project) == pytest.approx([1] * 6 + [0] * 8 + [1] * 8 + [6, 4])
    design = simulate(project).design
    assert design.grid.bill_per_year == pytest.approx((16 * 0.1 + 8 * 0.3) * 365)
    periods = [(one.hours, one.reserve_soc) for one in design.grid_settings.periods]
    assert periods == [("6:00-22:00", 0.2), ("22:00-6:00", 1)]


def test_the_grid_refills_only_in_the_charge_hours():
    project = house(outages="6-9", charge_hours="2-4")
    assert a_days(project) == pytest.approx([1, 1, 4, 1, 1, 1, 0, 0, 0] + [1] * 15)
    periods = simulate(project).design.grid_settings.periods
    assert [one.hours for one in periods if one.grid_charges] == ["2:00-4:00"]


def test_the_battery_covers_import_above_the_limit_and_is_refilled_below_it():
    assert a_days(house(EVENING_PEAK, peak_limit_kw=2)) == pytest.approx([1] * 18 + [2] * 6)


def test_the_grid_passes_the_limit_once_the_battery_is_empty():
    project = changed(house(EVENING_PEAK, peak_limit_kw=2), "battery", capacity_kwh=3)
    assert a_days(project)[18:] == pytest.approx([2, 3, 2, 2, 2, 1])


def test_the_inverters_losses_count_both_ways():
    inverter = part("inverter", rated_kw=6, efficiency=0.8, charger_efficiency=0.9)
    project = house(reserve_soc={"6-22": 0, "22-6": 1}) | {"inverter": inverter}
    assert sum(a_days(project)) == pytest.approx(24 - 10 * 0.8 + 10 / 0.9)


def test_unlike_banks_are_run_as_one():
    project = house(reserve_soc={"6-22": 0.2, "22-6": 1})
    halves = [project["battery"] | {"name": n, "group": n, "capacity_kwh": 5} for n in "ab"]
    assert a_days(project | {"battery": halves}) == pytest.approx(a_days(project))


def test_prices_by_day_of_the_week_and_by_month():
    hours = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h", tz="UTC")
    rates = [
        {"hours": "7-10", "days": "Mon-Fri", "months": "Jun-Aug", "price_per_kwh": 1.2},
        {"days": "Sun", "price_per_kwh": 0.1},
    ]
    project = house(rates=rates) | {"load": {"series": pd.Series(1.0, hours)}}
    # 2024 has 20 + 23 + 22 weekdays in those months, and 52 Sundays.
    expected = 8784 * 0.2 + 65 * 3 * 1.0 - 52 * 24 * 0.1
    assert simulate(project).design.grid.bill_per_year == pytest.approx(expected)


@pytest.mark.parametrize("year", [2021, 2022, 2023])
def test_a_meters_weekends_meet_the_tariffs_beside_another_years_sun(year):
    hours = pd.date_range(f"{year}-01-01", periods=8760, freq="h", tz="UTC")
    project = with_sun(house(rates={"days": "Mon-Fri", "price_per_kwh": 0}))
    project["load"] = {"series": pd.Series(1.0 * (hours.day_of_week < 5), hours)}
    assert simulate(project).design.grid.alone_bill_per_year == 0


@pytest.mark.parametrize("step", ["h", "15min"])
def test_the_demand_charge_is_on_each_months_highest_import(step):
    times = pd.date_range("2023-01-01", "2023-12-31 23:45", freq=step, tz="Asia/Tokyo")
    load_kw = pd.Series(1.0, times)
    # The first is in March by the site's clock, and in February by UTC, like the second.
    load_kw[["2023-03-01 02:00+09:00", "2023-02-10 12:00+09:00"]] = 5, 3
    project = house(demand_charge_per_kw=7) | {"load": {"series": load_kw}}
    result = size(project | {"site": {"timezone": "Asia/Tokyo"}})
    use = result.best.grid
    assert (use.demand_charge_per_year, use.peak_import_kw) == pytest.approx((7 * (10 + 5 + 3), 5))
    assert [month.peak_import_kw for month in result.best.months[:4]] == pytest.approx([1, 3, 5, 1])
    assert result.by_type[0].npc == pytest.approx(100 + 10 * use.bill_per_year)


def test_a_week_of_data_pays_twelve_demand_charges_a_year():
    week_kw = daily(EVENING_PEAK, 7).set_axis(pd.date_range("2023-02-25", periods=168, freq="h"))
    project = house(demand_charge_per_kw=7) | {"load": {"series": week_kw}}
    assert simulate(project).design.grid.demand_charge_per_year == pytest.approx(12 * 7 * 4)


def test_the_bill_is_itemised_and_set_beside_the_grid_alone():
    charges = {"demand_charge_per_kw": 7, "fixed_charge_per_month": 5, "export_price_per_kwh": 0.05}
    use = simulate(with_sun(house(EVENING_PEAK, peak_limit_kw=2, **charges))).design.grid
    energy, credit = 24 * 365 * 0.2, 12 * 365 * 0.05
    assert (use.energy_charge_per_year, use.export_credit_per_year) == pytest.approx(
        (energy, credit)
    )
    assert (use.demand_charge_per_year, use.fixed_charge_per_year) == pytest.approx((168, 60))
    assert use.bill_per_year == pytest.approx(energy + 168 + 60 - credit)
    assert use.alone_bill_per_year == pytest.approx(30 * 365 * 0.2 + 12 * 7 * 4 + 60)


def test_the_tariff_rises_at_its_own_rate_in_the_search_too():
    project = with_sun(house(escalation_rate=0.1, fixed_charge_per_month=5, reserve_soc=1))
    project["grid"]["export_price_per_kwh"] = 0.05
    project = changed(project, "economics", discount_rate=0.05, escalation_rate=0.02, salvage=False)
    bill = 365 * (18 * 0.2 - 12 * 0.05) + 60
    result = size(project)
    expected = 200 + sum(bill * (1.1 / 1.05) ** year for year in range(1, 11))
    assert (result.best.npc, result.by_type[0].npc) == pytest.approx((expected, expected))
    assert result.best.yearly[3].grid_bill == pytest.approx(bill * 1.1**3)


def test_from_lists_the_search_picks_settings_and_counts_and_proves_them():
    # Each kWh that is moved out of the evening saves 120 in demand charges a year.
    lists = {"peak_limit_kw": [1.5, 2, 3, 6], "reserve_soc": [0, 1], "demand_charge_per_kw": 20}
    project = changed(house(EVENING_PEAK, **lists), "battery", capacity_kwh=1, count={"min": 0})
    result = size(project)
    assert (result.status, result.best.counts) == ("optimal", {"bank": 5})
    assert result.best.grid_settings.peak_limit_kw == 1.5
    assert result.best.npc == pytest.approx(500 + 10 * (30 * 365 * 0.2 + 12 * 20 * 1.5))


@pytest.mark.parametrize(("life_cycles", "reserve_soc"), [(5000, 0), (50, 1)])
def test_the_batterys_wear_counts_in_the_choice(life_cycles, reserve_soc):
    # A cycle saves 10 kWh at 0.2, and takes 0.05 of the one battery's price, or 5 of the other's.
    project = with_sun(house(reserve_soc=[0, 1]))
    best = size(changed(project, "battery", price=250, life_cycles=life_cycles)).best
    assert best.grid_settings.periods[0].reserve_soc == reserve_soc


def arbitrage(**grid):
    project = house(price_per_kwh=BY_TIME_OF_DAY, **grid)
    return changed(project, "battery", capacity_kwh=2, count={"min": 0})


def test_the_best_settings_come_with_their_counts():
    # Eight batteries move all 16 dear kWh of a day into the night, and no design buys for less.
    result = size(arbitrage(reserve_soc="best"))
    assert (result.status, result.best.counts) == ("optimal", {"bank": 8})
    assert result.best.npc == pytest.approx(800 + 24 * 0.1 * 3650)


def test_the_best_limit_is_found_but_is_not_called_optimal():
    # A day takes 30 kWh, so no limit below 1.25 kW can be held.
    project = house(EVENING_PEAK, peak_limit_kw="best", demand_charge_per_kw=20)
    result = size(project)
    assert (result.status, result.best.grid_settings.peak_limit_kw) == ("best_found", 1.3)
    assert result.best.npc * (1 - result.gap) <= 100 + 10 * (30 * 365 * 0.2 + 12 * 20 * 1.25)
    assert "could not try every peak_limit_kw" in "".join(result.warnings)
    assert not any(point.is_proven for point in result.by_type)
    assert simulate(project).design.npc == pytest.approx(result.best.npc)


def test_a_design_that_fails_a_check_still_gets_its_best_settings():
    project = with_sun(house(reserve_soc="best", outages="20-24"))
    project["inverter"] = part("inverter", rated_kw=3, efficiency=1, count=2, max_parallel=1)
    design = simulate(project).design
    assert (design.meets_target, len(design.failed_checks)) == (True, 1)
    assert design.grid.import_kwh_per_year == pytest.approx(8 * 365)


def test_a_connection_without_a_real_limit_changes_neither_the_settings_nor_the_claim():
    # The search counts all that could be exported as a cost, which must not hide the real one.
    keys = {"reserve_soc": "best", "export_price_per_kwh": 0.05, "max_import_kw": 1e6}
    result = size(with_sun(house(**keys)))
    assert result.best.npc == pytest.approx(200 + 3650 * (8 * 0.2 - 2 * 0.05))
    assert result.status == "best_found"


def test_no_design_is_called_impossible_while_other_settings_might_do():
    # Only a battery that works makes more than a quarter of the load renewable.
    project = with_sun(house(reserve_soc="best")) | {"target": {"min_renewable_share": 0.6}}
    assert size(project).best.renewable_share == pytest.approx(16 / 24, abs=0.05)
    assert size(changed(project, "target", min_renewable_share=0.9)).status == "infeasible"


def test_ctrl_c_while_the_settings_are_found_keeps_the_best_design_so_far():
    def interrupt(message):
        if message.startswith("Finding"):
            raise KeyboardInterrupt

    result = skerry.size(skerry.load_project(arbitrage(reserve_soc="best")), progress=interrupt)
    assert (result.status, result.best.meets_target) == ("best_found", True)
    assert "was interrupted" in "".join(result.warnings)


def test_the_best_settings_for_a_plan_in_stages():
    # The 16 dear kWh grow to 21.8 in year 5 and 32 in year 10, and all of them move to the night.
    project = changed(
        arbitrage(reserve_soc="best", max_import_kw=20), "economics", expand_in_years=[5]
    )
    project = changed(project, "load", growth_per_year=0.08)
    result = size(project)
    load_kwh = 8760 * sum(1.08**year for year in range(10))
    assert result.best.npc == pytest.approx(0.1 * load_kwh + 100 * (11 + 5 / 2))
    assert [stage.added for stage in result.best.stages] == [{"bank": 11}, {"bank": 5}]


def test_the_settings_that_are_printed_can_be_typed_in():
    best = size(arbitrage(reserve_soc="best", outages="18-20")).best
    levels = {one.hours: one.reserve_soc for one in best.grid_settings.periods}
    again = simulate(arbitrage(reserve_soc=levels, outages="18-20"), **best.counts).design
    assert (again.npc, again.lpsp) == pytest.approx((best.npc, 0))


def test_a_long_period_from_the_morning_on_is_printed_so_that_it_can_be_typed_in():
    first = simulate(house(reserve_soc={"0-6, 9-24": 0.5, "6-9": 1})).design.grid_settings
    levels = {one.hours: one.reserve_soc for one in first.periods}
    assert simulate(house(reserve_soc=levels)).design.grid_settings == first


def savings_in(result):
    return [
        float(one.replace(",", ""))
        for one in re.findall(r"save at least (\S+)", "".join(result.warnings))
    ]


def test_a_battery_that_only_waits_gets_a_warning_with_the_saving():
    # It could store 10 kWh of the sun each day, at 0.2.
    assert savings_in(simulate(with_sun(house()))) == [7300]
    result = size(with_sun(house()))
    assert (savings_in(result), result.status) == ([7300], "optimal")
    assert "a full battery as the reserve" in result.scope


@pytest.mark.parametrize("project", [house(), with_sun(house(reserve_soc=1))])
def test_no_warning_where_it_is_meant_or_nothing_is_to_be_gained(project):
    assert savings_in(size(project)) == []


TWO_RATES = [
    {"hours": "7-10", "days": "Mon-Fri", "price_per_kwh": 1},
    {"hours": "9-12", "months": "Jun-Aug", "price_per_kwh": 2},
]


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ({"reserve_soc": 0.1}, ["reserve_soc", "0.1", 'min_soc of "bank", 0.2']),
        ({"reserve_soc": {"6-22": 0.1, "22-6": 1}}, ["reserve_soc", "min_soc"]),
        ({"reserve_soc": {"6-22": 0.5}}, ["0:00 twice or not at all"]),
        ({"reserve_soc": 30}, ["reserve_soc", "0.3"]),
        ({"reserve_soc": "lowest"}, ["reserve_soc", '"best"']),
        ({"peak_limit_kw": [3, 7]}, ["peak_limit_kw, 7", "max_import_kw, 6"]),
        ({"charge_hours": "1-3", "outages": "22-6"}, ["charge_hours", "outages"]),
        ({"rates": TWO_RATES}, ["rates 1 and 2", "9:00-10:00", "Monday in June"]),
        ({"rates": [{"price_per_kwh": 1}]}, ["hours, days or months"]),
        ({"max_import_kw": None, "demand_charge_per_kw": 1}, ["demand_charge_per_kw needs max_im"]),
    ],
)
def test_settings_that_contradict_each_other(grid, words):
    message = refused(size, changed(house(**grid), "battery", min_soc=0.2))
    assert [word for word in words if word not in message] == []


def test_a_rate_in_cents_is_questioned():
    result = simulate(house(rates={"hours": "18-20", "price_per_kwh": 32}))
    assert "32 a kWh" in "".join(result.warnings)


def test_a_changed_copy_keeps_the_settings_and_the_rates():
    keys = {"reserve_soc": {"6-22": 0.2, "22-6": 1}, "charge_hours": "22-6", "rates": TWO_RATES[:1]}
    project = skerry.load_project(house(peak_limit_kw=[2, 3], **keys))
    assert project.with_values({"battery.price": 5}).grid == project.grid
    assert skerry.load_project(project.model_dump()).grid == project.grid


def test_the_settings_and_the_bill_show_in_every_output(tmp_path):
    keys = {"reserve_soc": {"6-22": 0.2, "22-6": 1}, "peak_limit_kw": 4, "demand_charge_per_kw": 7}
    write_results(size(house(**keys)), tmp_path)
    report = (tmp_path / "report.html").read_text("utf-8")
    for words in ("22:00-6:00", "Shave peaks at 4 kW", "Demand charge", "the grid alone"):
        assert words in report
    assert ">Fuel<" not in report
    sheets = pd.read_excel(tmp_path / WORKBOOK_NAME, None, engine="openpyxl")
    assert list(sheets["Battery settings"].iloc[:, 1]) == [0.2, 1]
    assert list(sheets["Grid bill"].iloc[:, 1]) == pytest.approx([1752, 336, 2088])
    assert set(sheets["Cash flows"].query("Part == 'grid'")["Kind"]) == {"grid_bill"}
    assert sheets["Years"].filter(like="Fuel").to_numpy().sum() == 0


LOGGED = """
site = { timezone = "UTC" }
battery = { name = "bank", capacity_kwh = 10, count = 1, min_soc = 0, max_c_rate = 9, charge_efficiency = 1, discharge_efficiency = 1, self_discharge_per_day = 0 }
log = { file = "log.csv", delivered = { column = "load", unit = "kW" }, grid_power = { column = "grid", unit = "kW" } }
[grid]
max_import_kw = 6
price_per_kwh = 0.2
"""  # noqa: E501


def test_assess_replays_the_battery_by_its_settings(tmp_path):
    hours = pd.date_range("2023-06-01", periods=96, freq="h", name="time")
    bought_kw = np.tile([1] * 6 + [0] * 8 + [1] * 8 + [6, 4], 4)
    pd.DataFrame({"grid": bought_kw, "load": 1.0}, hours).to_csv(tmp_path / "log.csv")
    path = tmp_path / "project.toml"
    path.write_text(LOGGED + 'reserve_soc = { "6-22" = 0.2, "22-6" = 1 }')
    against = skerry.assess(skerry.load_project(path)).against_design.power["grid"]
    assert (against.expected_kwh, against.rmse_kw) == pytest.approx((96, 0), abs=1e-9)
    run = CliRunner().invoke(app, ["assess", str(path), "--out", str(tmp_path / "out")])
    assert (run.exit_code, "From the grid" in run.output) == (0, True)

    path.write_text(LOGGED + 'reserve_soc = "best"')
    assert (
        "does not say what grid.reserve_soc"
        in skerry.assess(skerry.load_project(path)).warnings[-1]
    )
