"""A weak grid, and sources on the AC side, worked by hand."""

import numpy as np
import pandas as pd
import pytest

import skerry
from skerry.reports.files import WORKBOOK_NAME, write_results
from tests.builders import changed, daily, day_and_night, part, refused, simulate, size

GRID = {"max_import_kw": 3, "price_per_kwh": 0.2, "outages": "18-02"}
INVERTER = part("inverter", rated_kw=1, efficiency=0.8)


def backup(**keys):
    project = day_and_night(grid=GRID | keys)
    del project["pv"]
    return project


def test_a_battery_alone_bridges_the_cuts():
    result = size(backup())
    assert (result.status, result.best.counts) == ("optimal", {"battery": 8})
    expected = {
        "import_kwh_per_year": 8760, "export_kwh_per_year": 0, "bill_per_year": 1752,
        "outage_hours_per_year": 2920, "alone_bill_per_year": 1168, "alone_lpsp": 1 / 3,
    }  # fmt: skip
    assert {key: getattr(result.best.grid, key) for key in expected} == pytest.approx(expected)
    assert result.best.npc == pytest.approx(800 + 17_520)
    assert list(result.best.flows["grid_import_kw"].iloc[:8]) == pytest.approx(
        [0, 0, 3, 3, 3, 3, 1, 1]
    )
    assert result.best.renewable_share == 0


def test_a_connection_that_is_too_weak_to_refill_the_battery():
    # Sixteen hours at 1.25 kW give 20 of the day's 24 kWh.
    assert simulate(backup(max_import_kw=1.25), battery=50).design.lpsp == pytest.approx(1 / 6)
    assert size(backup(max_import_kw=1.25)).status == "infeasible"


def test_charging_from_the_grid_bears_both_losses():
    project = backup() | {"inverter": INVERTER | {"charger_efficiency": 0.9}}
    best = size(project).best
    assert best.counts == {"battery": 10, "inverter": 1}
    assert best.grid.import_kwh_per_year == pytest.approx((16 + 8 / 0.8 / 0.9) * 365)


def test_a_tariff_by_time_of_day():
    expected = (5 * 0.1 + 8 * 0.1 + 11 * 0.3) * 365  # the refill ends at 06:00
    for tariff in ({"7-23": 0.3, "23-7": 0.1}, [0.1] * 7 + [0.3] * 16 + [0.1]):
        use = simulate(backup(price_per_kwh=tariff), battery=8).design.grid
        assert use.bill_per_year == pytest.approx(expected)


@pytest.mark.parametrize(("price", "modules"), [(8700, 1), (8800, 0)])
def test_pv_is_bought_where_it_is_cheaper_than_the_grid(price, modules):
    # A module saves 12 kWh a day at 0.2, which is 8,760 in ten years.
    project = day_and_night(grid={"max_import_kw": 3, "price_per_kwh": 0.2})
    result = size(changed(project, "pv", price=price))
    assert (result.status, result.best.counts) == ("optimal", {"pv": modules, "battery": 0})


def test_exports_earn_up_to_their_limit():
    grid = {"max_import_kw": 5, "max_export_kw": 2, "price_per_kwh": 0.2}
    result = size(day_and_night(grid=grid | {"export_price_per_kwh": 0.15}))
    assert (result.status, result.best.counts) == ("optimal", {"pv": 3, "battery": 0})
    assert result.best.grid.export_kwh_per_year == pytest.approx(24 * 365)
    assert result.best.npc == pytest.approx(300 + (12 * 0.2 - 24 * 0.15) * 3650)


def test_the_grid_may_be_all_that_is_needed():
    grid = {"max_import_kw": 3, "price_per_kwh": 0.2}
    result = size({"load": {"daily_profile_kw": 1}, "grid": grid})
    assert (result.status, result.best.lcoe) == ("optimal", pytest.approx(0.2))


def test_a_generator_runs_only_in_the_cuts():
    diesel = part("diesel", rated_kw=2, fuel_l_per_kwh=0.3, fuel_price=1, count=1)
    design = simulate(backup() | {"generator": diesel}, battery=3).design
    assert design.generator.kwh_per_year == pytest.approx(5 * 365)


def test_outages_from_a_column(tmp_path):
    is_off = daily([1, 1] + [0] * 16 + [1] * 6).rename("off")
    is_off.to_csv(tmp_path / "cuts.csv", index=False)
    assert size(backup(outages={"file": tmp_path / "cuts.csv"})).best.counts == {"battery": 8}
    (is_off * 230).to_csv(tmp_path / "cuts.csv", index=False)
    message = refused(size, backup(outages={"file": tmp_path / "cuts.csv"}))
    assert all(word in message for word in ("cuts.csv", "line 2", "neither 0 nor 1"))


def test_outages_from_statistics():
    def cuts(seed):
        outages = {"hours_per_day": 6, "mean_hours": 3, "seed": seed}
        flows = simulate(backup(outages=outages), battery=0).design.flows
        return flows["grid_import_kw"].to_numpy() == 0

    is_off = cuts(1)
    assert (is_off.sum(), (is_off & ~np.roll(is_off, 1)).sum()) == (6 * 365, 2 * 365)
    assert (cuts(1) == is_off).all()
    assert (cuts(2) != is_off).any()


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ({"max_import_kw": 3}, "price_per_kwh"),
        ({"outages": "18-02"}, "max_import_kw"),
        (GRID | {"price_per_kwh": {"7-23": 0.3}}, "0:00 twice or not at all"),
        (GRID | {"price_per_kwh": [0.1, 0.2]}, "2 values"),
        (GRID | {"outages": {"hours_per_day": 25, "mean_hours": 1}}, "hours_per_day"),
        (GRID | {"max_export_kw": 1}, "export_price_per_kwh"),
        (GRID | {"extension_cost_per_km": 1}, "max_import_kw"),
    ],
)
def test_a_grid_that_makes_no_sense(grid, words):
    assert words in refused(size, day_and_night(grid=grid))


def coupled():
    inverter = INVERTER | {"rated_kw": 2, "charger_efficiency": 0.9}
    return changed(day_and_night(inverter=inverter), "pv", bus="ac")


def test_a_source_on_the_ac_side_serves_the_load_without_loss():
    # By day 1 kW goes to the load. The night takes 15 kWh from the bank, and so 15 / 0.9 from PV.
    design = simulate(coupled(), pv=3, battery=15, inverter=2).design
    assert (design.lpsp, design.energy_kwh.excess) == pytest.approx((0, (24 - 15 / 0.9) * 365))


def test_the_inverters_must_be_as_large_as_the_sources_that_they_control():
    assert size(coupled()).best.counts == {"pv": 3, "battery": 15, "inverter": 2}
    [check] = simulate(coupled(), pv=3, battery=15, inverter=1).design.failed_checks
    assert check.name == "ac_coupling"


def test_a_log_with_a_grid():
    hours = pd.date_range("2023-06-01", periods=96, freq="h", name="time")
    bought = daily([0, 0, 3, 3, 3, 3] + [1] * 12 + [0] * 6, 4)
    frame = pd.DataFrame({"bought": bought, "load": 1.0}).set_axis(hours)
    log = {"file": frame, "delivered": {"column": "load", "unit": "kW"}}
    log["grid_power"] = {"column": "bought", "unit": "kW"}
    project = changed(backup(), "battery", count=8) | {"log": log}
    against = skerry.assess(skerry.load_project(project)).against_design.power["grid"]
    assert (against.expected_kwh, against.rmse_kw) == pytest.approx((96, 0), abs=1e-9)


def test_the_grid_shows_in_every_output(tmp_path):
    result = size(day_and_night(grid=GRID | {"export_price_per_kwh": 0.01}))
    write_results(result, tmp_path)
    assert "the grid alone" in (tmp_path / "report.html").read_text()
    assert "grid_export_kw" in pd.read_csv(tmp_path / "flows.csv")
    bill = next(iter(pd.read_excel(tmp_path / WORKBOOK_NAME, None, engine="openpyxl").values()))
    assert "grid" in bill.to_numpy()
