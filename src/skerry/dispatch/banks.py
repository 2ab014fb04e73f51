"""Counts as the numbers that the kernel steps with, and its reserves as kWh."""

import math

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.dispatch.health import Health
from skerry.dispatch.kernel.block import CYCLIC, NEVER, Bank, Controls
from skerry.dispatch.system import System

TAIL_SHARE = 0.05  # of the charging limit, which a taper leaves at full charge


def table_of(rows: Bank | Controls) -> Floats:
    """Return the table, by field and design, of which these rows are views. Nothing is copied."""
    table = rows[0].base
    assert all(row.base is table for row in rows)
    return np.asarray(table)


def no_bank(designs: int) -> Bank:
    """Return the rows for designs that have no battery."""
    bank = Bank(*np.zeros((len(Bank._fields), designs)))
    bank.retention[:] = bank.round_trip[:] = bank.per_round_trip[:] = bank.taper_slope[:] = 1.0
    bank.taper_end_kw[:] = np.inf
    return bank


def bank_of(system: System, low: Ints, high: Ints, health: Health | None = None) -> Bank:
    """Return, for each pair of designs, a bank that serves at least as well as any between them.

    More batteries are not always better: they leak more, and a higher power limit drains them
    sooner. So this bank has the room and the power of the largest, but the floor, and so the
    leak, of the smallest, and it drains no faster than the smallest could. At every step it
    holds at least as much above its floor as any of them. Where the two counts are equal, it is
    the real bank. The cold is treated like the power limit: it stops the drain where it would stop
    the largest, and the service only where it would stop the smallest. A range of `health` widens
    the range of capacities in the same way, and leaves the power alone.
    """
    bank, health = no_bank(len(low)), health or Health.as_new(low)
    is_one_bank = low == high
    if health.least is not health.most:
        is_one_bank &= (health.least == health.most) | (high == 0)
    bank.is_real[:] = is_one_bank[:, system.battery_columns].all(axis=1)
    for column, unit in enumerate(system.batteries, system.battery_columns.start):
        is_used = high[:, column] > 0
        used = slice(None) if is_used.all() else is_used  # which is much quicker
        least_new_kwh = low[used, column] * unit.capacity_kwh
        most_new_kwh = high[used, column] * unit.capacity_kwh
        least_kwh = least_new_kwh * health.least[used, column]
        most_kwh = most_new_kwh * health.most[used, column]
        kw_per_kwh = unit.discharge_efficiency / system.step_hours
        floor_kw = unit.min_soc * least_kwh * kw_per_kwh
        retention = (1 - unit.self_discharge_per_day) ** (system.step_hours / 24)
        bank.full_kw[used] = (unit.max_soc - unit.min_soc) * most_kwh * kw_per_kwh
        bank.flat_kw[used] = -floor_kw
        bank.limit_kw[used] = unit.max_c_rate * most_new_kwh
        bank.least_flow_kw[used] = -unit.max_c_rate * least_new_kwh
        bank.retention[used] = retention
        bank.round_trip[used] = unit.charge_efficiency * unit.discharge_efficiency
        bank.floor_leak_kw[used] = (1 - retention) * floor_kw
        bank.least_full_kw[used] = (unit.max_soc - unit.min_soc) * least_kwh * kw_per_kwh
        bank.charge_limit_kw[used] = unit.charge_c_rate * most_new_kwh
        if unit.taper_soc is not None:
            # The limit falls in a line with the charge, so within a step it decays.
            end_soc = 1 + (1 - unit.taper_soc) * TAIL_SHARE / (1 - TAIL_SHARE)
            per_hour = unit.charge_c_rate * unit.charge_efficiency / (end_soc - unit.taper_soc)
            closed = -np.expm1(-per_hour * system.step_hours / health.least[used, column])
            bank.taper_end_kw[used] = (end_soc - unit.min_soc) * most_kwh * kw_per_kwh
            bank.taper_slope[used] = closed / bank.round_trip[used]
        if unit.initial_soc is None:
            bank.start_kw[used] = CYCLIC
        else:
            above_floor = min(unit.initial_soc, unit.max_soc) - unit.min_soc
            best_kwh = most_kwh if above_floor > 0 else least_kwh
            bank.start_kw[used] = above_floor * best_kwh * kw_per_kwh
    bank.per_round_trip[:] = 1 / bank.round_trip
    return bank


def controls_of(system: System, counts: Ints, health: Health | None = None) -> Controls:
    """Return each design's generator, and the reserves at which its switches act."""
    controls = Controls(*np.zeros((len(Controls._fields), len(counts))))
    for never in ("reconnect_kw", "setpoint_kw", "starting_kw", "takeover_kw"):
        getattr(controls, never)[:] = NEVER
    controls.generator_kw[:] = system.generator_kw(counts)
    generators = list(enumerate(system.generators, system.generator_columns.start))

    def raise_to(row: Floats, used: Flags, value: Floats | float) -> None:
        """Raise a setting, since generators that work together take the highest of theirs."""
        np.maximum(row, value, out=row, where=used)

    for column, generator in generators:
        used = counts[:, column] > 0
        controls.least_output_kw[used] = generator.min_load * controls.generator_kw[used]
        steps = math.ceil(generator.min_run_hours / system.step_hours - 1e-9)
        raise_to(controls.least_steps, used, steps)
        if generator.charge_to_soc is not None or generator.min_load:
            raise_to(controls.takeover_kw, used, 0 if generator.charge_to_soc is None else np.inf)
        if generator.charge_to_soc is not None:
            reserve_kw = reserve_at_kw(system, counts, generator.charge_to_soc, health)
            raise_to(controls.setpoint_kw, used, reserve_kw)
        if start := generator.start_soc:
            reserve_kw = reserve_at_kw(system, counts, start, health)
            raise_to(controls.starting_kw, used & (reserve_kw > 0), reserve_kw)
    for column, unit in enumerate(system.batteries, system.battery_columns.start):
        if unit.reconnect_soc is not None:
            reserve_kw = reserve_at_kw(system, counts, unit.reconnect_soc, health)
            raise_to(controls.reconnect_kw, counts[:, column] > 0, reserve_kw)
    return controls


def reserve_at_kw(system: System, counts: Ints, soc: float, health: Health | None) -> Floats:
    """Return each design's reserve when its banks are as near this charge as their ranges allow.

    A design without a bank gets NEVER.
    """
    reserve_kw, health = np.zeros(len(counts)), health or Health.as_new(counts)
    for column, unit in enumerate(system.batteries, system.battery_columns.start):
        kw_per_kwh = unit.discharge_efficiency / system.step_hours
        kw_per_soc = counts[:, column] * unit.capacity_kwh * health.most[:, column] * kw_per_kwh
        reserve_kw += max(min(soc, unit.max_soc) - unit.min_soc, 0.0) * kw_per_soc
    return np.where(counts[:, system.battery_columns].any(axis=1), reserve_kw, NEVER)


def stored_kwh(system: System, counts: Ints, reserves_kw: Floats) -> Floats:
    """Return what a design's bank holds at these reserves."""
    for unit, count in zip(system.batteries, counts[system.battery_columns].tolist(), strict=True):
        if count:
            capacity_kwh = count * unit.capacity_kwh
            above_floor_kwh = reserves_kw * system.step_hours / unit.discharge_efficiency
            return np.asarray(unit.min_soc * capacity_kwh + above_floor_kwh).clip(0, capacity_kwh)
    return np.zeros_like(reserves_kw)
