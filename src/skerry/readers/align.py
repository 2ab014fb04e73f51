"""Puts series that differ in year, zone or step on one timeline, keeping their energy."""

import math
from dataclasses import dataclass
from datetime import tzinfo
from itertools import pairwise

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.common.errors import InputError, Notes, listed, refusal
from skerry.readers.series import Series
from skerry.readers.time.timeline import DAY_S, YEAR_S, Timeline, as_index

_LEAP_DAY = 31 + 28
_NEARLY_A_YEAR_S = YEAR_S - DAY_S


@dataclass(frozen=True, eq=False)
class Axis:
    """The timeline that everything else is put on."""

    timeline: Timeline
    zone: tzinfo  # the site's clock
    name: str  # of the data that set it

    def values_of(
        self, series: Series, notes: Notes, *, is_load: bool = False, by_weekday: bool = False
    ) -> Floats:
        """The series' mean in each step. `by_weekday` takes the nearest day of the same name."""
        own, axis = series.timeline, self.timeline
        zone_shift_s = axis.standard_offset_s(self.zone) - own.standard_offset_s(self.zone)
        fine_s = math.gcd(own.step_s, axis.step_s, own.start_s - axis.start_s, zone_shift_s, DAY_S)
        fine = np.repeat(series.values, own.step_s // fine_s)
        fine_axis = Axis(axis.with_step(fine_s), self.zone, self.name)
        match = _Match(series, fine, own.with_step(fine_s), fine_axis, is_load, notes)
        values = None if zone_shift_s else match.by_instant()
        if values is None:
            values = match.by_date(by_weekday=by_weekday)
        return np.asarray(values.reshape(axis.steps, -1).mean(axis=1))


@dataclass(frozen=True, eq=False)
class _Match:
    """A series and an axis, in steps so fine that they share their edges."""

    series: Series
    values: Floats
    own: Timeline
    axis: Axis
    is_load: bool
    notes: Notes

    def by_instant(self) -> Floats | None:
        own, axis, name = self.own, self.axis.timeline, self.series.places.name
        lag_s = own.start_s - axis.start_s
        if own.steps == axis.steps and abs(lag_s) < DAY_S and own.skips == axis.skips:
            if lag_s:
                self.notes.assume(
                    f"{name} starts {abs(lag_s) / 3600:g} h {'after' if lag_s > 0 else 'before'} "
                    f"{self.axis.name}; the hours left over at one end fill the other."
                )
            return np.roll(self.values, lag_s // own.step_s)
        if own.is_typical or axis.is_typical:
            return None
        own_s, wanted_s = own.starts_s, axis.starts_s
        steps = np.minimum(np.searchsorted(own_s, wanted_s), own.steps - 1)
        if (own_s[steps] != wanted_s).any():
            return None
        self.notes.assume(f"{name} is cut to the period of {self.axis.name}.")
        return self.values[steps]

    def by_date(self, *, by_weekday: bool) -> Floats:
        """Each of the axis's years from one of the series' years, by date and time of day."""
        own, axis, zone = self.own, self.axis.timeline, self.axis.zone
        own_dates, wanted_dates = _leap_year_steps(own, zone), _leap_year_steps(axis, zone)
        steps = np.zeros(axis.steps, np.int64)
        note = f"{self.series.places.name} meets {self.axis.name} by date and time of day"
        for (first, end), own_steps in self._paired_years():
            step_by_date = np.full(366 * DAY_S // own.step_s, -1)
            step_by_date[own_dates[own_steps]] = own_steps
            steps[first:end] = step_by_date[wanted_dates[first:end]]
            for days in (1, 2) if own.duration_s >= _NEARLY_A_YEAR_S else ():
                earlier = step_by_date[wanted_dates[first:end] - days * DAY_S // own.step_s]
                if (steps[first:end] < 0).any() and "lacks" not in note:
                    note += "; a day that it lacks repeats the day before"
                steps[first:end] = np.where(steps[first:end] < 0, earlier, steps[first:end])
        if (steps < 0).any():
            self._repeat_days(steps, own_dates, wanted_dates)
        if by_weekday and self._follow_the_week(steps):
            note += ", moved by some days so that it keeps its day of the week"
        if self.is_load and not own.is_typical:
            self._follow_the_clock(steps)
        if unused := own.steps - len(np.unique(steps)):
            note += f", which leaves out {unused * own.step_hours:,.6g} h of it"
        if not (own.is_typical and axis.is_typical and own.steps == axis.steps):
            self.notes.assume(f"{note}.")
        return self.values[steps]

    def _paired_years(self) -> list[tuple[tuple[int, int], Ints]]:
        """The same year where the series has it, and otherwise its latest years in turn."""
        own, wanted = self.own.years(self.axis.zone), self.axis.timeline.years(self.axis.zone)
        count = len(own.labels)
        picks = [
            own.labels.index(label) if label in own.labels else (n - len(wanted.labels)) % count
            for n, label in enumerate(wanted.labels)
        ]
        if own.length > len(set(picks)) + 0.02:
            self.notes.warn(
                f"{self.series.places.name} covers {own.length:.3g} years, but only "
                f"{listed([own.labels[n] for n in sorted(set(picks))])} (twelve months, from "
                f"{self.own.moment(own.edges[min(picks)], self.axis.zone)}) meets "
                f"{self.axis.name}. Trim it if another part is the one to size for."
            )
        if count < len(picks) and not self.is_load:
            self.notes.warn(
                f"{self.series.places.name} has {'one year' if count == 1 else f'{count} years'} "
                f"of data, repeated to fill the {len(picks)} of {self.axis.name}. Real years will "
                "differ, and may miss the target: give both for the same years."
            )
        ends = self.own.anniversaries(self.axis.zone)
        spans = [np.arange(own.edges[n], ends[ends > own.edges[n]][0]) for n in picks]
        return list(zip(pairwise(wanted.edges.tolist()), spans, strict=True))

    def _repeat_days(self, steps: Ints, own_dates: Ints, wanted_dates: Ints) -> None:
        """Fill the dates that a short load lacks with its own days, over and over."""
        per_day = DAY_S // self.own.step_s
        days = self.own.steps // per_day
        if not self.is_load or not days:
            raise self._too_short()
        lacking = steps < 0
        since_start = (wanted_dates[lacking] - own_dates[0]) % (366 * per_day)
        steps[lacking] = since_start % (days * per_day)
        self.notes.warn(
            f"{self.series.places.name} covers {self.own.duration_s / DAY_S:.4g} days, which are "
            f"repeated to fill the period of {self.axis.name}. Seasons are missing from it, "
            "so the design may fail in them: use a whole year."
        )

    def _follow_the_week(self, steps: Ints) -> bool:
        """Whether any step had to move."""
        own_s, zone = self.own.starts_s, self.axis.zone
        days = (weekdays(self.axis.timeline, zone) - weekdays(self.own, zone)[steps] + 3) % 7 - 3
        wanted_s, is_open = own_s[steps] + days * DAY_S, days != 0
        for weeks in (0, -1, 1):  # at its ends, the nearest such day is not there
            at_s = wanted_s + weeks * 7 * DAY_S
            found = np.minimum(np.searchsorted(own_s, at_s), len(own_s) - 1)
            is_there = is_open & (own_s[found] == at_s)
            steps[is_there], is_open = found[is_there], is_open & ~is_there
        return bool(days.any())

    def _follow_the_clock(self, steps: Ints) -> None:
        """Summer time starts on another date in each year, and people go by the clock."""
        ahead_s, own_ahead_s = (
            line.clock_s(self.axis.zone) - line.starts_s - line.standard_offset_s(self.axis.zone)
            for line in (self.axis.timeline, self.own)
        )
        shifts = (ahead_s - own_ahead_s[steps]) // self.own.step_s
        changes = np.flatnonzero(np.diff(shifts, prepend=0, append=0))
        # Rolled, so that the hour lost at one end is the one gained at the other.
        for first, end in pairwise(changes.tolist()):
            steps[first:end] = np.roll(steps[first:end], -shifts[first])

    def _too_short(self) -> InputError:
        own, zone = self.series.timeline, self.axis.zone
        return refusal(
            self.series.places.file,
            self.series.label,
            f"the series differ in length or dates: this has {own.describe(zone)}, but "
            f"{self.axis.name} has {self.axis.timeline.duration_s / DAY_S:,.5g} days from "
            f"{self.axis.timeline.moment(0, zone)}",
            "Give both for the same dates, or this one for twelve whole months",
        )


def weekdays(timeline: Timeline, zone: tzinfo) -> Ints:
    """From Monday as 0, in local standard time."""
    local_s = timeline.starts_s + timeline.standard_offset_s(zone)
    return as_index(local_s).day_of_week.to_numpy(np.int64)


def _leap_year_steps(timeline: Timeline, zone: tzinfo) -> Ints:
    """Each step's place in a year that has a 29 February, in local standard time."""
    local_s = timeline.starts_s + timeline.standard_offset_s(zone)
    dates = as_index(local_s)
    day = dates.day_of_year.to_numpy(np.int64) - 1 + (~dates.is_leap_year & (dates.month > 2))
    # A leap day left out by another clock leaves some of its hours, in place of its neighbour's.
    per_day = DAY_S // timeline.step_s
    for step in (step for step, skipped_s in timeline.skips if skipped_s == DAY_S):
        before, after = day[max(step - per_day, 0) : step], day[step : step + per_day]
        before[before == _LEAP_DAY] += 1
        after[after == _LEAP_DAY] -= 1
    return np.asarray((day * DAY_S + local_s % DAY_S) // timeline.step_s)
