"""An installed system's log: its channels on one timeline, with NaN wherever a value is missing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from skerry.common import units
from skerry.common.arrays import Flags, Floats, group_means
from skerry.common.errors import InputError, Notes, choose_from, listed, quoted, refusal
from skerry.project.messages import units_of
from skerry.project.tables import log as keys
from skerry.project.tables.data import ColumnName, each_of
from skerry.readers.logs import counters
from skerry.readers.logs.even_steps import in_even_steps
from skerry.readers.tables.headings import stated_unit
from skerry.readers.tables.numbers import as_floats, read_values, without_codes
from skerry.readers.tables.opening import read_table
from skerry.readers.time.date_order import read_each
from skerry.readers.time.held import Held, held_rows
from skerry.readers.time.timeline import Timeline
from skerry.readers.time.times import RowTimes, index_times, joined_times, table_times

_CAUSES = (
    ("pv_dc", "poa"), ("wind_power", "wind_speed"), ("delivered", "demanded"), ("delivered", "poa"),
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Log:
    name: str
    timeline: Timeline
    zone: tzinfo  # of its days
    channels: dict[str, Floats]  # in kW, W/m², °C, m/s, or fractions of 1
    has_row: Flags
    counters: frozenset[str] = frozenset()  # the channels that come from one


@dataclass(frozen=True, eq=False)
class _Sheet:
    """One file, or a DataFrame."""

    times: RowTimes
    column: Callable[[ColumnName], tuple[str, Floats]]  # its heading and its values


def read_log(
    spec: keys.LogFile, path_of: Callable[[str], Path], zone: tzinfo | None, notes: Notes
) -> Log:
    """`zone` is the site's. Raises every problem in `notes`, old and new, at once."""
    counted = frozenset(n for n, one in spec.channels.items() if getattr(one, "counter", False))
    row_times, written = [], []
    for sheet in _sheets(spec, path_of, notes):
        found = {}
        for name, channel in spec.channels.items():
            try:
                found[name] = _as_written(sheet, name, channel, notes)
            except InputError as error:
                notes.problems += [replace(one, location=("log", name)) for one in error.problems]
        row_times.append(sheet.times)
        written.append(found)
    notes.raise_problems()
    times = joined_times(row_times)
    if counted == spec.channels.keys() and times.position is None:
        times = replace(times, position="end")  # a reading closes the step before it
    held = _held(spec, times, written, zone or UTC, notes)
    times, row_hours = (held.times, None) if held else in_even_steps(times, notes)
    if zone is None and times.zone is None:
        notes.assume(
            "No time zone is given, so days are those of the log's stamps, in standard time."
        )
    zone = zone or times.zone or UTC
    grid = times.grid(zone, notes)
    hours, channels = grid.timeline.step_hours, {}
    row_counts = np.cumsum([one.row_count for one in row_times])
    own_hours = np.broadcast_to(hours if row_hours is None else row_hours, row_counts[-1])
    hours_by_file = np.split(own_hours, row_counts[:-1])
    for name, channel in spec.channels.items():
        is_count = name in counted
        pieces = zip((found.pop(name) for found in written), hours_by_file, strict=True)
        in_base = [unit.to_base(rows, 1.0 if is_count else own) for (unit, rows), own in pieces]
        values = np.concatenate(in_base) * channel.scale
        if held:
            values = held.lasts(values) if is_count else held.means(values)
        steps = grid.timeline.steps
        values = (
            grid.lasts(values) if is_count else group_means(grid.steps, values[grid.rows], steps)
        )
        channels[name] = counters.counted_kw(name, values, hours, notes) if is_count else values
    _in_line(channels, counted, notes)
    has_row = np.bincount(grid.steps, minlength=grid.timeline.steps) > 0
    if (spare := len(grid.steps) - int(has_row.sum())) > 0:
        notes.assume(f"{times.places.name}: {spare:,} rows share their step, and are averaged.")
    return Log(times.places.name, grid.timeline, zone, channels, has_row, counted)


def _held(
    spec: keys.LogFile, times: RowTimes, written: list[dict[str, tuple[units.Unit, Floats]]],
    zone: tzinfo, notes: Notes,
) -> Held | None:  # fmt: skip
    """An energy for each row cannot hold, and counters need not."""
    energies = [name for name, (unit, _) in written[0].items() if unit.is_energy]
    sums = [name for name in energies if not getattr(spec.channels[name], "counter", False)]
    if sums and spec.on_change:
        fault = f"log.{sums[0]} is an energy in each step, which cannot hold until the next row"
        raise refusal(
            times.places.file, "", fault, "Remove on_change, or name a power or a counter"
        )
    if sums or (len(energies) == len(spec.channels) and not spec.on_change):
        return None
    columns = (np.concatenate([found[name][1] for found in written]) for name in spec.channels)
    return held_rows(times, columns, spec.on_change, zone, notes)


def _sheets(spec: keys.LogFile, path_of: Callable[[str], Path], notes: Notes) -> Iterator[_Sheet]:
    if isinstance(spec.file, pd.DataFrame):
        yield _frame_sheet(spec.file, notes)
        return
    paths = [path_of(name) for name in each_of(spec.file)]
    yield from read_each(paths, spec, partial(_file_sheet, notes=notes), notes)


def _file_sheet(path: Path, spec: keys.LogFile, notes: Notes) -> _Sheet:
    table, times = table_times(read_table(path, spec, notes), spec)

    @cache
    def column(wanted: ColumnName) -> tuple[str, Floats]:
        position = table.find(wanted)
        return table.heading(position), _without_codes(read_values(table, position))

    return _Sheet(times, column)


def _frame_sheet(frame: pd.DataFrame, notes: Notes) -> _Sheet:
    def column(wanted: ColumnName) -> tuple[str, Floats]:
        names = list(map(str, frame.columns))
        position = wanted - 1 if isinstance(wanted, int) else [*names, wanted].index(wanted)
        if position >= len(names):
            fault = f"there is no column {quoted(wanted)}"
            raise refusal("the log", "", fault, choose_from(str(wanted), names))
        return names[position], _without_codes(as_floats(frame.iloc[:, position]))

    return _Sheet(index_times(frame.index, "the log", notes), column)


def _without_codes(values: Floats) -> Floats:
    """A lone −999 is a reading if the channel often goes lower, as a battery's power may."""
    plain = without_codes(values)
    is_lone = (values != np.roll(values, 1)) & (values != np.roll(values, -1))
    return np.where(is_lone & (values < 0) & (values > np.nanmin(plain, initial=0)), values, plain)


def _as_written(
    sheet: _Sheet, name: str, channel: keys.LogChannel, notes: Notes
) -> tuple[units.Unit, Floats]:
    if isinstance(channel, keys.LoggedPower) and channel.voltage and channel.current:
        return units.POWER[1], sheet.column(channel.voltage)[1] * sheet.column(channel.current)[1]
    assert channel.column is not None
    heading, values = sheet.column(channel.column)
    file, place = sheet.times.places.file, f"column {quoted(channel.column)}"
    if isinstance(channel, keys.LoggedCharge):
        is_large = np.mean(np.abs(values * channel.scale) > 1.5) > 0.01
        word = channel.unit or ("%" if is_large else "fraction")
        if channel.unit is None:
            notes.assume(f"The unit of soc is {quoted(word)}, by the size of its values.")
        return units.Unit(word, 100 if word == "%" else 1), values
    known = units_of(type(channel).model_fields["unit"].annotation)
    stated = units.unit_in(heading, known)
    unit = (
        units.find_unit(channel.unit, known) if channel.unit else stated_unit(file, heading, known)
    )
    if unit is None and known == units.POWER:
        names = listed([quoted(one.name) for one in known], "or")
        raise refusal(file, place, "its unit is not stated", f"Set log.{name}.unit to {names}")
    unit = unit or known[0]
    if channel.unit is None:
        notes.assume(f"{name} is in {unit.name}{', as its heading says' * bool(stated)}.")
    elif stated not in (None, unit) and channel.scale == 1:
        notes.warn(f"{name} is read in {unit.name}, but its heading is {quoted(heading)}.")
    if getattr(channel, "counter", False) and not unit.is_energy:
        fault = f"a counter holds an energy, and {unit.name} is a power"
        raise refusal(file, place, fault, f'Set log.{name}.unit to "{unit.name}h"')
    if unit.is_energy and not getattr(channel, "counter", True) and counters.counts_up(values):
        remedy = f"Set log.{name}.counter = true"
        raise refusal(file, place, "it counts up, but is read as the energy in each step", remedy)
    return unit, values


def _in_line(channels: dict[str, Floats], counted: frozenset[str], notes: Notes) -> None:
    """A counter is often read at the stamp, while the row's other values lie around or after it."""
    for name, cause in _CAUSES:
        if name in counted and cause in channels.keys() - counted:
            if steps := counters.lateness(channels[name], channels[cause]):
                channels.update({one: counters.moved_back(channels[one], steps) for one in counted})
                notes.assume(
                    f"{name} runs {'a' if steps == 1 else 'half a'} step behind {cause}, as a "
                    "counter does that is read at the stamp. The counters are moved to match."
                )
            return
