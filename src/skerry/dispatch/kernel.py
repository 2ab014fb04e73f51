"""The compiled step rule, and the two loops that apply it.

Every compiled function lives in this file, because Numba's cache notices edits to a function's
own file only. Fast-math is off, so a design gives the same bits in any lane, block or thread.
"""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba
import numpy as np

from skerry.arrays import Floats, Ints

LANES = 64  # designs side by side in a block

# The rows of a bank table, which has a column for each design.
FLOOR_KWH, FULL_KWH, LIMIT_KW, DRAIN_LIMIT_KW, RETENTION = range(5)
GAIN_KWH_PER_KW, LOSS_KWH_PER_KW, YIELD_KW_PER_KWH, START_KWH = range(5, 9)
BANK_ROWS = 9
CYCLIC = -1.0  # in the START_KWH row

# Further rows of a block's working table. One flat table with constant offsets lets the
# compiler see that rows never overlap, which it must know to use vector instructions.
_STORED_KWH, _SUPPLY_KW, _STANDBY_KW, _UNMET_KW = range(BANK_ROWS, BANK_ROWS + 4)
_WORK_ROWS = BANK_ROWS + 4

_CYCLIC_TOLERANCE = 1e-12  # of the capacity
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
    work: Floats, lane: int, load_kw: float, demand_kw: float, has_standby: bool
) -> tuple[float, float, float, float]:
    """Advance one design by one step. Returns charge, discharge, excess and unmet load in kW."""
    floor_kwh = work[_at(FLOOR_KWH, lane)]
    full_kwh = work[_at(FULL_KWH, lane)]
    limit_kw = work[_at(LIMIT_KW, lane)]
    gain_kwh_per_kw = work[_at(GAIN_KWH_PER_KW, lane)]
    # Each sum is cleared here for the next step: a loop that only clears is not vectorised.
    if has_standby:
        demand_kw += work[_at(_STANDBY_KW, lane)]
        work[_at(_STANDBY_KW, lane)] = 0.0
    net_kw = work[_at(_SUPPLY_KW, lane)] - demand_kw
    work[_at(_SUPPLY_KW, lane)] = 0.0
    kept_kwh = work[_at(_STORED_KWH, lane)] * work[_at(RETENTION, lane)]

    surplus_kw = max(net_kw, 0.0)
    offered_kw = min(surplus_kw, limit_kw)
    charge_kw = min(offered_kw, (full_kwh - kept_kwh) / gain_kwh_per_kw)

    deficit_kw = surplus_kw - net_kw
    empty_kwh = min(kept_kwh, floor_kwh)
    available_kw = (kept_kwh - empty_kwh) * work[_at(YIELD_KW_PER_KWH, lane)]
    discharge_kw = min(min(deficit_kw, limit_kw), available_kw)

    # For a real bank the drain limit is the power limit; see `banks.bank_table`.
    drain_kw = min(deficit_kw, work[_at(DRAIN_LIMIT_KW, lane)])
    left_kwh = max(kept_kwh - drain_kw * work[_at(LOSS_KWH_PER_KW, lane)], empty_kwh)
    work[_at(_STORED_KWH, lane)] = min(left_kwh + offered_kw * gain_kwh_per_kw, full_kwh)

    unmet_kw = (deficit_kw - discharge_kw) * (load_kw / max(demand_kw, _TINY_KW))
    return charge_kw, discharge_kw, surplus_kw - charge_kw, unmet_kw


@_inlined
def _step_lanes(work: Floats, load_kw: float, demand_kw: float, has_standby: bool) -> None:
    for lane in range(LANES):
        work[_at(_UNMET_KW, lane)] += _step(work, lane, load_kw, demand_kw, has_standby)[3]


@_inlined
def _add_sources(
    work: Floats, output_kw: Floats, step: int, producing: Floats, idling: Floats
) -> bool:
    """Add up each lane's supply and standby draw, and say whether there is any such draw."""
    has_standby = False
    for source in range(output_kw.shape[1]):
        unit_kw = output_kw[step, source]
        if unit_kw > 0.0:
            for lane in range(LANES):
                work[_at(_SUPPLY_KW, lane)] += producing[source, lane] * unit_kw
        elif unit_kw < 0.0:
            has_standby = True
            for lane in range(LANES):
                work[_at(_STANDBY_KW, lane)] -= idling[source, lane] * unit_kw
    return has_standby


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
    start_kwh: Floats,
    edge_kwh: Floats,
    unmet_kw: Floats,
) -> None:
    """Run the period from `start_kwh`, until it rejoins the pass recorded in `edge_kwh`."""
    work = _new_work(bank)
    for lane in range(LANES):
        work[_at(_STORED_KWH, lane)] = start_kwh[lane]
    for span in range(len(edges)):
        rejoined = True
        for lane in range(LANES):
            rejoined &= edge_kwh[span, lane] == work[_at(_STORED_KWH, lane)]
            edge_kwh[span, lane] = work[_at(_STORED_KWH, lane)]
            work[_at(_UNMET_KW, lane)] = 0.0
        if rejoined or span == len(edges) - 1:
            return
        for step in range(edges[span], edges[span + 1]):
            # Compiled twice: without standby draw, all lanes share one division.
            if _add_sources(work, output_kw, step, producing, idling):
                _step_lanes(work, load_kw[step], demand_kw[step], True)
            else:
                _step_lanes(work, load_kw[step], demand_kw[step], False)
        for lane in range(LANES):
            unmet_kw[span, lane] = work[_at(_UNMET_KW, lane)]


@_inlined
def _next_start(
    attempt: int, start_kwh: float, end_kwh: float, low_kwh: float, high_kwh: float, leak: float
) -> tuple[float, float, float]:
    """Narrow the bracket on the cyclic charge. Returns the next start to try, and the bracket.

    Against the starting charge, the final one is flat where the bank fills or empties on the
    way, and elsewhere has the slope 1 - `leak`. Each of the two gives one end of the bracket,
    and is the answer if it holds.
    """
    drift_kwh = end_kwh - start_kwh
    if drift_kwh < 0.0:
        high_kwh = min(high_kwh, end_kwh)
        low_kwh = max(low_kwh, start_kwh + drift_kwh / leak)
        if_flat_kwh, if_sloped_kwh = high_kwh, low_kwh
    else:
        low_kwh = max(low_kwh, end_kwh)
        high_kwh = min(high_kwh, start_kwh + drift_kwh / leak)
        if_flat_kwh, if_sloped_kwh = low_kwh, high_kwh
    if attempt % 2 == 0:
        return if_flat_kwh, low_kwh, high_kwh
    if attempt % 4 == 1:
        return if_sloped_kwh, low_kwh, high_kwh
    return 0.5 * (low_kwh + high_kwh), low_kwh, high_kwh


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
    """Simulate LANES designs. Returns unmet kW summed by span and lane, and the starting kWh.

    `output_kw` is per unit, by step and source. `load_kw` is the load that the inverter can
    carry, and `demand_kw` what it asks of the bus. `edges` cuts the steps into spans.
    `producing` and `idling` count the units that give power and that draw standby power.
    """
    edge_kwh = np.full((len(edges), LANES), np.nan)
    unmet_kw = np.zeros((len(edges) - 1, LANES))
    start_kwh, low_kwh, high_kwh = np.zeros(LANES), np.zeros(LANES), np.zeros(LANES)
    settled = np.zeros(LANES)
    for lane in range(LANES):
        settled[lane] = bank[START_KWH, lane] != CYCLIC
        start_kwh[lane] = bank[START_KWH if settled[lane] else FULL_KWH, lane]
        low_kwh[lane] = bank[FLOOR_KWH, lane] if bank[RETENTION, lane] == 1.0 else 0.0
        high_kwh[lane] = bank[FULL_KWH, lane]

    for attempt in range(_MOST_PASSES):
        _run_pass(
            output_kw, demand_kw, load_kw, edges, producing, idling, bank,
            start_kwh, edge_kwh, unmet_kw,
        )  # fmt: skip
        all_settled = True
        for lane in range(LANES):
            end_kwh = edge_kwh[-1, lane]
            error_kwh = min(abs(end_kwh - start_kwh[lane]), high_kwh[lane] - low_kwh[lane])
            if settled[lane] or error_kwh <= _CYCLIC_TOLERANCE * bank[FULL_KWH, lane]:
                settled[lane] = True
                continue
            all_settled = False
            leak = 1.0 - bank[RETENTION, lane] ** float(len(load_kw))
            start_kwh[lane], low_kwh[lane], high_kwh[lane] = _next_start(
                attempt, start_kwh[lane], end_kwh, low_kwh[lane], high_kwh[lane], leak
            )
        if all_settled:
            break
    return unmet_kw, start_kwh


@_compiled
def run_trace(
    output_kw: Floats, demand_kw: Floats, load_kw: Floats, units: Floats, bank: Floats
) -> Floats:
    """Lane 0, step by step: charge, discharge, excess and unmet kW, and the kWh at the end."""
    flows = np.zeros((5, len(load_kw)))
    work = _new_work(bank)
    work[_at(_STORED_KWH, 0)] = bank[START_KWH, 0]
    for step in range(len(load_kw)):
        has_standby = _add_sources(work, output_kw, step, units, units)
        flows[0, step], flows[1, step], flows[2, step], flows[3, step] = _step(
            work, 0, load_kw[step], demand_kw[step], has_standby
        )
        flows[4, step] = work[_at(_STORED_KWH, 0)]
    return flows
