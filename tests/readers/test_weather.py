import numpy as np
import pandas as pd
import pvlib
import pytest
from numpy.testing import assert_allclose

import skerry
from skerry.errors import Notes
from skerry.readers.weather_formats import read_weather
from tests.builders import PVLIB_DATA, SAND_POINT, part, refused, simulate

QUANTITIES = ["ghi", "dni", "dhi", "temp_air", "wind_speed"]


@pytest.fixture(scope="module")
def sand_point():
    """Read by pvlib, and stamped at the start of each hour."""
    frame = pvlib.iotools.read_tmy3(SAND_POINT)[0][QUANTITIES]
    return frame.set_axis(pd.date_range("2001-01-01", periods=8760, freq="h", tz="-09:00"))


def as_epw(path, frame, comment="", per_hour=1):
    lines = [
        "LOCATION,Sand Point,AK,USA,test,703165,55.317,-160.517,-9.0,7",
        f"COMMENTS 2,{comment}",
        f"DATA PERIODS,1,{per_hour},Data,Monday,1/1,12/31",
    ]
    for t, (ghi, dni, dhi, temp, wind) in zip(frame.index, frame.to_numpy(), strict=True):
        lines += per_hour * [
            f"{1990 + t.month},{t.month},{t.day},{t.hour + 1},60,?,{temp},0,0,0,0,0,0,"
            f"{ghi},{dni},{dhi},0,0,0,0,0,{wind},0"
        ]
    path.write_text("\n".join(lines))
    return path


def as_tmy2(path, frame):
    lines = [" 25624 SAND POINT             AK  -9 N 55 19 W 160 31     7"]
    for t, (ghi, dni, dhi, temp, wind) in zip(frame.index, frame.to_numpy(), strict=True):
        lines.append(
            f" {60 + t.month}{t:%m%d}{t.hour + 1:02}00000000{ghi:04.0f}A1{dni:04.0f}A1{dhi:04.0f}A1"
            f"{'0' * 32}{temp * 10:04.0f}{'0' * 24}{wind * 10:03.0f}A7"
        )
    path.write_text("\n".join(lines))
    return path


def east_face(weather, **tables):
    """The face on which a slip in time shows most."""
    pv = part("pv", rated_kw=1, tilt_deg=40, azimuth_deg=90, losses=0, count=1)
    return simulate(
        {"weather": {"file": weather}, "load": {"daily_profile_kw": 1}, "pv": pv} | tables
    )


def east_kwh(weather, **tables):
    return east_face(weather, **tables).design.energy_kwh.generated["pv"]


@pytest.mark.parametrize("name", ["703165TY.csv", "723170TYA.CSV"])
def test_tmy3_equals_pvlib(name):
    frame, meta = pvlib.iotools.read_tmy3(PVLIB_DATA / name)
    weather = read_weather(PVLIB_DATA / name, Notes())
    for quantity in QUANTITIES:
        assert_allclose(weather.values(quantity), frame[quantity])
    assert (weather.station.latitude, weather.station.longitude) == (
        meta["latitude"],
        meta["longitude"],
    )
    assert weather.timeline.index[0] == pd.Timestamp("2001-01-01 00:00Z") - pd.Timedelta(
        hours=meta["TZ"]
    )


def test_tmy2_equals_pvlib_without_its_tenths():
    frame, meta = pvlib.iotools.read_tmy2(PVLIB_DATA / "12839.tm2")
    facts = skerry.inspect(PVLIB_DATA / "12839.tm2").facts
    weather = read_weather(PVLIB_DATA / "12839.tm2", Notes())
    assert_allclose([weather.values("dni"), weather.values("dhi")], [frame["DNI"], frame["DHI"]])
    assert facts["longitude"] == pytest.approx(meta["longitude"])
    assert facts["ghi_kwh_m2"] == pytest.approx(frame["GHI"].sum() / 1000)
    assert facts["mean_temp_c"] == pytest.approx(frame["DryBulb"].mean() / 10)
    assert facts["mean_wind_m_s"] == pytest.approx(frame["Wspd"].mean() / 10)


def test_every_format_puts_the_sun_in_the_same_place(tmp_path, sand_point):
    expected = pytest.approx(782, rel=0.005)
    assert east_kwh(as_epw(tmp_path / "a.txt", sand_point)) == expected
    assert east_kwh(as_epw(tmp_path / "b.txt", sand_point, per_hour=2)) == expected
    assert east_kwh(as_tmy2(tmp_path / "c.txt", sand_point)) == expected
    assert east_kwh(sand_point, site={"latitude": 55.317, "longitude": -160.517}) == expected
    in_utc = pd.DataFrame(np.roll(sand_point, 9, axis=0), sand_point.index)
    pvgis = as_epw(tmp_path / "d.txt", in_utc, "Irradiance Time Offset (h):-0.5")
    assert east_kwh(pvgis) == expected


def test_a_tmy3_file_saved_by_a_european_spreadsheet(tmp_path):
    station, *rows = SAND_POINT.read_text().replace(",", ";").replace(".", ",").splitlines()
    path = tmp_path / "saved.csv"
    path.write_text("\r\n".join([station + ";" * 61, *rows]), encoding="utf-16", newline="")
    assert east_kwh(path) == pytest.approx(782, rel=0.005)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("epw_etmy_alexandria.epw", [31.2, 29.95, 60, 1719.867, 3.958, 20.412]),
        ("pvgis_tmy_45n_8e.epw", [45, 8, 60, 1435.861, 1.21, 13.564]),
    ],
)
def test_real_epw_files(shared, name, expected):
    found = skerry.inspect(shared / "data/weather" / name).to_dict()
    keys = ["latitude", "longitude", "step_minutes", "ghi_kwh_m2", "mean_wind_m_s", "mean_temp_c"]
    assert [found[key] for key in keys] == pytest.approx(expected, abs=0.001)
    assert (found["kind"], found["warnings"]) == ("weather", [])


def test_a_missing_value_code_is_refused_only_where_it_matters(tmp_path, sand_point):
    frame = sand_point.copy()
    frame.iloc[10, QUANTITIES.index("wind_speed")] = 999
    path = as_epw(tmp_path / "gap.epw", frame)
    assert east_kwh(path) == pytest.approx(782, rel=0.005)
    inspection = skerry.inspect(path)
    assert "line 14: the wind speed is 999" in inspection.warnings[0]
    assert inspection.facts["mean_wind_m_s"] == pytest.approx(
        sand_point["wind_speed"].mean(), abs=0.01
    )
    frame.iloc[12, QUANTITIES.index("dni")] = 9999
    assert "line 16: the direct normal irradiance is 9999" in refused(east_kwh, as_epw(path, frame))


def test_a_missing_row_is_refused(tmp_path, sand_point):
    path = as_epw(tmp_path / "gap.epw", sand_point.drop(sand_point.index[100]))
    assert "line 104" in refused(east_kwh, path)


def test_global_light_left_at_zero_is_pointed_out(tmp_path, sand_point):
    path = as_epw(tmp_path / "dark.epw", sand_point.assign(ghi=0))
    assert "no column is left at zero" in east_face(path).warnings[0]


def test_other_files_are_not_taken_for_weather(tmp_path):
    (tmp_path / "other.csv").write_text("time,ghi\n2020-01-01 00:00,0\n")
    assert "not a TMY3, TMY2 or EPW" in refused(east_kwh, tmp_path / "other.csv")


def test_a_dataframe_needs_a_place_and_a_zone(sand_point):
    assert "Give latitude and longitude" in refused(east_kwh, sand_point)
    assert "with a time zone" in refused(east_kwh, sand_point.tz_localize(None))


def test_a_dataframe_stamped_at_the_end_of_each_hour_is_pointed_out():
    frame, meta = pvlib.iotools.read_tmy3(SAND_POINT, coerce_year=2001)
    site = {key: meta[key] for key in ("latitude", "longitude")}
    assert "move them back one step" in east_face(frame, site=site).warnings[0]
