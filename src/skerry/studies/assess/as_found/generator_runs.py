"""What a log shows of a generator's runs, before any rule is tried on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import binary_erosion

from skerry.common.arrays import Flags, Floats, Ints, group_means, runs, shares
from skerry.common.periods import DAY_MINUTES, flags_by_minute, parse_hours, period_text
from skerry.studies.assess.as_found.estimates import densest_half
from skerry.studies.assess.as_found.readings import Readings
from skerry.studies.assess.entries import is_generating

# A timer is suspected where the generator runs at one time of day on this share of the days.
_TIMED_SHARE = 0.9
_LEAST_DAYS_OF_A_TIMER = 4
_LEAST_RUNS_OF_ONE_LEVEL = 5
# Hours may be quiet hours if the generator runs in them for less than one of these shares of
# what is usual over the day. Each share is tried.
_QUIET_SHARES = (0.05, 0.35)
_LEAST_QUIET_HOURS = 2
# Quiet hours show only if, on this share of the days, it stays off although the battery is low.
_LEAST_SHARE_WAITING = 0.03
# With the charge this near to the battery's floor, the generator runs even in quiet hours.
_NEARLY_EMPTY = 0.05
# Its power is taken from the middle of its runs, if that is this share of all its running blocks.
_LEAST_SHARE_WITHIN = 0.15
# A power counts as steady if it varies by no more than this share of itself.
_STEADY_WITHIN = 0.1
_LEAST_SHARE_AT_ITS_MINIMUM = 0.15


def running_shares(power_kw: Floats) -> Floats:
    """Return for what share of each block a generator runs.

    A run starts and ends within a block. Such a block's power, against that of the block next to
    it within the run, tells how much of it was spent running.
    """
    is_running = is_generating(power_kw)
    running_kw = np.where(is_running, power_kw, 0.0)
    firsts, ends = runs(is_running).T
    whole_kw, is_long = running_kw.copy(), ends - firsts > 1
    whole_kw[firsts[is_long]] = running_kw[firsts[is_long] + 1]
    whole_kw[ends[is_long] - 1] = running_kw[ends[is_long] - 2]
    return np.minimum(shares(running_kw, whole_kw), 1.0) + 0 * power_kw


@dataclass(frozen=True, eq=False)
class Runs:
    """A generator's runs in the part of the log that is fitted on."""

    powers_kw: Floats  # in the blocks throughout which it runs, or if those are few, in all
    mean_kw: float  # while it runs
    running_shares: Floats  # the share of each block of the whole log for which it runs
    firsts: Ints  # the minute of the day at which each run's first block starts
    lasts: Ints  # the same for its last block
    socs_before: Floats  # the battery's charge just before each run
    socs_after: Floats  # the charge at the end of each run
    socs_before_last: Floats  # the charge just before each run's last block
    slot_minutes: int
    timer: str | None  # the hours in which it runs on nearly every day
    maybe_quiet: list[str]  # hours in which it seldom runs
    busiest_hour: int
    busiest_share: float  # the share of that hour for which it runs, over all days

    @property
    def count(self) -> int:
        return len(self.firsts)

    def start_socs(self, *hours: str | None) -> Floats:
        """Return the charge at each start that is not in these hours, nor just after them."""
        is_set = _flags_of(hours)
        is_free = ~(is_set[self.firsts] | is_set[self.firsts - self.slot_minutes])
        socs = self.socs_before[is_free & ~np.isnan(self.socs_before)]
        if len(socs) and self._acts_late(hours):
            return np.full(len(socs), np.quantile(socs, 0.95))
        return socs

    def stop_socs(self, *hours: str | None) -> Floats:
        """Return the charge at each stop that is not in these hours, nor just before them."""
        _, socs = self._last_blocks(hours)
        return np.full(len(socs), np.quantile(socs, 0.05)) if self._acts_late(hours) else socs

    def _last_blocks(self, hours: Sequence[str | None]) -> tuple[Floats, Floats]:
        """Return the charge before and after the last block of each run that the battery ends."""
        is_set = _flags_of(hours)
        is_free = ~(is_set[self.lasts] | is_set[(self.lasts + self.slot_minutes) % DAY_MINUTES])
        is_free &= ~np.isnan(self.socs_after + self.socs_before_last)
        return self.socs_before_last[is_free], self.socs_after[is_free]

    def _acts_late(self, hours: Sequence[str | None]) -> bool:
        """Tell whether its controller looks at the charge only once a step.

        Such a controller lets each run overshoot the stop level until the step ends. The level is
        then the lowest of the charges at which runs end, and not the usual one.
        """
        before, after = self._last_blocks(hours)
        if len(after) < _LEAST_RUNS_OF_ONE_LEVEL:
            return False
        level = np.quantile(after, 0.05)
        goes_on = np.quantile(after, 0.9) - level > np.median(after - before) / 3
        return bool(goes_on and np.quantile(before, 0.9) <= level)

    @cached_property
    def steady_kw(self) -> float | None:
        """The power at which it mostly runs, if there is one."""
        usual_kw = densest_half(self.powers_kw)
        middle_kw = float(np.median(usual_kw))
        # Test runs without a load are steady too, but give next to none of its energy.
        is_steady = np.ptp(usual_kw) <= _STEADY_WITHIN * middle_kw and middle_kw > self.mean_kw / 2
        return middle_kw if is_steady else None

    @cached_property
    def least_kw(self) -> float | None:
        """Its lowest power, if it is often held there."""
        lowest_kw = np.quantile(self.powers_kw, 0.05)
        near_kw = self.powers_kw[np.abs(self.powers_kw / lowest_kw - 1) <= _STEADY_WITHIN / 2]
        is_held = len(near_kw) >= _LEAST_SHARE_AT_ITS_MINIMUM * len(self.powers_kw)
        return float(np.median(near_kw)) if is_held else None


def _flags_of(hours: Sequence[str | None]) -> Flags:
    """Tell whether each minute of the day lies in any of these hours."""
    return flags_by_minute(period for text in hours if text for period in parse_hours(text))


def runs_of(readings: Readings, floor_soc: float) -> Runs | None:
    """Return the generator's runs, or None if it never runs in the part that is fitted on."""
    power_kw, soc = readings.generator_kw, readings.soc
    blocks, is_running = readings.for_fitting(power_kw), is_generating(power_kw)
    if not (is_running & blocks).any():
        return None
    firsts, ends = runs(is_running).T
    is_known = ~np.isnan(np.pad(power_kw, 1, constant_values=np.nan))
    is_whole = blocks[firsts] & is_known[firsts] & is_known[ends + 1]
    firsts, lasts = firsts[is_whole], ends[is_whole] - 1
    soc_before = np.r_[np.nan, soc[:-1]]

    day = _Day(readings, blocks)
    use = day.share_of(is_running)
    is_timed = use >= _TIMED_SHARE
    is_timed &= len(np.unique(readings.days[blocks])) >= _LEAST_DAYS_OF_A_TIMER
    # Hours may be quiet if it seldom runs in them unless the battery is flat, and if it stays off
    # in them although the charge is below the level at which it usually starts.
    free_use = day.share_of(is_running & ~(soc_before < floor_soc + _NEARLY_EMPTY))
    untimed = firsts[~is_timed[readings.minutes[firsts] // day.slot_minutes]]
    due_socs = np.nan_to_num(soc_before[untimed if len(untimed) else firsts])
    due_soc = np.quantile(due_socs, 0.9) if len(due_socs) else 0.0
    waits = day.share_of(~is_running & (soc < due_soc - _NEARLY_EMPTY))
    maybe_quiet = []
    for share in _QUIET_SHARES:
        spells = _spells_of_a_day((free_use < share * free_use.mean()) & ~is_timed)
        maybe_quiet += [day.period_of(one) for one in spells if day.may_be_quiet(one, waits)]
    by_hour = group_means(readings.minutes[blocks] // 60, is_running[blocks].astype(float), 24)
    running = running_shares(power_kw)
    return Runs(
        powers_kw=power_kw[_telling_its_power(is_running & blocks)],
        mean_kw=float(power_kw[is_running & blocks].sum() / running[blocks].sum()),
        running_shares=running,
        firsts=readings.minutes[firsts],
        lasts=readings.minutes[lasts],
        socs_before=soc_before[firsts],
        socs_after=soc[lasts],
        socs_before_last=soc_before[lasts],
        slot_minutes=day.slot_minutes,
        timer=", ".join(map(day.period_of, _spells_of_a_day(is_timed))) or None,
        maybe_quiet=list(dict.fromkeys(maybe_quiet)),
        busiest_hour=int(np.nanargmax(by_hour)),
        busiest_share=float(np.nanmax(by_hour)),
    )


def _telling_its_power(is_running: Flags) -> Flags:
    """Return the blocks that show the generator's power.

    A run's first and last block are only partly spent running, so their mean power is too low.
    They are left out, unless the runs are so short that too few blocks would remain.
    """
    is_within = np.asarray(binary_erosion(is_running))
    return is_within if is_within.sum() >= _LEAST_SHARE_WITHIN * is_running.sum() else is_running


class _Day:
    """The day in slots that are a block long, and the blocks of the log that fall in each."""

    def __init__(self, readings: Readings, blocks: Flags) -> None:
        self.slot_minutes = round(60 * readings.step_hours)
        self._blocks, self._slots = blocks, readings.minutes[blocks] // self.slot_minutes

    def share_of(self, flags: Flags) -> Floats:
        """Return, for each slot, the share of its blocks that have the flag."""
        count = math.ceil(DAY_MINUTES / self.slot_minutes)
        return np.nan_to_num(group_means(self._slots, flags[self._blocks].astype(float), count))

    def may_be_quiet(self, spell: Ints, waits: Floats) -> bool:
        """Tell whether a spell is long enough, and the generator is seen to wait in it."""
        first, end = spell.tolist()
        is_long = (end - first) * self.slot_minutes >= 60 * _LEAST_QUIET_HOURS
        most_waiting = waits.take(range(first, end), mode="wrap").max()
        return bool(is_long and most_waiting >= _LEAST_SHARE_WAITING)

    def period_of(self, spell: Ints) -> str:
        """Return a spell as the text of a project's hours. One over midnight is written as two."""
        first, end = (spell * self.slot_minutes).tolist()
        if end <= DAY_MINUTES:
            return period_text(first, end)
        return f"{period_text(first, DAY_MINUTES)}, {period_text(0, end - DAY_MINUTES)}"


def _spells_of_a_day(flags: Flags) -> Ints:
    """Return the first slot and the end of each spell. One over midnight ends past the last."""
    spells = runs(flags)
    if len(spells) > 1 and flags[0] and flags[-1]:
        spells[-1, 1] += spells[0, 1]
        return spells[1:]
    return spells
