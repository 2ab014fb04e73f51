"""The keys that say where a table of data is, and how to read it."""

from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import Field, StrictBool

from skerry.common import units
from skerry.project.fields import (
    AnyCase,
    Name,
    Number,
    OfUnits,
    ReadBy,
    Table,
    Whole,
    Zone,
    one_or_more,
)


def _column(value: Any) -> str | int:
    if isinstance(value, str) or (type(value) is int and value > 0):
        return value
    raise ValueError("it is neither a heading nor a position", 'Write "Load", or 1 for the first')


ColumnName = Annotated[str | int, ReadBy(_column)]


def file_names(value: Any) -> str | tuple[str, ...]:
    names = value if isinstance(value, list) else [value]
    if not names or not all(isinstance(name, str) and name.strip() for name in names):
        raise ValueError("it names no file", "Write its path in quotes, or a list of paths")
    return names[0] if len(names) == 1 else tuple(names)


FileNames = Annotated[str | tuple[str, ...], ReadBy(file_names)]
FilesOrFrame = ReadBy(
    lambda value: value.copy() if isinstance(value, pd.DataFrame) else file_names(value)
)


def _columns(value: Any) -> str | int | tuple[str | int, ...]:
    columns = tuple(map(_column, one_or_more(value)))
    if len(set(columns)) < len(columns):
        raise ValueError("it names a column twice", "Name each once")
    return columns[0] if len(columns) == 1 else columns


ColumnNames = Annotated[str | int | tuple[str | int, ...], ReadBy(_columns)]
RowFilter = tuple[tuple[str, str | tuple[str, ...]], ...]


def each_of(value: str | tuple[str, ...]) -> tuple[str, ...]:
    return value if isinstance(value, tuple) else (value,)


def _row_filter(value: Any) -> RowFilter:
    wanted = (
        {key: one_or_more(one) for key, one in value.items()} if isinstance(value, dict) else None
    )
    if wanted is None or any(type(v) not in (str, int) for one in wanted.values() for v in one):
        raise ValueError("it is no table of headings and values", 'Write { Meter = "A" }')
    cells = {str(heading): tuple(map(str, one)) for heading, one in wanted.items()}
    return tuple((heading, one if len(one) > 1 else one[0]) for heading, one in cells.items())


class TableKeys(Table):
    """Wherever a project names a table's file, these keys may stand beside it."""

    sheet: Name | None = None
    """The sheet of a workbook. Default: the visible one with most rows."""
    decimal: Literal[".", ","] | None = None
    """Needed only where the numbers do not show which is the decimal mark."""
    where: Annotated[RowFilter, ReadBy(_row_filter)] | None = None
    """Reads only the rows with these values, such as `{ Meter = "A", Rate = ["Day", "Night"] }`."""
    missing_value: Number | None = None
    """The number that stands for a gap, where it is not a usual one and the file does not say."""


class TimedKeys(TableKeys):
    """These too, if its rows are steps in time."""

    timezone: Zone | None = None
    """The zone of time stamps that do not state one. Default: the file's, or the site's."""
    summer_time: StrictBool | None = None
    """Whether stamps that run on evenly follow the zone's summer time all the same. Default:
    only if the hour that the clock skips is left empty or at zero."""
    stamps: Annotated[Literal["start", "middle", "end"], AnyCase] | None = None
    """Which moment of its step a stamp marks. Default: the format's, or judged from the first."""
    date_order: Annotated[Literal["dmy", "mdy"], AnyCase] | None = None
    """Needed only where the dates do not show whether day or month comes first."""
    occurrence: Whole | None = Field(default=None, ge=1, le=1000)
    """Of the rows that share a stamp, the one to read, where no column tells them apart."""
    step_minutes: Number | None = Field(default=None, ge=1 / 60, le=1440)
    """The step of rows without stamps. Default: by their number and their daily rhythm."""


class SeriesFile(TimedKeys):
    """One column of a table: the value of a load's `series` or a source's `output`."""

    file: FileNames
    """A CSV file or a workbook, or a list of them for different periods."""
    column: ColumnNames | None = None
    """Its heading, its position from 1, or a list of them to add up. Not needed for the only
    column of numbers."""
    unit: Annotated[str, OfUnits(units.POWER)] | None = None
    """Mean power over a step, or energy in a step. Not needed if the file states it."""
    scale: Number = Field(default=1, gt=0, le=1e9)
    """Multiplies each value: 0.4 turns a file for 1 kW into one for a module of 0.4 kW."""
    counter: StrictBool | None = None
    """Whether the column is an energy that counts up, and may be reset. Default: it is not, with
    a warning if it looks so."""
    blank_is_zero: StrictBool | None = None
    """Whether an empty cell or a missing row means zero. Default: only for a tariff's register
    and an output at night, with a warning."""
    on_change: StrictBool | None = None
    """Whether a row is written only when the value changes, and holds until the next. Default:
    if the rows look so, with a warning."""


def _series(value: Any) -> "SeriesFile | pd.Series[float]":
    if isinstance(value, pd.DataFrame | list):
        remedy = 'Write { file = "meter.csv", column = "Load", unit = "kW" }, or pass a Series'
        raise ValueError("it is neither a column of a file nor a pandas Series", remedy)
    if isinstance(value, pd.Series):
        return value.copy()
    return SeriesFile.model_validate({"file": value} if isinstance(value, str) else value)


SeriesSource = Annotated[SeriesFile | pd.Series, ReadBy(_series)]
