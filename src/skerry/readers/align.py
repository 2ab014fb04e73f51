"""Puts series that differ in year, zone or step on one timeline, keeping their energy."""

import math
from datetime import tzinfo

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.errors import Notes, refusal
from skerry.readers.series import Series
from skerry.readers.timeline import DAY_S, YEAR_S, Timeline, as_index


def on_timeline(
    series: Series, axis: Timeline, axis_name: str, zone: tzinfo, notes: Notes
) -> Floats:
    """The series' mean in each step of `axis`, which `axis_name` set."""
    own = series.timeline
    lag_s = own.start_s - axis.start_s
    axis_offset_s, own_offset_s = axis.standard_offset_s(zone), own.standard_offset_s(zone)
    fine_s = math.gcd(own.step_s, axis.step_s, lag_s, axis_offset_s - own_offset_s, DAY_S)
    fine_kw = np.repeat(series.power_kw, own.step_s // fine_s)
    is_as_long = own.duration_s == axis.duration_s
    is_a_year = YEAR_S <= own.duration_s <= YEAR_S + 2 * DAY_S and axis.duration_s >= YEAR_S
    name = series.places.name

    matched_kw = None
    if is_as_long and abs(lag_s) < DAY_S and axis_offset_s == own_offset_s:
        matched_kw = np.roll(fine_kw, lag_s // fine_s)
        if lag_s:
            notes.assume(
                f"{name} starts {abs(lag_s) / 3600:g} h {'after' if lag_s > 0 else 'before'} "
                f"{axis_name}; the hours left over at one end fill the other."
            )
    elif is_a_year or (is_as_long and own.duration_s < YEAR_S):
        by_date_kw = np.full(366 * DAY_S // fine_s, np.nan)
        by_date_kw[_leap_year_s(own.with_step(fine_s), own_offset_s) // fine_s] = fine_kw
        wanted = _leap_year_s(axis.with_step(fine_s), axis_offset_s) // fine_s
        matched_kw = by_date_kw[wanted]
        note = f"{name} meets {axis_name} by date and time of day"
        if is_a_year and np.isnan(matched_kw).any():
            day_before_kw = by_date_kw[wanted - DAY_S // fine_s]
            matched_kw = np.where(np.isnan(matched_kw), day_before_kw, matched_kw)
            note += "; a day that it lacks repeats the day before"
        elif own.duration_s > axis.duration_s:
            note += f", which leaves out {(own.duration_s - axis.duration_s) / 3600:g} h of it"
        if not (own.is_typical and axis.is_typical and is_as_long):
            notes.assume(f"{note}.")

    if matched_kw is None or np.isnan(matched_kw).any():
        raise refusal(
            series.places.file,
            series.label,
            f"the series differ in length or dates: this has {own.describe(zone)}, but "
            f"{axis_name} has {axis.describe(zone)}",
            "Give both for the same period, or trim this one to twelve whole months",
        )
    return np.asarray(matched_kw.reshape(axis.steps, -1).mean(axis=1))


def _leap_year_s(timeline: Timeline, offset_s: int) -> Ints:
    """Each step's place in a year that has a 29 February, in local standard time."""
    local_s = timeline.starts_s + offset_s
    dates = as_index(local_s)
    day = dates.day_of_year.to_numpy(np.int64) - 1 + (~dates.is_leap_year & (dates.month > 2))
    return np.asarray(day * DAY_S + local_s % DAY_S)
