"""Series meet each other at the right moment, and keep their energy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.builders import SAND_POINT, daily, part, refused, simulate

FLAT = daily([1] * 24)


def run(load, output=FLAT, **tables):
    project = {"load": load, "pv": part("pv", rated_kw=1, output=output, count=1)}
    return simulate(project | tables)


def flows(load, **keys):
    return run(load, **keys).design.flows


def flows_in_2023(load, zone):
    """Beside an output of the meter's own year, so that the clock changes on the same days."""
    return flows(load, output=pd.Series(1.0, year(tz=zone)), site={"timezone": zone.lower()})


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
    assert "the file names another unit" in run(load).warnings[0]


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
    assert_allclose(flows_in_2023(load, "Europe/Paris")["load_kw"], np.arange(8760))


ZONES = ["Europe/Paris", "America/New_York", "Australia/Sydney", "America/Santiago", "Asia/Kolkata"]


@settings(max_examples=30)
@given(
    zone=st.sampled_from(ZONES),
    start=st.sampled_from(["2019-01-01", "2011-07-01", "2020-01-01", "2015-10-15"]),
    minutes=st.sampled_from([60, 30, 15]),
    unit=st.sampled_from(["kW", "Wh"]),
    is_named=st.booleans(),
    order=st.sampled_from([1, -1]),
    seed=st.integers(0, 99),
)
def test_a_meter_export_gives_back_what_was_metered(
    tmp_path, zone, start, minutes, unit, is_named, order, seed
):
    """In clock time, a second off, in either order, and whether or not the zone is named."""
    rng = np.random.default_rng(seed)
    moments = year(start, freq=f"{minutes}min", tz=zone)
    power_kw = rng.integers(1, 40, len(moments)) / 10
    stamps = moments.tz_localize(None) + pd.to_timedelta(rng.integers(-1, 2, len(moments)), "s")
    written = power_kw * (1 if unit == "kW" else 1000 * minutes / 60)
    standard_hours = min(at.utcoffset() for at in moments[::999]) / pd.Timedelta(hours=1)
    found = flows(
        meter(tmp_path, stamps[::order], written[::order], unit, stamps="start"),
        output=pd.Series(1.0, moments),
        site={"timezone": zone if is_named else standard_hours},
    )
    assert (found.index == moments).all()
    assert_allclose(found["load_kw"], power_kw)


@settings(max_examples=20)
@given(
    zone=st.sampled_from(ZONES[:3]),
    load_start=st.sampled_from(["2019-01-01", "2013-07-01", "2021-03-01"]),
    weather_year=st.sampled_from([2005, 2010, 2022]),
    minutes=st.sampled_from([60, 20]),
)
def test_a_load_of_another_year_keeps_its_clock_time_and_its_energy(
    zone, load_start, weather_year, minutes
):
    moments = year(load_start, freq=f"{minutes}min", tz=zone)
    load = pd.Series(date_code(moments), moments)
    output = pd.Series(1.0, year(f"{weather_year}-01-01", tz=zone))
    found = flows({"series": load}, output=output, site={"timezone": zone})["load_kw"]
    clock = found.index.tz_convert(zone)
    is_day = (clock.hour > 4) & (clock.hour < 22)
    assert_allclose(found[is_day], date_code(clock[is_day]))
    assert found.sum() == pytest.approx(load.sum(), rel=1e-12)


def test_even_stamps_that_leave_the_skipped_hour_empty_are_clock_time(tmp_path):
    stamps, zone = year(), "Europe/Paris"
    values = pd.Series(1.0 + (stamps.hour == 18), stamps)
    plain = flows_in_2023(meter(tmp_path, stamps, values), zone)["load_kw"]
    told = flows_in_2023(meter(tmp_path, stamps, values, summer_time=True), zone)["load_kw"]
    values[["2023-03-26 02:00", "2023-10-29 02:00"]] = 0, 2
    found = flows_in_2023(meter(tmp_path, stamps, values), zone)["load_kw"]
    assert set(plain.index[plain == 2].hour) == {18}
    assert found.tolist() == told.tolist()
    assert found.sum() == values.sum()
    assert found[["2023-01-15 18:00+01:00", "2023-07-15 18:00+02:00"]].tolist() == [2, 2]


def test_a_row_written_twice_in_the_night_is_no_change_of_clock(tmp_path):
    rows = np.sort(np.r_[np.arange(8760), 24 * 98 + 2])  # on a Sunday in April
    result = run(meter(tmp_path, year()[rows], rows))
    assert_allclose(result.design.flows["load_kw"], np.arange(8760))
    assert "1 stamp is repeated, the first on line 2357" in result.warnings[0]


def test_a_day_in_each_row(tmp_path):
    ends = [f"{n // 2 % 24}:{n % 2 * 30:02}" for n in range(1, 49)]
    rows = [
        f"12,{kind},{day:%d/%m/%Y}," + ",".join(str(n * factor) for n in range(48))
        for day in year(freq="D")
        for kind, factor in (("GC", 1), ("GG", 7))
    ]
    path = tmp_path / "days.csv"
    path.write_text("\n".join([",".join(["Customer,Kind,date", *ends]), *rows]))
    found = flows({"series": {"file": path, "unit": "kWh", "where": {"Kind": "GC"}}})
    assert_allclose(found["load_kw"], np.tile(np.arange(48) * 2, 365))


def test_numbered_half_hours_with_46_and_50_in_a_day(tmp_path):
    moments = year(freq="30min", tz="Europe/London")
    numbers = pd.Series(moments.date).groupby(moments.date).cumcount() + 1
    stamps = [f"{day},{number}" for day, number in zip(moments.date, numbers, strict=True)]
    load = meter(tmp_path, stamps, range(17520), header="Date,Settlement Period,kW", column=3)
    assert_allclose(flows_in_2023(load, "Europe/London")["load_kw"], range(17520))


@pytest.mark.parametrize(
    ("header", "suffix"),
    [
        ("Time,Energy (kW·h)", ""),
        ("Time,kW-hr", ""),
        ("Time,kW h", ""),
        ("Time,Use (k Wh)", ""),
        ("Time,Use,Units", ",kWh"),
    ],
)
def test_a_unit_that_the_file_states(tmp_path, header, suffix):
    load = meter(tmp_path, year(freq="30min"), [f"1{suffix}"] * 17520, None, header)
    assert (flows(load)["load_kw"] == 2).all()


def test_a_heading_that_says_end(tmp_path):
    result = run(meter(tmp_path, year(), range(8760), header="Interval End,Load"))
    assert result.design.flows["load_kw"].iloc[:2].tolist() == [1, 2]


def test_days_that_end_with_midnight_under_their_own_date(tmp_path):
    stamps = [f"{hour:%d/%m/%Y} 00:00:00,{(hour.hour + 1) % 24}:00" for hour in year()]
    load = meter(tmp_path, stamps, range(8760), header="Date,Time,Load", column=3)
    assert_allclose(flows(load)["load_kw"], range(8760))


def test_hours_numbered_to_23_and_25(tmp_path):
    moments = year(tz="Europe/Madrid")
    numbers = pd.Series(moments.date).groupby(moments.date).cumcount() + 1
    stamps = [f"{day},{number}" for day, number in zip(moments.date, numbers, strict=True)]
    load = meter(tmp_path, stamps, range(8760), header="Fecha,Hora,kW", column=3)
    assert_allclose(flows_in_2023(load, "Europe/Madrid")["load_kw"], range(8760))


def test_a_file_for_each_half_year(tmp_path):
    paths = [tmp_path / "late.csv", tmp_path / "early.csv"]
    load = pd.Series(range(8760), year(), name="kW")
    load[4000:].to_csv(paths[0])
    load[:4000].to_csv(paths[1])
    assert_allclose(flows({"series": {"file": paths}})["load_kw"], load)


def test_a_month_of_zeros_is_pointed_out():
    load = pd.Series((year().month != 7) * 1.0, year())
    assert "zero from 1 July 2023, 00:00 to 31 July 2023" in run({"series": load}).warnings[0]


def test_zone_abbreviations(tmp_path):
    stamps = year(tz="Europe/Paris").strftime("%Y-%m-%d %H:%M %Z")
    assert_allclose(flows(meter(tmp_path, stamps, range(8760)))["load_kw"], range(8760))


def test_daily_readings_are_spread_with_a_warning(tmp_path):
    result = run(meter(tmp_path, year(freq="D").date, [48] * 365, "kWh"))
    assert (result.design.flows["load_kw"] == 2).all()
    assert "the step is 24 hours" in result.warnings[0]
    assert "the step is 24 hours" in refused(run, {"series": FLAT}, pd.Series(1.0, year(freq="D")))


def test_short_gaps_are_filled_and_counted():
    load = pd.Series(np.arange(8760.0) // 24 + 100 * (year().hour == 12), year())
    holed = load.drop(load.index[240:260])  # from the days on either side
    holed.iloc[[5, 1008]] = np.nan, -999  # by a line
    result = run({"series": holed})
    assert_allclose(result.design.flows["load_kw"], load)
    assert "missing in 22 of 8,760 steps" in result.warnings[0]
    assert "3 gaps of up to 20 h, the first from 1 January 2023, 05:00, row 6" in result.warnings[0]


def test_a_long_gap_costs_its_year_if_another_is_whole():
    hours = pd.date_range("2021-01-01", "2024-01-01", freq="h", inclusive="left")
    output = pd.Series(hours.year - 2020.0, hours) / 3
    output["2022-05-01":"2022-05-09"] = np.nan
    result = run({"daily_profile_kw": 1}, output)
    assert [(one.year, round(one.lpsp, 9)) for one in result.design.years] == [
        (2021, round(2 / 3, 9)),
        (2023, 0),
    ]
    assert result.design.energy_kwh.load == 8760
    assert "from 1 May 2022, 00:00 to 9 May 2022, 23:00" in result.warnings[0]


def test_a_short_load_is_repeated_through_the_year():
    result = run({"series": pd.Series(np.tile(np.arange(24.0), 30), year("2023-06-01")[:720])})
    assert_allclose(result.design.flows["load_kw"], np.tile(np.arange(24.0), 365))
    assert "Seasons are missing" in result.warnings[0]


@pytest.mark.parametrize(
    ("start", "days"), [("2023-01-02", 28), ("2023-07-03", 28), ("2023-01-01", 181)]
)
def test_a_short_load_keeps_its_clock_time(start, days):
    hours = year(start, tz="Europe/Dublin")[: 24 * days]
    load = {"series": pd.Series(1.0 * (hours.hour == 18), hours)}
    output = pd.Series(1.0, year(tz="Europe/Dublin"))
    found = flows(load, output=output, site={"timezone": "Europe/Dublin"})["load_kw"]
    assert found[found > 0].tz_convert("Europe/Dublin").index.hour.tolist() == [18] * 365


def test_a_year_of_one_source_beside_several_of_another_is_pointed_out():
    steady = pd.Series(1.0, pd.date_range("2021-01-01", periods=3 * 8760, freq="h"))
    wind = part("wind", rated_kw=1, output=steady, count=1)
    (warning,) = run({"daily_profile_kw": 1}, wind=wind).warnings
    assert "has one year of data, repeated to fill the 3" in warning


@pytest.mark.parametrize(
    ("header", "style"),
    [
        ("Account,12345\nEnd date,31/12/2023\nTime,kWh", "%Y-%m-%d %H:%M"),
        ("Time,kWh", "%Y-%m-%d %H:59"),
    ],
)
def test_what_does_not_move_a_load(tmp_path, header, style):
    load = meter(tmp_path, year().strftime(style), year().hour + 1, header=header)
    assert_allclose(flows(load)["load_kw"], year().hour + 1)


@pytest.mark.parametrize(
    "spelt",
    [
        lambda at: f"{at.hour * 100 + at.minute}",
        lambda at: f"{at:%H.%M}",
        lambda at: f"{at.hour + at.minute / 60}",
        lambda at: f"{(at.hour + at.minute / 60) / 24:.6f}",
    ],
)
def test_times_of_day_that_look_like_numbers(tmp_path, spelt):
    halves = year(freq="30min")
    stamps = [f"{at:%Y-%m-%d},{spelt(at)}" for at in halves]
    load = meter(tmp_path, stamps, halves.hour + 1, header="Date,Time,Load", column=3)
    assert_allclose(flows(load)["load_kw"], halves.hour + 1)


def test_a_load_of_several_years_meets_one():
    hours = pd.date_range("2021-01-01", "2024-01-01", freq="h", inclusive="left")
    load = {"series": pd.Series(hours.year.to_numpy(float) / 1000, hours)}
    assert set(flows(load, output=pd.Series(1.0, year("2022-01-01")))["load_kw"]) == {2.022}
    result = run(load)
    assert set(result.design.flows["load_kw"]) == {2.023}
    assert "covers 3 years, but only 2023" in result.warnings[0]


def test_a_load_a_thousand_times_too_large():
    assert "a thousand times too large" in run({"series": FLAT * 400}).warnings[0]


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
    found = flows_in_2023(meter(tmp_path, ends, np.arange(8760)), zone)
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
        ("TimestampUTC,kW", "%F %R", 0),
        ("UTCTime,kW", "%F %R", 0),
        ("Time (Z),kW", "%F %R", 0),
        ("Meter,123\nTime zone,UTC\n\nTime,kW", "%F %R", 0),
        ("All times are UTC\ntime,kW", "%F %R", 0),
        ("Time (EST),kW", "%F %R", -5),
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
        (pd.Series(1.0, year()[:20]), "differ in length"),
        (pd.Series(1.0, year().delete(range(96, 144))), "from 5 January 2023, 00:00 to 6 January"),
        (pd.Series(1.0, year().delete(range(5, 8000, 9))), "at most 5% may be filled in"),
        (pd.Series(1.0, year().delete(range(1, 99, 2))), "the step changes on 1 January"),
        (pd.Series(range(17520), year().repeat(2)), "row 2: the stamp is repeated with another"),
        (pd.Series(1.0, year(freq="MS")), "the step is 31 days"),
        (
            pd.Series(1.0, year().insert(9, pd.Timestamp("2023-01-01 08:20"))),
            "row 10: the stamp is",
        ),
        (
            pd.Series(1.0, year(freq="min")[:99].insert(9, pd.Timestamp("2203-06"))),
            "row 10: the stamps",
        ),
        (FLAT.mask(FLAT.index == 9, -5), "row 10: -5 kW in the series is negative"),
        (FLAT * 0, "the load is zero"),
    ],
)
def test_bad_series(load, words):
    assert words in refused(run, {"series": load})
