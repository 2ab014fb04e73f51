"""From stamps as written to a uniform timeline, or to the row that breaks it."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from skerry.arrays import Flags, Ints
from skerry.errors import InputError, Notes, refusal
from skerry.readers.stamps import Stamps
from skerry.readers.timeline import DAY_S, HOUR_S, Timeline, as_index, as_seconds

_JITTER = 0.05  # of a step
_STEP_SHARE = {"start": 0.0, "middle": 0.5, "end": 1.0}


@dataclass(frozen=True, eq=False)
class RowPlaces:
    """How messages point at the rows of a file or of a pandas object."""

    file: str
    name: str  # short, for notes
    lines: Ints | None = None

    def refusal(self, row: int, fault: str, remedy: str) -> InputError:
        place = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return refusal(self.file, place, fault, remedy)


def index_stamps(index: pd.DatetimeIndex, places: RowPlaces, notes: Notes) -> Stamps:
    if index.hasnans:
        raise places.refusal(int(index.isna().argmax()), "the stamp is missing", "Give it one")
    wall_s = as_seconds(index)
    if len(wall_s) > 1 and 0 < wall_s[0] % DAY_S == _step_s(wall_s):
        notes.warn(
            f"The first stamp of {places.name} is {index[0]:%H:%M}, and is taken as a step's "
            "start. If stamps mark the end, as in pvlib's read_tmy3, move them back one step."
        )
    if index.tz is None:
        return Stamps(wall_s)
    return Stamps(wall_s, wall_s - as_seconds(index.tz_convert("UTC")), index.tz)


def is_regular(times_s: Ints) -> bool:
    step_s = _step_s(times_s)
    return step_s > 0 and not _off_grid(times_s, step_s).any()


def regular_timeline(
    stamps: Stamps, zone: tzinfo, position: str | None, places: RowPlaces, notes: Notes
) -> tuple[Timeline, Ints]:
    """The timeline, and the rows in its order. `zone` is for stamps without an offset."""
    rows = np.arange(len(stamps.wall_s))
    if len(rows) < 2:
        raise refusal(places.file, "", "it has fewer than two rows", "Give a row for each step")
    if np.median(np.diff(stamps.wall_s)) < 0:
        rows = rows[::-1]
    wall_s = stamps.wall_s[rows]
    if np.median(np.diff(wall_s)) >= 55:
        wall_s = (wall_s + 30) // 60 * 60
    if position is None:
        position = _judge_position(wall_s, stamps, places.name, notes)
    if position == "start":
        notes.assume(f"{places.name}: each stamp marks the start of its step.")
    if stamps.offset_s is None:
        utc_s = _from_clock(wall_s, zone, position, places.name, notes)
        may_hide_summer_time = zone.utcoffset(None) is not None  # a fixed offset knows none
        step_s = checked_step_s(
            utc_s, wall_s, rows, places, may_hide_summer_time=may_hide_summer_time
        )
    else:
        utc_s = wall_s - stamps.offset_s[rows]
        step_s = checked_step_s(utc_s, utc_s, rows, places, shown_zone=" UTC")
    return Timeline(int(utc_s[0] - _STEP_SHARE[position] * step_s), step_s, len(rows)), rows


def checked_step_s(
    times_s: Ints,
    shown_s: Ints,
    rows: Ints,
    places: RowPlaces,
    *,
    may_hide_summer_time: bool = False,
    shown_zone: str = "",
) -> int:
    """The step of these times. If they are uneven, the error quotes `shown_s`."""
    step_s = _step_s(times_s)
    if step_s > HOUR_S:
        fault = f"the step is {step_s / HOUR_S:g} hours"
        raise places.refusal(rows[1], fault, "Give a value for every hour, or more often")
    uneven = _off_grid(times_s, step_s) if step_s else np.diff(times_s, prepend=-np.inf) <= 0
    if not uneven.any():
        return step_s
    at = int(uneven.argmax())
    jump_s = int(times_s[at] - times_s[at - 1])
    before, after = (
        f"{stamp:%Y-%m-%d %H:%M}{shown_zone}" for stamp in as_index(shown_s[at - 1 : at + 1])
    )
    fault = f"{after} follows {before}, but the step is {step_s / 60:g} minutes"
    remedy = "Add the missing rows" if jump_s > step_s else "Keep one row for each step, in order"
    if jump_s == 0:
        fault = f"the stamp {after} is repeated"
    if may_hide_summer_time and abs(jump_s - step_s) == HOUR_S:
        remedy += (
            ". If this is a change to or from summer time, set timezone to a name such as "
            '"Europe/Paris" instead'
        )
    raise places.refusal(rows[at], fault, remedy)


def _step_s(times_s: Ints) -> int:
    if len(times_s) < 2:
        return HOUR_S
    return max(0, int(np.quantile(np.diff(times_s), 0.5, method="lower")))


def _off_grid(times_s: Ints, step_s: int) -> Flags:
    errors_s = times_s - times_s[0] - step_s * np.arange(len(times_s))
    return np.asarray(np.abs(errors_s) > _JITTER * step_s)


def _from_clock(wall_s: Ints, zone: tzinfo, position: str, name: str, notes: Notes) -> Ints:
    """UTC, from the zone's clock or, if the stamps ignore summer time, its standard time."""
    # A step that ends as the clock changes is stamped by the new clock or by its own.
    into_step_s = int(_STEP_SHARE[position] * _step_s(wall_s))
    readings = [_localised(wall_s, zone, shift_s) for shift_s in dict.fromkeys([0, into_step_s])]
    possible = [utc_s for utc_s in readings if utc_s is not None]
    if regular := [utc_s for utc_s in possible if is_regular(utc_s)]:
        return regular[0]
    if possible and not is_regular(wall_s):
        return possible[0]  # to be refused at its real gap
    notes.assume(f"{name}: the stamps show no summer time, and are read as {zone} standard time.")
    return wall_s - Timeline(int(wall_s[0]), HOUR_S, 1).standard_offset_s(zone)


def _localised(wall_s: Ints, zone: tzinfo, shift_s: int) -> Ints | None:
    """UTC by the clock that ran `shift_s` before each stamp, unless it never showed that time."""
    index = as_index(wall_s - shift_s)
    # Of the two readings of a repeated time, the first is summer time.
    on_clock = index.tz_localize(zone, ambiguous=~index.duplicated(), nonexistent="NaT")
    return None if on_clock.hasnans else as_seconds(on_clock.tz_convert("UTC")) + shift_s


def _judge_position(wall_s: Ints, stamps: Stamps, name: str, notes: Notes) -> str:
    """Data starts at midnight as a rule, so the first stamp shows what the stamps mark."""
    step_s, past_midnight_s = _step_s(wall_s), int(wall_s[0]) % DAY_S
    position = {step_s: "end", step_s / 2: "middle"}.get(past_midnight_s)
    if position is None or past_midnight_s == 0:
        return "start"
    if stamps.offset_s is not None and past_midnight_s == stamps.offset_s[0]:
        position = "start"  # midnight in UTC
    notes.warn(
        f"{name}: the first stamp is {as_index(wall_s[:1])[0]:%H:%M}, and each is taken to mark "
        f'the {position} of its step. Set stamps to "start", "middle" or "end" to be sure.'
    )
    return position
