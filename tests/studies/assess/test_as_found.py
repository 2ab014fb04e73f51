"""From a log to a project: planted values, a real log, and what the log cannot show."""

import json
import re
import tomllib

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import skerry
from skerry.cli.commands import app
from skerry.reports.files import write_results
from tests.builders import SAND_POINT, part
from tests.studies.assess.planted import GENERATOR_KW, Planted, nameplates, planted_log

NIGHT = (22, 23, 0, 1, 2, 3, 4, 5, 6)


def assessed(project):
    return skerry.assess(skerry.load_project(project))


def as_found_in(folder, project):
    """Return the project as it is read back from its file."""
    write_results(assessed(project), folder)
    return skerry.load_project(folder / "as-found.toml")


@pytest.mark.parametrize(
    ("planted", "minutes"),
    [
        (Planted(), 10),
        (Planted(noise=0.03, start_soc=0.3, stop_soc=0.9), 5),
        (Planted(), 60),
        (Planted(timer=range(18, 20), noise=0.01), 10),
        (Planted(quiet=NIGHT, start_soc=0.5), 10),
        (Planted(charger_kw=2, generator_kw=6), 10),
        (Planted(controller=0.93), 15),
    ],
)
def test_each_planted_value_is_found_within_5_percent(planted, minutes, tmp_path):
    more = {"controller": {"name": "mppt", "rated_kw": 4}} if planted.controller < 1 else {}
    project = as_found_in(tmp_path, nameplates(planted_log(planted, minutes=minutes), **more))
    (pv,), (bank,), (inverter,) = project.pv, project.battery, project.inverter
    (diesel,) = project.generator
    found = {
        "losses": pv.losses,
        "capacity_kwh": bank.owned * bank.capacity_kwh,
        "one_way": bank.charge_efficiency,
        "efficiency": inverter.efficiency,
        "idle_w": inverter.idle_w,
        "charger_efficiency": inverter.charger_efficiency,
        "charger_kw": inverter.charger_kw or inverter.rated_kw,
        "controller": project.controller[0].efficiency if more else 1,
        "generator_kw": GENERATOR_KW * diesel.max_load,
        "start_soc": diesel.start_soc[0],
        "stop_soc": diesel.charge_to_soc[0],
    }
    assert found == pytest.approx({key: getattr(planted, key) for key in found}, rel=0.05)
    assert diesel.strategy == ("cycle_charging",)
    assert diesel.run_hours == (((1080, 1200),) if planted.timer else None)
    quiet = {minute // 60 for a, b in diesel.quiet_hours or () for minute in range(a, b)}
    assert quiet == set(planted.quiet)


def test_the_written_project_replays_as_the_report_says(tmp_path):
    log = planted_log(Planted())
    result = assessed(nameplates(log))
    write_results(result, tmp_path)
    flows = skerry.simulate(skerry.load_project(tmp_path)).design.flows
    parts = result.as_found.fitted, result.as_found.checked
    assert sum(one.days for one in parts) == pytest.approx(120, abs=0.01)
    simulated_kwh = flows["generated_diesel_kw"].sum() / 6
    assert simulated_kwh == pytest.approx(sum(p.generator_kwh.replayed for p in parts), rel=0.01)
    assert simulated_kwh == pytest.approx(log["generator"].sum() / 6, rel=0.02)
    # The model gives what the full battery turned away.
    assert flows["generated_array_kw"].sum() > 1.01 * log["pv"].sum()
    assert "How well the as-found project replays" in (tmp_path / "report.html").read_text()


def test_the_part_that_is_checked_has_no_say_in_the_values():
    log = planted_log(Planted())
    is_third_week = np.arange(len(log)) // (7 * 144) % 3 == 2
    spoiled = log.copy()
    spoiled.loc[is_third_week, "generator"] *= 1.5
    spoiled.loc[is_third_week, "battery"] *= 0.7
    plain, other = (assessed(nameplates(one)).as_found for one in (log, spoiled))
    assert [one.value for one in other.values] == [one.value for one in plain.values]
    energy = other.checked.generator_kwh
    assert energy.replayed / energy.logged == pytest.approx(1 / 1.5, rel=0.05)


def test_it_sizes_as_it_is_with_the_prices_that_it_lacked_as_placeholders(tmp_path):
    project = as_found_in(tmp_path, nameplates(planted_log(Planted(), days=30, minutes=60)))
    result = skerry.size(project, curves=False)
    assert result.status == "optimal"
    assert result.baseline.design.counts == {"array": 10, "bank": 2, "inverter": 1, "diesel": 1}
    assert all(one.is_placeholder for one in result.best.parts)


def test_a_value_that_the_log_cannot_show_stays_and_is_named(tmp_path):
    project = nameplates(planted_log(Planted(), days=30))
    del project["log"]["soc"], project["log"]["poa"]
    project["battery"] |= {"min_soc": 0.25}
    found = as_found_in(tmp_path, project)
    assert (found.battery[0].capacity_kwh, found.battery[0].min_soc) == (12, 0.25)
    text = (tmp_path / "as-found.toml").read_text()
    assert re.search(r"capacity_kwh = 12.0  # Not shown, so it stays\. It takes", text)
    assert re.search(r"efficiency = 0.87  # Sure\. The slope", text)
    assert "lacks what a full battery turned away" in text


def test_a_load_that_never_varies_does_not_tell_the_idle_draw():
    log = planted_log(Planted(), days=20)
    is_running = log["generator"] > 0
    log.loc[~is_running, "battery"] += (log["load"] - 0.5) / 0.87
    log.loc[~is_running, "load"] = 0.5
    result = assessed(nameplates(log))
    values = {one.key: one for one in result.as_found.values}
    assert values["idle_w"].certainty == "not shown"
    assert values["efficiency"].value == pytest.approx(0.5 / (0.5 / 0.87 + 0.055), abs=0.002)


def test_a_parts_age_is_not_counted_twice(tmp_path):
    project = nameplates(planted_log(Planted(), days=30))
    project["pv"] |= {"owned": 10, "age_years": 10, "degradation_per_year": 0.01, "life_years": 25}
    project["battery"] |= {"owned": 2, "age_years": 5, "life_years": 10}
    project["battery"] |= {"end_of_life_capacity": 0.8}
    found = as_found_in(tmp_path, project)
    assert (1 - found.pv[0].losses) * 0.99**10 == pytest.approx(0.78, abs=0.003)
    assert 2 * found.battery[0].capacity_kwh * 0.9 == pytest.approx(18, rel=0.01)


def test_a_projects_own_weather_stays_and_its_files_are_found_from_the_new_folder(tmp_path):
    (tmp_path / "sun.csv").write_bytes(SAND_POINT.read_bytes())
    rng = np.random.default_rng(0)
    truth = {
        "weather": {"file": str(tmp_path / "sun.csv")},
        "load": {"series": pd.Series(rng.uniform(0.2, 1, 8760))},
        "pv": part("array", rated_kw=0.4, count=14, losses=0.25, tilt_deg=50),
        "battery": part("bank", capacity_kwh=15, count=1),
        "inverter": part("inverter", rated_kw=5, count=1),
        "generator": part("diesel", rated_kw=5, count=1, fuel_l_per_kwh=0.3, fuel_price=1),
    }
    truth["generator"] |= {"start_soc": 0.45, "min_load": 0.3}
    flows = skerry.simulate(skerry.load_project(truth)).design.flows
    log = pd.DataFrame(
        {
            "pv_dc": (flows["generated_array_kw"] - flows["excess_kw"]).clip(lower=0),
            "generator_power": flows["generated_diesel_kw"],
            "battery_power": flows["battery_charge_kw"] - flows["battery_discharge_kw"],
            "delivered": flows["served_kw"],
        }
    )
    channels = {name: {"column": name, "unit": "kW"} for name in log}
    stated = truth | {"log": {"file": log.assign(soc=flows["soc"]), "soc": "soc", **channels}}
    stated["pv"] = truth["pv"] | {"losses": 0.1}
    stated["generator"] = part("diesel", rated_kw=5, count=1, fuel_l_per_kwh=0.3, fuel_price=1)
    found = as_found_in(tmp_path / "out", stated)
    assert found.weather.file == "../sun.csv"
    assert (found.pv[0].losses, found.pv[0].tilt_deg) == (pytest.approx(0.25, abs=0.002), 50)
    diesel = found.generator[0]
    assert (diesel.strategy, diesel.min_load, diesel.max_load) == (("load_following",), 0.3, 1)
    assert diesel.start_soc[0] == pytest.approx(0.45, abs=0.005)


def test_the_studer_logs_generator_is_replayed(shared, tmp_path):
    arguments = ["assess", str(shared / "cases/measured/studer.toml"), "--out", str(tmp_path)]
    result = json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)
    measured = pd.read_csv(shared / "data/monitoring/studer_off_grid_188d.csv").sum(
        numeric_only=True
    )
    use = skerry.simulate(skerry.load_project(tmp_path)).design.generator
    assert use.kwh_per_year * 188 / 365 == pytest.approx(measured["generator_kw"] / 6, rel=0.1)
    assert use.hours_per_year * 188 / 365 == pytest.approx(measured["generator_on"] / 6, rel=0.25)
    parts = result["as_found"]["fitted"], result["as_found"]["checked"]
    logged_hours = sum(one["generator_hours"]["logged"] for one in parts)
    assert logged_hours == pytest.approx(measured["generator_on"] / 6, rel=0.05)
    # Its gauge gives 14 to 28 kWh on different nights, so the log does not show the capacity.
    assert [one["part"] for one in result["findings"]] == ["inverter"] * 2


def test_a_capacity_is_blamed_only_where_deep_discharges_agree():
    log = planted_log(Planted(), days=30)

    def is_blamed(own):
        return any("holds about" in one.text for one in assessed(nameplates(own)).findings)

    assert is_blamed(log)
    drifting = 100 - (100 - log["soc"]) * np.repeat(np.resize([1.3, 1.3, 0.8, 0.8], 30), 144)
    assert not is_blamed(log.assign(soc=drifting))
    shallow = log.assign(soc=100 - (100 - log["soc"]) / 10, battery=log["battery"] / 10)
    assert not is_blamed(shallow)


@pytest.mark.parametrize("knows_the_other_flows", [True, False])
def test_a_steady_standby_load_is_not_a_stuck_meter(knows_the_other_flows):
    log = planted_log(Planted(), days=30)
    away = slice("2023-01-10", "2023-01-19")
    empty_house = log.copy()
    empty_house.loc[away, ["load", "generator"]] = 0.12, 0
    empty_house.loc[away, "battery"] = empty_house.loc[away, "pv"] - 0.12 / 0.87 - 0.055
    stuck_meter = log.copy()
    stuck_meter.loc[away, "load"] = 0.12 if knows_the_other_flows else 0.7

    def stuck_hours(own):
        project = nameplates(own)
        if not knows_the_other_flows:
            del project["log"]["battery_power"]
        return assessed(project).quality["delivered"].stuck_hours

    assert stuck_hours(empty_house) == 0
    assert stuck_hours(stuck_meter) == pytest.approx(240, abs=0.2)


def test_names_stay_text_and_the_assessed_project_is_still_its_folders_own(tmp_path):
    planted_log(Planted(), days=8, minutes=60).to_csv(tmp_path / "log.csv")
    name = 'roof "A" \\ #1'
    (tmp_path / "site.toml").write_text(
        f"[[pv]]\nname = '{name}'\nrated_kw = 4\ncount = 1\n"
        '[log]\nfile = "log.csv"\npv_dc = { column = "pv", unit = "kW" }\n'
        'delivered = { column = "load", unit = "kW" }\n'
    )
    for _ in range(2):
        outcome = CliRunner().invoke(app, ["assess", str(tmp_path), "--out", str(tmp_path)])
        assert outcome.exit_code == 0
    assert tomllib.loads((tmp_path / "as-found.toml").read_text())["pv"][0]["name"] == name


def test_a_log_without_a_load_makes_no_project():
    project = nameplates(planted_log(Planted(), days=3))
    del project["log"]["delivered"]
    result = assessed(project)
    assert result.as_found is None
    assert "There is no as-found project, because no load is logged or given." in result.assumptions


def found_in(project):
    return {one.key: one.value for one in assessed(project).as_found.values}


def test_a_coarse_counter_does_not_flatten_the_inverters_line():
    log = planted_log(Planted(), days=60)
    project = nameplates(log.assign(load=(log["load"].cumsum() / 6).round(1)))
    project["log"]["delivered"] = {"column": "load", "unit": "kWh", "counter": True}
    found = found_in(project)
    assert found["efficiency"] == pytest.approx(0.87, rel=0.02)
    assert found["idle_w"] == pytest.approx(55, rel=0.2)


def test_a_charge_that_is_logged_as_an_hours_mean_still_shows_the_capacity():
    hourly = planted_log(Planted(), days=60, minutes=5).resample("h").mean()
    found = found_in(nameplates(hourly))
    assert (found["capacity_kwh"], found["max_load"]) == pytest.approx((9, 0.6), rel=0.03)


def test_a_timer_in_the_morning_is_no_long_night_of_quiet_hours():
    found = found_in(nameplates(planted_log(Planted(timer=range(6, 8), start_soc=0.25), days=60)))
    assert (found["run_hours"], found["quiet_hours"]) == ("6:00-8:00", None)


def test_two_banks_without_groups_are_both_kept(tmp_path):
    banks = [{"name": name, "capacity_kwh": 12, "count": 1} for name in ("old", "older")]
    found = as_found_in(tmp_path, nameplates(planted_log(Planted(), days=30), battery=banks))
    assert [one.capacity_kwh for one in found.battery] == pytest.approx([9, 9], rel=0.01)
    assert found.generator[0].start_soc[0] == pytest.approx(0.4, rel=0.05)
    counts = skerry.simulate(found).design.counts
    assert (counts["old"], counts["older"]) == (1, 1)


def test_a_poor_replay_gets_a_warning():
    project = nameplates(planted_log(Planted(), days=30))
    assert "replays the log poorly" not in " ".join(assessed(project).warnings)
    del project["inverter"]
    assert "replays the log poorly" in " ".join(assessed(project).warnings)


def test_a_price_lists_parts_are_not_installed(tmp_path):
    (tmp_path / "list.csv").write_text("Name,Kind,Price,Capacity (kWh)\nRack,battery,900,5\n")
    offer = {"file": tmp_path / "list.csv", "life_years": 10}
    found = as_found_in(tmp_path, nameplates(planted_log(Planted(), days=8), price_list=offer))
    assert [one.name for one in found.battery] == ["bank"]
