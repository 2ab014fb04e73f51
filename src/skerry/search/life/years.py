"""Simulates every year of many plans at once, and prices them by the ledger.

A plan has a row of counts for each stage, and a design is a plan with one stage.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints, distinct_rows
from skerry.dispatch.designs import Designs
from skerry.dispatch.health import Health
from skerry.dispatch.kernel.records import Totals
from skerry.dispatch.run import UNMET_ALONE, search_totals
from skerry.dispatch.system import System
from skerry.finance.cash_flows import Finance
from skerry.finance.ledger import GRID_ACCOUNT, Usage, cost_of_use, present_cost
from skerry.search.bounds.record import Bounds, own_figures
from skerry.search.life.ageing import Column
from skerry.search.life.systems import YearSystems
from skerry.search.life.use import battery_cycles, generator_run

# A battery's capacity follows from its cycles, and its cycles from its capacity. So years are run
# again until no capacity moves by more than this share of the capacity when new.
_SETTLED = 2e-4
_MOST_ROUNDS = 12
_MOST_KNOWN_VALUES = 4_000_000  # of the plans that are remembered


@dataclass(frozen=True, eq=False)
class Years:
    """The simulated years of some plans. Each array goes by plan, period and column."""

    counts: Ints
    shares: Floats  # of each output and capacity, on top of those that the year's system has
    runs: Bounds  # with a row for each period of the first plan, then of the second, and so on

    @property
    def rows(self) -> Ints:
        """The counts, with the same rows as `runs`."""
        plans, periods, columns = self.counts.shape
        return self.counts.reshape(plans * periods, columns)

    def packed(self) -> Floats:
        """Return the shares and the runs as one table, with a row for each plan."""
        arrays = [self.shares, *vars(self.runs).values()]
        plans = len(self.counts)
        return np.hstack([one.reshape(plans, one.size // plans) for one in arrays])

    @classmethod
    def unpacked(cls, table: Floats, counts: Ints, system: System) -> "Years":
        """Return the years whose rows of `packed` are in this table."""
        plans, periods, _ = counts.shape
        years, first = cls(counts, np.ones(counts.shape), Bounds.zeros(plans * periods, system)), 0
        for values in (years.shares, *vars(years.runs).values()):
            end = first + values.size // plans
            values[:], first = table[:, first:end].reshape(values.shape), end
        return years


@dataclass(frozen=True, eq=False)
class Life:
    """What a project's years hold for any plan: their loads, the parts' ageing and the prices."""

    finance: Finance
    columns: Sequence[Column]
    systems: YearSystems
    weather_years: float = 1.0  # each of the project's years is run through all of them
    stage_starts: tuple[int, ...] = (0,)
    loads_grow_unevenly: bool = False
    counts_excess: bool = True  # which only a cap on it needs
    runs: Counter[str] = field(default_factory=Counter)  # "years" counts those that were simulated

    def with_columns(self, columns: Ints) -> "Life":
        """Return the life of plans that have these columns alone."""
        own = [self.columns[column] for column in columns.tolist()]
        return replace(self, columns=own, systems=self.systems.with_columns(columns))

    def totals(self, *, with_totals: bool) -> Totals:
        """Return what a run has to add up: all that a search needs, or unmet energy alone."""
        if not with_totals:
            return UNMET_ALONE
        return search_totals(self.systems.first, with_excess=self.counts_excess)

    @property
    def stages(self) -> list[range]:
        """The years of each stage, from 0."""
        edges = [*self.stage_starts, self.finance.project_years]
        return [range(first, end) for first, end in pairwise(edges)]

    @cached_property
    def fades(self) -> bool:
        """Whether any part gives less as it gets older."""
        return any(column.fades for column in self.columns)

    @cached_property
    def changes(self) -> bool:
        """Whether the same counts would fare differently in different years."""
        return self.fades or len(set(self.systems.numbers.tolist())) > 1

    @property
    def is_steady(self) -> bool:
        """Whether all years are alike, so that one run stands for them all."""
        return not self.changes and len(self.stage_starts) == 1

    @cached_property
    def edges(self) -> Ints:
        """The first year of each period, and then the end. A period is a year, or a steady life."""
        years = self.finance.project_years
        return np.array([0, years]) if self.is_steady else np.arange(years + 1)

    @property
    def has_running_cost(self) -> bool:
        """Whether a design's cost depends on how it runs."""
        system = self.systems.first
        wears = any(column.account.lifespan.wears for column in self.columns)
        return wears or bool(system.generators) or system.grid is not None

    @property
    def most_export_income(self) -> float:
        """The most that exports could earn in a year. A run adds it to the grid's bill."""
        if (grid := self.systems.first.grid) is None:
            return 0.0
        income = float(grid.export_price @ grid.export_limit_kw) * self.systems.first.step_hours
        return income / self.weather_years

    def counts_by_period(self, plans: Ints) -> Ints:
        """Return the counts that are in service, by plan, period and column."""
        stages = np.searchsorted(self.stage_starts, self.edges[:-1], side="right") - 1
        return plans[:, np.minimum(stages, plans.shape[1] - 1)]

    def designs_in(self, years: Years, rows: Ints | slice = slice(None)) -> Designs:
        """Return some rows of these years as the kernel runs them, each in its own year."""
        counts, shares = years.rows[rows], years.shares.reshape(years.rows.shape)[rows]
        own_years = np.tile(self.edges[:-1], len(years.counts))[rows]
        health, systems = Health(shares, shares), self.systems.of(own_years)
        return Designs(self.systems.first, counts, counts, health, systems)

    def simulate(self, plans: Ints, *, with_totals: bool) -> Years:
        """Run each year of these plans. Without totals, only unmet energy is worked out.

        If the plans have only their first stages, the later years are left at 0. The latest plans
        are remembered, since side questions meet the same ones again.
        """
        keys = [(plan.tobytes(), with_totals) for plan in plans]
        found = {key: self._known[key] for key in keys if key in self._known}
        new = {key: row for row, key in enumerate(keys) if key not in found}
        if new:
            years = self._simulate(plans[list(new.values())], with_totals)
            packed = years.packed()
            if len(self._known) * packed.shape[1] > _MOST_KNOWN_VALUES:
                self._known.clear()
            found |= zip(new, packed, strict=True)
            self._known.update(zip(new, packed, strict=True))
        table = np.array([found[key] for key in keys])
        return Years.unpacked(table, self.counts_by_period(plans), self.systems.first)

    @cached_property
    def _known(self) -> dict[tuple[bytes, bool], Floats]:
        return {}

    def _simulate(self, plans: Ints, with_totals: bool) -> Years:
        counts = self.counts_by_period(plans)
        is_planned = self.edges[:-1] < self.stages[plans.shape[1] - 1].stop
        fades_with_use = self._fades_with_use(plans)
        with_totals = with_totals or fades_with_use
        runs = Bounds.zeros(counts.shape[0] * counts.shape[1], self.systems.first)
        years = Years(counts, self._shares(counts, None), runs)
        self._run(years, np.broadcast_to(is_planned, counts.shape[:2]), with_totals)
        if not fades_with_use:
            return years
        # A new battery gives more cycles than a worn one, and so could hasten its own purchase.
        # The old one is tried first wherever that is in doubt, and stays if its own cycles allow.
        for favours_the_old in (True, False):
            for _ in range(_MOST_ROUNDS):
                shares = self._shares(counts, years, favours_the_old)
                has_moved = (np.abs(shares - years.shares) > _SETTLED).any(axis=2) & is_planned
                if not has_moved.any():
                    break
                years.shares[has_moved] = shares[has_moved]
                self._run(years, has_moved, with_totals)
        return years

    def shares_left(self, plans: Ints) -> Floats:
        """Return `Years.shares`, and simulate only where a capacity depends on its cycles."""
        if self._fades_with_use(plans):
            return self.simulate(plans, with_totals=True).shares
        return self._shares(self.counts_by_period(plans), None)

    def running_cost(self, years: Years) -> Floats:
        """Return the present cost of each plan's fuel, hours, wear and bill from the grid.

        The bill is too high by `most_export_income`, which keeps every cost above 0.
        """
        cost = np.zeros(len(years.counts))
        for column in np.flatnonzero(years.counts[:, -1].any(axis=0)).tolist():
            if (usage := self.usage(column, years)) is not None:
                cost += cost_of_use(self.columns[column].account, usage, self.finance)
        if self.systems.first.grid is not None:
            bills = self.per_year(years, years.runs.grid_cost)
            usage = Usage(self.edges, np.zeros(bills.shape), fuel=bills)
            cost += present_cost(GRID_ACCOUNT, usage, self.finance)
        return np.maximum(cost, 0.0)

    def usage(self, column: int, years: Years) -> Usage | None:
        """Return how a column is used, or None if its use costs nothing."""
        system, units = self.systems.first, years.counts[:, :, column].astype(float)
        if system.generator_columns.start <= column < system.generator_columns.stop:
            run = generator_run(system, column, years.rows, years.runs)
            return Usage(
                self.edges,
                units,
                use_per_unit=self.per_year(years, run.hours),
                unit_hours=self.per_year(years, run.unit_hours),
                fuel=self.per_year(years, run.fuel_l),
            )
        if self.columns[column].account.lifespan.wears:
            cycles = battery_cycles(system, column, years.rows, years.runs.throughput_kwh)
            return Usage(self.edges, units, use_per_unit=self.per_year(years, cycles))
        return None

    def per_year(self, years: Years, totals: Floats) -> Floats:
        """Return totals over the whole of the weather as yearly figures, by plan and period."""
        return totals.reshape(years.counts.shape[:2]) / self.weather_years

    def _fades_with_use(self, plans: Ints) -> bool:
        is_used = np.asarray(plans[:, -1].any(axis=0))
        return any(one.fades_with_use and is_used[n] for n, one in enumerate(self.columns))

    def _shares(self, counts: Ints, years: Years | None, favours_the_old: bool = False) -> Floats:
        """Return what the use in `years` leaves of each part. Without it, only time ages them."""
        shares = np.ones(counts.shape)
        for n, column in enumerate(self.columns):
            if not column.fades or not counts[:, -1, n].any():
                continue
            usage = None if years is None else self.usage(n, years)
            if usage is None:
                usage = Usage(self.edges, counts[:, :, n].astype(float))
            left = column.shares_left(usage, favours_the_old=favours_the_old)
            shares[:, :, n] = np.where(counts[:, :, n] > 0, left / self.systems.built_in[:, n], 1)
        return shares

    def _run(self, years: Years, is_due: Flags, with_totals: bool) -> None:
        """Run the years that are due, by plan and period, and put the outcome in `years.runs`."""
        due = np.flatnonzero(is_due)
        systems = self.systems.numbers[self.edges[due % is_due.shape[1]]]
        # Years are alike where only their battery's age would tell them apart, and it is the same.
        # Plans that differ only in a later stage have the same early years too.
        table = np.c_[systems, years.rows[due], years.shares.reshape(years.rows.shape)[due]]
        distinct, copies = distinct_rows(table)
        self.runs["years"] += len(distinct)
        runs = own_figures(
            self.designs_in(years, due[distinct]), self.totals(with_totals=with_totals)
        )
        years.runs.put(due, runs.of(copies))
