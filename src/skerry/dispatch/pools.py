"""The records of a block with several stores, or with loads that are told apart."""

from dataclasses import astuple, fields
from functools import partial

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.dispatch.banks import bank_of, controls_of, no_bank, reserve_at_kw
from skerry.dispatch.demand import Demand
from skerry.dispatch.health import Health
from skerry.dispatch.kernel import cyclic
from skerry.dispatch.kernel.block import CYCLIC, FULL_STEPS, LANES, STATE, TOTAL_ROWS, Bank, Memory
from skerry.dispatch.kernel.compiling import compiled
from skerry.dispatch.kernel.pooled.loop import Members, pooled_pass
from skerry.dispatch.system import System
from skerry.dispatch.units import HydrogenUnit, LoadUnit


def records_of(
    system: System, low: Ints, high: Ints, controls: Floats, health: Health | None
) -> list[Floats]:
    """Return the records of the pool, of each store as `bank_of` has it, and of each load."""
    stores = _stores(system, low, high, health)
    pool, banks = no_bank(len(low)), stores[: system.bank_groups]
    # It only tells the generator how much brings the banks to a level.
    intake_kw = sum(bank.full_kw * bank.per_round_trip for bank in banks)
    np.divide(
        intake_kw, sum(bank.full_kw for bank in banks), pool.per_round_trip, where=intake_kw > 0
    )
    pool.round_trip[:] = 1 / pool.per_round_trip
    all_loads = (*_other_loads(system), *system.loads)
    loads = (_load_record(system, load, high, health) for load in all_loads)
    return [np.r_[np.array(pool), controls], *map(np.array, stores), *loads]


def merged_bank(
    system: System, high: Ints, bus_per_load: float, health: Health | None = None
) -> Bank:
    """Return one bank that can do whatever all the stores and tanks can, under any rule.

    It has all their room and power, the best round trip, and no leak.
    """
    at_best = Health(health.most, health.most) if health else None
    stores, merged = _stores(system, high, high, at_best), no_bank(len(high))
    tanks_kw = sum(load.storage_kwh for load in system.loads) / system.step_hours
    merged.full_kw[:] = sum(one.full_kw - one.flat_kw * (one.retention < 1) for one in stores)
    merged.full_kw[:] += tanks_kw * bus_per_load
    merged.limit_kw[:] = sum(np.maximum(one.limit_kw, one.charge_limit_kw) for one in stores)
    merged.round_trip[:] = np.max([one.round_trip * (one.full_kw > 0) for one in stores], axis=0)
    merged.round_trip[(merged.round_trip == 0) | bool(tanks_kw)] = 1.0
    if tanks_kw:
        merged.limit_kw[:] = merged.full_kw
    merged.per_round_trip[:], merged.least_flow_kw[:] = 1 / merged.round_trip, -merged.limit_kw
    is_cyclic = np.all([(one.start_kw == CYCLIC) | (one.full_kw == 0) for one in stores], axis=0)
    merged.start_kw[:] = np.where(is_cyclic, CYCLIC, merged.full_kw)
    return merged


def hydrogen_of(system: System, counts: Ints) -> HydrogenUnit:
    """Return each design's whole hydrogen store, with an array in each field."""
    table = np.array([astuple(unit) for unit in system.hydrogen])
    own = counts[..., system.hydrogen_columns]
    each = (np.sign(own) if "_per_" in one.name else own for one in fields(HydrogenUnit))
    return HydrogenUnit(*(units @ column for units, column in zip(each, table.T, strict=True)))


def run_pool(
    system: System, counts: Ints, demand: Demand, bands: Floats | None, memory: Memory,
    is_real: Flags, *units: Floats, traces: tuple[Floats, Floats] | None = None,
) -> Floats:  # fmt: skip
    """Run a block, and return its totals by record, row, span and lane.

    `counts` is any one of the block's designs.
    """
    edges = system.long_span_edges
    by_span = np.zeros((len(memory), TOTAL_ROWS, len(edges) - 1, LANES))
    states = np.full((len(memory), len(edges), len(STATE), LANES), np.nan)
    run_pass = partial(
        compiled(pooled_pass, (system.stages, system.has_fleets)), memory, system.kernel_output_kw,
        *units, _members(system, counts), demand.conditions, bands, demand.link, system.stages,
        edges, states, by_span, *traces or (np.zeros((0, 0)), np.zeros((0, 0, 0))),
    )  # fmt: skip
    is_hydrogen = (np.arange(len(memory)) == 1 + system.bank_groups) & bool(system.hydrogen)

    def never_fill() -> Flags:
        return np.asarray(is_hydrogen[:, np.newaxis] & ~by_span[:, FULL_STEPS].any(axis=1))

    cyclic.settle_pool(memory, states[:, -1], run_pass, is_real, never_fill)
    return by_span


def _stores(system: System, low: Ints, high: Ints, health: Health | None) -> list[Bank]:
    stores = [
        bank_of(system, system.in_group(low, group), system.in_group(high, group), health)
        for group in range(system.bank_groups)
    ]
    if system.hydrogen:
        least, most, store = hydrogen_of(system, low), hydrogen_of(system, high), no_bank(len(low))
        store.full_kw[:] = most.capacity_kg * most.out_kwh_per_kg / system.step_hours
        store.limit_kw[:], store.least_flow_kw[:] = most.out_kw, -least.out_kw
        store.charge_limit_kw[:], store.start_kw[:] = most.in_kw, CYCLIC
        is_whole = np.asarray(most.in_kwh_per_kg * most.out_kwh_per_kg > 0)
        np.divide(most.out_kwh_per_kg, most.in_kwh_per_kg, store.round_trip, where=is_whole)
        store.per_round_trip[:] = 1 / store.round_trip
        stores.append(store)
    return stores


def _other_loads(system: System) -> list[LoadUnit]:
    """Return what `system.loads` leave of the load, on each side that has any."""
    others = []
    for is_dc, all_kw in (False, system.ac_load_kw), (True, system.load_kw - system.ac_load_kw):
        left_kw = all_kw - sum(one.power_kw for one in system.loads if one.is_dc == is_dc)
        if left_kw.max() > 1e-12 * system.load_kw.max():
            others.append(LoadUnit("", np.maximum(left_kw, 0), is_dc))
    return others


def _load_record(system: System, load: LoadUnit, counts: Ints, health: Health | None) -> Floats:
    tank, controls = no_bank(len(counts)), controls_of(system, counts * 0)
    tank.full_kw[:], tank.limit_kw[:] = load.storage_kwh / system.step_hours, load.rated_kw
    tank.start_kw[:] = CYCLIC if load.storage_kwh else 0.0
    for column, unit in enumerate(system.batteries, system.battery_columns.start):
        if (soc := dict(unit.shed_socs).get(load.name)) is not None:
            level_kw, row = reserve_at_kw(system, counts, soc, health), controls.starting_kw
            np.maximum(row, level_kw, out=row, where=counts[:, column] > 0)
    return np.array(tank + controls)


def _members(system: System, counts: Ints) -> Members:
    groups, loads = range(system.bank_groups), [*_other_loads(system), *system.loads]
    last = [len(groups)] * bool(system.hydrogen)
    orders = 1 + np.array([[*order, *last] for order in system.orders or (groups, groups)])
    climates = np.tile([0.0, 1.0], (len(system.load_kw), len(groups), 1))
    for group in groups:
        if one := system.climates[int(system.climate_numbers(system.in_group(counts, group)))]:
            climates[:, group] = np.c_[1 - one.usable_share, one.may_charge]
    curve, inverters = np.ones((2, 1)), counts[system.inverter_columns]
    if system.inverters:
        unit = system.inverters[inverters.argmax()]
        curve[1] = unit.best_efficiency
        if unit.curve and inverters.any():
            curve = np.array([unit.curve.loads, unit.curve.values], float)
    flags = [[one.is_dc, one.is_shed, one.rated_kw < np.inf] for one in loads]
    demands_kw = np.column_stack([one.power_kw for one in loads])
    are_dc, are_shed, can_wait = np.array(flags).T.copy()
    return Members(orders, climates, demands_kw, are_dc, are_shed, can_wait, curve)
