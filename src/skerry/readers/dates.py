"""A table's time stamps, in the usual spellings."""

import re
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from skerry.arrays import Floats, Ints
from skerry.errors import refusal
from skerry.readers.cells import CLOCK, STAMP
from skerry.readers.numbers import read_numbers
from skerry.readers.table import Table, folded
from skerry.readers.timeline import DAY_S, typical_year
from skerry.zones import parse_zone

_DAY_FORMATS = ("%Y-%m-%d", "%Y%m%d", "%d-%b-%Y", "%d-%b-%y", "%b-%d-%Y")
_ORDERED_FORMATS = {"dmy": ("%d-%m-%Y", "%d-%m-%y"), "mdy": ("%m-%d-%Y", "%m-%d-%y")}
_FIELD_NAMES = {
    "year": ("year", "yr"),
    "month": ("month", "mo"),
    "day": ("day", "dy"),
    "hour": ("hour", "hr", "hourending"),
    "minute": ("minute",),
}
_TIME_NAME = re.compile(r"(local|utc|unix|start|end)?(date|time|epoch|datum|zeit|fecha).*")
_ZONE_IN_NAME = re.compile(r"(?<![a-z])(?:UTC|GMT)(?:\s*[-+]\d\d?(?::?\d\d)?)?", re.IGNORECASE)
_SERIAL_DAY_OF_1970 = 25569  # in spreadsheets
_WRITE_ISO = "Write it like 2024-01-31 13:00"


@dataclass(frozen=True, eq=False)
class Stamps:
    wall_s: Ints  # what the clock showed, in seconds since 1970
    offset_s: Ints | None = None  # east of UTC, where each stamp states it
    zone: tzinfo | None = None  # where the file states it


def time_columns(table: Table) -> list[int]:
    """The columns that look like dates or times, or are named so."""
    fields = _field_columns(table).values()
    return [
        column
        for column, kind in enumerate(table.kinds)
        if kind in ("date", "clock")
        or column in fields
        or _TIME_NAME.fullmatch(folded(table.name(column)))
    ]


def read_stamps(table: Table, date_order: str | None = None) -> Stamps | None:
    """The table's stamps, or None if it has none."""
    fields = _field_columns(table)
    if "date" in table.kinds:
        return _written_stamps(table, table.kinds.index("date"), date_order)
    if "month" in fields and "day" in fields:
        return Stamps(calendar_seconds(table, fields) + _field_clock_s(table, fields))
    for column in time_columns(table):
        if table.kinds[column] == "number" and column not in fields.values():
            values = read_numbers(table, column)
            if stamps := _counted_stamps(table, column, values):
                return stamps
    return None


def calendar_seconds(table: Table, fields: dict[str, int]) -> Ints:
    """Midnight of each row's day, from columns of year (if any), month and day."""
    month, day = _whole_numbers(table, fields["month"]), _whole_numbers(table, fields["day"])
    if "year" in fields:
        year = _whole_numbers(table, fields["year"])
    else:
        new_years = np.cumsum(np.diff(month, prepend=month[0]) < 0)
        leap_days = new_years[(month == 2) & (day == 29)]
        year = typical_year(len(leap_days) > 0) + new_years - leap_days[:1].sum()
    days = pd.to_datetime(pd.DataFrame({"year": year, "month": month, "day": day}), errors="coerce")
    if days.isna().any():
        bad = days.isna().to_numpy()
        raise table.refusal(fields["day"], bad, "is no day of that month", "Correct the date")
    return days.to_numpy("datetime64[s]").astype(np.int64)


def _field_columns(table: Table) -> dict[str, int]:
    return {
        field: column
        for column, name in enumerate(table.names[: len(table.kinds)])
        for field, spellings in _FIELD_NAMES.items()
        if folded(name) in spellings and table.kinds[column] == "number"
    }


def _whole_numbers(table: Table, column: int) -> Ints:
    values = read_numbers(table, column)
    bad = (values != np.round(values)) | (np.abs(values) > 9999)
    if bad.any():
        raise table.refusal(column, bad, "is no part of a date", "Write a whole number")
    return values.astype(np.int64)


def _field_clock_s(table: Table, fields: dict[str, int]) -> Ints:
    if "clock" in table.kinds:
        column = table.kinds.index("clock")
        return _read_clock(table, column, table.cells(column))[0]
    seconds = np.zeros(len(table.rows), np.int64)
    for field, length_s in (("hour", 3600), ("minute", 60)):
        if field in fields:
            seconds += length_s * _whole_numbers(table, fields[field])
    return seconds


def _counted_stamps(table: Table, column: int, values: Floats) -> Stamps | None:
    """Spreadsheet serial days or Unix time, told apart by their size."""
    typical = float(np.median(np.nan_to_num(values)))
    if 20_000 < typical < 80_000 and np.nanmin(values) > 10_000:
        seconds, zone = (values - _SERIAL_DAY_OF_1970) * DAY_S, _stated_zone(table, column)
    elif 1e8 < typical < 5e9 or 1e11 < typical < 5e12:
        seconds, zone = values / (1000 if typical > 1e11 else 1), UTC
    else:
        return None
    bad = ~(np.abs(seconds) < 1e10)
    if bad.any():
        raise table.refusal(column, bad, "is no time stamp", "Write it like the others")
    return Stamps(np.round(seconds).astype(np.int64), zone=zone)


def _written_stamps(table: Table, column: int, date_order: str | None) -> Stamps:
    matches = [STAMP.fullmatch(cell) for cell in table.cells(column)]
    days_s = _read_days(table, column, [match[1] if match else "" for match in matches], date_order)
    clocks = [match[2] or "" for match in matches if match]
    clock_column = column
    if not any(clocks) and "clock" in table.kinds:
        clock_column = table.kinds.index("clock")
        clocks = table.cells(clock_column)
    clock_s, offset_s = _read_clock(table, clock_column, clocks)
    if not any(clocks):
        clock_s = _field_clock_s(table, _field_columns(table))
    zone = _stated_zone(table, column) or _stated_zone(table, clock_column)
    return Stamps(days_s + clock_s, offset_s, zone)


def _read_days(table: Table, column: int, days: list[str], date_order: str | None) -> Ints:
    codes, spellings = pd.factorize(np.array(days, dtype=object))
    plain = pd.Series([_plain_day(spelling) for spelling in spellings])
    readings = []
    for order in [date_order] if date_order else _ORDERED_FORMATS:
        parsed = np.full(len(plain), np.datetime64("NaT"), "datetime64[s]")
        for form in (*_ORDERED_FORMATS[order], *_DAY_FORMATS):
            attempt = pd.to_datetime(plain, format=form, errors="coerce")
            attempt = attempt.where(attempt.dt.year.between(1800, 2200))
            parsed = np.where(np.isnat(parsed), attempt.to_numpy("datetime64[s]"), parsed)
        # The right order reads every date, and makes most days follow one another.
        next_days = np.sum(np.abs(np.diff(parsed)) == np.timedelta64(1, "D"))
        readings.append(((int(np.sum(~np.isnat(parsed))), int(next_days)), parsed))
    score, best = max(readings, key=lambda reading: reading[0])
    if np.isnat(best).any():
        raise table.refusal(column, np.isnat(best)[codes], "is no date", _WRITE_ISO)
    if any(rival == score and (parsed != best).any() for rival, parsed in readings):
        raise refusal(
            table.path,
            f"line {table.lines[0]}, {table.label(column)}",
            f'the day and the month in "{days[0]}" cannot be told apart',
            'Beside the file\'s name in the project, set date_order = "dmy" or "mdy"',
        )
    return best[codes].astype(np.int64)


def _plain_day(spelling: str) -> str:
    parts = re.findall(r"\d+|[a-z]+", spelling.lower())
    return "-".join(part if part.isdigit() else part[:3] for part in parts)


def _read_clock(table: Table, column: int, clocks: list[str]) -> tuple[Ints, Ints | None]:
    """Seconds since midnight, and each stamp's offset from UTC if they state one."""
    codes, spellings = pd.factorize(np.array(clocks, dtype=object))
    clock_s, offset_s = np.array([_clock(spelling) for spelling in spellings])[codes].T
    if np.isnan(clock_s).any():
        raise table.refusal(column, np.isnan(clock_s), "has no readable time of day", _WRITE_ISO)
    unstated = np.isnan(offset_s)
    if unstated.any() and not unstated.all():
        fault = "has no UTC offset, though other stamps do"
        raise table.refusal(column, unstated, fault, "Write all stamps alike")
    offsets = None if unstated.all() else offset_s.astype(np.int64)
    return np.asarray(np.round(clock_s), np.int64), offsets


def _clock(spelling: str) -> tuple[float, float]:
    match = CLOCK.fullmatch(spelling or "0")
    if not match:
        return np.nan, np.nan
    hour, minute, second = (float(match[part] or 0) for part in ("hour", "minute", "second"))
    if hour > (12 if match["half"] else 24) or minute > 59 or second > 60:
        return np.nan, np.nan
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "pm")
    try:
        offset = parse_zone(match["zone"]).utcoffset(None) if match["zone"] else None
    except ValueError:
        return np.nan, np.nan
    return 3600 * hour + 60 * minute + second, np.nan if offset is None else offset.total_seconds()


def _stated_zone(table: Table, column: int) -> tzinfo | None:
    """From a heading such as "time (UTC)", or a title such as "Units: time in UTC"."""
    titles = "\n".join(",".join(row) for row in table.titles)
    subject = rf"\b(?:{re.escape(table.name(column) or 'time')}|times?(?: ?(?:zone|stamps?))?)"
    in_title = re.search(rf"{subject}(?: are)?(?: in |[:=,] ?)([\w/:+-]+)", titles, re.IGNORECASE)
    in_heading = _ZONE_IN_NAME.search(table.heading(column))
    stated = in_heading[0] if in_heading else in_title[1] if in_title else ""
    try:
        return parse_zone(stated) if stated[:1].isalpha() else None
    except ValueError:
        return None
