"""Runs designs, and boxes of designs, through the kernel."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.dispatch import pools
from skerry.dispatch.banks import bank_of, controls_of, table_of
from skerry.dispatch.blocks import Job, equal_rows, in_blocks, in_threads, lanes
from skerry.dispatch.demand import Demand, demand_of
from skerry.dispatch.fleets import bands_of
from skerry.dispatch.health import Health
from skerry.dispatch.kernel import cyclic, loops
from skerry.dispatch.kernel.block import (
    CYCLIC,
    LANES,
    LONGEST_OUTAGE,
    STATE,
    THROUGHPUT,
    TOTAL_ROWS,
    UNMET,
    Memory,
    new_block,
)
from skerry.dispatch.kernel.compiling import compiled
from skerry.dispatch.kernel.terms import Conditions
from skerry.dispatch.system import System
from skerry.dispatch.units import InverterUnit

Rule = Literal["real", "bare", "flat out"]


def least_unmet_kwh(
    system: System,
    low: Ints,
    high: Ints,
    threads: int | None = None,
    health: Health | None = None,
) -> Floats:
    """Return unmet energy, by row and year, that no design between `low` and `high` goes below.

    This is the quick way, for designs without a generator, a switch or anything on the AC side.

    Where the two rows are equal, that is the design's own. Otherwise the box is given the output
    of its most sources and the standby draw of its fewest, the bank of `bank_of`, and the bus
    demand of its fewest inverters at their best with the overload of its most.
    """
    first_spans = np.searchsorted(system.span_edges, system.year_edges[:-1])
    bank = table_of(bank_of(system, low, high, health))
    producing, idling = _source_units(system, low, high, health)
    unmet_kwh = np.zeros((len(low), len(first_spans)))

    def run_block(demand: Demand, rows: Ints) -> None:
        units = lanes(producing, rows), lanes(idling, rows)
        by_span_kw = _settled(system, demand, new_block(lanes(bank, rows)), *units)
        by_year_kw = np.add.reduceat(by_span_kw, first_spans)
        unmet_kwh[rows] += by_year_kw.T[: len(rows)] * system.step_hours

    for rows in equal_rows(high[:, system.inverter_columns]) if system.inverters else []:
        overload_kw = np.maximum(system.ac_load_kw - system.inverter_kw(high[rows[0]]), 0)
        unmet_kwh[rows] = system.kwh_by_year(overload_kw)
    at_best, fewest = system.has_curve(high - low), high.copy()
    fewest[:, system.inverter_columns] = low[:, system.inverter_columns]

    def jobs() -> Iterator[Job]:
        for rows in equal_rows(np.column_stack([system.block_keys(fewest), at_best])):
            demand = demand_of(system, fewest[rows[0]], at_best=bool(at_best[rows[0]]))
            yield from (partial(run_block, demand, one) for one in in_blocks(rows, producing))

    in_threads(jobs(), threads)
    return unmet_kwh


def totals(
    system: System,
    low: Ints,
    high: Ints,
    rule: Rule = "real",
    threads: int | None = None,
    health: Health | None = None,
) -> Floats:
    """Run designs, and return the kernel's rows of totals by design and year, in kWh and hours.

    Sources and bank are as in `least_unmet_kwh`; inverters and generators are those of `high`.

    "bare" leaves out the switches and all idle draw, and gives all of the load the best efficiency
    that any of it has. Its generator only measures what is lacking, up to `least_following_kw`.
    "flat out" starts full, and has the generator give all that the load and the battery can take.

    A pooled system has a further row for each store and each load. Its bare run merges them.
    """
    settings, bands = settings_of(system, low, high, rule, health)
    producing, idling = _source_units(system, low, high, health)
    idling, is_pool = idling * (rule != "bare"), len(settings) > 1
    first_spans = np.searchsorted(system.long_span_edges, system.year_edges[:-1])
    found = np.zeros((TOTAL_ROWS + len(settings) - 1, len(low), len(first_spans)))
    is_real = (low == high).all(axis=1) & (health is None or health.is_known(high))

    def run_block(demand: Demand, has_switches: bool, rows: Ints) -> None:
        units = lanes(producing, rows), lanes(idling, rows)
        block = new_block(*(lanes(one, rows) for one in settings))
        if is_pool:
            own = is_real[rows.take(np.arange(LANES), mode="clip")]
            by_span = pools.run_pool(system, high[rows[0]], demand, bands, block, own, *units)
            # A store counts only its throughput, and a load only what is unmet.
            by_span = np.r_[by_span[0], by_span[1:, THROUGHPUT] + by_span[1:, UNMET]]
            by_lane = _by_year(by_span, first_spans)
        else:
            settle(system, demand, block, *units)
            by_lane = block_totals(system, demand, bands, has_switches, block, *units)
        found[:, rows] = by_lane.transpose(0, 2, 1)[:, : len(rows)] * system.step_hours

    has_switches = system.has_controls(high) & (rule == "real") | (rule == "flat out")

    def jobs() -> Iterator[Job]:
        for rows in equal_rows(np.c_[system.block_keys(high), has_switches]):
            demand = _demand_under(rule, system, high[rows[0]])
            work = partial(run_block, demand, bool(has_switches[rows[0]]))
            banks = system.capacity_kwh(high) if has_switches[rows[0]] else None
            yield from (partial(work, one) for one in in_blocks(rows, producing, banks))

    in_threads(jobs(), threads)
    return found


def settings_of(
    system: System, low: Ints, high: Ints, rule: Rule = "real", health: Health | None = None
) -> tuple[list[Floats], Floats | None]:
    """Return the rows that each record of a block starts from, and the bands of any fleets."""
    bank = bank_of(system, low, high, health)
    controls = controls_of(system, high * (rule != "bare"), health)
    if rule == "real":
        controls.seeks_start[:] = (bank.start_kw == CYCLIC) & system.has_controls(high)
    elif rule == "bare":
        controls.generator_kw[:] = system.least_following_kw(high)
    else:
        assert system.stages.cycle_charging
        controls.setpoint_kw[:], controls.starts_charging[:] = np.inf, 1
        np.minimum(bank.start_kw, bank.full_kw, out=bank.start_kw)
    bands = None
    if system.has_fleets:
        bands, controls.first_band[:] = bands_of(system, high * (rule == "real"))
    if system.is_pooled and rule == "real":
        return pools.records_of(system, low, high, np.array(controls), health), bands
    if system.is_pooled:
        worst = min((unit.best_efficiency for unit in system.inverters), default=1.0)
        bank = pools.merged_bank(system, high, 1 / worst, health)
    return [np.concatenate([table_of(bank), table_of(controls)])], bands


def _source_units(
    system: System, low: Ints, high: Ints, health: Health | None
) -> tuple[Floats, Floats]:
    """Return how many units give output, and how many draw when idle, by source and design."""
    if health is None:
        return system.source_units(high), system.source_units(low)
    return system.source_units(high * health.most), system.source_units(low * health.least)


def _demand_under(rule: Rule, system: System, counts: Ints) -> Demand:
    if rule == "bare" and system.has_tanks:  # with which a load may keep within the inverters
        efficiency = max((unit.best_efficiency for unit in system.inverters), default=1.0)
        efficiency = 1.0 if system.stages.ac_side else efficiency
        passing = InverterUnit(np.inf, efficiency, charger_efficiency=1.0)
        system = replace(system, inverters=(passing,) * len(system.inverters))
        counts = counts.copy()
        counts[system.inverter_columns] = 1
    demand = demand_of(system, counts, at_best=rule == "bare")
    if rule == "bare":
        least = 1.0 if np.any(system.dc_load_kw) else float(demand.bus_per_ac.min())
        return replace(
            demand, bus_kw=demand.carried_kw * least, link=demand.link._replace(idle_kw=0.0),
            bus_per_ac=np.full(len(demand.bus_kw), least),
        )  # fmt: skip
    if rule == "flat out" and demand.conditions is not None:
        conditions = demand.conditions.copy()
        conditions[:, Conditions._fields.index("is_quiet")] = 0
        return replace(demand, conditions=conditions)
    return demand


def _settled(
    system: System, demand: Demand, block: Memory, producing: Floats, idling: Floats
) -> Floats:
    """Run a block with no generator or switch. Return unmet kW at the bus, by span and lane."""
    edges = system.span_edges
    edge_kw, unmet_kw = np.full((len(edges), LANES), np.nan), np.zeros((len(edges) - 1, LANES))
    stages = system.stages.battery_limits, system.stages.ac_side
    compiled(cyclic.settle, stages)(
        block, system.kernel_output_kw, producing, idling, demand.table,
        demand.conditions if any(stages) else None, demand.link, *stages, edges, edge_kw, unmet_kw,
    )  # fmt: skip
    return unmet_kw


def settle(system: System, demand: Demand, block: Memory, *units: Floats) -> None:
    """Find each cyclic start as it would be without a generator or a switch."""
    if block["start_kw"].max() == CYCLIC:
        _settled(system, demand, block, *units)


def block_totals(
    system: System, demand: Demand, bands: Floats | None, has_switches: bool, block: Memory,
    *units: Floats,
) -> Floats:  # fmt: skip
    """Run a block, and return its totals by row, year and lane.

    The block is left with each design's starting state.
    """
    edges = system.long_span_edges if has_switches else system.year_edges
    by_span = np.zeros((TOTAL_ROWS, len(edges) - 1, LANES))
    states = np.full((len(edges), len(STATE), LANES), np.nan)
    run_pass = partial(
        compiled(loops.totals_pass, (system.stages, system.has_fleets)), block,
        system.kernel_output_kw, *units, demand.table, demand.conditions, bands, demand.link,
        system.stages, demand.is_plain, has_switches, edges, states, by_span,
    )  # fmt: skip
    cyclic.settle_switches(block, states[-1], run_pass)
    return _by_year(by_span, np.searchsorted(edges, system.year_edges[:-1]))


def _by_year(by_span: Floats, first_spans: Ints) -> Floats:
    if len(first_spans) == by_span.shape[1]:
        return by_span
    by_year = np.add.reduceat(by_span, first_spans, axis=1)
    by_year[LONGEST_OUTAGE] = np.maximum.reduceat(by_span[LONGEST_OUTAGE], first_spans)
    return by_year
