"""Roofs, snow, the skyline, the battery's surroundings, and the stress table."""

import json
import math
import tomllib

import numpy as np
import pandas as pd
import pvlib
import pytest

from skerry.common.errors import Notes
from skerry.project.parts.pv import HorizonFile
from skerry.readers.horizon import read_horizon
from tests.builders import LOSSLESS, changed, daily, day_and_night, part, refused, simulate, size

HOURS = pd.date_range("2001-01-01", periods=8760, freq="h", tz="UTC")
NOON = daily([0] * 10 + [400] * 4 + [0] * 10).to_numpy()
SAND_POINT = {"latitude": 55.317, "longitude": -160.517}


def array(weather, site=None, **keys):
    pv = part("pv", rated_kw=1, count=1, **{"tilt_deg": 30, "losses": 0} | keys)
    site = site or {"latitude": 10, "longitude": 0, "timezone": "UTC"}
    weather = weather if isinstance(weather, dict) else {"file": weather}
    return simulate({"site": site, "weather": weather, "load": {"daily_profile_kw": 1}, "pv": pv})


def output_kw(weather, site=None, **keys):
    return array(weather, site, **keys).design.flows["generated_pv_kw"].to_numpy()


def overcast(temp_c=25.0, **columns):
    columns = {"ghi": NOON, "dhi": NOON, "dni": 0.0, "temp_air": temp_c} | columns
    return pd.DataFrame(columns, HOURS)


def test_two_roofs_are_used_together_each_within_its_limit():
    project = day_and_night()
    morning, evening = daily([0] * 6 + [1] * 6 + [0] * 12), daily([0] * 12 + [1] * 6 + [0] * 6)
    east = project["pv"] | {"name": "east", "output": morning, "count": {"max": 3}, "price": 90}
    west = project["pv"] | {"name": "west", "output": evening, "count": {"max": 3}}
    assert size(project | {"pv": [east, west]}).status == "infeasible"
    both = project | {"pv": [east | {"group": "a"}, west | {"group": "b"}]}
    assert size(both).best.counts == {"east": 3, "west": 1, "battery": 12}
    assert simulate(both, east=2, west=2, battery=12).design.lpsp == pytest.approx(0, abs=1e-9)


def test_the_search_picks_the_tilt_that_is_cheapest_alone(sand_point):
    def sized(tilt_deg):
        pv = part("pv", rated_kw=0.2, tilt_deg=tilt_deg)
        weather = {"site": SAND_POINT, "weather": {"file": sand_point}}
        return size(day_and_night(pv=pv, target={"max_lpsp": 0.05}, **weather)).best

    each = {tilt: sized(tilt).npc for tilt in (0, 60, 90)}
    best = sized(list(each))
    assert best.npc == each[best.parts[0].settings["tilt_deg"]] == min(each.values()) < each[0]


def test_losses_and_albedo_by_month():
    plain, keys = overcast(), {"temp_coefficient_per_c": 0, "tilt_deg": 90}
    found = output_kw(plain, losses=[0.5] + [0] * 11, albedo=[0] * 11 + [0.8], **keys)
    # A wall sees half of the sky and half of the ground.
    assert found[[12, 24 * 40 + 12, -12]] == pytest.approx([0.1, 0.2, 0.36])
    assert "12" in refused(array, plain, losses=[0.1, 0.2])
    assert "Write 0.1 for 10%" in refused(array, plain, losses=[10] * 12)


def test_reflection_dim_light_and_wind(sand_point):
    flat = {"tilt_deg": 0, "temp_coefficient_per_c": 0}
    dim = output_kw(overcast(), low_light=True, **flat)[12]
    assert dim == pytest.approx(
        0.4 * (1 - 0.006756 * math.log(0.4) - 0.016444 * math.log(0.4) ** 2)
    )
    # An even sky acts like a beam at about 60° (Brandemuehl and Beckman).
    at_60 = pvlib.iam.physical(59.7, n_ar=1.29)
    assert output_kw(overcast(), reflection=True, **flat)[12] == pytest.approx(
        0.4 * at_60, rel=0.015
    )
    windy = output_kw(overcast(wind_speed=5.0), tilt_deg=0, wind_cooling=True)[12]
    rise_c = 400 * 25 / 800 * (1 - 0.19 / 0.9) * 9.5 / (5.7 + 3.8 * 0.51 * 5)
    assert windy == pytest.approx(0.4 * (1 - 0.004 * rise_c))
    assert "has no wind" in refused(array, overcast(), wind_cooling=True)


def test_a_skyline_hides_the_sun_and_part_of_the_sky(sand_point):
    flat = {"tilt_deg": 0, "temp_coefficient_per_c": 0}
    walled = output_kw(overcast(), horizon_deg=[30], **flat)[12]
    assert walled == pytest.approx(0.4 * math.cos(math.radians(30)) ** 2, rel=1e-3)
    free, east = (output_kw(sand_point, SAND_POINT, horizon_deg=h, **flat) for h in ([0], [90, 0]))
    sun = pvlib.solarposition.get_solarposition(
        sand_point.index + pd.Timedelta("30min"), **SAND_POINT
    )
    is_clear = sand_point.dni.to_numpy() > 600
    assert (east < 0.25 * free)[is_clear & (sun.azimuth < 178)].all()
    assert (east > 0.75 * free)[is_clear & (sun.azimuth > 182) & (sun.elevation > 15)].all()


def test_pvgis_counts_its_horizon_from_the_south(sand_point, tmp_path):
    points = [(a, 20.0 * (-180 < a < 0)) for a in np.arange(-180, 181, 7.5).tolist()]
    rows = "\n".join(f"{a}\t\t{h}\t\t-180.0\t\t0.0\t\t-180.0\t\t0.0" for a, h in points)
    names = "A\t\tH_hor\t\tA_sun(w)\t\tH_sun(w)\t\tA_sun(s)\t\tH_sun(s)"
    texts = {
        "a.csv": f"Latitude (deg.): 55.317\nLongitude (deg.): -160.517\n\n{names}\n{rows}\n\n"
        "A: Azimuth (0 = S, 90 = W, -90 = E) (degree)\nH_hor: Horizon height (degree)\n",
        "b.json": json.dumps(
            {"outputs": {"horizon_profile": [{"A": a, "H_hor": h} for a, h in points]}}
        ),
        "d.csv": "Azimuth,Height\n" + "\n".join(f"{a + 180},{h}" for a, h in points),
        "c.txt": "\n".join(str(h) for _, h in points[:-1]),
        "e.txt": ",".join(str(h) for _, h in points[:-1]),
        "f.csv": "".join(f"{a};{20 * (-180 < a < 0)}\n" for a in range(-180, 181)),
        "g.csv": "horizon_elevation,horizon_azimuth\n"
        + "\n".join(f"{h},{a + 180}" for a, h in points),
        "h.csv": "No.,Azimuth (°),Elevation (°)\n"
        + "\n".join(f"{n},{a},{h}" for n, (a, h) in enumerate(points)),
        "i.csv": rows,
        "j.csv": "Azimuth (0=South),Height\n" + "\n".join(f"{a % 360}°,{h}°" for a, h in points),
        "k.csv": "Azimuth (0=N),Height\n" + "\n".join(f"{a % 360 - 180},{h}" for a, h in points),
    }
    east, west = (
        output_kw(sand_point, SAND_POINT, horizon_deg=h, azimuth_deg=90).sum()
        for h in ([20, 0], [0, 20])
    )
    assert east < 0.95 * west
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
        found = output_kw(sand_point, SAND_POINT, horizon_deg=str(tmp_path / name), azimuth_deg=90)
        assert found.sum() == pytest.approx(east, rel=0.01)
    for text, words in (("Height\n10\n120\n5", "line 3"), ("Height (m)\n10\n20\n5", '"m" is not')):
        (tmp_path / name).write_text(text)
        assert words in refused(array, sand_point, SAND_POINT, horizon_deg=str(tmp_path / name))


def test_a_skyline_of_one_tree_is_questioned(tmp_path):
    (file := tmp_path / "horizon.csv").write_text("Azimuth,Height\n100,40\n110,45\n120,40")
    read_horizon(file, HorizonFile(file=file.name), notes := Notes())
    assert "has no point for 340° of the skyline" in notes.warnings[0]


def test_a_plain_horizon_holds_points_from_due_north(tmp_path):
    (file := tmp_path / "horizon.txt").write_text("0\n18\n0\n0")
    by_degree = read_horizon(file, HorizonFile(file=file.name), Notes())
    # It rises by 0.2° in each degree to due east, and falls likewise to due south.
    assert [by_degree[n] for n in (44, 89, 90, 135, 180)] == pytest.approx(
        [8.9, 17.9, 17.9, 8.9, 0]
    )


def snowy():
    """It falls on 11 January, and lies in a hard frost until a thaw on the 21st."""
    days = HOURS.day_of_year
    depth_cm = np.where((days > 10) & (days < 40), 20.0, 0.0)
    return overcast(np.where(days < 21, -20.0, 5.0), snow_depth=depth_cm)


def test_snow_lies_until_it_slides_or_is_cleared():
    def dark_days(**keys):
        return (np.flatnonzero(output_kw(snowy(), **keys)[12::24] == 0) + 1).tolist()

    assert dark_days() == []
    assert dark_days(snow="slides") == list(range(11, 21))
    assert dark_days(snow="cleared") == [11, 12]
    assert dark_days(snow="cleared", snow_cleared_after_days=4) == [11, 12, 13, 14]


@pytest.mark.parametrize(("keys", "is_clear"), [({}, False), ({"snow_slide_rate": 0.6}, True)])
def test_snow_slides_faster_off_a_ground_rack(keys, is_clear):
    # It thaws from 9:00 on the 21st. At 30°, half the slope is clear after 1 / rate hours.
    weather = snowy()
    weather.iloc[480:489, weather.columns.get_loc("temp_air")] = -20.0
    assert (output_kw(weather, snow="slides", tilt_deg=30, **keys)[492] > 0) == is_clear


def test_snow_that_is_ignored_or_unknown_is_pointed_out():
    assert "Left to slide, it takes" in " ".join(array(snowy()).warnings)
    frosty = snowy().drop(columns="snow_depth")
    assert "the file has no depth" in " ".join(array(frosty).warnings)
    assert "Snow" not in " ".join(
        array(frosty, snow="ignored").warnings + array(overcast()).warnings
    )
    assert "weather.snow_depth" in refused(array, frosty, snow="slides")


def test_a_depth_in_metres_from_a_plain_table(tmp_path):
    frame = snowy().assign(snow_depth=lambda one: one.snow_depth / 100)
    frame.rename(columns={"snow_depth": "Snow (m)"}).to_csv(file := tmp_path / "weather.csv")
    columns = {key: key for key in ("ghi", "dhi", "dni", "temp_air")}
    found = output_kw({"file": file, "snow_depth": "Snow"} | columns, snow="slides")
    np.testing.assert_allclose(found, output_kw(snowy(), snow="slides"))
    assert "If it is in metres" in " ".join(array(frame, snow="slides").warnings)


def test_fargo_loses_what_pvwatts_and_pvlib_say(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases/measured")
    project = tomllib.loads((shared / "cases/measured/fargo.toml").read_text())
    snow = project | {"pv": project["pv"][0] | {"snow": "slides"}}
    bare, covered = (simulate(one, module=19, battery=4).design for one in (project, snow))
    kwh = [one.energy_kwh.generated["module"] for one in (bare, covered)]
    assert 0.08 < 1 - kwh[1] / kwh[0] < 0.12
    assert covered.lpsp == pytest.approx(0.119, abs=0.02)
    assert simulate(snow, **size(snow).best.counts).design.lpsp <= 0.01


def test_a_chemistry_fills_in_only_what_is_left_out():
    battery = part("battery", capacity_kwh=1, chemistry="lead_acid", discharge_efficiency=1)
    result = simulate(day_and_night(battery=battery), pv=9, battery=12)
    assert result.design.flows["soc"].min() == pytest.approx(0.5, abs=0.002)
    (words,) = (text for text in result.assumptions if "By its chemistry" in text)
    assert ("min_soc = 0.5" in words, "discharge_efficiency" in words) == (True, False)


def in_a_room(chemistry, temperature_c):
    keys = LOSSLESS | {"end_of_life_capacity": 1, "max_charge_c_rate": 100, "life_cycles": 1e6}
    return changed(
        day_and_night(), "battery", chemistry=chemistry, temperature_c=temperature_c, **keys
    )


def test_the_cold_takes_capacity_and_the_heat_takes_life():
    assert size(in_a_room("nmc", 25)).best.counts["battery"] == 12
    assert size(in_a_room("nmc", [25] * 11 + [0])).best.counts["battery"] == 15  # at 80%
    assert size(in_a_room("lfp", 35)).best.parts[1].life_years == pytest.approx(5)
    assert "chemistry" in refused(size, changed(day_and_night(), "battery", temperature_c=5))
    assert "no weather" in refused(size, in_a_room("lfp", "outdoors"))


@pytest.mark.parametrize("chemistry", ["lfp", "nmc", "lead_acid"])
def test_lithium_is_not_charged_in_a_frost(chemistry):
    project = in_a_room(chemistry, "outdoors") | {"weather": {"file": snowy()}}
    result = simulate(project | {"site": {"latitude": 10, "longitude": 0}}, pv=3, battery=30)
    is_charged = result.design.flows["battery_charge_kw"][: 20 * 24].any()
    assert is_charged == (chemistry == "lead_acid") != ("not charged" in " ".join(result.warnings))


def test_charging_has_its_own_limit_which_tapers():
    keys = {"max_charge_c_rate": 0.1, "taper_soc": 0.62, "initial_soc": 0.4}
    flows = simulate(changed(day_and_night(), "battery", **keys), pv=99, battery=20).design.flows
    assert flows["battery_charge_kw"][6:10].tolist() == pytest.approx([2] * 4)
    # The limit would reach zero at 102%, and what is missing to that decays by 0.1 / 0.4 an hour.
    missing = 1.02 - flows["soc"][12:18].to_numpy()
    assert missing[1:] / missing[:-1] == pytest.approx(math.exp(-0.25))


def test_the_stress_table():
    result = size(day_and_night())
    rows = {one["name"]: one for one in result.to_dict()["stress"]}
    lpsp = {name: row["lpsp"] for name, row in rows.items()}
    assert lpsp == pytest.approx(
        {
            "as_designed": 0,
            "more_load": 1 - 24 / 28.8,
            "less_sun": 0.1,
            "aged_battery": 2.4 / 24,
            "pv_out": 7 / 365,
        },
        abs=2e-4,
    )
    assert rows["aged_battery"]["longest_outage_hours"] == 3
    assert rows["pv_out"]["longest_outage_hours"] == 168


def test_the_stress_table_finds_the_week_that_needs_the_generator_most():
    sun = daily([0] * 6 + [1] * 12 + [0] * 6)
    sun[24 * 200 : 24 * 207] = 0
    generator = part("diesel", rated_kw=1, fuel_l_per_kwh=0.5, fuel_price=1)
    project = changed(day_and_night(generator=generator), "pv", output=sun)
    rows = {one.name: one for one in simulate(project, pv=2, battery=12, diesel=1).stress}
    assert rows["as_designed"].fuel_l_per_year == pytest.approx(84)
    assert "20 July" in rows["diesel_out"].detail
    assert rows["diesel_out"].lpsp == pytest.approx(162 / 8760)  # the bank has 6 hours left
    assert rows["pv_out"].fuel_l_per_year == pytest.approx(168)


def test_the_stress_table_leaves_snow_to_lie():
    pv = part("pv", rated_kw=10, tilt_deg=30, snow="cleared")
    site = {"site": {"latitude": 10, "longitude": 0}, "weather": {"file": snowy()}}
    own, lying = (
        simulate(day_and_night(pv=pv | {"snow": snow}, **site), pv=3, battery=99)
        for snow in ("cleared", "slides")
    )
    (row,) = (one for one in own.stress if one.name == "uncleared_snow")
    assert row.lpsp == pytest.approx(lying.design.lpsp) != own.design.lpsp


def test_light_that_is_measured_in_the_modules_plane_needs_no_position(tmp_path):
    hours = pd.date_range("2023-01-01", periods=8760, freq="h", name="time")
    light = pd.DataFrame({"Plane": np.where(hours.hour == 12, 800, 0), "Air": 0}, hours)
    light.to_csv(tmp_path / "light.csv")
    weather = {"file": tmp_path / "light.csv", "poa": "Plane", "temp_air": "Air"}
    module = part("pv", rated_kw=1, losses=0, tilt_deg=30, snow="ignored")
    project = {"weather": weather, "load": {"daily_profile_kw": 1}, "pv": module}
    # At 800 W/m² and 0 °C, the cells are at 25 °C.
    assert simulate(project, pv=1).design.energy_kwh.generated["pv"] == pytest.approx(0.8 * 365)
    two_planes = project | {"pv": [module, module | {"name": "wall", "tilt_deg": 90}]}
    assert "the modules' own plane only" in refused(simulate, two_planes, pv=1, wall=1)
