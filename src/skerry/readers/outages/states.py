"""A column of the grid's state, in numbers or in words, with a row for each step or each change."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from skerry.common.arrays import Floats, Ints, distinct
from skerry.common.errors import Notes, refusal
from skerry.common.units import folded
from skerry.project.tables.outages import OutageFile
from skerry.readers.columns import only_column, value_columns, warn_of_unread_times
from skerry.readers.outages.period import Changes, day_of, midnight_s, on_even_steps
from skerry.readers.outages.words import NO, YES, marks_cuts, says_off
from skerry.readers.series import Column, Role, Series
from skerry.readers.tables.cells import cell_kind
from skerry.readers.tables.numbers import lone_number, read_measurements
from skerry.readers.tables.table import Table
from skerry.readers.time import summer_time
from skerry.readers.time.grid import usual_step_s
from skerry.readers.time.held import held_step_s, warn_that_rows_hold
from skerry.readers.time.timeline import HOUR_S
from skerry.readers.time.times import table_times

_SAMPLE_ROWS = 500
_MOST_WORDS = 4  # in a column of states; one with more is of causes or remarks
_MOST_REPEATS = 1 / 3  # of the rows in a log of changes, which restarts and its two ends write


@dataclass(frozen=True, eq=False)
class StateColumn(Column):
    """Ones and zeros as written, so that `blank_is_zero` means the same whichever way round."""

    one_is_on: bool = False
    doubt: str = ""  # what to tell the user, if the column may be the other way round

    def placed(self, site_zone: tzinfo, notes: Notes, role: Role) -> Series:
        """Return the share of each step without power."""
        if self._has_a_row_at_each_change(notes):
            changes = self._changes(site_zone, notes)
            step_s = held_step_s(changes.moments_s[:-1])
            series = on_even_steps(changes, self, site_zone, step_s, notes)
        else:
            series = super().placed(site_zone, notes, role)
            series = replace(series, values=self._as_off(series.values))
        finding = (
            f"{series.places.name}: by {self.label}, the grid is off for "
            f"{series.values.mean():.1%} of the time."
        )
        if self.doubt:
            notes.warn(f"{finding} {self.doubt}")
        else:
            notes.assume(finding)
        return series

    def _as_off(self, values: Floats) -> Floats:
        return 1 - values if self.one_is_on else values

    def _has_a_row_at_each_change(self, notes: Notes) -> bool:
        """Return what the project says, or else whether the rows are uneven and take turns."""
        stamps = self.times.stamps
        if stamps is None or len(stamps.wall_s) < 2:
            return False
        if self.keys.on_change is not None or self.keys.blank_is_zero:
            return bool(self.keys.on_change)
        rows = np.argsort(stamps.wall_s, kind="stable")
        states = self.values[rows][~np.isnan(self.values[rows])]
        if are_steps(stamps.wall_s) or len(states) < 2:
            return False
        if np.mean(np.diff(states) == 0) > _MOST_REPEATS:
            return False
        warn_that_rows_hold(self.times, notes)
        return True

    def _changes(self, site_zone: tzinfo, notes: Notes) -> Changes:
        """Return the rows in order of time. The last holds to the end of its day."""
        times, zone = self.times, self.times.zone or site_zone
        assert times.stamps is not None
        utc_s = summer_time.moments_s(times.stamps, zone, times.keeps_summer_time)
        rows = np.arange(len(utc_s))
        if utc_s[0] > utc_s[-1]:  # so that a cut's two rows keep their order within one minute
            rows = rows[::-1]
        rows = rows[np.argsort(utc_s[rows], kind="stable")]
        off, last_s = self._as_off(self.values[rows]), int(utc_s.max())
        end_s = midnight_s(day_of(last_s - 1, zone) + pd.Timedelta(days=1), zone)
        if off[-1] > 0:
            notes.warn(
                f"{times.places.name}: the cut on {times.places.place(rows[-1])} has no end, and "
                "is taken to last until midnight. Add a row for when the grid came back."
            )
        return Changes(np.append(utc_s[rows], max(end_s, last_s)), off, rows)


def are_steps(wall_s: Ints) -> bool:
    """Return whether most stamps are one step apart, of an hour or less."""
    waits_s = np.diff(distinct(wall_s))
    step_s = usual_step_s(wall_s)
    is_even = np.abs(waits_s - step_s) <= 0.05 * step_s
    return len(waits_s) > 0 and step_s <= 1.05 * HOUR_S and bool(is_even.mean() > 0.75)


def read_states(table: Table, spec: OutageFile, notes: Notes) -> StateColumn:
    """Read the column of the grid's state, and judge which way round it is."""
    if spec.unit:
        fault = "unit is for the durations of cuts, and this is a column of the grid's state"
        raise refusal(table.path, "", fault, "Remove unit")
    table, times = table_times(table, spec)
    assert not isinstance(spec.column, tuple)
    column = _only_column(table) if spec.column is None else table.find(spec.column)
    warn_of_unread_times(table, times, [column], notes)
    one_is_on, heads_cuts = spec.one_means == "on", marks_cuts(table.heading(column))
    meanings = _meanings(table, column)
    # Under "Load shedding", it may be the shedding that is on.
    on_may_be_a_cut = heads_cuts and "on" in map(folded, meanings)
    if on_may_be_a_cut and spec.one_means == "off":
        meanings = {cell: not is_off for cell, is_off in meanings.items()}

    doubt = ""
    if spec.one_means is None and on_may_be_a_cut:
        doubt = (
            'That takes "on" to mean that the grid is on. Beside the file\'s name, set '
            'one_means = "off" if it means a cut, or one_means = "on" if not.'
        )
    elif spec.one_means is None and not meanings and not heads_cuts:
        doubt = (
            "That takes 1, true or yes to mean a cut. Beside the file's name, set "
            'one_means = "on" if it means that the grid is on, or one_means = "off" if not.'
        )
    ones = {cell: is_off != one_is_on for cell, is_off in meanings.items()}
    values = _numbers(table, column, ones, spec)
    return StateColumn(
        values, times, table.label(column), keys=spec, one_is_on=one_is_on, doubt=doubt
    )


def state_columns(table: Table) -> list[int]:
    """Return the columns that may hold the grid's state: numbers from 0 to 1, or words for it."""
    found = []
    for column in (
        n for n, kind in enumerate(table.kinds) if kind in ("number", "text", "missing")
    ):
        cells = [cell for cell in table.cells(column, _SAMPLE_ROWS) if cell_kind(cell) != "missing"]
        is_worded = table.kinds[column] == "text"
        if is_worded and len(set(map(folded, cells))) > _MOST_WORDS:
            continue
        if cells and np.mean([is_state(cell) for cell in cells]) > 0.9:
            found.append(column)
    return found


def is_state(cell: str) -> bool:
    """Return whether a cell could say that the grid is on or off."""
    if cell_kind(cell) == "number":
        return 0 <= lone_number(cell) <= 1
    return folded(cell) in YES | NO or says_off(cell) is not None


def worded_states(table: Table, column: int) -> list[bool]:
    """Return whether the grid is off, for each row in which a word of the column says so."""
    meanings = _meanings(table, column)
    return [meanings[cell] for cell in table.cells(column) if cell in meanings]


def _only_column(table: Table) -> int:
    """Return the only column of numbers or, if none is of ones and zeros, that of words."""
    states = state_columns(table)
    worded = [column for column in states if table.kinds[column] != "number"]
    if set(states) & set(value_columns(table)):
        return only_column(table)
    if len(worded) > 1:
        fault = f"it has {len(worded)} columns that could be the grid's state"
        raise refusal(table.path, "header", fault, f"Set column to {table.listed(worded)}")
    if worded:
        return worded[0]
    if not value_columns(table):
        remedy = (
            "Give a column of 1 and 0 or of on and off, or a row for each cut under the headings "
            "Start and End"
        )
        raise refusal(table.path, "header", "no column says when the grid is off", remedy)
    return only_column(table)


def _meanings(table: Table, column: int) -> dict[str, bool]:
    """Return, for each of the column's words that says so by itself, whether the grid is off."""
    cells = set(table.cells(column))
    # Beside "available" it is a cut, but beside "on" and "off" it is a sensor that was silent.
    if "available" not in map(folded, cells):
        cells = {cell for cell in cells if cell_kind(cell) != "missing"}
    return {cell: is_off for cell in cells if (is_off := says_off(cell)) is not None}


def _numbers(table: Table, column: int, ones: dict[str, bool], spec: OutageFile) -> Floats:
    """Return the column as numbers from 0 to 1. `ones` says which of its words count as 1."""
    cells = table.cells(column)
    digits = {cell: str(int(is_one)) for cell, is_one in ones.items()}
    for cell in set(cells):
        if folded(cell) in YES | NO and cell_kind(cell) == "text":
            digits[cell] = "1" if folded(cell) in YES else "0"
        elif spec.blank_is_zero and cell in ("", "-"):
            digits[cell] = "0"
    remedy = "Write 1 and 0, true and false, or on and off, and nothing where it is not known"
    if unknown := [cell for cell in set(cells) - {*digits} if cell_kind(cell) == "text"]:
        raise table.refusal(column, np.isin(cells, unknown), "is no state of the grid", remedy)
    numbered = table
    if digits:
        numbered = table.with_cells(column, [digits.get(cell, cell) for cell in cells])
    values = read_measurements(numbered, column) * spec.scale
    if (bad := (values < 0) | (values > 1)).any():
        raise table.refusal(column, bad, "is neither 0 nor 1", remedy)
    return values
