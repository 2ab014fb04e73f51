"""The period that a log of cuts covers, and the even steps that it is put on."""

import math
from datetime import tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from skerry.common.arrays import Floats, Ints, runs
from skerry.common.errors import Notes
from skerry.readers.series import Column, Series
from skerry.readers.tables.places import RowPlaces
from skerry.readers.time import summer_time
from skerry.readers.time.held import check_step_count, in_force, step_means
from skerry.readers.time.timeline import DAY_S, HOUR_S, YEAR_S, Timeline, as_seconds

QUARTER_HOUR_S = 900
# A log shows only its first and last cut, so some quiet days at its ends are to be expected. They
# may be a tenth of the year, or up to a quarter where cuts are rare.
_FEW_DAYS_S = 36 * DAY_S
_SEASON_S = 92 * DAY_S
_LONGEST_LIKELY_CUT_S = 30 * DAY_S


class Changes(NamedTuple):
    """The grid's states in order of time. Outside them, it is on."""

    moments_s: Ints  # UTC, at which each state starts, and then at which the last ends
    off: Floats  # 1 for a cut, 0 for none, and NaN where it is not known
    rows: Ints  # in which each state is written


def on_even_steps(
    changes: Changes, log: Column, site_zone: tzinfo, finest_step_s: int, notes: Notes
) -> Series:
    """Return the share of each step without power, in the longest steps that keep the edges."""
    zone, places = log.times.zone or site_zone, log.times.places
    # To the minute, or a stamp that is some seconds late would put the cut in one more step.
    changes = changes._replace(moments_s=(changes.moments_s + 30) // 60 * 60)
    first_s, end_s = _period_s(changes, places.name, zone, notes)
    _question_long_spells(changes, places, notes)

    moments_s, off = np.r_[first_s, changes.moments_s, end_s], np.r_[0, changes.off, 0]
    switches_s = changes.moments_s[np.diff(off) != 0]
    step_s = math.gcd(HOUR_S, *(switches_s - first_s).tolist())
    if step_s % finest_step_s or step_s == 20 * 60:  # which would not meet half hours
        step_s = finest_step_s
    timeline = Timeline(first_s, step_s, (end_s - first_s) // step_s)
    check_step_count(timeline.steps, log.times)
    notes.assume(f"{places.name}: the cuts are put on steps of {step_s // 60} minutes.")

    edges_s = np.append(timeline.starts_s, end_s)
    rows = np.pad(changes.rows, 1, mode="edge")[in_force(moments_s, edges_s)]
    lines = np.asarray(places.numbers)[rows]
    step_places = RowPlaces(places.file, places.name, lines, places.word)
    series = Series(timeline, step_means(off, moments_s, edges_s), step_places, log.label)
    return series.without_gaps(zone, notes)


def step_to_meet_s(cuts: Timeline, period: Timeline) -> int:
    """Return a step with which the period shares the record's edges, of 15 minutes at the least.

    Hours in UTC and hours in India are 30 minutes apart, and a step with any cut counts as off.
    """
    step_s = math.gcd(HOUR_S, cuts.start_s - period.start_s)
    return QUARTER_HOUR_S if step_s % QUARTER_HOUR_S else step_s


def day_of(moment_s: int, zone: tzinfo) -> pd.Timestamp:
    """Return the date that the zone's clock shows at a moment."""
    return pd.Timestamp(moment_s, unit="s", tz=zone).tz_localize(None).normalize()


def midnight_s(day: pd.Timestamp, zone: tzinfo) -> int:
    """Return the moment at which a day starts on the zone's clock."""
    return int(summer_time.clock_time(as_seconds(pd.DatetimeIndex([day])), zone)[0])


def _period_s(changes: Changes, name: str, zone: tzinfo, notes: Notes) -> tuple[int, int]:
    """Return the start and the end of whole years if the log nearly fills them, or of its days."""
    first_s, last_s = changes.moments_s[[0, -1]].tolist()
    first_day, last_day = day_of(first_s, zone), day_of(max(last_s - 1, first_s), zone)
    days = (last_day - first_day).days + 1
    years = max(1, round(days * DAY_S / YEAR_S))
    start = first_day
    if last_day.year - first_day.year < years:
        start = first_day.replace(month=1, day=1)
    whole_days = (start + pd.DateOffset(years=years) - start).days
    added_s = (whole_days - days) * DAY_S
    likely_s = 2 * int(_spells(changes, 0).lengths_s.max(initial=0))
    rows = f"{name} has rows from {_spelt(first_day)} to {_spelt(last_day)}"

    if 0 <= added_s <= max(_FEW_DAYS_S, min(likely_s, _SEASON_S)):
        span = "one year" if years == 1 else f"{years} years"
        finding = f"{rows}, and is taken to cover {span} from {_spelt(start)}"
        if added_s > max(likely_s, 7 * DAY_S):
            notes.warn(
                f"{finding}. That leaves {whole_days - days} days at its ends free of cuts: add "
                "their cuts, if they had any."
            )
        else:
            notes.assume(f"{finding}, with no other cuts.")
        days = whole_days
    else:
        start = first_day
        finding = f"{rows}, and is taken to cover only those days"
        if days * DAY_S < YEAR_S:
            notes.warn(
                f"{finding}, so the rest of the year gets cuts at the same rate. If it was kept "
                "for longer, add a row without a cut for its first day and for its last."
            )
        else:
            notes.assume(f"{finding}.")
    start_s = midnight_s(start, zone)
    # A change of the clock may put the last cut an hour past the whole days.
    return start_s, start_s + max(days * DAY_S, math.ceil((last_s - start_s) / HOUR_S) * HOUR_S)


class _Spells(NamedTuple):
    rows: Ints  # in which each starts
    lengths_s: Ints


def _spells(changes: Changes, state: int) -> _Spells:
    """Return the unbroken times in one state: 1 for the cuts, and 0 for the times between."""
    firsts, ends = runs(changes.off == state).T
    return _Spells(changes.rows[firsts], changes.moments_s[ends] - changes.moments_s[firsts])


def _question_long_spells(changes: Changes, places: RowPlaces, notes: Notes) -> None:
    """Warn of a cut, or a time without any, that a slip in a date would explain better."""
    cuts, quiet = _spells(changes, 1), _spells(changes, 0)
    usual_quiet_s = np.median(quiet.lengths_s) if len(quiet.rows) else 0
    for state, spells, most_s in (
        ("off", cuts, _LONGEST_LIKELY_CUT_S),
        ("on", quiet, max(_SEASON_S, 20 * usual_quiet_s)),
    ):
        if spells.lengths_s.max(initial=0) > most_s:
            place = places.place(spells.rows[spells.lengths_s.argmax()])
            notes.warn(
                f"{places.name}: after {place}, the grid stays {state} for "
                f"{spells.lengths_s.max() / DAY_S:,.0f} days. Check for a wrong date or lost rows."
            )


def _spelt(day: pd.Timestamp) -> str:
    return f"{day.day} {day:%B %Y}"
