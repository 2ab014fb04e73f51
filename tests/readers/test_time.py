"""Series meet each other at the right moment, and keep their energy."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.builders import SAND_POINT, daily, part, refused, simulate

FLAT = daily([1] * 24)


def run(load, output=FLAT, **tables):
    project = {"load": load, "pv": part("pv", rated_kw=1, output=output, count=1)}
    return simulate(project | tables)


def flows(load, **keys):
    return run(load, **keys).design.flows


def meter(tmp_path, stamps, values, /, unit="kW", header="Time,Load", **keys):
    path = tmp_path / "meter.csv"
    rows = [f"{stamp},{value}" for stamp, value in zip(stamps, values, strict=True)]
    path.write_text("\n".join([header, *rows]))
    return {"series": {"file": path, "column": 2, "unit": unit} | keys}


def year(start="2023-01-01", **keys):
    first = pd.Timestamp(start)
    return pd.date_range(
        first, first + pd.DateOffset(years=1), inclusive="left", **{"freq": "h"} | keys
    )


def date_code(index):
    return (index.month * 10_000 + index.day * 100 + index.hour).to_numpy(float)


@pytest.mark.parametrize(
    ("rows", "minutes", "days"),
    [(8760, 60, 365), (8784, 60, 366), (35040, 15, 365), (17568, 30, 366)],
)
def test_the_step_follows_from_the_length(rows, minutes, days):
    ones = pd.Series(np.ones(rows))
    design = run({"series": ones}, ones).design
    assert design.flows.index[1] - design.flows.index[0] == pd.Timedelta(minutes=minutes)
    assert design.energy_kwh.load == days * 24


@pytest.mark.parametrize(("unit", "kw"), [("W", 0.5), ("kW", 500), ("Wh", 2), ("KWH", 2000)])
def test_units(tmp_path, unit, kw):
    stamps = year(freq="15min")
    assert (flows(meter(tmp_path, stamps, [500] * len(stamps), unit))["load_kw"] == kw).all()


def test_a_heading_that_names_another_unit_is_a_warning(tmp_path):
    load = meter(tmp_path, year(), FLAT, header="Time,Load (W)")
    assert "heading names another unit" in run(load).warnings[0]


def test_a_finer_load_keeps_its_peaks_beside_hourly_output():
    design = run({"series": daily([4, 0, 0, 0] * 24)}).design
    assert (design.energy_kwh.load, design.energy_kwh.generated["pv"]) == (8760, 8760)
    assert design.lpsp == 0.75


@pytest.mark.parametrize("start", ["2023-01-01", "2020-01-01", "2011-07-01", "2015-09-13"])
def test_a_load_of_any_year_meets_the_weather_by_date(tmp_path, start):
    stamps = year(start)
    found = flows(meter(tmp_path, stamps, date_code(stamps)), weather={"file": SAND_POINT})
    assert str(found.index[0]) == "2001-01-01 00:00:00-09:00"
    assert_allclose(found["load_kw"], date_code(found.index))


def test_a_missing_leap_day_repeats_the_day_before():
    load = pd.Series(date_code(year()), year())
    found = flows({"series": load}, output=pd.Series(1.0, year("2024-01-01")))["load_kw"]
    assert found[["2024-02-29 05:00Z", "2024-03-01 05:00Z"]].tolist() == [22805, 30105]


@pytest.mark.parametrize("style", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M%z"])
@pytest.mark.parametrize("order", [1, -1])
def test_clock_time_with_summer_time_in_either_order(tmp_path, style, order):
    stamps = year(tz="Europe/Paris")
    load = meter(tmp_path, stamps.strftime(style)[::order], np.arange(8760)[::order])
    assert_allclose(flows(load, site={"timezone": "europe/paris"})["load_kw"], np.arange(8760))


def test_summer_time_without_a_zone_names_the_key(tmp_path):
    stamps = year(tz="Europe/Paris").tz_localize(None)
    message = refused(run, meter(tmp_path, stamps, FLAT))
    assert "line 2020: 2023-03-26 03:00 follows 2023-03-26 01:00" in message
    assert "set timezone" in message


def test_stamps_a_second_off(tmp_path):
    stamps = year() - pd.to_timedelta((np.arange(8760) % 3 == 0) * 1, "s")
    assert_allclose(flows(meter(tmp_path, stamps, np.arange(8760)))["load_kw"], np.arange(8760))


@pytest.mark.parametrize(("minutes", "position"), [(60, "end"), (30, "middle")])
def test_stamps_that_do_not_mark_the_start(tmp_path, minutes, position):
    result = run(meter(tmp_path, year() + pd.Timedelta(minutes=minutes), np.arange(8760)))
    assert_allclose(result.design.flows["load_kw"], np.arange(8760))
    assert f"mark the {position}" in result.warnings[0]


@pytest.mark.parametrize("zone", ["Africa/Lagos", "Europe/Paris", "America/New_York"])
@pytest.mark.parametrize("by_own_clock", [False, True])
def test_hour_ending_stamps_on_any_clock(tmp_path, zone, by_own_clock):
    starts, hour = year(tz=zone), pd.Timedelta(hours=1)
    ends = starts.tz_localize(None) + hour if by_own_clock else (starts + hour).tz_localize(None)
    found = flows(meter(tmp_path, ends, np.arange(8760)), site={"timezone": zone})
    assert_allclose(found["load_kw"], np.arange(8760))


def test_unix_time_is_utc_whatever_the_zone(tmp_path):
    stamps = [stamp.timestamp() for stamp in year(tz="Africa/Nairobi")]
    load = meter(tmp_path, stamps, np.arange(8760), timezone="Africa/Nairobi")
    assert_allclose(flows(load, site={"timezone": 3})["load_kw"], np.arange(8760))


@pytest.mark.parametrize(
    ("header", "style"), [("When,Load", "%d %B, %Hh"), ("Kuu,Load", "%m"), ("Time,Load", "%H:%M")]
)
def test_a_column_that_may_tell_the_time_is_not_dropped_in_silence(tmp_path, header, style):
    stamps = [f'"{stamp}"' for stamp in year("2022-07-01").strftime(style)]
    (warning,) = run(meter(tmp_path, stamps, FLAT, header=header)).warnings
    assert "is not understood as time stamps" in warning


def test_a_running_total_is_pointed_out():
    assert "running total" in run({"series": FLAT.cumsum()}).warnings[0]


def test_a_zone_from_another_site_is_pointed_out():
    site = {"timezone": "Africa/Cairo"}
    result = run({"series": FLAT}, weather={"file": SAND_POINT}, site=site)
    assert "11 hours off the sun" in result.warnings[0]


def test_a_bad_cell_is_one_problem_not_two(tmp_path):
    assert len(refused(run, meter(tmp_path, year(), ["1 kW", *FLAT[1:]])).splitlines()) == 1


def test_a_part_of_a_year_is_not_held_to_the_target_alone():
    hours = pd.date_range("2021-01-01", "2022-09-01", freq="h", inclusive="left")
    result = run({"daily_profile_kw": 1}, pd.Series(1.0, hours))
    assert [one.year for one in result.design.years] == [2021]
    assert "Use whole years" in result.warnings[0]


def test_the_project_can_say_what_stamps_mark(tmp_path):
    load = meter(tmp_path, year() + pd.Timedelta(hours=1), np.arange(8760), stamps="start")
    assert flows(load)["load_kw"].iloc[:3].tolist() == [8759, 0, 1]


@pytest.mark.parametrize(
    ("header", "style", "hours_east"),
    [
        ("time (UTC),kW", "%F %R", 0),
        ("# Units: time in UTC, local_time in Europe/Rome\ntime,kW", "%F %R", 0),
        ("Time zone: UTC +3\ntime,kW", "%F %R", 3),
        ("Time (UTC−05:00),kW", "%F %R", -5),
        ("Time (GMT - 5),kW", "%F %R", -5),
        ("Time (UTC+5.5),kW", "%F %R", 5.5),
        ("time,tz,kW", "%F %R,Asia/Tokyo", 9),
        ("time in UTC\nyear,month,day,hour,kW", "%Y,%m,%d,%H", 0),
        ("time,kW", "%Y%m%d:%H%M", 0),
    ],
)
def test_a_file_that_states_its_zone(tmp_path, header, style, hours_east):
    stamps = year().strftime(style.replace("%F %R", "%Y-%m-%d %H:%M"))
    output = meter(tmp_path, stamps, FLAT, header=header, column="kW")["series"]
    found = flows({"daily_profile_kw": [1]}, output=output, site={"timezone": -9})
    assert found.index[0] == pd.Timestamp("2023-01-01 00:00Z") - pd.Timedelta(hours=hours_east)


def test_utc_output_beside_a_typed_profile_asks_for_the_site_clock():
    result = run({"daily_profile_kw": list(range(24))}, pd.Series(1.0, year(tz="UTC")))
    assert "set site.timezone" in result.warnings[0]


@pytest.mark.parametrize(
    ("zone", "january_utc", "july_utc"),
    [("America/Anchorage", 3, 2), ("America/Mexico_City", 0, 0), ("+03:00", 15, 15)],
)
def test_a_profile_follows_the_site_clock_by_todays_rules(zone, january_utc, july_utc):
    load = flows({"daily_profile_kw": [0] * 18 + [1] + [0] * 5}, site={"timezone": zone})["load_kw"]
    lit = load.index[load > 0].tz_convert("UTC")
    assert (set(lit[lit.month == 1].hour), set(lit[lit.month == 7].hour)) == (
        {january_utc},
        {july_utc},
    )


def test_a_half_hour_zone_splits_an_hour_and_keeps_its_energy():
    profile = {"daily_profile_kw": [0] * 18 + [1] + [0] * 5}
    load = flows(profile, output=pd.Series(1.0, year(tz="UTC")), site={"timezone": 5.5})["load_kw"]
    assert load.iloc[11:15].tolist() == [0, 0.5, 0.5, 0]


def test_loads_add_up():
    assert (flows([{"daily_profile_kw": 0.5}, {"series": FLAT}])["load_kw"] == 1.5).all()


def test_a_short_period_is_scaled_to_a_year_with_a_warning():
    week = pd.Series(1.0, year()[:168])
    result = run({"series": week * 2}, week)
    assert result.design.energy_kwh.unmet == pytest.approx(8760)
    assert "Seasons are missing" in result.warnings[0]


@pytest.mark.parametrize(
    ("load", "words"),
    [
        (FLAT[:8000], "8,000 rows, is not that of a year"),
        (pd.Series(1.0, year()[:8000]), "differ in length"),
        (pd.Series(1.0, year().delete(100)), "row 101: 2023-01-05 05:00 follows 2023-01-05 03:00"),
        (pd.Series(1.0, year().repeat(2)), "row 2: the stamp 2023-01-01 00:00 is repeated"),
        (pd.Series(1.0, year(freq="D")), "the step is 24 hours"),
        (FLAT.mask(FLAT.index == 9), "row 10: nan is not a number"),
        (FLAT.mask(FLAT.index == 9, -999), "row 10: -999 kW in the series is negative"),
        (FLAT * 0, "the load is zero"),
    ],
)
def test_bad_series(load, words):
    assert words in refused(run, {"series": load})


@pytest.mark.parametrize(
    ("name", "column", "kwh", "peak_kw"),
    [
        ("sam_residential_8760.csv", None, 6019.9, 2.081),
        ("sam_residential_15min.csv", None, 6019.9, 2.081),
        ("ausgrid_house_2011_2012.csv", "GC", 5938.369, 4.004),
    ],
)
def test_real_loads(shared, name, column, kwh, peak_kw):
    load = {"series": {"file": shared / "data/load" / name, "column": column, "unit": "kW"}}
    design = run(load, daily([1] * 24, 366 if column else 365)).design
    assert design.energy_kwh.load == pytest.approx(kwh, abs=0.001)
    assert design.flows["load_kw"].max() == pytest.approx(peak_kw, abs=0.001)
