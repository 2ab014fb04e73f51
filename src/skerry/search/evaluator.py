"""Simulates boxes of designs in one stage, and says what the best of each could do and cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints, shares
from skerry.dispatch.designs import Designs
from skerry.dispatch.health import Health
from skerry.dispatch.system import ROUNDING, System
from skerry.dispatch.units import HybridSettings
from skerry.search.bounds.record import Bounds, own_figures
from skerry.search.bounds.requirements import Requirement, failed_checks
from skerry.search.bounds.running import RunningBound
from skerry.search.bounds.simulated import bounds_of
from skerry.search.bounds.spans import Span, bounding_spans, health_in, middle_span, year_spans
from skerry.search.boxes import Boxes
from skerry.search.life.use import fuel_l
from skerry.search.life.years import Life, Years
from skerry.search.target import Figures, Target, judged

# Settings to try, one for each design, in place of those of the designs' batteries.
Hybrids = Sequence[HybridSettings] | None


@dataclass(frozen=True, eq=False)
class Evaluator:
    """Gives the figures and the running cost of one stage's designs, or bounds on them for a box.

    A design has to meet its target in the stage's hardest case, and in each of its years.

    Where the project has one stage, a single design gets the figures and the cost of its own life.
    Otherwise those depend on the other stages, so a design gets bounds, as a box does.
    """

    system: System  # in the hardest case: the greatest loads, and the parts at their most worn
    life: Life
    stage: int = 0
    counts_running_cost: bool = True
    surplus_case: System | None = None  # the hardest case for a cap on excess
    daily_load_kwh: tuple[float, float] = (0.0, 24.0)  # DC and AC, for days of autonomy
    requirements: Sequence[Requirement] = ()
    fixed_cost: float = 0.0  # of any plan, over all its stages
    runs_each_span: bool = True  # if not, the search has cuts to bound a box's running cost

    def with_columns(self, columns: Ints) -> "Evaluator":
        """Return the evaluator of designs that have these columns alone."""
        places = {column: place for place, column in enumerate(columns.tolist())}
        return replace(
            self,
            system=self.system.with_columns(columns),
            life=self.life.with_columns(columns),
            surplus_case=self.surplus_case and self.surplus_case.with_columns(columns),
            requirements=[
                one.with_columns(places) for one in self.requirements if one.may_apply(places)
            ],
        )

    @property
    def has_running_cost(self) -> bool:
        return self.counts_running_cost and self.life.has_running_cost

    @property
    def cost_offset(self) -> float:
        """By how much the search's cost of any plan is above its true cost.

        The search leaves out the fixed cost, and adds all that exports could earn. Without the
        latter, a cost could be negative.
        """
        income = self.life.most_export_income if self.has_running_cost else 0.0
        return income * self.life.finance.yearly_bill_factor - self.fixed_cost

    @cached_property
    def spans(self) -> list[Span]:
        return bounding_spans(self.life, self.stage)

    @cached_property
    def running(self) -> RunningBound:
        return RunningBound(self.life, self.stage, self.spans)

    @cached_property
    def _middle_span(self) -> Span:
        return middle_span(self.life, self.stage)

    @property
    def bounds_each_year(self) -> bool:
        """Whether a box is run for each span of years, and not only in its hardest case."""
        differs = self.has_running_cost or self.life.loads_grow_unevenly
        return self.runs_each_span and differs and not self.life.is_steady

    def needs_totals(self, targets: Sequence[Target]) -> bool:
        """Tell whether these targets and the cost need more of a run than its unmet energy."""
        return self._always_needs_totals or any(target.needs_totals for target in targets)

    @cached_property
    def _always_needs_totals(self) -> bool:
        system, features = self.system, self.system.features
        has_controls = features.has_load_switch or features.generator_groups > 0
        has_more = bool(system.named_loads) or system.has_ac_side
        return has_more or has_controls or self.has_running_cost

    def figures(self, boxes: Boxes, targets: Sequence[Target]) -> Figures:
        """Return the best figures of each box, which hold for the designs that meet its target.

        `targets` go by the boxes' goals. Each figure is that of the year which is worst for it. A
        box that fails in the hardest case is run no further.
        """
        figures, hardest = self.hardest_figures(boxes, targets)
        is_whole = self._is_one_design(boxes) & (len(self.life.stages) == 1)
        if self.life.is_steady:
            if self.has_running_cost:
                figures.running_cost[:] = self._steady_running_cost(boxes, hardest)
            return figures
        may_meet = judged(figures, boxes.goal, targets)[0]
        if (rows := may_meet & is_whole).any():
            self.add_lives(figures, rows, boxes.low[rows, np.newaxis], targets)
        if (rows := may_meet & ~is_whole & self.bounds_each_year).any():
            self._add_spans(figures, rows, boxes[rows], targets)
        return figures

    def _is_one_design(self, boxes: Boxes) -> Flags:
        """Tell whether each box has one count of each part, and one set of settings."""
        return boxes.is_single & ~self.system.stands_for_all_settings(boxes.high)

    def hardest_figures(
        self, boxes: Boxes, targets: Sequence[Target], hybrid: Hybrids = None
    ) -> tuple[Figures, Bounds]:
        """Return each box's worst figures in `system` and `surplus_case`, with no running cost.

        The bounds that come with them are those of the run in `system`.
        """
        bounds = self._bounds(_in(self.system, boxes, hybrid=hybrid), boxes.goal, targets)
        figures = self.figures_from(boxes, bounds)
        if self.surplus_case and (rows := judged(figures, boxes.goal, targets)[0]).any():
            designs = _in(self.surplus_case, boxes, hybrid=hybrid)[rows]
            own = self._bounds(designs, boxes.goal[rows], targets)
            figures.worsen(rows, self._run_figures(designs, own))
        return figures, bounds

    def add_lives(
        self, figures: Figures, rows: Flags, plans: Ints, targets: Sequence[Target]
    ) -> None:
        """Simulate each year of these plans, and take their figures and costs into `rows`."""
        life = self.life
        years = life.simulate(plans, with_totals=self.needs_totals(targets))
        by_period = np.arange(len(years.rows)).reshape(len(plans), -1).T.ravel()
        designs = life.designs_in(years, by_period)
        figures.worsen(rows, self._run_figures(designs, years.runs.of(by_period)))
        if self.has_running_cost:
            figures.running_cost[rows] = life.running_cost(years)

    def rough_figures(
        self, designs: Boxes, targets: Sequence[Target], hybrid: Hybrids = None
    ) -> Figures:
        """Return single designs' figures in the hardest case, and a guess at their running cost.

        The guess takes one year from the middle of the stage for all of them. Where all years are
        alike, that is exact.
        """
        figures, hardest = self.hardest_figures(designs, targets, hybrid)
        if self.has_running_cost and self.life.is_steady:
            figures.running_cost[:] = self._steady_running_cost(designs, hardest)
        elif self.has_running_cost:
            span = self._middle_span
            health = health_in([span], len(designs))
            in_year = _in(self.life.systems[span.year], designs, health, hybrid)
            run = own_figures(in_year, self.life.totals(with_totals=True))
            bound = RunningBound(self.life, self.stage, [span])
            figures.running_cost[:] = bound.least_cost(designs, [run])
        return figures

    def least_cost_of_years(self, years: Years) -> Floats:
        """Return the least that this stage's simulated years add to each plan's running cost.

        Fuel, hours and the grid's bill are exact. What wear costs also depends on later stages.
        """
        plans, periods = years.counts.shape[:2]
        spans = year_spans(self.life, self.stage)
        runs = [years.runs.of(np.arange(plans) * periods + span.year) for span in spans]
        counts = years.counts[:, spans[0].year]
        bound = RunningBound(self.life, self.stage, spans)
        return bound.least_cost(Boxes.between(counts, counts), runs)

    def figures_from(self, boxes: Boxes, bounds: Bounds) -> Figures:
        """Return all the figures that follow from bounds in the hardest case."""
        figures = self._run_figures(_in(self.system, boxes), bounds)
        figures.overall["autonomy_days"] = self.autonomy_days(boxes.high)
        figures.failed_checks.update(failed_checks(self.requirements, boxes.low, boxes.high))
        return figures

    def daily_bus_kwh(self, counts: Ints) -> Floats:
        """Return a day's load, through the design's inverter at its rated efficiency."""
        dc_kwh, ac_kwh = self.daily_load_kwh
        losses = np.array([1 / unit.efficiency - 1 for unit in self.system.inverters])
        is_used = counts[..., self.system.inverter_columns] > 0
        return np.asarray(dc_kwh + ac_kwh * (1 + is_used @ losses))

    def autonomy_days(self, counts: Ints) -> Floats:
        """Return for how many days a full battery carries the load alone, in the hardest case."""
        per_unit_kwh = [unit.deliverable_kwh for unit in self.system.batteries]
        return self.system.battery_sum(counts, per_unit_kwh) / self.daily_bus_kwh(counts)

    def _steady_running_cost(self, boxes: Boxes, bounds: Bounds) -> Floats:
        """Return the running cost where all years are alike, so the hardest is each of them."""
        cost, single = np.zeros(len(boxes)), self._is_one_design(boxes)
        if single.any():
            counts = boxes.low[single, np.newaxis]
            years = Years(counts, np.ones(counts.shape), bounds.of(single))
            cost[single] = self.life.running_cost(years)
        if not single.all():
            cost[~single] = self.running.least_cost(boxes[~single], [bounds.of(~single)])
        return cost

    def _add_spans(
        self, figures: Figures, rows: Flags, boxes: Boxes, targets: Sequence[Target]
    ) -> None:
        """Run these boxes in each span, and take the bounds into `rows` of the figures."""
        by_span: dict[int, Bounds] = {}
        by_system: list[Figures] = []

        def run_in(system: System, places: Ints) -> None:
            # Spans with one system go through the kernel together, which fills its blocks.
            copies = boxes[np.tile(np.arange(len(boxes)), len(places))]
            health = health_in([self.spans[n] for n in places], len(boxes))
            bounds = self._bounds(_in(system, copies, health), copies.goal, targets)
            by_system.append(self._run_figures(_in(system, copies), bounds))
            for copy, n in enumerate(places.tolist()):
                by_span[n] = bounds.of(slice(copy * len(boxes), (copy + 1) * len(boxes)))

        self.life.systems.run_each(np.array([span.year for span in self.spans]), run_in)
        for own in by_system:
            figures.worsen(rows, own)
        if self.has_running_cost:
            in_order = [by_span[n] for n in range(len(self.spans))]
            figures.running_cost[rows] = self.running.least_cost(boxes, in_order)

    def _bounds(self, designs: Designs, goals: Ints, targets: Sequence[Target]) -> Bounds:
        allowed_kwh = np.array([target.most_unmet_kwh(designs.system) for target in targets])
        wanted = self.life.totals(with_totals=self.needs_totals(targets))
        return bounds_of(designs, wanted, allowed_kwh[goals])

    def _run_figures(self, designs: Designs, bounds: Bounds) -> Figures:
        """Return the figures that one run through the weather gives, with no running cost."""
        system, load_kwh_by_year = designs.system, designs.by_year(lambda y: y.load_kwh_by_year).T
        load_kwh = load_kwh_by_year.sum(axis=1)
        # Where nothing is served, what rounding leaves of it must not count as a whole.
        served_kwh = np.maximum(load_kwh - bounds.unmet_kwh, ROUNDING * load_kwh)
        other_share = (bounds.generator_kwh + bounds.import_kwh) / served_kwh
        litres = fuel_l(system, designs.high, bounds)
        shortage_kwh = np.maximum(bounds.shortage_kwh_by_year, bounds.unmet_kwh_by_year)
        overall = {
            "lpsp": bounds.unmet_kwh / load_kwh,
            "capacity_shortage": np.maximum(shortage_kwh.sum(axis=1), bounds.unmet_kwh) / load_kwh,
            "shortfall_time_share": bounds.short_hours_by_year.sum(1) / system.year_hours.sum(),
            "longest_outage_hours": bounds.outage_hours_by_year.max(axis=1),
            "excess_over_generation": bounds.excess_share.copy(),
            "renewable_share": np.maximum(1 - other_share, 0),
            "generator.fuel_l_per_year": litres / self.life.weather_years,
        }
        by_year = {
            "lpsp": shares(bounds.unmet_kwh_by_year, load_kwh_by_year),
            "capacity_shortage": shares(shortage_kwh, load_kwh_by_year),
            "shortfall_time_share": bounds.short_hours_by_year / system.year_hours,
            "longest_outage_hours": bounds.outage_hours_by_year.copy(),
        }
        figures = Figures(overall, by_year, np.zeros(len(designs)))
        if system.named_loads:
            demand_kwh = np.moveaxis(designs.by_year(lambda year: year.named_kwh_by_year), -1, 0)
            figures.with_loads(system, bounds.unmet_kwh_by_load, demand_kwh)
        return figures


def _in(
    system: System, boxes: Boxes, health: Health | None = None, hybrid: Hybrids = None
) -> Designs:
    return Designs(system, boxes.low, boxes.high, health, hybrid=hybrid)
