"""Packs designs into blocks, and takes those through the period in the kernel."""

from functools import cache, partial

import numpy as np
from numba.core.codegen import get_host_cpu_features

from skerry.common.arrays import Floats, Ints
from skerry.dispatch.kernel.compiling import compiled_loop
from skerry.dispatch.kernel.layout import Layout, Path, Slot, mapped
from skerry.dispatch.kernel.records import Plant, Totals
from skerry.dispatch.kernel.single_bank import quickest_path
from skerry.dispatch.packing import Packing, address_of
from skerry.dispatch.threads import in_threads, thread_count

# A block is two vector registers wide. More would not fit in the registers, and fewer would leave
# the processor waiting for each result. The fast path for unmet energy needs far fewer registers.
LANES = 16 if "+avx512f" in get_host_cpu_features() else 8
_PLAIN_LANES = 32
_STEPS_A_JOB = 2_000_000  # of a block, at most; a job cannot be stopped by Ctrl-C
_JOBS_A_THREAD = 4  # at least, so that a slow core holds up no other


class Period:
    """Some designs of a plant in their blocks, with the states and the totals of their last pass.

    Designs may differ in anything: their types, their counts, their settings and their year.
    """

    def __init__(
        self,
        plant: Plant,
        wanted: Totals,
        order: Ints,
        edges: Ints,
        *,
        lanes: int | None = None,
        path: Path | None = None,
    ) -> None:
        """Put the designs into blocks in this order. `edges` cuts the steps into spans.

        `wanted` has True for each total that is to be added up.
        """
        self._packing, (totals, fields) = Packing(plant), _numbered(wanted)
        path = path or quickest_path(self._packing.plant, totals)
        lanes = lanes or (_PLAIN_LANES if path == "unmet alone" else LANES)
        blocks = -(-len(order) // lanes)
        # Spare lanes repeat the last design.
        by_lane = order.take(np.arange(blocks * lanes), mode="clip").reshape(blocks, lanes)
        self._places = np.zeros(len(plant.rounding_kw), np.int64)
        self._places[order], self._last_lane = np.arange(len(order)), (len(order) - 1) % lanes
        self._packed = self._packing.packed(by_lane, int(edges[-1]))
        self.layout = Layout(self._packing.plant, totals, lanes, len(self._packing.mixtures), path)
        self.edges = np.ascontiguousarray(edges, np.int64)
        self._states = np.full((blocks, len(edges), len(self.layout.state_names), lanes), np.nan)
        self._states[:, 0] = 0.0
        self._totals = np.empty((blocks, len(edges) - 1, fields, lanes))
        # In the order of the kernel's `Arrays`, after the two that each call makes.
        arrays = self.edges, *self._packed, self._states, self._totals
        self._addresses = tuple(map(address_of, arrays))

    def run(self, rows: Ints, starts: Floats) -> Floats:
        """Run these designs from their starts, and return their ends. Both go by field and design.

        The fields are the levels, and then perhaps the switches, as the plant names them. The other
        designs of their blocks start as they did before.
        """
        blocks, lanes = np.divmod(self._places[rows], self.layout.lanes)
        self._states[blocks, 0, : len(starts), lanes] = starts.T
        last = self._states[-1, 0]
        last[:, self._last_lane :] = last[:, self._last_lane, np.newaxis]
        due = np.flatnonzero(np.bincount(blocks))
        steps = len(due) * int(self.edges[-1] - self.edges[0])
        jobs = min(len(due), max(thread_count() * _JOBS_A_THREAD, steps // _STEPS_A_JOB))
        firsts = [len(due) * job // jobs for job in range(jobs + 1)]
        loop, rows_a_block = compiled_loop(self.layout), self._packed.settings.shape[1]

        def run_blocks(own: Ints) -> None:
            sizes = np.array([len(own), rows_a_block, len(self.edges) - 1])
            loop((address_of(sizes), address_of(own), *self._addresses))

        if jobs == 1:
            run_blocks(due)
        else:
            in_threads(partial(run_blocks, due[firsts[n] : firsts[n + 1]]) for n in range(jobs))
        return np.asarray(self._states[blocks, -1, : len(starts), lanes].T)

    def totals(self, rows: Ints, edges: Ints, step_hours: float) -> Totals:
        """Return the totals of these designs, by design and by the part of the period.

        The `edges` of those parts are among the period's own.
        """
        by_part, first_spans = self._totals, np.searchsorted(self.edges, edges[:-1])
        if len(first_spans) < self._totals.shape[1]:
            parts = np.split(self._totals, first_spans[1:], axis=1)
            by_part = np.stack([one.sum(axis=1) for one in parts], axis=1)
            if longest := self.layout.totals.longest_outage_hours:
                by_span = self._totals[:, :, longest.number]
                by_part[:, :, longest.number] = np.maximum.reduceat(by_span, first_spans, axis=1)
        by_design = self._by_design(by_part, rows) * step_hours
        return mapped(lambda slot: slot and by_design[slot.number], self.layout.totals)

    def states(self, rows: Ints) -> Floats:
        """Return the states of these designs, by field, design and edge."""
        return self._by_design(self._states, rows)

    def _by_design(self, by_lane: Floats, rows: Ints) -> Floats:
        """Turn an array by block, span, field and lane into one by field, design and span."""
        _, spans, fields, _ = by_lane.shape
        in_order = by_lane.transpose(2, 0, 3, 1).reshape(fields, -1, spans)
        return in_order.take(self._places[rows], axis=1)


@cache
def _numbered(wanted: Totals) -> tuple[Totals, int]:
    """Return the totals with a slot for each that is wanted, and how many those are."""
    slots: list[Slot] = []

    def slot_for(is_wanted: bool | None) -> Slot | None:
        if not is_wanted:
            return None
        slots.append(Slot("total", len(slots)))
        return slots[-1]

    return mapped(slot_for, wanted), len(slots)
