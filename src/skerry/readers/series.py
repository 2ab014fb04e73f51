"""A load or an output, from a column of a file or from pandas."""

import re
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from skerry.arrays import Flags, Floats, Ints
from skerry.errors import InputError, Notes, listed, quoted, refusal
from skerry.project.data import SeriesFile
from skerry.readers.numbers import read_numbers
from skerry.readers.regular import RowPlaces, index_stamps, regular_timeline
from skerry.readers.rows import split_rows
from skerry.readers.stamps import Stamps, read_stamps, time_columns, unread_time_columns
from skerry.readers.table import Table, find_table
from skerry.readers.timeline import HOUR_S, Timeline, typical_offset_s, typical_year, year_start_s
from skerry.text import read_text
from skerry.zones import parse_zone

_UNIT_IN_HEADING = re.compile(r"(?<![a-z])[km]?wh?(?![a-z/])", re.IGNORECASE)
_FILL_THE_GAP = "Give every step its value, as a number with no unit"


@dataclass(frozen=True, eq=False)
class Series:
    timeline: Timeline
    power_kw: Floats
    places: RowPlaces  # in the timeline's order
    label: str

    def refusal(self, bad_steps: Flags, fault: str, remedy: str) -> InputError:
        """An error about some steps. `fault` follows the first one's value."""
        first, count = int(bad_steps.argmax()), int(bad_steps.sum())
        others = f"; likewise in {count - 1:,} more" if count > 1 else ""
        fault = f"{self.power_kw[first]:g} kW in {self.label} {fault}{others}"
        return self.places.refusal(first, fault, remedy)


@dataclass(frozen=True, eq=False)
class Column:
    """Values and stamps as written. Placing them in time has to wait for the site's clock."""

    values: Floats
    stamps: Stamps | None
    places: RowPlaces
    label: str
    unit: str = "kW"
    position: str | None = None
    given_zone: tzinfo | None = None

    @property
    def zone(self) -> tzinfo | None:
        """The zone that the project or the file states for it, if any."""
        if self.given_zone or self.stamps is None:
            return self.given_zone
        if self.stamps.zone is None and self.stamps.offset_s is not None:
            return timezone(timedelta(seconds=int(self.stamps.offset_s.min())))
        return self.stamps.zone

    def timeline(self, site_zone: tzinfo, notes: Notes) -> tuple[Timeline, Ints]:
        """The timeline, and the rows in its order."""
        zone = self.zone or site_zone
        if self.stamps is not None:
            return regular_timeline(self.stamps, zone, self.position, self.places, notes)
        timeline = self._stampless_timeline(zone)
        notes.assume(f"{self.places.name} has no time stamps: {timeline.describe(zone)}.")
        return timeline, np.arange(timeline.steps)

    def placed(self, site_zone: tzinfo, notes: Notes) -> Series:
        timeline, rows = self.timeline(site_zone, notes)
        if self.stamps is not None and self.stamps.offset_s is None:
            notes.assume(f"{self.places.name}: the stamps are in {self.zone or 'site time'}.")
        power_kw = self.values[rows] / (1 if self.unit.startswith("k") else 1000)
        if self.unit.endswith("h"):
            power_kw /= timeline.step_hours
        self._check_unit(timeline, notes)
        lines = None if self.places.lines is None else self.places.lines[rows]
        return Series(
            timeline, power_kw, RowPlaces(self.places.file, self.places.name, lines), self.label
        )

    def _stampless_timeline(self, zone: tzinfo) -> Timeline:
        rows = len(self.values)
        for hours in (8760, 8784):
            if rows and rows % hours == 0 and HOUR_S % (rows // hours) == 0:
                start_s = year_start_s(typical_year(hours == 8784)) - typical_offset_s(zone)
                return Timeline(start_s, HOUR_S * hours // rows, rows, is_typical=True)
        fault = f"it has no time stamps, and its length, {rows:,} rows, is not that of a year"
        if self.places.lines is not None and len(
            skips := np.flatnonzero(np.diff(self.places.lines) > 1)
        ):
            fault += f" (line {self.places.lines[skips[0]] + 1} is empty)"
        raise refusal(
            self.places.file,
            self.label,
            fault,
            "Give 8,760 hourly rows (8,784 in a leap year, 35,040 at 15 minutes), or add stamps",
        )

    def _check_unit(self, timeline: Timeline, notes: Notes) -> None:
        stated = [unit.lower() for unit in _UNIT_IN_HEADING.findall(self.label)]
        # Over an hour, kW and kWh are the same number.
        alike = "h" if timeline.step_s == HOUR_S else ""
        if stated and self.unit.lower().rstrip(alike) not in [
            unit.rstrip(alike) for unit in stated
        ]:
            notes.warn(
                f"{self.places.name}: {self.label} is read in {self.unit}, but its heading names "
                "another unit. Check unit."
            )


def read_table(path: Path, notes: Notes, decimal: str | None = None) -> Table:
    return find_table(path, split_rows(read_text(path, notes), decimal), notes)


def value_columns(table: Table) -> list[int]:
    times = time_columns(table)
    return [n for n, kind in enumerate(table.kinds) if kind == "number" and n not in times]


def not_numbers(table: Table, column: int, is_gap: Flags) -> InputError:
    return table.refusal(column, is_gap, "is not a number", _FILL_THE_GAP)


def table_column(table: Table, spec: SeriesFile, notes: Notes) -> Column:
    """The column that `spec` names. Cells that are no numbers are a problem in `notes`."""
    column = _only_column(table) if spec.column is None else table.find(spec.column)
    values = read_numbers(table, column, spec.decimal)
    if np.isnan(values).any():
        notes.problems += not_numbers(table, column, np.isnan(values)).problems
    stamps = read_stamps(table, spec.date_order)
    if stamps is None and (unread := [n for n in unread_time_columns(table) if n != column]):
        notes.warn(
            f"{table.path.name}: {table.label(unread[0])} is not understood as time stamps, and "
            "is not used. Write stamps like 2024-01-31 13:00 if the rows do not start on 1 January."
        )
    return Column(
        np.nan_to_num(values),
        stamps,
        RowPlaces(str(table.path), table.path.name, table.lines),
        f"column {quoted(table.heading(column))}" if table.name(column) else table.label(column),
        spec.unit,
        spec.stamps,
        parse_zone(spec.timezone) if spec.timezone else None,
    )


def pandas_column(series: "pd.Series[float]", name: str, notes: Notes) -> Column:
    """A series of mean kW, whose stamps, if any, mark the start of each step."""
    places = RowPlaces(name, name)
    values = pd.to_numeric(series, errors="coerce").to_numpy(float, na_value=np.nan)
    values = np.where(np.isfinite(values), values, np.nan)
    if np.isnan(values).any():
        row = int(np.isnan(values).argmax())
        fault = f"{series.iloc[row]} is not a number"
        notes.problems.extend(places.refusal(row, fault, _FILL_THE_GAP).problems)
    index = (
        series.index.to_timestamp() if isinstance(series.index, pd.PeriodIndex) else series.index
    )
    if not isinstance(index, pd.DatetimeIndex) and not pd.api.types.is_numeric_dtype(index):
        raise refusal(name, "", "its index holds no time stamps", "Give it a DatetimeIndex")
    stamps = index_stamps(index, places, notes) if isinstance(index, pd.DatetimeIndex) else None
    return Column(np.nan_to_num(values), stamps, places, "the series", position="start")


def _only_column(table: Table) -> int:
    columns = value_columns(table)
    if len(columns) == 1:
        return columns[0]
    choices = [quoted(table.name(n)) if table.name(n) else n + 1 for n in columns]
    remedy = f"Set column to {listed(choices, 'or')}" if choices else "Set column"
    raise refusal(table.path, "header", f"it has {len(columns)} columns of numbers", remedy)
