"""Finds the columns of a log that has a row for each cut."""

import re
from typing import NamedTuple

from skerry.readers.outages.durations import heading_unit_s
from skerry.readers.outages.words import words_of
from skerry.readers.tables.cells import CLOCK_RANGE
from skerry.readers.tables.table import Table
from skerry.readers.time.stamps import count_scale, days_and_clocks

# Each has its surest words first: in "Started on", "on" does not mean that the grid is back.
_START = (
    re.compile(r"start.*|beg[iau]n.*|from|von|d[ée]but|in[ií]cio|desde"),
    re.compile(r"off|out|down|lost|cut|fail.*|trip.*|occurred"),
)
_END = (
    re.compile(r"end(s|ed|ing|e|time|date)?|stop.*|finish.*|restor.*|until|till|bis|fi[nm]|hasta"),
    re.compile(r"to|back|resum.*|return.*|resolved|cleared"),
    re.compile(r"on|up"),
)
_DURATION = re.compile(r"dur(ation|[ée]e|aci[oó]n|ação)?|length|lasted|downtime|elapsed|dauer")
_SAMPLE_ROWS = 200


class Moment(NamedTuple):
    """The columns that say when a cut starts or ends. A date may have its time of day with it."""

    date: int | None
    clock: int | None

    @property
    def columns(self) -> list[int]:
        return [column for column in self if column is not None]


class CutLayout(NamedTuple):
    start: Moment
    end: Moment  # with no columns, if there is only a duration
    duration: int | None
    is_by_position: bool  # no heading says which column is the end


def cut_layout(table: Table, duration: int | None) -> CutLayout | None:
    """Return the columns of the cuts, or None without a start and either an end or a duration.

    `duration` is the column that the project names, if any.
    """
    columns = range(len(table.kinds))
    if duration is None:
        duration = _duration_column(table)
    dates = [n for n in columns if n != duration and _holds_dates(table, n)]
    clocks = [n for n in columns if n not in (duration, *dates) and _holds_clocks(table, n)]
    if not dates:
        return None

    start_date, end_date = _start_and_end(table, dates)
    if _has_times(table, start_date):
        start_clock, end_clock = None, _headed(table, clocks, _END)
        others = [n for n in dates + clocks if n > start_date]
    else:
        start_clock, end_clock = _start_and_end(table, clocks) if clocks else (None, None)
        others = [n for n in dates + clocks if n not in (start_date, start_clock)]
        if start_clock is not None and CLOCK_RANGE.fullmatch(table.cells(start_clock, 1)[0]):
            end_clock = start_clock
    start, end = Moment(start_date, start_clock), Moment(end_date, end_clock)

    is_by_position = not end.columns and duration is None
    if is_by_position and not others:
        return None
    if is_by_position:
        end = Moment(
            date=next((n for n in others if n in dates), None),
            clock=next((n for n in others if n in clocks), None),
        )
    if end.date is not None and _has_times(table, end.date):
        end = Moment(end.date, None)
    return CutLayout(start, end, duration, is_by_position)


def is_headed_as_duration(table: Table, column: int) -> bool:
    """Return whether a heading names a length of time, by a word for it or by its unit."""
    is_named = _headed(table, [column], (_DURATION,)) is not None
    if table.kinds[column] == "date":
        # "0 days 01:30" has the look of a date, and "Downtime start" that of a duration.
        return is_named and _headed(table, [column], (_START[0], *_END[:2])) is None
    if is_named and _headed(table, [column], (_START[0], _END[0])) is None:
        return True
    words = set(words_of(table.heading(column)))
    if table.kinds[column] == "clock" and "total" in words:
        return True
    # "Start (hrs)" and "Time off (hh:mm)" are times of day, and "Hour" and "Min" parts of a stamp.
    tells_the_time = _headed(table, [column], (_START[0], *_END[:2])) is not None
    tells_the_time |= table.kinds[column] == "clock" and bool(words & {"time", "on"})
    tells_the_time |= words <= {"day", "hour", "hr", "minute", "min", "second", "sec"}
    return not tells_the_time and heading_unit_s(table.heading(column)) is not None


def _duration_column(table: Table) -> int | None:
    """Return the column headed "Duration" or the like, or else the first with a unit of time."""
    found = [n for n in range(len(table.kinds)) if is_headed_as_duration(table, n)]
    named = _headed(table, found, (_DURATION,))
    return next(iter(found), None) if named is None else named


def _start_and_end(table: Table, columns: list[int]) -> tuple[int, int | None]:
    """Return the column of the start, and that of the end if another is headed so."""
    start = _headed(table, columns, _START[:1])
    end = _headed(table, [n for n in columns if n != start], _END) if len(columns) > 1 else None
    others = [n for n in columns if n != end]
    if start is None:
        start = _headed(table, others, _START)
    if start is None:
        start = next((n for n in others if _has_times(table, n)), others[0])
    return start, end


def _headed(table: Table, columns: list[int], patterns: tuple[re.Pattern[str], ...]) -> int | None:
    """Return the first column whose heading has such a word, trying the patterns in turn."""
    for pattern in patterns:
        for column in columns:
            if any(map(pattern.fullmatch, words_of(table.heading(column)))):
                return column
    return None


def _holds_dates(table: Table, column: int) -> bool:
    is_time = _headed(table, [column], (*_START, *_END)) is not None
    return table.kinds[column] == "date" or count_scale(table, column, is_time=is_time) is not None


def _holds_clocks(table: Table, column: int) -> bool:
    """Return whether a column has times of day. Those like 1830 or 18.30 need a plain heading."""
    if table.kinds[column] == "clock":
        return not is_headed_as_duration(table, column)
    if _headed(table, [column], (_START[0], _END[0])) is not None or (
        words_of(table.name(column)) == ["to"]
    ):
        cells = table.cells(column, _SAMPLE_ROWS)
        return sum(cell[:1].isalpha() for cell in cells) <= len(cells) / 2  # unlike "Restored by"
    return False


def _has_times(table: Table, column: int) -> bool:
    """Return whether a column of dates also has times of day."""
    cells = table.cells(column, _SAMPLE_ROWS)
    if table.kinds[column] == "number":
        return not all(cell.isdigit() and len(cell) <= 5 for cell in cells)  # whole serial days
    return any(clock.strip("0:. ") for clock in days_and_clocks(cells)[1])
