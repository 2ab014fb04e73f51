"""What a run says of how a design's generators and batteries are used."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.dispatch.system import System
from skerry.search.bounds.record import Bounds


class GeneratorRun(NamedTuple):
    """One type of generator over the whole of the weather, by box. It is 0 where there is none."""

    fuel_l: Floats
    unit_hours: Floats  # of all its units together
    hours: Floats  # of each unit


def generator_run(system: System, column: int, high: Ints, bounds: Bounds) -> GeneratorRun:
    """Return the least use of the generator in this column. For a design, it is its own use."""
    unit, units = system.generators[column - system.generator_columns.start], high[:, column]
    kwh, unit_hours, is_used = bounds.generator_kwh, bounds.unit_hours, units > 0
    if system.features.has_fleets:
        kwh = bounds.kwh_by_group[:, unit.group]
        unit_hours = bounds.unit_hours_by_group[:, unit.group]
    kwh, unit_hours = kwh * is_used, unit_hours * is_used
    hours = running_hours(system, column, high, bounds) * is_used
    return GeneratorRun(unit.fuel_l(kwh, unit_hours), unit_hours, hours)


def running_hours(system: System, column: int, high: Ints, bounds: Bounds) -> Floats:
    """Return the least hours of each unit in this column, for the boxes that have some."""
    if not system.features.has_fleets:
        return bounds.running_hours
    group = system.generators[column - system.generator_columns.start].group
    # Staged units take turns to lead.
    return np.asarray(bounds.unit_hours_by_group[:, group] / np.maximum(high[:, column], 1))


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
    if not system.features.has_fleets:
        units = system.generators
        per_kwh = np.multiply(per_litre, [unit.fuel_l_per_kwh for unit in units])
        per_hour = np.multiply(per_litre, [unit.idle_fuel_l_per_hour for unit in units])
        weights = (high[:, system.generator_columns] > 0) @ np.c_[per_kwh, per_hour + per_unit_hour]
        return np.asarray(weights[:, 0] * bounds.generator_kwh + weights[:, 1] * bounds.unit_hours)
    total, least_per_kwh = np.zeros(len(high)), np.full(len(high), np.inf)
    for n, unit in enumerate(system.generators):
        column = system.generator_columns.start + n
        run = generator_run(system, column, high, bounds)
        total += per_litre[n] * run.fuel_l + per_unit_hour[n] * run.unit_hours
        hours_per_kwh = 1 / unit.rated_kw
        own = per_litre[n] * unit.fuel_l(1, hours_per_kwh) + per_unit_hour[n] * hours_per_kwh
        np.minimum(least_per_kwh, own, out=least_per_kwh, where=high[:, column] > 0)
    unshared_kwh = np.maximum(bounds.generator_kwh - bounds.kwh_by_group.sum(axis=1), 0)
    total += unshared_kwh * np.where(np.isfinite(least_per_kwh), least_per_kwh, 0)
    return total


def fuel_l(system: System, high: Ints, bounds: Bounds) -> Floats:
    """Return the least fuel that each box burns over the whole of the weather."""
    types = len(system.generators)
    return weighted_running(system, high, bounds, np.ones(types), np.zeros(types))


def battery_cycles(system: System, column: int, high: Ints, throughput_kwh: Floats) -> Floats:
    """Return the least cycles of the battery in this column, counted in its capacity when new."""
    unit, units = system.batteries[column - system.battery_columns.start], high[:, column]
    through_kwh = throughput_kwh[:, unit.group]
    return np.asarray(through_kwh * (units > 0) / (2 * np.maximum(units, 1) * unit.capacity_kwh))
