"""Cuts designs into blocks, and hands the blocks to threads."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numba
import numpy as np
from numba.core import event

from skerry.arrays import Floats, Ints
from skerry.dispatch import kernel
from skerry.dispatch.banks import bank_table, stored_kwh
from skerry.dispatch.system import System

_SPAN_STEPS = 168  # how often a repeated cyclic pass looks whether it has rejoined the last


@dataclass(frozen=True, eq=False)
class Trace:
    """One design, step by step. Powers are at the bus, except `unmet_kw`, which is at the load."""

    generated_kw: Floats  # by step and source
    standby_kw: Floats  # what the idle sources got, which a shortfall cuts like the load
    inverter_loss_kw: Floats
    charge_kw: Floats
    discharge_kw: Floats
    excess_kw: Floats
    unmet_kw: Floats
    stored_kwh: Floats  # at the end of each step
    start_kwh: float


def least_unmet_kwh(system: System, low: Ints, high: Ints, threads: int | None = None) -> Floats:
    """Unmet energy by row and year that no design between `low` and `high` goes below.

    Where the two rows are equal, that is the design's own. Otherwise the box is given the output
    of its most sources and the standby draw of its fewest, the bank of `bank_table`, and the bus
    demand of its fewest inverters with the overload of its most. This relies on bus demand never
    falling as inverters are added.
    """
    edges = np.union1d(np.arange(0, len(system.load_kw), _SPAN_STEPS), system.year_edges)
    first_spans = np.searchsorted(edges, system.year_edges[:-1])
    bank = bank_table(system, low, high)
    producing, idling = high[:, system.source_columns].T, low[:, system.source_columns].T
    unmet_kwh = np.zeros((len(low), len(first_spans)))

    def run_blocks(blocks: Iterator[Ints], carried_kw: Floats, demand_kw: Floats) -> None:
        for rows in blocks:
            by_span_kw, _ = kernel.run_block(
                system.output_kw, demand_kw, carried_kw, edges,
                _lanes(producing, rows), _lanes(idling, rows), _lanes(bank, rows),
            )  # fmt: skip
            by_year_kw = np.add.reduceat(by_span_kw, first_spans)
            unmet_kwh[rows] += by_year_kw.T[: len(rows)] * system.step_hours

    threads = threads or numba.config.NUMBA_NUM_THREADS
    fewest, most = low[:, system.inverter_columns], high[:, system.inverter_columns]
    for rows in _equal_rows(most):
        carried_kw, _ = system.through_inverter(most[rows[0]])
        unmet_kwh[rows] = system.kwh_by_year(system.load_kw - carried_kw)
    with ThreadPoolExecutor(threads) as pool:
        for rows in _equal_rows(fewest):
            carried_kw, demand_kw = system.through_inverter(fewest[rows[0]])
            blocks = np.split(rows, range(kernel.LANES, len(rows), kernel.LANES))
            # One iterator for all threads, so that a slow core holds up no other.
            work = partial(run_blocks, iter(blocks), carried_kw, demand_kw)
            helpers = [pool.submit(work) for _ in range(1, min(threads, len(blocks)))]
            work()
            for helper in helpers:
                helper.result()
    return unmet_kwh


def trace(system: System, counts: Ints) -> Trace:
    design, only_row = counts[np.newaxis], np.zeros(1, np.int64)
    carried_kw, demand_kw = system.through_inverter(counts[system.inverter_columns])
    units = _lanes(design[:, system.source_columns].T, only_row)
    bank = _lanes(bank_table(system, design, design), only_row)
    _, bank[kernel.START_KW] = kernel.run_block(
        system.output_kw, demand_kw, carried_kw, system.year_edges, units, units, bank
    )
    charge_kw, discharge_kw, excess_kw, short_kw, reserves_kw = kernel.run_trace(
        system.output_kw, demand_kw, carried_kw, units, bank
    )
    output_kw = system.output_kw * counts[system.source_columns]
    generated_kw = np.maximum(output_kw, 0.0)
    standby_kw = (generated_kw - output_kw).sum(axis=1)
    available_kw = generated_kw.sum(axis=1) + discharge_kw
    asked_kw = demand_kw + standby_kw
    served_share = np.minimum(available_kw, asked_kw) / np.where(asked_kw > 0, asked_kw, 1.0)
    unmet_kw = np.minimum(short_kw + (system.load_kw - carried_kw), system.load_kw)
    return Trace(
        generated_kw=generated_kw,
        standby_kw=standby_kw * served_share,
        inverter_loss_kw=(demand_kw - carried_kw) * served_share,
        charge_kw=charge_kw,
        discharge_kw=discharge_kw,
        excess_kw=excess_kw,
        unmet_kw=np.where(available_kw > 0, unmet_kw, system.load_kw),  # no rounding from nothing
        stored_kwh=stored_kwh(system, counts, reserves_kw),
        start_kwh=float(stored_kwh(system, counts, bank[kernel.START_KW])[0]),
    )


def load_kernel(before_compiling: Callable[[], None]) -> None:
    """Load the kernel from Numba's cache or, having said so, compile it."""

    class Announcer(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                before_compiling()

        def on_end(self, _: object) -> None:
            pass

    one_step = System(1.0, np.ones(1), np.ones((1, 1)), np.array([0, 1]))
    # In a thread, because Ctrl-C inside one of LLVM's callbacks crashes the compiler.
    with event.install_listener("numba:compile", Announcer()), ThreadPoolExecutor(1) as pool:
        pool.submit(trace, one_step, np.ones(1, np.int64)).result()


def _equal_rows(table: Ints) -> list[Ints]:
    """The row numbers of each set of equal rows."""
    groups = []
    remaining = np.arange(len(table))
    while len(remaining):
        equal = (table[remaining] == table[remaining[0]]).all(axis=1)
        groups.append(remaining[equal])
        remaining = remaining[~equal]
    return groups


def _lanes(table: Floats | Ints, columns: Ints) -> Floats:
    """These columns as a whole block. Spare lanes repeat the last design."""
    filled = columns.take(np.arange(kernel.LANES), mode="clip")
    return np.ascontiguousarray(table[:, filled], dtype=np.float64)
