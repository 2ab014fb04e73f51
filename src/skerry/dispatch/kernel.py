"""The compiled step rule, and the two loops that apply it.

Every compiled function lives in this file, because Numba's cache notices edits to a function's
own file only. Fast-math is off, so a design gives the same bits in any lane, block or thread.

A battery's state is its reserve: the kW that it could give for one step, from what it holds above
its floor. It is negative once the store has leaked below the floor. In these terms the rule has
fewer operations that wait for each other than it has in kWh, and runs much faster.
"""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba
import numpy as np

from skerry.arrays import Floats, Ints

LANES = 64  # designs side by side in a block

# The rows of a bank table, which has a column for each design.
FULL_KW, FLAT_KW, START_KW = range(3)  # reserves: when full, when holding nothing, and at first
LIMIT_KW, LEAST_FLOW_KW, RETENTION, ROUND_TRIP, FLOOR_LEAK_KW = range(3, 8)
BANK_ROWS = 8
CYCLIC = np.inf  # in the START_KW row

# Further rows of a block's working table. One flat table with constant offsets lets the
# compiler see that rows never overlap, which it must know to use vector instructions.
_RESERVE_KW, _SUPPLY_KW, _STANDBY_KW, _UNMET_KW = range(BANK_ROWS, BANK_ROWS + 4)
_FIRST_UNITS, _SECOND_UNITS = range(BANK_ROWS + 4, BANK_ROWS + 6)
_WORK_ROWS = BANK_ROWS + 6

_CYCLIC_TOLERANCE = 1e-12  # of the full reserve
_MOST_PASSES = 256  # every fourth pass halves the bracket, so this exhausts a double
_TINY_KW = 1e-300

_P = ParamSpec("_P")
_R = TypeVar("_R")


def _compiled(function: Callable[_P, _R]) -> Callable[_P, _R]:
    compile_ = numba.njit(cache=True, nogil=True, error_model="numpy")
    return cast("Callable[_P, _R]", compile_(function))


def _inlined(function: Callable[_P, _R]) -> Callable[_P, _R]:
    return cast("Callable[_P, _R]", numba.njit(forceinline=True, error_model="numpy")(function))


@_inlined
def _at(row: int, lane: int) -> int:
    return row * LANES + lane


@_inlined
def _step(
    work: Floats, lane: int, supply_kw: float, demand_kw: float, load_kw: float
) -> tuple[float, float, float, float]:
    """Advance one design by one step. Returns charge, discharge, excess and unmet load in kW."""
    full_kw, limit_kw = work[_at(FULL_KW, lane)], work[_at(LIMIT_KW, lane)]
    round_trip = work[_at(ROUND_TRIP, lane)]
    net_kw = supply_kw - demand_kw
    kept_kw = work[_at(_RESERVE_KW, lane)] * work[_at(RETENTION, lane)]
    kept_kw -= work[_at(FLOOR_LEAK_KW, lane)]
    drained_kw = min(kept_kw, 0.0)
    # For a real bank the least flow is minus the limit; see `banks.bank_table`.
    flow_kw = min(max(net_kw, work[_at(LEAST_FLOW_KW, lane)]), limit_kw)
    change_kw = min(flow_kw, flow_kw * round_trip)  # a charge bears both losses
    work[_at(_RESERVE_KW, lane)] = min(max(kept_kw + change_kw, drained_kw), full_kw)

    available_kw = min(kept_kw - drained_kw, limit_kw)
    unmet_kw = min(net_kw + available_kw, 0.0) * (-load_kw / max(demand_kw, _TINY_KW))
    charge_kw = max(min(flow_kw, (full_kw - kept_kw) / round_trip), 0.0)
    discharge_kw = min(max(-net_kw, 0.0), available_kw)
    return charge_kw, discharge_kw, max(net_kw, 0.0) - charge_kw, unmet_kw


@_inlined
def _add_sources(
    work: Floats, output_kw: Floats, step: int, producing: Floats, idling: Floats
) -> None:
    """Add up each lane's supply and its standby draw, which is negative output."""
    for source in range(output_kw.shape[1]):
        unit_kw = output_kw[step, source]
        if unit_kw > 0.0:
            for lane in range(LANES):
                work[_at(_SUPPLY_KW, lane)] += producing[source, lane] * unit_kw
        elif unit_kw < 0.0:
            for lane in range(LANES):
                work[_at(_STANDBY_KW, lane)] -= idling[source, lane] * unit_kw


@_inlined
def _step_from_sums(
    work: Floats, lane: int, demand_kw: float, load_kw: float
) -> tuple[float, float, float, float]:
    supply_kw, standby_kw = work[_at(_SUPPLY_KW, lane)], work[_at(_STANDBY_KW, lane)]
    # Cleared here for the next step, because a loop that only clears is not vectorised.
    work[_at(_SUPPLY_KW, lane)] = work[_at(_STANDBY_KW, lane)] = 0.0
    return _step(work, lane, supply_kw, demand_kw + standby_kw, load_kw)


@_inlined
def _load_pair(work: Floats, producing: Floats) -> tuple[int, int, bool]:
    """The first two sources that the block uses, and whether it uses no other."""
    first = second = used = 0
    for source in range(len(producing)):
        most_units = 0.0
        for lane in range(LANES):
            most_units = max(most_units, producing[source, lane])
        if most_units > 0.0:
            used += 1
            first = source if used == 1 else first
            second = source if used <= 2 else second
    for lane in range(LANES):
        work[_at(_FIRST_UNITS, lane)] = producing[first, lane]
        work[_at(_SECOND_UNITS, lane)] = producing[second, lane] if used > 1 else 0.0
    return first, second, used <= 2


@_inlined
def _new_work(bank: Floats) -> Floats:
    # Start on a cache line: a 512-bit load that straddles two costs twice as much.
    padded = np.zeros(_WORK_ROWS * LANES + 8)
    work = padded[(8 - np.int64(padded.ctypes.data) // 8) % 8 :]
    for row in range(BANK_ROWS):
        for lane in range(LANES):
            work[_at(row, lane)] = bank[row, lane]
    return work


@_compiled
def _run_pass(
    output_kw: Floats,
    demand_kw: Floats,
    load_kw: Floats,
    edges: Ints,
    producing: Floats,
    idling: Floats,
    bank: Floats,
    start_kw: Floats,
    edge_kw: Floats,
    unmet_kw: Floats,
) -> None:
    """Run the period from `start_kw`, until it rejoins the pass recorded in `edge_kw`."""
    work = _new_work(bank)
    first, second, is_pair = _load_pair(work, producing)
    for lane in range(LANES):
        work[_at(_RESERVE_KW, lane)] = start_kw[lane]
    for span in range(len(edges)):
        rejoined = True
        for lane in range(LANES):
            rejoined &= edge_kw[span, lane] == work[_at(_RESERVE_KW, lane)]
            edge_kw[span, lane] = work[_at(_RESERVE_KW, lane)]
            work[_at(_UNMET_KW, lane)] = 0.0
        if rejoined or span == len(edges) - 1:
            return
        for step in range(edges[span], edges[span + 1]):
            first_kw, second_kw = output_kw[step, first], output_kw[step, second]
            bus_kw, carried_kw = demand_kw[step], load_kw[step]
            if is_pair and first_kw >= 0.0 and second_kw >= 0.0:
                # The usual step, in one loop: it stores no sums, and its lanes share a division.
                for lane in range(LANES):
                    supply_kw = work[_at(_FIRST_UNITS, lane)] * first_kw
                    supply_kw += work[_at(_SECOND_UNITS, lane)] * second_kw
                    _, _, _, lacking_kw = _step(work, lane, supply_kw, bus_kw, carried_kw)
                    work[_at(_UNMET_KW, lane)] += lacking_kw
            else:
                _add_sources(work, output_kw, step, producing, idling)
                for lane in range(LANES):
                    _, _, _, lacking_kw = _step_from_sums(work, lane, bus_kw, carried_kw)
                    work[_at(_UNMET_KW, lane)] += lacking_kw
        for lane in range(LANES):
            unmet_kw[span, lane] = work[_at(_UNMET_KW, lane)]


@_inlined
def _next_start(
    attempt: int, start_kw: float, end_kw: float, low_kw: float, high_kw: float, leak: float
) -> tuple[float, float, float]:
    """Narrow the bracket on the cyclic start. Returns the next start to try, and the bracket.

    Against the starting reserve, the final one is flat where the bank fills or empties on the
    way, and elsewhere has the slope 1 - `leak`. Each of the two gives one end of the bracket,
    and is the answer if it holds.
    """
    drift_kw = end_kw - start_kw
    if drift_kw < 0.0:
        high_kw = min(high_kw, end_kw)
        low_kw = max(low_kw, start_kw + drift_kw / leak)
        if_flat_kw, if_sloped_kw = high_kw, low_kw
    else:
        low_kw = max(low_kw, end_kw)
        high_kw = min(high_kw, start_kw + drift_kw / leak)
        if_flat_kw, if_sloped_kw = low_kw, high_kw
    if attempt % 2 == 0:
        return if_flat_kw, low_kw, high_kw
    if attempt % 4 == 1:
        return if_sloped_kw, low_kw, high_kw
    return 0.5 * (low_kw + high_kw), low_kw, high_kw


@_compiled
def run_block(
    output_kw: Floats,
    demand_kw: Floats,
    load_kw: Floats,
    edges: Ints,
    producing: Floats,
    idling: Floats,
    bank: Floats,
) -> tuple[Floats, Floats]:
    """Simulate LANES designs. Returns unmet kW summed by span and lane, and starting reserves.

    `output_kw` is per unit, by step and source. `load_kw` is the load that the inverter can
    carry, and `demand_kw` what it asks of the bus. `edges` cuts the steps into spans.
    `producing` and `idling` count the units that give power and that draw standby power.
    """
    edge_kw = np.full((len(edges), LANES), np.nan)
    unmet_kw = np.zeros((len(edges) - 1, LANES))
    start_kw, low_kw, high_kw = np.zeros(LANES), np.zeros(LANES), np.zeros(LANES)
    settled = np.zeros(LANES)
    for lane in range(LANES):
        settled[lane] = bank[START_KW, lane] != CYCLIC
        start_kw[lane] = bank[START_KW if settled[lane] else FULL_KW, lane]
        low_kw[lane] = 0.0 if bank[RETENTION, lane] == 1.0 else bank[FLAT_KW, lane]
        high_kw[lane] = bank[FULL_KW, lane]

    for attempt in range(_MOST_PASSES):
        _run_pass(
            output_kw, demand_kw, load_kw, edges, producing, idling, bank,
            start_kw, edge_kw, unmet_kw,
        )  # fmt: skip
        all_settled = True
        for lane in range(LANES):
            end_kw = edge_kw[-1, lane]
            error_kw = min(abs(end_kw - start_kw[lane]), high_kw[lane] - low_kw[lane])
            if settled[lane] or error_kw <= _CYCLIC_TOLERANCE * bank[FULL_KW, lane]:
                settled[lane] = True
                continue
            all_settled = False
            leak = 1.0 - bank[RETENTION, lane] ** float(len(load_kw))
            start_kw[lane], low_kw[lane], high_kw[lane] = _next_start(
                attempt, start_kw[lane], end_kw, low_kw[lane], high_kw[lane], leak
            )
        if all_settled:
            break
    return unmet_kw, start_kw


@_compiled
def run_trace(
    output_kw: Floats, demand_kw: Floats, load_kw: Floats, units: Floats, bank: Floats
) -> Floats:
    """Lane 0, step by step: charge, discharge, excess and unmet kW, and the final reserve."""
    flows = np.zeros((5, len(load_kw)))
    work = _new_work(bank)
    work[_at(_RESERVE_KW, 0)] = bank[START_KW, 0]
    for step in range(len(load_kw)):
        _add_sources(work, output_kw, step, units, units)
        flows[0, step], flows[1, step], flows[2, step], flows[3, step] = _step_from_sums(
            work, 0, demand_kw[step], load_kw[step]
        )
        flows[4, step] = work[_at(_RESERVE_KW, 0)]
    return flows
