"""Reads when each cut starts and ends, from its dates and times of day."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Flags
from skerry.common.errors import InputError
from skerry.common.periods import DAY_MINUTES, time_text
from skerry.readers.outages.cut_layout import CutLayout, Moment
from skerry.readers.tables.cells import CLOCK_RANGE, cell_kind
from skerry.readers.tables.numbers import read_numbers
from skerry.readers.tables.table import Table
from skerry.readers.time.dates import read_clock, read_days
from skerry.readers.time.stamps import (
    Stamps,
    count_scale,
    counted_stamps,
    days_and_clocks,
    stated_zone,
)
from skerry.readers.time.timeline import as_index


class CutTimes(NamedTuple):
    starts: Stamps
    ends: Stamps | None
    lacks_end_date: Flags  # such an end stands on the date of its start


class _Written(NamedTuple):
    """A start or an end as text, for each row. Either part is empty where the row has none."""

    days: list[str]
    clocks: list[str]
    columns: Moment


def read_cut_times(table: Table, layout: CutLayout, date_order: str | None) -> CutTimes:
    """Read the starts, and the ends if the log has them."""
    start = _written(table, layout.start, is_end=False)
    end = _written(table, layout.end, is_end=True) if layout.end.columns else None
    if not any(start.clocks) and (end is None or not any(end.clocks)):
        remedy = "Give the time at which each cut starts, such as 18:30, under the heading Start"
        is_first = np.arange(len(table.rows)) == 0
        raise table.refusal(layout.start.columns[0], is_first, "has no time of day", remedy)
    if end is None:
        starts = _stamps(table, start, date_order or _date_order(table, [start]))
        return CutTimes(starts, None, np.zeros(len(table.rows), bool))
    lacks_end_date = np.array([not day for day in end.days])
    end = end._replace(days=[own or day for own, day in zip(end.days, start.days, strict=True)])
    date_order = date_order or _date_order(table, [start, end])
    starts, ends = _stamps(table, start, date_order), _stamps(table, end, date_order)
    return CutTimes(starts, ends, lacks_end_date)


def _written(table: Table, columns: Moment, *, is_end: bool) -> _Written:
    """Split a start or an end into its date and its time of day, and refuse a missing one."""
    last = columns.columns[-1]
    if (is_missing := np.array([cell_kind(cell) == "missing" for cell in table.cells(last)])).any():
        if is_end:
            remedy = "Write when the grid came back, or remove the row if that is not known"
            raise table.refusal(last, is_missing, "leaves the cut with no end", remedy)
        remedy = "Write when the grid went off, or remove the row"
        raise table.refusal(last, is_missing, "leaves the cut with no start", remedy)

    # An end may have its date only where that is another day, so each cell is judged by itself.
    cells = _as_text(table, last)
    days, clocks = days_and_clocks(cells)
    clocks = [clock if day else cell for day, clock, cell in zip(days, clocks, cells, strict=True)]
    if columns.date is not None and columns.clock is not None:
        dates = _as_text(table, columns.date)
        dates = ["" if cell_kind(cell) == "missing" else cell for cell in dates]
        days = [day or cell for day, cell in zip(days_and_clocks(dates)[0], dates, strict=True)]
    if columns.clock is not None:
        clocks = [_time_of_day(clock, is_end=is_end) for clock in clocks]
    return _Written(days, clocks, columns)


def _as_text(table: Table, column: int) -> list[str]:
    """Return a column's cells, with spreadsheet days, their shares and Unix time spelt out."""
    if table.kinds[column] == "number" and ((shares := read_numbers(table, column)) <= 1).all():
        minutes = np.round(shares * DAY_MINUTES).astype(int)
        return [time_text(minute) for minute in minutes.tolist()]
    if (scale := count_scale(table, column, is_time=True)) is None:
        return table.cells(column)
    stamps = counted_stamps(table, column, *scale)
    zone = "" if stamps.offset_s is None else "Z"
    return [f"{stamp:%Y-%m-%d %H:%M:%S}{zone}" for stamp in as_index(stamps.wall_s)]


def _time_of_day(cell: str, *, is_end: bool) -> str:
    """Return a time without the "hrs" after it, or the wanted half of "18:00-20:00"."""
    if period := CLOCK_RANGE.fullmatch(cell):
        return period[2] if is_end else period[1]
    return re.sub(r"(?i) ?(hrs?|h)$", "", cell)


def _date_order(table: Table, moments: list[_Written]) -> str | None:
    """Return the one order of day and month that reads every date, or None if none does.

    Cuts do not come on each day, so days that follow one another are no sign of the right order.
    """
    readings = {}
    for order in ("dmy", "mdy"):
        with suppress(InputError):
            days_s = [read_days(table, one.columns.columns[0], one.days, order) for one in moments]
            readings[order] = np.array(days_s)
    if len(readings) == 2 and (differs := (readings["dmy"] != readings["mdy"]).any(axis=0)).any():
        remedy = 'Beside the file\'s name in the project, set date_order = "dmy" or "mdy"'
        is_first = np.arange(len(differs)) == differs.argmax()
        fault = "has a day and a month that cannot be told apart"
        raise table.refusal(moments[0].columns.columns[0], is_first, fault, remedy)
    return next(iter(readings), None)


def _stamps(table: Table, written: _Written, date_order: str | None) -> Stamps:
    date_column, clock_column = written.columns.columns[0], written.columns.columns[-1]
    clock_s, offset_s = read_clock(table, clock_column, written.clocks)
    days_s = read_days(table, date_column, written.days, date_order)
    zone = stated_zone(table, date_column) or stated_zone(table, clock_column)
    return Stamps(days_s + clock_s, offset_s, zone)
