"""Records of a grid's cuts in each form, with their hours worked by hand."""

from datetime import date, time, timedelta

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from skerry.common.errors import Notes
from skerry.common.zones import parse_zone
from skerry.project.tables.outages import OutageFile
from skerry.readers.outages.records import read_outages
from tests.builders import part, refused, simulate

TWO_DAYS = pd.date_range("2022-03-14", periods=48, freq="h")
IS_OFF = (TWO_DAYS.hour >= 18) & (TWO_DAYS.hour < 21)
NEW_YORK = "America/New_York"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "cuts.csv"


def read(file, zone="+02:00", **keys):
    """The share of each step without power, by the site's clock, and the notes."""
    notes, zone = Notes(), parse_zone(zone)
    column = read_outages(file, OutageFile(file=file.name, **keys), notes)
    series = column.placed(zone, notes, "outages")
    return pd.Series(series.values, series.timeline.index.tz_convert(zone)), notes


def cuts_in(off):
    """Each cut as its start and its hours."""
    step_hours = (off.index[1] - off.index[0]).total_seconds() / 3600
    spells = off[off > 0].groupby((off == 0).cumsum())
    return [(f"{one.index[0]:%d %b %H:%M}", one.sum() * step_hours) for _, one in spells]


def warned(notes, words):
    return any(words in text for text in notes.warnings)


def write_states(file, heading, on, off):
    pd.Series(np.where(IS_OFF, off, on), TWO_DAYS, name=heading).to_csv(file, index_label="time")


def grid_of(outages=None, **tables):
    """The grid's figures for a load of 1 kW with no battery."""
    grid = {"max_import_kw": 5, "price_per_kwh": {"18-19": 1, "19-18": 0}}
    project = {
        "site": {"timezone": "+05:30"},
        "load": {"daily_profile_kw": 1},
        "battery": part("battery", capacity_kwh=1, count=0),
        "grid": grid | ({"outages": outages} if outages else {}),
    }
    return simulate(project | tables).design.grid


def sun_of(index):
    return part("pv", rated_kw=1, count=0, output=pd.Series((index.hour == 12) * 1.0, index))


@pytest.mark.parametrize(
    "heading", ["grid_status", "Grid", "mains", "power", "On/Off", "no outage", "State (0 = off)"]
)
def test_a_heading_that_does_not_mark_cuts_asks_for_one_means(file, heading):
    write_states(file, heading, 1, 0)
    off, notes = read(file)
    assert (off.sum(), warned(notes, "one_means")) == (42, True)
    for one_means, hours in (("on", 6), ("off", 42)):
        off, notes = read(file, one_means=one_means)
        assert (off.sum(), notes.warnings) == (hours, [])


@pytest.mark.parametrize(
    "heading", ["off", "Outage", "power_cut", "GridFailure", "is down", "Load shedding", "No power"]
)
def test_a_heading_that_marks_cuts_needs_no_key(file, heading):
    write_states(file, heading, 0, 1)
    off, notes = read(file)
    assert (off.sum(), notes.warnings) == (6, [])


@pytest.mark.parametrize(("yes", "no"), [("True", "False"), ("YES", "no"), ("Y", "N")])
def test_true_and_yes_count_as_one(file, yes, no):
    write_states(file, "grid", yes, no)
    assert warned(read(file)[1], "one_means")
    assert read(file, one_means="on")[0].tolist() == IS_OFF.tolist()


@pytest.mark.parametrize("one_means", [None, "on", "off"])
@pytest.mark.parametrize(
    ("on", "off"), [("ON", "OFF"), ("up", "down"), ("available", "unavailable"), ("OK", "No power")]
)
def test_words_say_which_way_round_they_are(file, on, off, one_means):
    write_states(file, "grid", on, off)
    found, notes = read(file, one_means=one_means)
    assert (found.tolist(), notes.warnings) == (IS_OFF.tolist(), [])


def test_load_shedding_that_is_on_is_questioned(file):
    write_states(file, "Load shedding", "off", "on")
    assert warned(read(file)[1], "one_means")
    assert read(file, one_means="off")[0].sum() == 6


def test_words_need_no_stamps(file):
    pd.Series(IS_OFF, name="off").to_csv(file, index=False)
    assert read(file, step_minutes=60)[0].tolist() == IS_OFF.tolist()


def test_an_unknown_word_is_refused(file):
    write_states(file, "grid", "on", "off")
    file.write_text(file.read_text().replace("03:00:00,on", "03:00:00,dim", 1))
    assert 'line 5, column "grid": "dim" is no state' in refused(read, file)


def test_a_logger_that_the_grid_powers_writes_nothing_in_a_cut(file):
    pd.Series(1, TWO_DAYS[~IS_OFF], name="grid").to_csv(file, index_label="time")
    assert read(file, one_means="on", blank_is_zero=True)[0].tolist() == IS_OFF.tolist()


@pytest.mark.parametrize("on_change", [True, None])
@pytest.mark.parametrize(
    ("on", "off", "one_means"), [(0, 1, "off"), (1, 0, "on"), ("up", "down", None)]
)
def test_either_state_may_last_for_days(file, on, off, one_means, on_change):
    file.write_text(
        f"time,grid\n2022-05-01 00:00,{on}\n2022-05-04 06:00,{off}\n2022-05-06 18:00,{on}\n"
        f"2022-05-10 20:00,{off}\n2022-05-10 22:00,{on}\n"
    )
    found, notes = read(file, on_change=on_change, one_means=one_means)
    assert cuts_in(found) == [("04 May 06:00", 60), ("10 May 20:00", 2)]
    assert "off for 25.8% of the time" in notes.assumptions[-1]  # 62 of 240 hours
    assert warned(notes, "Set on_change") == (on_change is None)


def test_a_cut_in_the_last_row_ends_at_midnight(file):
    file.write_text("time,off\n2022-01-01 00:00,0\n2022-12-20 21:00,1\n")
    off, notes = read(file, on_change=True)
    assert (len(off), off.sum(), warned(notes, "line 3 has no end")) == (8760, 3, True)


LOGS = [
    "Start,End\n2022-03-14 18:00,2022-03-14 19:30\n2022-03-16 22:00,2022-03-17 03:00",
    "2022-03-14 18:00,2022-03-14 19:30\n2022-03-16 22:00,2022-03-17 03:00",
    "Restored,Went off\n2022-03-17 03:00,2022-03-16 22:00\n2022-03-14 19:30,2022-03-14 18:00",
    "Start,End\n2022-03-14T16:00Z,2022-03-14T17:30Z\n2022-03-16T20:00Z,2022-03-17T01:00Z",
    "Start,End\n44634.75,44634.8125\n44636.9166667,44637.125",
    "Start,End\n14 Mar 2022 18:00,19:30\n16 Mar 2022 22:00,17 Mar 2022 03:00",
    "Date;From;To;Cause\n14.03.2022;18:00;19:30;Fault\n16.03.2022;22:00;03:00;Load shedding",
    "No,Date,Time off,Time on,Planned\n1,3/14/22,6 PM,7:30 PM,yes\n2,3/16/22,10 PM,3 AM,no",
    "Date,Start (hrs),End (hrs),Customers\n14/03/2022,1800,1930,40\n16/03/2022,2200,0300,75",
    "Date,Start,End\n14/03/2022,0.75,0.8125\n16/03/2022,0.916667,0.125",
    "Date,Period\n14/03/2022,18:00-19:30\n16/03/2022,22:00 - 03:00",
    "Start date,Start time,End date,End time\n"
    "14/03/2022,18:00,14/03/2022,19:30\n16/03/2022,22:00,17/03/2022,03:00",
    "Start,Duration (min),Planned\n2022-03-14 18:00,90,1\n2022-03-16 22:00,300,0",
    "Date;Time;Hours\n14/03/2022;18:00;1,5\n16/03/2022;22:00;5",
    "Date,Duration,Start\n14/03/2022,1:30,18:00\n16/03/2022,5:00,22:00",
    "Start,Length\n2022-03-14 18:00,1 h 30 min\n2022-03-16 22:00,5 hours",
    "Start,Duration\n2022-03-14 18:00,0 days 01:30:00\n2022-03-16 22:00,0 days 05:00:00",
    "Start,End\n2022-03-16 22:00,2022-03-17 02:00\n2022-03-14 18:00,2022-03-14 19:30\n"
    "2022-03-16 22:00,2022-03-16 23:00\n2022-03-17 01:00,2022-03-17 03:00",
]


@pytest.mark.parametrize("text", LOGS)
def test_a_row_for_each_cut(file, text):
    file.write_text(text)
    assert cuts_in(read(file)[0]) == [("14 Mar 18:00", 1.5), ("16 Mar 22:00", 5)]


def test_a_workbook_of_cuts_with_one_of_over_a_day(tmp_path):
    book = Workbook()
    book.active.append(["Date", "Off", "On", "Duration"])
    book.active.append([date(2022, 3, 14), time(0), time(2), timedelta(hours=2)])
    book.active.append([date(2022, 3, 16), time(22), time(3), timedelta(hours=29)])
    book.save(tmp_path / "cuts.xlsx")
    assert cuts_in(read(tmp_path / "cuts.xlsx")[0]) == [("14 Mar 00:00", 2), ("16 Mar 22:00", 29)]


def test_keys_pick_the_rows_the_duration_and_its_unit(file):
    file.write_text(
        "Feeder,When,Span\nA,01/02/2022 18:00,2\nB,02/02/2022 09:00,7\nA,03/02/2022 06:00,1\n"
    )
    off, _ = read(file, where={"Feeder": "A"}, column="Span", unit="h", date_order="dmy")
    assert cuts_in(off) == [("01 Feb 18:00", 2), ("03 Feb 06:00", 1)]


@pytest.mark.parametrize("step", ["h", "15min"])
def test_steps_with_a_start_and_an_end_are_no_cuts(file, step):
    starts = pd.date_range("2022-03-14", "2022-03-15", freq=step, inclusive="left")
    columns = {"start": starts, "end": starts.shift(1), "off": (starts.hour == 7) * 1}
    pd.DataFrame(columns).to_csv(file, index=False)
    assert cuts_in(read(file)[0]) == [("14 Mar 07:00", 1)]


def test_spells_that_run_into_each_other_are_states(file):
    file.write_text(
        "From,To,Outage\n2022-03-14 00:00,2022-03-14 07:00,0\n2022-03-14 07:00,2022-03-14 09:00,1\n"
        "2022-03-14 09:00,2022-03-15 00:00,0\n"
    )
    assert cuts_in(read(file)[0]) == [("14 Mar 07:00", 2)]


@pytest.mark.parametrize(
    ("heading", "row", "words"),
    [
        ("End", "2022-03-20 22:00,2022-03-20 03:00", "is before the cut's start. Correct"),
        ("End", "2022-03-20 22:00,", "leaves the cut with no end. Write when"),
        ("End", "2022-03-20 22:00,ongoing", '"ongoing" has no readable time'),
        ("End", ",2022-03-20 22:00", "leaves the cut with no start"),
        ("Minutes", "2022-03-20 22:00,", "leaves the cut with no end. Write how long"),
        ("Minutes", "2022-03-20 22:00,-5", '"-5" is no duration'),
        ("Duration", "2022-03-20 22:00,45", 'set unit to "min" or "h"'),
    ],
)
def test_a_faulty_cut_is_refused_with_its_line(file, heading, row, words):
    good = "2022-03-14 18:00," + ("2022-03-14 19:00" if heading == "End" else "1:00")
    file.write_text("\n".join([f"Start,{heading}", good, good, good, row, good]))
    message = refused(read, file)
    assert all(part in message for part in ("cuts.csv, line 5", words))


def test_no_cut_is_lost_above_a_row_without_a_date(file):
    rows = [f"{day},18:00,19:00" for day in ["14/03/22", "", "16/03/22", "17/03/22", "18/03/22"]]
    file.write_text("\n".join(["Date,From,To", *rows]))
    assert "line 4: the row above this one has no date" in refused(read, file)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Date,From,To\n01/02/2022,18:00,19:00\n01/03/2022,18:00,19:00", "date_order"),
        ("Start,End\n2022-03-14,2022-03-15\n2022-03-17,2022-03-17", "has no time of day"),
        ("Date,Hours\n2022-03-14,3\n2022-03-17,5", "has no time of day"),
        ("Start,Cause\n2022-03-14 18:00,storm\n2022-03-17 09:00,works", "Start and End"),
    ],
)
def test_a_log_that_does_not_say_when_is_refused(file, text, words):
    file.write_text(text)
    assert words in refused(read, file)


@pytest.mark.parametrize(
    ("end", "minutes"),
    [("20:00", 60), ("20:00:04", 60), ("19:30", 30), ("19:45", 15), ("19:20", 15)],
)
def test_the_step_is_the_longest_that_keeps_the_edges(file, end, minutes):
    file.write_text(f"Date,From,To\n2022-03-14,18:00,{end}\n")
    assert len(read(file)[0]) == 1440 / minutes


def write_cuts(file, first, last, every="7D"):
    """Cuts of two hours from 18:00."""
    starts = pd.date_range(f"{first} 18:00", f"{last} 18:00", freq=every)
    pd.DataFrame({"Start": starts, "Hours": 2}).to_csv(file, index=False)


@pytest.mark.parametrize(
    ("first", "last", "every", "start", "days", "warning"),
    [
        ("2022-01-05", "2022-12-28", "7D", "2022-01-01", 365, None),
        ("2022-07-06", "2023-06-28", "7D", "2022-07-06", 365, None),
        ("2022-01-05", "2023-12-27", "7D", "2022-01-01", 730, None),
        ("2022-02-01", "2022-11-28", "60D", "2022-01-01", 365, None),
        ("2022-01-01", "2022-12-01", "1D", "2022-01-01", 365, "30 days at its ends free of cuts"),
        ("2022-03-01", "2022-05-31", "7D", "2022-03-01", 92, "only those days"),
    ],
)
def test_the_period_of_a_log(file, first, last, every, start, days, warning):
    write_cuts(file, first, last, every)
    off, notes = read(file)
    assert (f"{off.index[0]:%Y-%m-%d}", len(off)) == (start, 24 * days)
    assert warned(notes, warning) if warning else not notes.warnings


def test_a_slip_in_a_year_is_questioned(file):
    write_cuts(file, "2022-01-05", "2022-12-28")
    file.write_text(file.read_text().replace("2022-06-01", "2025-06-01"))
    assert warned(read(file)[1], "the grid stays on for 886 days")


def test_a_short_log_has_its_cuts_all_year(file):
    write_cuts(file, "2022-03-01", "2022-04-30", "1D")
    year = pd.date_range("2019-01-01", periods=8760, freq="h")
    assert grid_of({"file": file}).outage_hours_per_year == pytest.approx(730)
    assert grid_of({"file": file}, pv=sun_of(year)).outage_hours_per_year == pytest.approx(730)


def test_hours_in_india_gain_nothing_from_weather_in_utc(file):
    write_cuts(file, "2022-01-05", "2022-12-28")
    year = pd.date_range("2019-01-01", periods=8760, freq="h", tz="UTC")
    assert grid_of({"file": file}, pv=sun_of(year)).outage_hours_per_year == pytest.approx(104)


def test_logs_for_different_periods_are_joined_if_they_have_one_form(file, tmp_path):
    write_cuts(file, "2022-01-05", "2022-06-29")
    write_cuts(later := tmp_path / "later.csv", "2022-07-06", "2022-12-28")
    assert grid_of({"file": [later, file]}).outage_hours_per_year == pytest.approx(104)
    write_states(later, "off", 0, 1)
    assert "differ in form" in refused(grid_of, {"file": [later, file]})


def test_a_cut_over_the_clocks_change_has_its_true_length(file):
    file.write_text("Date,From,To\n2022-03-13,01:00,04:00\n2022-03-14,18:00,19:00\n")
    assert cuts_in(read(file, NEW_YORK)[0]) == [("13 Mar 01:00", 2), ("14 Mar 18:00", 1)]
    file.write_text("Date,From,Hours\n2022-03-13,01:00,3\n2022-03-14,18:00,1\n")
    assert cuts_in(read(file, NEW_YORK)[0]) == [("13 Mar 01:00", 3), ("14 Mar 18:00", 1)]


@pytest.mark.parametrize("year", [None, 2019])
def test_a_meter_and_its_cuts_meet_the_tariff_in_any_year(file, year):
    hours = pd.date_range("2021-01-01", periods=8760, freq="h", tz=NEW_YORK)
    sun = sun_of(pd.date_range(f"{year or 2001}-01-01", periods=8760, freq="h"))
    if year is None:
        sun["output"] = sun["output"].reset_index(drop=True)
    tables = {"site": {"timezone": NEW_YORK}, "pv": sun}
    meter = {"series": pd.Series((hours.hour == 18) * 1.0, hours)}
    assert grid_of(load=meter, **tables).alone_bill_per_year == pytest.approx(365)
    pd.DataFrame({"Start": hours[hours.hour == 18].tz_localize(None), "Hours": 1}).to_csv(file)
    assert grid_of({"file": file}, **tables).alone_bill_per_year == 0


@pytest.mark.parametrize(("end", "is_questioned"), [("01:30", False), ("21:30", True)])
def test_a_cut_that_would_last_for_most_of_a_day_is_questioned(file, end, is_questioned):
    file.write_text(f"Date,From,To\n2022-03-14,10:00,12:00\n2022-03-15,22:00,{end}\n")
    assert warned(read(file)[1], "over 12 hours, on line 3") == is_questioned
