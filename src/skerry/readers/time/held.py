"""Rows that are written only when a value changes, and hold until the next."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.common.errors import Notes, refusal
from skerry.readers.time import summer_time
from skerry.readers.time.grid import usual_step_s
from skerry.readers.time.stamps import Stamps
from skerry.readers.time.timeline import DAY_S, MOST_STEPS
from skerry.readers.time.times import RowTimes

_STEPS_S = (60, 300, 900)
_METERS_STEP_S = 300
_LONG_WAITS = 0.1  # of all; a logger that sleeps at night has far fewer
_MOST_REPEATS = 0.05  # of the rows, which a restart writes


@dataclass(frozen=True, eq=False)
class Held:
    times: RowTimes  # of even steps
    rows: Ints  # in order of time
    moments_s: Ints  # at which each of those starts, and then at which the last ends
    edges_s: Ints  # of the steps

    def means(self, values: Floats) -> Floats:
        """Return each step's mean. Only zero is believed to hold for over a day."""
        own, lasting_s = values[self.rows], np.diff(self.moments_s)
        believed = np.where((lasting_s <= DAY_S) | (own == 0), own, np.nan)
        return step_means(believed, self.moments_s, self.edges_s)

    def lasts(self, values: Floats) -> Floats:
        """A counter's, as each step ends. It rises evenly between rows within a day."""
        own, at = values[self.rows], in_force(self.moments_s, self.edges_s)
        rises, lasting_s = np.diff(own, append=own[-1])[at], np.diff(self.moments_s)[at]
        passed = ((self.edges_s[1:] - self.moments_s[at]) / np.maximum(lasting_s, 1)).clip(0, 1)
        return np.asarray(own[at] + np.where((rises > 0) & (lasting_s <= DAY_S), rises * passed, 0))


def held_rows(
    times: RowTimes, columns: Iterable[Floats], on_change: bool | None, zone: tzinfo, notes: Notes
) -> Held | None:
    """`on_change` is what the project says, and `zone` the site's."""
    if (stamps := times.stamps) is None or on_change is False or len(stamps.wall_s) < 2:
        return None
    if on_change is None:
        if not _looks_so(stamps.wall_s, columns):
            return None
        warn_that_rows_hold(times, notes)
    utc_s = summer_time.moments_s(stamps, times.zone or zone, times.keeps_summer_time)
    rows = np.argsort(utc_s, kind="stable")
    step_s = held_step_s(utc_s)
    # An export is of whole days as a rule, if the last value could have held for that long.
    first_s, last_s = stamps.wall_s[rows[[0, -1]]].tolist()
    rest_s = (first_s - first_s % _STEPS_S[-1] - last_s) % DAY_S
    rest_s = rest_s if 0 < rest_s <= 3 * np.diff(utc_s[rows]).max() else step_s
    moments_s = np.append(utc_s[rows], utc_s[rows[-1]] + rest_s)
    first, end = ((moments_s[[0, -1]] + step_s // 2) // step_s).tolist()
    check_step_count(end - first, times)
    edges_s = np.arange(first, end + 1) * step_s
    even = Stamps(edges_s[:-1], np.zeros(end - first, np.int64), times.zone or zone)
    lines = rows + 1 if times.places.numbers is None else times.places.numbers[rows]
    places = replace(times.places, numbers=lines[in_force(moments_s, edges_s)])
    notes.assume(f"{places.name}: the values that hold are averaged over steps of {step_s} s.")
    even_times = RowTimes(end - first, even, places, "start", times.given_zone, is_by_format=True)
    return Held(even_times, rows, moments_s, edges_s)


def warn_that_rows_hold(times: RowTimes, notes: Notes) -> None:
    """Warn that the rows are read as changes, though the project does not say that they are."""
    notes.warn(
        f"{times.places.name} seems to have a row only when a value changes, so each holds "
        "until the next. Set on_change beside the file's name to be sure."
    )


def held_step_s(moments_s: Ints) -> int:
    """Return a step of 1, 5 or 15 minutes, by the usual wait between the rows."""
    return next((s for s in _STEPS_S if s >= usual_step_s(moments_s)), _STEPS_S[-1])


def check_step_count(steps: int, times: RowTimes) -> None:
    """Refuse rows that would fill more steps than a project may have."""
    if steps > MOST_STEPS:
        fault = f"the stamps span more than {MOST_STEPS:,} steps"
        raise refusal(times.places.file, "", fault, "Correct the first or last, or use fewer years")


def step_means(values: Floats, moments_s: Ints, edges_s: Ints) -> Floats:
    """Return each step's mean of values that hold from one moment to the next.

    A step that is mostly unknown gets NaN.
    """
    is_known, lasting_s = ~np.isnan(values), np.diff(moments_s)
    known_s, total = (
        np.diff(np.interp(edges_s, moments_s, np.r_[0, np.cumsum(each * lasting_s)]))
        for each in (is_known, np.where(is_known, values, 0))
    )
    return np.asarray(total / np.where(known_s >= np.diff(edges_s) / 2, known_s, np.nan))


def in_force(moments_s: Ints, edges_s: Ints) -> Ints:
    """Return which of the values that start at these moments holds as each step ends."""
    return np.maximum(np.searchsorted(moments_s[:-1], edges_s[1:], side="right") - 1, 0)


def _looks_so(wall_s: Ints, columns: Iterable[Floats]) -> bool:
    waits_s = np.abs(np.diff(wall_s))
    if len(waits_s) < 20 or np.mean(waits_s == 0) > _MOST_REPEATS:
        return False
    if not (waits_s % _METERS_STEP_S).any():  # a meter's even steps, with some left out
        return False
    if np.mean(waits_s > 3 * np.quantile(waits_s, 0.25)) < _LONG_WAITS:
        return False
    is_repeat = np.logical_and.reduce([np.diff(values) == 0 for values in columns])
    # A logger that was set to another interval keeps to that one.
    is_erratic = np.mean(np.abs(np.diff(waits_s)) > 0.5 * waits_s[1:]) > _LONG_WAITS
    return bool(is_erratic and np.mean(is_repeat) < _MOST_REPEATS)
