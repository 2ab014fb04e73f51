"""The grid, its tariff and each design's hybrid settings, as the kernel's `Grid`."""

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.dispatch.designs import Designs
from skerry.dispatch.kernel.records import DemandCharge, Grid, Hybrid, Series, Table
from skerry.dispatch.stores import reserve_at_kw
from skerry.dispatch.system import System
from skerry.dispatch.units import KEPT_FULL, HybridSettings


def grid_of(designs: Designs) -> Grid | None:
    """Return the grid, with the settings by which each design uses it."""
    grid = backup_grid_of(designs)
    has_settings = designs.system.features.has_hybrid_settings or designs.hybrid is not None
    if grid is None or not has_settings:
        return grid
    return grid._replace(hybrid=_hybrid_of(designs))


def backup_grid_of(designs: Designs) -> Grid | None:
    """Return the grid as one that keeps the stores full, whatever the designs' settings."""
    if (own := designs.system.grid) is None:
        return None
    demand_charge = None
    if own.demand_price is not None:
        is_same_month = np.where(own.is_first_of_month, 0.0, 1.0)
        price = own.demand_price / designs.system.step_hours
        demand_charge = DemandCharge(Series(price), Series(is_same_month))
    return Grid(
        import_limit_kw=Series(own.import_limit_kw),
        export_limit_kw=Series(own.export_limit_kw),
        import_price=Series(own.import_price),
        export_price=Series(own.export_price),
        demand_charge=demand_charge,
    )


def settings_of_design(system: System, counts: Ints) -> HybridSettings:
    """Return the settings by which one design's batteries are run."""
    row = counts[np.newaxis]
    settings, (place,) = _settings_of(Designs(system, row, row))
    return settings[int(place)]


def _settings_of(designs: Designs) -> tuple[list[HybridSettings], Ints]:
    """Return the settings that these designs may have, and each design's place among them.

    All of a design's banks are run by one set of settings, which its first bank carries.
    """
    if designs.hybrid is not None:
        return list(designs.hybrid), np.arange(len(designs))
    settings, places = [KEPT_FULL], np.zeros(len(designs), np.int64)
    for pick in reversed(designs.banks):
        places = np.where(pick.numbers > 0, len(settings) + pick.numbers - 1, places)
        settings += [unit.hybrid for unit in pick.units]
    return settings, places


def _hybrid_of(designs: Designs) -> Hybrid:
    """Return each design's levels, in periods that start wherever some design's level changes."""
    settings, places = _settings_of(designs)
    grid = designs.system.grid
    assert grid is not None
    assert grid.minutes is not None
    first_minutes = np.array(sorted({minute for one in settings for minute in one.first_minutes}))
    socs: Floats = np.array([one.socs_at(first_minutes) for one in settings])[places].T
    # A level of 1 takes all that the banks will, even where unlike ones are not full together.
    levels_kw = np.where(socs < 1, np.maximum(reserve_at_kw(designs, socs), 0.0), np.inf)
    hybrid = Hybrid(
        levels=Table(levels_kw.T.ravel()),
        first_level=np.arange(len(designs), dtype=float) * len(first_minutes),
        period=Series(np.searchsorted(first_minutes[1:], grid.minutes, side="right").astype(float)),
        peak_limit_kw=np.array([one.peak_limit_kw for one in settings])[places],
    )
    if grid.may_charge is None:
        return hybrid
    return hybrid._replace(may_charge=Series(grid.may_charge.astype(float)))
