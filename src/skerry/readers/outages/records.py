"""Opens a record of cuts, and tells a column of the grid's state from a row for each cut."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from skerry.common.errors import InputError, Notes, refusal
from skerry.project.tables.outages import OutageFile
from skerry.readers.outages.cut_layout import CutLayout, cut_layout, is_headed_as_duration
from skerry.readers.outages.cut_log import read_cut_log
from skerry.readers.outages.states import (
    are_steps,
    is_state,
    read_states,
    state_columns,
    worded_states,
)
from skerry.readers.series import Column
from skerry.readers.tables.cells import cell_kind
from skerry.readers.tables.opening import table_in, table_text
from skerry.readers.tables.rows import first_lines, split_rows
from skerry.readers.tables.table import Table
from skerry.readers.time.stamps import read_stamps


def read_outages(path: Path, spec: OutageFile, notes: Notes) -> Column:
    """Read a record of cuts in whichever form it has. Placed, it is each step's share of cuts."""
    if isinstance(spec.column, tuple) or spec.counter:
        fault = "a list of columns and counter are not for outages"
        raise refusal(path, "", fault, "Name one column, and remove the others")
    text = table_text(path, spec, notes)
    table = _lone_column_of_words(path, text) or table_in(path, text, spec, notes)
    named = None if spec.column is None else table.find(spec.column)
    if named is None or table.kinds[named] in ("date", "clock"):
        layout = cut_layout(table, None)
    elif spec.unit or is_headed_as_duration(table, named):
        layout = cut_layout(table, named)
    else:
        layout = None
    if layout is None or _holds_states(table, layout, spec):
        return read_states(table, spec, notes)
    return read_cut_log(table, layout, spec, notes)


def _lone_column_of_words(path: Path, text: str) -> Table | None:
    """Return a file of nothing but words such as True and False, which no date or number marks."""
    words = [line.strip('"\t') for line in first_lines(text, 50)[1:]]
    if not words or not all(word.isalpha() and cell_kind(word) == "text" for word in words):
        return None
    if not all(map(is_state, words)):
        return None
    rows = split_rows(text)
    # "off" may be a heading or a state, so it is a heading only if no other row has it.
    first = 0 if rows.cells[0] in rows.cells[1:] else 1
    names = list(rows.cells[0]) if first else []
    return Table(
        path, rows.cells[first:], rows.lines[first:], rows.delimiter, ["text"], names, [], []
    )


def _holds_states(table: Table, layout: CutLayout, spec: OutageFile) -> bool:
    """Return whether the rows are steps or states, though each has an end or a duration.

    A column of yes and no does not show it, since a log of cuts may have one headed "Planned".
    """
    words = [worded_states(table, column) for column in state_columns(table)]
    # Words that all name a cut, such as "Fault" and "Load shedding", are its causes.
    words = [are_off for are_off in words if len(set(are_off)) != 1]
    if not words:
        return False
    if spec.on_change or layout.is_by_position:
        return True
    if any(are_off and 1 / 3 <= np.mean(are_off) <= 2 / 3 for are_off in words):
        return True  # on and off take turns
    with suppress(InputError):
        stamps = read_stamps(table, spec.date_order)
        if stamps is not None and are_steps(stamps.wall_s):
            return True
    with suppress(InputError):
        log = read_cut_log(table, layout, spec, Notes())
        assert log.times.stamps is not None
        starts_s = log.times.stamps.wall_s
        runs_into_another = np.isin(starts_s + log.values, starts_s) & (log.values > 0)
        return bool(runs_into_another.mean() > 0.5)
    return False
