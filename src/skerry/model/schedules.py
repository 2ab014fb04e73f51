"""What goes by the site's clock: quiet hours, and the grid's prices and outages."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.common.errors import Notes
from skerry.common.periods import DAY_MINUTES
from skerry.dispatch import units
from skerry.physics.load import table_load_kw
from skerry.project.tables.grid import Grid
from skerry.project.tables.outages import RandomOutages


class Clock(NamedTuple):
    starts_s: Ints  # of the steps, in local time
    step_s: int

    def means(self, day: float | Sequence[float] | Floats) -> Floats:
        """By step, of values that divide each day evenly."""
        table = np.broadcast_to(np.atleast_1d(day), (12, 7, np.size(day)))
        return table_load_kw(table, self.starts_s, self.step_s)

    def shares(self, periods: Sequence[tuple[int, int]]) -> Floats:
        """Of each step, that lies within these minutes of the day."""
        return self.means(_by_minute(periods))

    @property
    def minutes(self) -> Ints:
        """The minute of the day at the middle of each step."""
        return (self.starts_s + self.step_s // 2) // 60 % DAY_MINUTES

    def is_within(self, periods: Sequence[tuple[int, int]]) -> Flags:
        """Tell whether the middle of each step lies within these minutes of the day."""
        return np.asarray(_by_minute(periods)[self.minutes] > 0)


def _by_minute(periods: Sequence[tuple[int, int]]) -> Floats:
    """Return 1 for each minute of the day that lies in these periods, and 0 for the others."""
    day = np.zeros(DAY_MINUTES)
    for first, end in periods:
        day[first:end] = 1
    return day


def connection_of(
    grid: Grid | None, clock: Clock, recorded: Floats | None, notes: Notes
) -> units.Grid | None:
    """`recorded` is the share of each step without power, where a column gives it."""
    if grid is None or grid.max_import_kw is None or grid.price_per_kwh is None:
        return None
    off = np.zeros(len(clock.starts_s)) if recorded is None else recorded
    if isinstance(grid.outages, RandomOutages):
        off = _random_outages(grid.outages, clock)
        notes.warn(
            f"The grid's cuts are drawn at random, by seed {grid.outages.seed}, and the longest "
            "of them decide the battery. Try other seeds, and use a record if you can get one."
        )
    elif isinstance(grid.outages, tuple):
        off = clock.shares(grid.outages)
    elif grid.outages is None:
        notes.assume("The grid never fails, as it has no outages.")
    is_on = off < 1e-9
    if (~is_on).mean() > 1.02 * off.mean():
        notes.warn(
            f"The grid is off for {off.mean():.1%} of the time. A step with any cut counts as off, "
            f"which makes it {(~is_on).mean():.1%}."
        )
    export_kw = grid.max_import_kw if grid.max_export_kw is None else grid.max_export_kw
    return units.Grid(
        np.where(is_on, grid.max_import_kw, 0.0),
        is_on * export_kw * (grid.export_price_per_kwh is not None),
        clock.means(grid.price_per_kwh),
        clock.means(grid.export_price_per_kwh or 0.0),
    )


def _random_outages(cuts: RandomOutages, clock: Clock) -> Floats:
    """The steps without power, and those with, are each cut at random into as many spells."""
    rng, steps = np.random.default_rng(cuts.seed), len(clock.starts_s)
    off = min(max(round(steps * cuts.hours_per_day / 24), 1), steps - 1)
    count = min(max(round(off * clock.step_s / 3600 / cuts.mean_hours), 1), off, steps - off)

    def lengths(total: int) -> Ints:
        ends = np.sort(rng.choice(total - 1, count - 1, replace=False)) + 1
        return np.diff(ends, prepend=0, append=total)

    spells = np.column_stack([lengths(steps - off), lengths(off)]).ravel()
    return np.roll(np.repeat(np.tile([0.0, 1.0], count), spells), rng.integers(steps))
