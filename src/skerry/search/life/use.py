"""What a run says of how a design's generators and batteries are used."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.dispatch.system import System
from skerry.search.bounds.simulated import Bounds


class GeneratorRun(NamedTuple):
    """One type of generator over the whole of the weather, by box. It is 0 where there is none."""

    fuel_l: Floats
    unit_hours: Floats  # of all its units together
    hours: Floats  # of each unit


def generator_run(system: System, column: int, high: Ints, bounds: Bounds) -> GeneratorRun:
    """Return the least use of the generator in this column. For a design, it is its own use."""
    unit, units = system.generators[column - system.generator_columns.start], high[:, column]
    kwh, unit_hours, hours = bounds.generator_kwh, bounds.unit_hours, bounds.running_hours
    if system.has_fleets:
        kwh = bounds.kwh_by_group[:, unit.group]
        unit_hours = bounds.unit_hours_by_group[:, unit.group]
        hours = unit_hours / np.maximum(units, 1)  # staged units take turns to lead
    is_used = units > 0
    kwh, unit_hours, hours = kwh * is_used, unit_hours * is_used, hours * is_used
    return GeneratorRun(unit.fuel_l(kwh, unit_hours), unit_hours, hours)


def weighted_running(
    system: System,
    high: Ints,
    bounds: Bounds,
    per_litre: Sequence[float] | Floats,
    per_unit_hour: Sequence[float] | Floats,
) -> Floats:
    """Return the least sum of all the generators' litres and hours, with a weight for each type.

    Where a bound does not say which units of a fleet give the energy, the type that weighs least
    gives it, at full load.
    """
    total, least_per_kwh = np.zeros(len(high)), np.full(len(high), np.inf)
    for n, unit in enumerate(system.generators):
        column = system.generator_columns.start + n
        run = generator_run(system, column, high, bounds)
        total += per_litre[n] * run.fuel_l + per_unit_hour[n] * run.unit_hours
        hours_per_kwh = 1 / unit.rated_kw
        per_kwh = per_litre[n] * unit.fuel_l(1, hours_per_kwh) + per_unit_hour[n] * hours_per_kwh
        np.minimum(least_per_kwh, per_kwh, out=least_per_kwh, where=high[:, column] > 0)
    if system.has_fleets:
        unshared_kwh = np.maximum(bounds.generator_kwh - bounds.kwh_by_group.sum(axis=1), 0)
        total += unshared_kwh * np.where(np.isfinite(least_per_kwh), least_per_kwh, 0)
    return total


def fuel_l(system: System, high: Ints, bounds: Bounds) -> Floats:
    """Return the least fuel that each box burns over the whole of the weather."""
    types = len(system.generators)
    return weighted_running(system, high, bounds, np.ones(types), np.zeros(types))


def battery_cycles(system: System, column: int, high: Ints, bounds: Bounds) -> Floats:
    """Return the least cycles of the battery in this column, counted in its capacity when new."""
    unit, units = system.batteries[column - system.battery_columns.start], high[:, column]
    through_kwh = bounds.throughput_kwh
    if system.is_pooled:
        through_kwh = bounds.through_kwh_by_group[:, unit.group]
    return np.asarray(through_kwh * (units > 0) / (2 * np.maximum(units, 1) * unit.capacity_kwh))
