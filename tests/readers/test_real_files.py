"""Public files, as people download them, against totals computed independently."""

import csv

import numpy as np
import pytest

import skerry
from tests.builders import daily, east_face, east_kwh, part, refused, simulate

WEATHER_KEYS = {
    "latitude": "latitude",
    "longitude": "longitude",
    "step_min": "step_minutes",
    "mean_wind_m_s": "mean_wind_m_s",
    "mean_temp_c": "mean_temp_c",
}


@pytest.fixture(scope="module")
def expected(shared):
    with (shared / "data/EXPECTED.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return lambda kind: [(shared / "data" / r["file"], r) for r in rows if r["kind"] == kind]


def test_weather(expected):
    assert len(expected("weather")) > 25
    for path, row in expected("weather"):
        if "chicago" in path.name:
            assert "no usable columns" in refused(skerry.inspect, path)
            assert "no usable columns" in refused(east_kwh, path)
            continue
        found = skerry.inspect(path).to_dict()
        wanted = {key: float(row[column]) for column, key in WEATHER_KEYS.items() if row[column]}
        if total := row["whole_file_kwh_m2"] or row["annual_kwh_m2"]:
            wanted[f"{row['irradiation_type'][:3].lower()}_kwh_m2"] = float(total)
        if row["wind_height_m"].isdigit():
            wanted["wind_height_m"] = float(row["wind_height_m"])
        if "electricity sum" in row["note"]:
            assert found["total_kwh"] == pytest.approx(float(row["note"].split()[2]), abs=0.006)
        assert {key: found[key] for key in wanted} == pytest.approx(wanted, abs=0.001), path.name
        # The typical year for 45°N 8°E really has no light on 17 and 18 May.
        flawed = ("malta", "ukraine", "argentina", "pvgis_tmy_45n")
        is_whole = not any(word in path.name for word in flawed)
        assert bool(found["warnings"]) != is_whole, path.name


def test_loads(expected):
    assert len(expected("load")) == 4
    for path, row in expected("load"):
        column = skerry.inspect(path).facts["columns"][0]
        totals = [float(row["total_kwh"]), float(row["peak_kw"])]
        assert [column["total_kwh_if_kw"], column["max"]] == pytest.approx(totals, abs=0.001)
        output = daily([1] * 24, 366 if "ausgrid" in path.name else 365)
        project = {
            "site": {"timezone": "Australia/Sydney" if "ausgrid" in path.name else "Europe/Paris"},
            "load": {"series": {"file": path, "column": column["position"], "unit": "kW"}},
            "pv": part("pv", rated_kw=1, output=output, count=1),
        }
        design = simulate(project).design
        # Ouessant has one hour twice, at 1,092 kW, and lacks one between 697 and 609.167 kW.
        totals[0] += ((697 + 609.166667) / 2 - 1092) * ("ouessant" in path.name)
        found = [design.energy_kwh.load, design.flows["load_kw"].max()]
        assert found == pytest.approx(totals, abs=0.001), path.name


def test_turbines(expected, sand_point):
    assert len(expected("wind_turbines")) == 7
    for path, row in expected("wind_turbines"):
        facts = skerry.inspect(path).facts
        words = row["note"].split()
        assert [
            facts[key] for key in ("rows", "peak_kw", "min_speed_m_s", "max_speed_m_s", "min_kw")
        ] == [float(cell) for cell in (row["rows"], row["peak_kw"], words[1], words[3], words[7])]
        wind = part("wind", rated_kw=facts["peak_kw"], hub_height_m=10, power_curve=path, count=1)
        project = {"weather": {"file": sand_point}, "load": {"daily_profile_kw": 1}, "wind": wind}
        points = np.loadtxt(path, delimiter=",", skiprows=1)
        by_lines_kwh = np.interp(sand_point.wind_speed, points[:, 0], points[:, 1]).clip(0).sum()
        found_kwh = simulate(project).design.energy_kwh.generated["wind"]
        assert found_kwh == pytest.approx(by_lines_kwh, rel=0.015)


@pytest.mark.parametrize(("azimuth_deg", "kwh"), [(90, 1212), (180, 1631), (270, 1244)])
def test_the_three_pvgis_files_agree(shared, azimuth_deg, kwh):
    paths = [shared / f"data/weather/pvgis_tmy_45n_8e.{kind}" for kind in ("csv", "json", "epw")]
    yields = [east_kwh(path, azimuth_deg=azimuth_deg) for path in paths]
    assert yields == pytest.approx([kwh] * 3, rel=0.005)
    assert max(yields) / min(yields) < 1.003


@pytest.mark.parametrize(
    ("name", "kwh_m2", "years"),
    [
        ("nasa_power_hourly_malta_2025_2026.csv", 1894.224, [2025]),
        ("openmeteo_denmark_2023_h2integrate.csv", 1084.095, [2023]),
        ("nasa_power_hourly_ukraine_33days.csv", 171.578 * 365 / 33, [2025]),
        ("pvgis_hourly_andalusia_2023.csv", 1951.791, [2023]),
        ("nsrdb_california_200[3-5].csv", (1892.836 + 1948.002 + 1854.968) / 3, [2003, 2004, 2005]),
    ],
)
def test_a_flat_module_gets_the_global_light_of_the_years_used(shared, name, kwh_m2, years):
    flat = part("pv", rated_kw=1, tilt_deg=0, temp_coefficient_per_c=0, losses=0, count=1)
    design = east_face({"file": list((shared / "data/weather").glob(name))}, pv=flat).design
    assert design.energy_kwh.generated["pv"] == pytest.approx(kwh_m2, rel=0.004)
    assert [one.year for one in design.years] == years


def test_two_plants_in_one_log(shared):
    (warning,) = skerry.inspect(shared / "data/monitoring/pvops_plants_hourly.csv").warnings
    assert 'set where = { "randid" = "R15" }' in warning


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_the_power_in_a_pvgis_series(shared, kind):
    output = {"file": shared / f"data/weather/pvgis_hourly_aachen_2020.{kind}", "column": "P"}
    pv = part("pv", rated_kw=20, output=output, count=1)
    design = simulate({"load": {"daily_profile_kw": 1}, "pv": pv}).design
    assert design.energy_kwh.generated["pv"] == pytest.approx(22840.90, abs=0.01)
