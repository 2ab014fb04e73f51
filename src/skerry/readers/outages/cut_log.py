"""A log with a row for each cut: its start, and its end or its duration."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.common.errors import InputError, Notes, listed, refusal
from skerry.common.zones import parse_zone
from skerry.project.tables.outages import OutageFile
from skerry.readers.outages.cut_layout import CutLayout
from skerry.readers.outages.cut_times import CutTimes, read_cut_times
from skerry.readers.outages.durations import read_durations_s
from skerry.readers.outages.period import QUARTER_HOUR_S, Changes, on_even_steps
from skerry.readers.series import Column, Role, Series
from skerry.readers.tables.cells import cell_kind
from skerry.readers.tables.places import table_places
from skerry.readers.tables.table import Table
from skerry.readers.time import summer_time
from skerry.readers.time.timeline import DAY_S, HOUR_S
from skerry.readers.time.times import RowTimes


@dataclass(frozen=True, eq=False)
class CutLog(Column):
    """A log of cuts as a column: its times are their starts, and its values their seconds."""

    # Whether the lengths were worked out from end times. If so, the length of a cut during which
    # the clocks change is an hour out, and `placed` corrects it.
    ends_on_the_clock: bool = False

    def placed(self, site_zone: tzinfo, notes: Notes, role: Role) -> Series:
        """Return the share of each step without power."""
        name, stamps = self.times.places.name, self.times.stamps
        assert stamps is not None
        zone, lengths_s = self.times.zone or site_zone, np.round(self.values).astype(np.int64)
        if stamps.offset_s is not None:
            starts_s = stamps.wall_s - stamps.offset_s
            ends_s = starts_s + lengths_s
        else:
            notes.assume(f"{name}: the stamps are in {self.times.zone or 'site time'}.")
            in_utc = summer_time.clock_time
            if self.times.keeps_summer_time is False:
                in_utc = summer_time.standard_time
            starts_s = in_utc(stamps.wall_s, zone)
            ends_s = starts_s + lengths_s
            if self.ends_on_the_clock:
                ends_s = np.maximum(in_utc(stamps.wall_s + lengths_s, zone), starts_s)

        changes = _merged(starts_s, ends_s)
        if joined := len(starts_s) - np.count_nonzero(changes.off):
            notes.assume(
                f"{name}: cuts that overlap or touch count as one, in {joined:,} of its rows."
            )
        series = on_even_steps(changes, self, site_zone, QUARTER_HOUR_S, notes)
        longest_s = np.diff(changes.moments_s)[changes.off == 1].max()
        notes.assume(
            f"{name} has a row for each cut, by {self.label}. The grid is off for "
            f"{series.values.mean():.1%} of the time, and for up to {longest_s / HOUR_S:.4g} h."
        )
        return series


def read_cut_log(table: Table, layout: CutLayout, spec: OutageFile, notes: Notes) -> CutLog:
    """Read the start and the length of each cut."""
    _refuse_a_cut_as_the_header(table, layout)
    times = read_cut_times(table, layout, spec.date_order)
    if times.ends is None:
        assert layout.duration is not None
        lengths_s = read_durations_s(table, layout.duration, spec.unit)
        used = [layout.duration]
        if (is_missing := np.isnan(lengths_s)).any():
            remedy = "Write how long it lasted, or remove the row if that is not known"
            raise table.refusal(layout.duration, is_missing, "leaves the cut with no end", remedy)
    else:
        lengths_s = _lengths_to_the_ends_s(table, layout, times, spec, notes)
        used = layout.end.columns
    zone = parse_zone(spec.timezone) if spec.timezone else None
    row_times = RowTimes(
        len(table.rows), times.starts, table_places(table), "start", zone, spec.summer_time
    )
    label = f"columns {table.listed(list(dict.fromkeys(layout.start.columns + used)), 'and')}"
    return CutLog(lengths_s, row_times, label, keys=spec, ends_on_the_clock=times.ends is not None)


def _lengths_to_the_ends_s(
    table: Table, layout: CutLayout, times: CutTimes, spec: OutageFile, notes: Notes
) -> Floats:
    """Return the time from each start to its end. An end with no date is the next such time."""
    starts, ends = times.starts, times.ends
    assert ends is not None
    lengths_s = (ends.wall_s - starts.wall_s).astype(float)
    if starts.offset_s is not None and ends.offset_s is not None:
        lengths_s -= ends.offset_s - starts.offset_s
    is_overnight = times.lacks_end_date & (lengths_s < 0)
    lengths_s[is_overnight] += DAY_S
    if (is_reversed := lengths_s < 0).any():
        remedy = "Correct the start or the end. A cut that runs past midnight ends on a later date"
        raise table.refusal(
            layout.end.columns[-1], is_reversed, "is before the cut's start", remedy
        )

    durations_s = np.full(len(lengths_s), np.nan)
    if layout.duration is not None:
        with suppress(InputError):  # the ends are enough
            durations_s = read_durations_s(table, layout.duration, spec.unit)
    # Times of day cannot show that a cut lasted for more than a day, but its duration does.
    days = np.nan_to_num(np.round((durations_s - lengths_s) / DAY_S)).clip(min=0)
    lengths_s += DAY_S * days * times.lacks_end_date
    if (differs := np.abs(durations_s - lengths_s) > HOUR_S).any():
        notes.warn(
            f"{table.path.name}: the end and the duration disagree on {_lines(table, differs)}, "
            "and the end is used. Correct whichever is wrong."
        )
    if (is_long := is_overnight & (lengths_s > DAY_S / 2) & np.isnan(durations_s)).any():
        notes.warn(
            f"{table.path.name}: a cut ends at an earlier time than it starts, and so lasts for "
            f"over 12 hours, on {_lines(table, is_long)}. Check the times, and add AM and PM if "
            "the clock has 12 hours."
        )
    if (is_doubtful := times.lacks_end_date & (lengths_s == 0) & np.isnan(durations_s)).any():
        notes.warn(
            f"{table.path.name}: a cut ends at the time at which it starts, and counts as none, on "
            f"{_lines(table, is_doubtful)}. If it lasted for a whole day, give its end a date."
        )
    return lengths_s


def _lines(table: Table, rows: Flags) -> str:
    lines = table.lines[rows].tolist()
    return f"line{'s' * (len(lines) > 1)} {listed(lines, most=5)}"


def _refuse_a_cut_as_the_header(table: Table, layout: CutLayout) -> None:
    """Refuse a log in which an early row lacks its date, so that it was taken for the header."""
    if any(cell_kind(table.name(column)) in ("date", "clock") for column in layout.end.columns):
        fault = "the row above this one has no date that can be read"
        remedy = "Write the date of its cut like 2024-01-31, or remove the row"
        raise refusal(table.path, f"line {table.lines[0]}", fault, remedy)


def _merged(starts_s: Ints, ends_s: Ints) -> Changes:
    """Return the cuts and the times between them in order, with those that overlap as one."""
    rows = np.argsort(starts_s, kind="stable")
    starts_s, reach_s = starts_s[rows], np.maximum.accumulate(ends_s[rows])
    is_first = np.r_[True, starts_s[1:] > reach_s[:-1]]
    is_last = np.r_[is_first[1:], True]
    moments_s = np.column_stack([starts_s[is_first], reach_s[is_last]]).ravel()
    off = np.tile([1.0, 0.0], np.count_nonzero(is_first))
    state_rows = np.column_stack([rows[is_first], rows[is_last]]).ravel()
    return Changes(moments_s, off[:-1], state_rows[:-1])
