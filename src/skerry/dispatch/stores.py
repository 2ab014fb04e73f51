"""Batteries and hydrogen as the kernel's stores, and its reserves as kWh."""

from dataclasses import astuple, fields
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.dispatch.designs import Designs, Pick
from skerry.dispatch.kernel.records import NEVER, Mixture, Store
from skerry.dispatch.system import System
from skerry.dispatch.units import BatteryUnit, HydrogenUnit

CYCLIC = np.inf  # as a start
TAIL_SHARE = 0.05  # of the charging limit, which a taper leaves at full charge


class Level(NamedTuple):
    """How a store or a tank starts, and what the search for its cyclic start has to know."""

    start_kw: Floats
    full_kw: Floats
    lowest_kw: Floats  # that it can get to
    retention: Floats
    is_last: Flags  # so that no other level depends on it


def bank_of(system: System, pick: Pick) -> tuple[Store, Level]:
    """Return, for each row, a bank that serves at least as well as any in its range.

    More batteries are not always better: they leak more, and a higher power limit drains them
    sooner. So this bank has the room and the power of the largest, but the floor, and so the
    leak, of the smallest, and it drains no faster than the smallest could. At every step it
    holds at least as much above its floor as any of them. Where the range is one count, it is
    the real bank. The cold is treated like the power limit: it stops the drain where it would stop
    the largest, and the service only where it would stop the smallest. A range of health widens
    the range of capacities in the same way, and leaves the power alone.
    """
    features, hours = system.features, system.step_hours
    kw_per_soc = pick.of_type(lambda unit: unit.capacity_kwh * unit.discharge_efficiency / hours)
    most_kw = kw_per_soc * pick.most * pick.most_health
    least_kw = kw_per_soc * pick.least * pick.least_health
    usable_soc = pick.of_type(lambda unit: unit.max_soc - unit.min_soc)
    floor_kw = pick.of_type(lambda unit: unit.min_soc) * least_kw
    retention = pick.of_type(lambda unit: (1 - unit.self_discharge_per_day) ** (hours / 24), 1.0)
    unit_limit_kw = pick.of_type(lambda unit: unit.max_c_rate * unit.capacity_kwh)
    bank = Store(
        full_kw=usable_soc * most_kw,
        discharge_limit_kw=unit_limit_kw * pick.most,
        least_discharge_limit_kw=unit_limit_kw * pick.least,
        charge_limit_kw=pick.of_type(lambda one: one.charge_c_rate * one.capacity_kwh) * pick.most,
        round_trip=pick.of_type(lambda one: one.charge_efficiency * one.discharge_efficiency, 1.0),
    )
    if features.has_leak:
        bank = bank._replace(retention=retention, floor_leak_kw=(1 - retention) * floor_kw)
    if features.has_taper:
        bank = _with_taper(bank, pick, most_kw, hours)
    if features.has_climates:
        bank = _in_the_cold(bank, pick)._replace(least_full_kw=usable_soc * least_kw)
    if not system.has_one_store:
        bank = bank._replace(is_real=pick.is_one_size.astype(float))

    above_floor_soc = pick.of_type(_start_above_floor)
    start_kw = above_floor_soc * np.where(above_floor_soc > 0, most_kw, least_kw)
    is_last = np.full(len(start_kw), system.has_one_store)
    lowest_kw = np.minimum(np.where(retention < 1, -floor_kw, 0.0), start_kw)
    return bank, Level(start_kw, bank.full_kw, lowest_kw, retention, is_last)


def _start_above_floor(unit: BatteryUnit) -> float:
    """Return the charge above its floor with which a battery starts, or CYCLIC."""
    if unit.initial_soc is None:
        return CYCLIC
    return min(unit.initial_soc, unit.max_soc) - unit.min_soc


def _with_taper(bank: Store, pick: Pick, kw_per_soc: Floats, step_hours: float) -> Store:
    """Add the taper. Its limit falls in a line with the charge, so within a step it decays."""
    taper_soc = pick.of_type(lambda unit: unit.taper_soc, np.nan)
    end_soc = 1 + (1 - taper_soc) * TAIL_SHARE / (1 - TAIL_SHARE)
    soc_per_hour = pick.of_type(lambda unit: unit.charge_c_rate * unit.charge_efficiency)
    closed = -np.expm1(-soc_per_hour / (end_soc - taper_soc) * step_hours / pick.least_health)
    end_kw = (end_soc - pick.of_type(lambda unit: unit.min_soc)) * kw_per_soc
    return bank._replace(
        taper_end_kw=np.where(np.isnan(taper_soc), np.inf, end_kw),
        taper_slope=np.where(np.isnan(taper_soc), 1.0, closed / bank.round_trip),
    )


def _in_the_cold(bank: Store, pick: Pick) -> Store:
    """Add what each design's own climate does to its bank."""
    climates = list(dict.fromkeys(unit.climate for unit in pick.units if unit.climate))
    numbers = pick.of_type(lambda unit: unit.climate and climates.index(unit.climate), -1)
    weights = (numbers == np.arange(len(climates))[:, np.newaxis]).astype(float)
    return bank._replace(
        locked_share=Mixture([one.locked_share for one in climates], weights),
        is_too_cold_to_charge=Mixture([one.is_too_cold_to_charge for one in climates], weights),
    )


def hydrogen_of(system: System, counts: Ints) -> HydrogenUnit:
    """Return each design's whole hydrogen store, with an array in each field."""
    table = np.array([astuple(unit) for unit in system.hydrogen])
    own = counts[..., system.hydrogen_columns]
    each = (np.sign(own) if "_per_" in one.name else own for one in fields(HydrogenUnit))
    return HydrogenUnit(*(units @ column for units, column in zip(each, table.T, strict=True)))


def hydrogen_store_of(designs: Designs) -> tuple[Store, Level]:
    """Return hydrogen as a store, with a range of counts treated as in `bank_of`."""
    system, ones = designs.system, np.ones(len(designs))
    least, most = hydrogen_of(system, designs.low), hydrogen_of(system, designs.high)
    is_whole = np.asarray(most.in_kwh_per_kg * most.out_kwh_per_kg > 0)
    store = Store(
        full_kw=most.capacity_kg * most.out_kwh_per_kg / system.step_hours,
        discharge_limit_kw=most.out_kw,
        least_discharge_limit_kw=least.out_kw,
        charge_limit_kw=most.in_kw,
        round_trip=np.divide(most.out_kwh_per_kg, most.in_kwh_per_kg, ones.copy(), where=is_whole),
    )
    return store, Level(CYCLIC * ones, store.full_kw, 0 * ones, ones, ones > 0)


def reserve_at_kw(designs: Designs, soc: Floats) -> Floats:
    """Return each design's reserve when its banks are as near a charge as their ranges allow.

    It is NEVER for a design that has no bank, and where the charge is NEVER.
    """
    reserve_kw, units = np.zeros((2, len(designs)))
    for pick in designs.banks:
        kwh = pick.of_type(lambda unit: unit.capacity_kwh * unit.discharge_efficiency)
        within_soc = np.minimum(soc, pick.of_type(lambda unit: unit.max_soc))
        above_floor_soc = np.maximum(within_soc - pick.of_type(lambda unit: unit.min_soc), 0)
        kw_per_soc = kwh / designs.system.step_hours * pick.most * pick.most_health
        reserve_kw, units = reserve_kw + above_floor_soc * kw_per_soc, units + pick.most
    return np.where((units > 0) & (soc > NEVER), reserve_kw, NEVER)


def stored_kwh(system: System, pick: Pick, reserves_kw: Floats) -> Floats:
    """Return what the bank of a single design holds at these reserves."""
    capacity_kwh = (pick.of_type(lambda unit: unit.capacity_kwh) * pick.most).item()
    floor_kwh = pick.of_type(lambda unit: unit.min_soc).item() * capacity_kwh
    efficiency = pick.of_type(lambda unit: unit.discharge_efficiency, 1.0).item()
    held_kwh = floor_kwh + reserves_kw * system.step_hours / efficiency
    return np.asarray(held_kwh).clip(0, capacity_kwh)
