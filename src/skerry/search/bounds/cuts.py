"""Bounds that take no simulation: what was learnt at some designs holds for all the others."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.dispatch.banks import bank_of
from skerry.dispatch.blocks import in_threads
from skerry.dispatch.kernel import prices
from skerry.dispatch.kernel.block import CYCLIC
from skerry.dispatch.kernel.compiling import compiled
from skerry.dispatch.system import System
from skerry.search.bounds.simulated import Bounds, balance_bounds, beyond_generator_kwh
from skerry.search.bounds.spans import Span
from skerry.search.boxes import Boxes, type_numbers
from skerry.search.evaluator import Evaluator
from skerry.search.target import Figures, Target

# The figures that have cuts. In the hardest case: the energy lacking, and its share of the load in
# the worst year of the weather and in the worst two. Then two for each span of the project's years:
# the energy lacking with the bank, and without it.
_LACKING, _WORST_YEAR, _WORST_TWO, _FIRST_SPAN = range(4)
_SLOTS = 128  # for each type of bank; the oldest cut makes room
_MOST_RUNS = 4  # through the weather, for the cuts of all the spans
_MARGIN = 1e-9  # on each term, against rounding


class Cuts:
    """Keeps the latest cuts for each type of bank, and bounds boxes by them."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        system = self._system = evaluator.system
        self._spans = evaluator.spans if evaluator.has_running_cost else []
        # Where years differ only by factors, one run finds the cuts of several spans.
        life, self._spans_a_run = evaluator.life, 1
        if not life.loads_grow_unevenly and (life.systems.built_in == 1).all():
            self._spans_a_run = max(math.ceil(len(self._spans) / _MOST_RUNS), 1)
        terms = prices.FIRST_SOURCE + system.source_columns.stop + 1
        figures = _FIRST_SPAN + 2 * len(self._spans)
        self._table = np.zeros((len(system.batteries) + 1, figures, terms, _SLOTS))
        self._added = np.zeros(len(self._table), np.int64)
        nothing = np.zeros((1, system.hydrogen_columns.stop), np.int64)
        # In a thread, because Ctrl-C inside one of LLVM's callbacks crashes the compiler.
        with ThreadPoolExecutor(1) as pool:
            pool.submit(self.add, nothing).result()
            pool.submit(self._highest, nothing).result()

    def add(self, designs: Ints) -> None:
        """Learn the cuts that touch these designs."""
        if not self._system.has_cuts:
            return
        found = np.zeros((len(designs), *self._table.shape[1:3]))
        in_threads(partial(self._find, *pair) for pair in zip(designs, found, strict=True))
        for bank, cuts in zip(self._banks(designs), found, strict=True):
            self._table[bank, :, :, self._added[bank] % _SLOTS] = cuts - _MARGIN * np.abs(cuts)
            self._added[bank] += 1

    def figures(self, boxes: Boxes, targets: Sequence[Target]) -> Figures:
        """Return bounds like the evaluator's, though no design need reach them."""
        evaluator, system, highest = self._evaluator, self._system, self._highest(boxes.high)
        inverter_kw, generator_kw = system.inverter_kw(boxes.high), system.generator_kw(boxes.high)
        if not system.has_cuts:
            return evaluator.figures_from(boxes, Bounds.zeros(len(boxes), system))

        def most_unmet_kwh(one: System) -> Floats:
            allowed_kwh = np.array([target.most_unmet_kwh(one) for target in targets])
            beyond_kwh = beyond_generator_kwh(one, boxes.low)
            return np.asarray(np.minimum(allowed_kwh[boxes.goal], beyond_kwh))

        lacking_kwh = np.maximum(highest[_LACKING], system.ac_above_kwh(inverter_kw, -_MARGIN))
        bounds = balance_bounds(system, boxes, lacking_kwh, most_unmet_kwh(system))
        overload_kwh = system.ac_above_kwh(inverter_kw + generator_kw, -_MARGIN)
        np.maximum(bounds.unmet_kwh, overload_kwh, out=bounds.unmet_kwh)
        figures = evaluator.figures_from(boxes, bounds)
        # Which year it is does not matter to a target.
        worst = np.maximum(highest[_WORST_YEAR], highest[_WORST_TWO])
        figures.by_year["lpsp"][:, 0] = worst * (generator_kw == 0)
        if not self._spans:
            return figures

        bus_per_load, by_span = 1 / self._efficiencies(boxes.high), []
        pairs = highest[_FIRST_SPAN:].reshape(len(self._spans), 2, len(boxes))
        for span, (lacking_kwh, deficit_kwh) in zip(self._spans, pairs, strict=True):
            own = evaluator.life.systems[span.year]
            lacking_kwh = np.maximum(lacking_kwh, own.ac_above_kwh(inverter_kw, -_MARGIN))
            deficit = deficit_kwh * bus_per_load, bus_per_load
            by_span.append(balance_bounds(own, boxes, lacking_kwh, most_unmet_kwh(own), *deficit))
        figures.running_cost[:] = evaluator.running.least_cost(boxes, by_span)
        return figures

    def _find(self, design: Ints, found: Floats) -> None:
        """Put the cuts that touch one design into `found`, by figure and term."""
        system, edges, life = self._system, self._system.year_edges, self._evaluator.life
        own, lacking_kw = self._cuts_at(system, design)
        found[_LACKING] = own[0]
        by_span = found[_FIRST_SPAN:].reshape(len(self._spans), 2, found.shape[1])
        for first in range(0, len(self._spans), self._spans_a_run):
            spans = self._spans[first : first + self._spans_a_run]
            middle = spans[len(spans) // 2]
            # With the most that is left of each part, a cut holds in all of the span's years.
            if not life.is_steady:
                own, _ = self._cuts_at(life.systems[middle.year].aged(middle.most), design)
            for n, span in enumerate(spans, first):
                by_span[n] = own * self._factors(middle, span, design)
        if len(edges) > 2 and not system.generator_kw(design) and lacking_kw.any():
            year = int(system.lpsp_by_year(system.kwh_by_year(lacking_kw)).argmax())
            # A bank that ran down in December is not full in January.
            for figure, first in (_WORST_YEAR, year), (_WORST_TWO, max(year - 1, 0)):
                cuts, _ = self._cuts_at(system, design, slice(edges[first], edges[year + 1]))
                found[figure] = cuts[0] / system.load_kwh_by_year[first : year + 1].sum()

    def _factors(self, found_in: Span, span: Span, design: Ints) -> Floats:
        """Return the factor on each term of a cut that makes it hold in another span.

        A cut's prices are valid in any year, so its terms only scale with that year's load and
        output. The battery's term grows at most in proportion to the capacity.
        """
        system, systems = self._system, self._evaluator.life.systems
        kwh = [systems[one.year].load_kwh_by_year.sum() for one in (span, found_in)]
        shares = span.most / found_in.most
        battery = shares[system.battery_columns][design[system.battery_columns] > 0].max(initial=1)
        return np.array([*[kwh[0] / kwh[1]] * 2, *shares[system.source_columns], battery])

    def _cuts_at(
        self, system: System, design: Ints, steps: slice = slice(None)
    ) -> tuple[Floats, Floats]:
        """Return the two cuts at a design in kWh, and what the design lacks at each step."""
        batteries = design[system.battery_columns].sum()
        one_unit = np.sign(design)[np.newaxis]
        bank = bank_of(system, one_unit, one_unit)
        store = prices.Store(*(float(getattr(bank, name)[0]) for name in prices.Store._fields))
        store = store._replace(limit_kw=max(store.limit_kw, float(bank.charge_limit_kw[0])))
        is_cyclic = bool(bank.start_kw[0] == CYCLIC) and steps == slice(None)
        load_kw = np.ascontiguousarray(system.load_kw[steps], float)
        cuts, lacking_kw = np.zeros((2, self._table.shape[2])), np.empty(len(load_kw))
        compiled(prices.price_pass)(
            load_kw, system.ac_load_kw[steps], system.kernel_output_kw[steps],
            design[system.source_columns].astype(float), float(self._efficiencies(design)),
            store, float(batteries), is_cyclic, lacking_kw, cuts,
        )  # fmt: skip
        return cuts * system.step_hours, lacking_kw

    def _highest(self, designs: Ints) -> Floats:
        """Return the highest of the cuts, by figure and design."""
        system, highest = self._system, np.empty((len(designs), self._table.shape[1]))
        batteries = designs[:, system.battery_columns].sum(axis=1)
        units = np.column_stack([designs[:, system.source_columns], batteries])
        compiled(prices.highest_cuts)(
            self._table, self._banks(designs), np.ascontiguousarray(units, float),
            self._efficiencies(designs), highest,
        )  # fmt: skip
        return highest.T

    def _banks(self, designs: Ints) -> Ints:
        return type_numbers(designs[:, self._system.battery_columns])

    def _efficiencies(self, designs: Ints) -> Floats:
        """Return the best efficiency of each design's inverter."""
        best = np.array([unit.best_efficiency for unit in self._system.inverters], float)
        own = np.sign(designs[..., self._system.inverter_columns]) @ best
        return np.where(own > 0, own, 1.0)
