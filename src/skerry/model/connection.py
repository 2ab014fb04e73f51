"""A connected grid by step: its outages, its prices and its demand charge."""

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.common.errors import Notes
from skerry.common.periods import DAY_MINUTES, flags_by_minute
from skerry.dispatch import units
from skerry.model.schedules import Clock
from skerry.physics.load import table_load_kw
from skerry.project.tables.grid import Grid, times_of
from skerry.project.tables.outages import RandomOutages
from skerry.readers.time.timeline import DAY_S

# Data on another clock than the site's spills a few hours over the end of a month.
_SPILT_SHARE = 0.04


def connection_of(
    grid: Grid | None, clock: Clock, recorded: Floats | None, years: float, notes: Notes
) -> units.Grid | None:
    """Return the grid at each step, or None if it is not connected.

    `recorded` is the share of each step without power, where a file gives it. `years` is the length
    of all the steps.
    """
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
    months = demand_price = None
    if grid.demand_charge_per_kw:
        months = clock.starts_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
        demand_price = grid.demand_charge_per_kw * _billed_months(months, clock.step_s, years)
        notes.assume(
            "The demand charge is on each month's highest import, as a mean over "
            f"{clock.step_s / 60:g} minutes. A meter with a shorter interval will read more."
        )
    return units.Grid(
        import_limit_kw=np.where(is_on, grid.max_import_kw, 0.0),
        export_limit_kw=is_on * export_kw * (grid.export_price_per_kwh is not None),
        import_price=table_load_kw(price_table(grid), clock.starts_s, clock.step_s),
        export_price=clock.means(grid.export_price_per_kwh or 0.0),
        demand_price=demand_price,
        months=months,
        minutes=clock.minutes,
        may_charge=clock.is_within(grid.charge_hours) if grid.charge_hours else None,
    )


def price_table(grid: Grid) -> Floats:
    """Return the price of a kWh, by month, day of the week and minute."""
    day = np.atleast_1d(grid.price_per_kwh or 0.0)
    table = np.tile(np.repeat(day, DAY_MINUTES // len(day)), (12, 7, 1))
    for rate in grid.rates:
        months, days, periods = times_of(rate)
        minutes = np.flatnonzero(flags_by_minute(periods)).tolist()
        table[np.ix_([month - 1 for month in months], list(days), minutes)] = rate.price_per_kwh
    return table


def _billed_months(months: Ints, step_s: int, years: float) -> Floats:
    """Return the share of a monthly demand charge that each step's month pays.

    That is 1 for a whole month, and less for a month that the steps cover only in part. The shares
    are then scaled to add up to twelve a year.
    """
    numbers, places, steps = np.unique(months, return_inverse=True, return_counts=True)
    firsts, ends = (
        one.astype("datetime64[M]").astype("datetime64[D]") for one in (numbers, numbers + 1)
    )
    shares = steps * step_s / DAY_S / (ends - firsts).astype(float)
    if shares.max() > 1 - _SPILT_SHARE:
        shares = np.where(np.abs(shares - shares.round()) < _SPILT_SHARE, shares.round(), shares)
    return np.asarray((shares * 12 * years / shares.sum())[places])


def _random_outages(cuts: RandomOutages, clock: Clock) -> Floats:
    """Return 1 for each step without power, in spells of random lengths.

    The steps without power, and those with, are each cut at random into as many spells.
    """
    rng, steps = np.random.default_rng(cuts.seed), len(clock.starts_s)
    off = min(max(round(steps * cuts.hours_per_day / 24), 1), steps - 1)
    count = min(max(round(off * clock.step_s / 3600 / cuts.mean_hours), 1), off, steps - off)

    def lengths(total: int) -> Ints:
        ends = np.sort(rng.choice(total - 1, count - 1, replace=False)) + 1
        return np.diff(ends, prepend=0, append=total)

    spells = np.column_stack([lengths(steps - off), lengths(off)]).ravel()
    return np.roll(np.repeat(np.tile([0.0, 1.0], count), spells), rng.integers(steps))
