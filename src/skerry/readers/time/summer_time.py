"""From what a clock showed to UTC, whether or not that clock kept summer time."""

from datetime import timedelta, tzinfo
from typing import Any

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.common.errors import Notes
from skerry.readers.time.grid import Placed
from skerry.readers.time.stamps import Stamps
from skerry.readers.time.timeline import DAY_S, HOUR_S, Timeline, as_index, as_seconds

_CHANGE_MONTHS = (2, 3, 4, 5, 8, 9, 10, 11)


def from_clock(
    wall_s: Ints, step_s: int, into_step_s: int, zone: tzinfo, name: str, notes: Notes
) -> Ints:
    """UTC, by whichever reading of the stamps leaves fewest gaps and repeats."""
    standard_s = standard_time(wall_s, zone)
    # A step that ends as the clock changes is stamped by the new clock or by its own.
    readings = [(_localised(wall_s, zone, at_s), "") for at_s in dict.fromkeys([0, into_step_s])]
    readings += [
        (standard_s, f"show no summer time, and are read as {zone} standard time"),
        (
            standard_s - _summer_shift_s(wall_s, step_s),
            f"skip and repeat an hour, and are read as {zone} with an hour's summer time",
        ),
        (
            _localised(wall_s, zone, 0, moves_skipped=True),
            f"follow {zone} summer time, but skip another hour",
        ),
    ]
    utc_s, note = min(
        ((utc_s, note) for utc_s, note in readings if utc_s is not None),
        key=lambda reading: np.count_nonzero(np.diff(np.sort(reading[0])) != step_s),
    )
    if note:
        notes.assume(f"{name}: the stamps {note}.")
    if utc_s is standard_s and _is_uneven_at_a_change(np.sort(standard_s), step_s, zone):
        notes.warn(
            f"{name} is read in standard time, but its rows are uneven where the clock changes. "
            "If it follows the clock, its summer is an hour late. Set summer_time to be sure."
        )
    return utc_s


def from_even_clock(starts_s: Ints, rows: Ints, zone: tzinfo, load: Floats | None) -> Placed:
    """Every day has the same rows: the skipped hour's are idle, the repeated one's go twice."""
    is_skipped = skipped_by_clock(starts_s, zone)
    # A meter that leaves the one hour empty adds both passes of the other together.
    is_summed = load is not None and is_skipped.any() and not np.nan_to_num(load[is_skipped]).any()
    first_s, last_s = both_readings(starts_s[~is_skipped], zone)
    rows, twice = rows[~is_skipped], first_s != last_s
    shares = np.where(np.r_[twice, twice[twice]] & is_summed, 0.5, 1.0)
    return Placed(np.r_[first_s, last_s[twice]], np.r_[rows, rows[twice]], shares)


def lacks_the_spring_hour(starts_s: Ints, step_s: int, zone: tzinfo, load: Floats | None) -> bool:
    """Whether rows stand in the skipped hour, but an hour at or beside it is missing or idle."""
    skipped_s = starts_s[skipped_by_clock(starts_s, zone)]
    live_s = np.sort(starts_s if load is None else starts_s[np.nan_to_num(load) != 0])
    springs_s = np.unique(skipped_s // HOUR_S * HOUR_S)
    live = np.diff(np.searchsorted(live_s, [springs_s - HOUR_S, springs_s + 2 * HOUR_S]), axis=0)
    if len(springs_s) and load is not None and not np.isin(skipped_s, live_s).any():
        return bool(np.isin([springs_s - step_s, springs_s + HOUR_S], live_s).all())
    wider = np.searchsorted(live_s, [springs_s - 4 * HOUR_S, springs_s + 5 * HOUR_S])
    is_one_hour = (live * step_s == 2 * HOUR_S) & (np.diff(wider, axis=0) * step_s == 8 * HOUR_S)
    return len(springs_s) > 0 and bool(is_one_hour.all())


def moments_s(stamps: Stamps, zone: tzinfo, keeps_summer_time: bool | None) -> Ints:
    """UTC, for stamps that keep no step."""
    if stamps.offset_s is not None:
        return stamps.wall_s - stamps.offset_s
    on_clock_s = None if keeps_summer_time is False else _localised(stamps.wall_s, zone, 0)
    return standard_time(stamps.wall_s, zone) if on_clock_s is None else on_clock_s


def clock_time(wall_s: Ints, zone: tzinfo) -> Ints:
    """Return UTC for times that were read off a clock. One that it skipped counts an hour later."""
    utc_s = _localised(wall_s, zone, 0, moves_skipped=True)
    assert utc_s is not None
    return utc_s


def standard_time(wall_s: Ints, zone: tzinfo) -> Ints:
    return wall_s - Timeline(int(wall_s[0]), HOUR_S, 1).standard_offset_s(zone)


def skipped_by_clock(wall_s: Ints, zone: tzinfo) -> Flags:
    on_clock = as_index(wall_s).tz_localize(
        zone, ambiguous=np.ones(len(wall_s), bool), nonexistent="NaT"
    )
    return np.asarray(on_clock.isna())


def both_readings(wall_s: Ints, zone: tzinfo) -> tuple[Ints, Ints]:
    """UTC for the first and the last time that the clock showed each; most often the same."""
    first, last = (
        as_index(wall_s).tz_localize(zone, ambiguous=np.full(len(wall_s), is_summer))
        for is_summer in (True, False)
    )
    return as_seconds(first.tz_convert("UTC")), as_seconds(last.tz_convert("UTC"))


def _localised(
    wall_s: Ints, zone: tzinfo, shift_s: int, *, moves_skipped: bool = False
) -> Ints | None:
    """UTC by the clock that ran `shift_s` before each stamp, unless it never showed that time."""
    index = as_index(wall_s - shift_s)
    # Of the two readings of a repeated time, the first is summer time.
    skipped: Any = timedelta(hours=1) if moves_skipped else "NaT"
    on_clock = index.tz_localize(zone, ambiguous=~index.duplicated(), nonexistent=skipped)
    return None if on_clock.hasnans else as_seconds(on_clock.tz_convert("UTC")) + shift_s


def _is_uneven_at_a_change(utc_s: Ints, step_s: int, zone: tzinfo) -> bool:
    uneven_s = utc_s[:-1][np.diff(utc_s) != step_s]
    before, after = (
        as_seconds(as_index(at_s).tz_localize("UTC").tz_convert(zone)) - at_s
        for at_s in (uneven_s - 2 * HOUR_S, uneven_s + 2 * HOUR_S)
    )
    return bool((before != after).any())


def _summer_shift_s(wall_s: Ints, step_s: int) -> Ints:
    """An hour for each stamp in summer time, where the stamps alone show when that is."""
    jumps_s = np.diff(wall_s) - step_s
    rows = np.flatnonzero(np.abs(jumps_s) == HOUR_S)
    # Clocks change in the night, from Friday to Sunday, in spring and autumn.
    when = as_index(wall_s[rows] + step_s)
    is_weekend = (when.day_of_week >= 4) | ((when.day_of_week == 0) & (when.hour <= 2))
    rows = rows[
        ((when.hour <= 4) | (when.hour >= 22)) & is_weekend & when.month.isin(_CHANGE_MONTHS)
    ]
    shift_s = np.zeros(len(wall_s), np.int64)
    shift_s[rows + 1] = jumps_s[rows]
    shift_s = np.cumsum(shift_s)
    shift_s -= shift_s.min()
    has_both_changes = len(rows) > 1 or wall_s[-1] - wall_s[0] < 300 * DAY_S
    is_summer_time = shift_s.max() == HOUR_S and (jumps_s[rows] < 0).any() and has_both_changes
    return shift_s * bool(is_summer_time)
