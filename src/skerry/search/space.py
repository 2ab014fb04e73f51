"""Which designs may be chosen, and what each costs."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.search.boxes import Boxes

Mix = tuple[str, ...]  # the kinds of source that a design uses

MOST_UNITS = 10**9


def whole_extras(counts: Ints, per_unit: Floats | float) -> Floats:
    """Return how many of another part these units need, which is bought whole."""
    return np.asarray(np.ceil(counts * per_unit * (1 - 1e-12)))


class Stock(NamedTuple):
    """The units of one part that are there already. A design that has the part keeps them all."""

    part: str
    units: int
    cost: float  # of keeping them. It is below 0 where their salvage is worth more.


@dataclass(frozen=True)
class Choice:
    """The counts that one part may take. Parts of one kind and group are alternatives."""

    kind: str
    is_source: bool
    unit_cost: float
    least: int
    most: int  # `least` plus a whole number of steps
    step: int = 1
    is_open: bool = False  # nobody set `most`, so the search may move it
    part: str = ""  # choices of one part differ in their settings, and are never combined
    most_types: int = 1  # of its kind, in one design
    extras_per_unit: float = 0.0  # a unit needs this much of another part, bought whole
    extra_cost: float = 0.0
    least_split_share: float = 0.05  # of a box's cost, in choosing where to halve it
    most_units: int = MOST_UNITS  # which no range passes
    group: str = ""
    stock: Stock | None = None  # `unit_cost` is that of each unit beyond these
    extra_stock: Stock | None = None  # the same, for the other part and its `extra_cost`

    @property
    def owned(self) -> int:
        return self.stock.units if self.stock else 0

    @property
    def least_without_limits(self) -> int:
        """The fewest units that its steps allow and that keep the owned ones."""
        return self.owned + (self.least - self.owned) % self.step

    @property
    def cost_past_its_range(self) -> float:
        """The least that a design costs which has a step more than `most`."""
        return self.unit_cost * (self.most + self.step - self.owned)

    @property
    def place(self) -> tuple[str, str]:
        """The place in a design that this choice and its alternatives compete for."""
        return self.kind, self.group

    @property
    def may_grow(self) -> bool:
        """Whether its range could end a step later."""
        return self.most + self.step <= self.most_units

    def left_out(self) -> "Choice":
        """Return this choice with a count of 0, whatever the project asks for or owns."""
        return replace(self, least=0, most=0, is_open=False)

    def up_to(self, count: float) -> "Choice":
        """Return this choice with its range ending at the last step that `count` reaches."""
        steps = max(0, math.floor((min(count, self.most_units) - self.least) / self.step))
        return replace(self, most=self.least + steps * self.step)


class Picks(NamedTuple):
    """The ways to fill one place of a design. Each array goes by pick, and by type within it.

    A type that a pick does not have is in the column after the last, with a count of 0.
    """

    columns: Ints
    low: Ints
    high: Ints

    @property
    def is_filled(self) -> Flags:
        """Whether each pick has any type."""
        return np.asarray(self.low.any(axis=1))

    def of(self, rows: Flags | Ints) -> "Picks":
        """Return these picks alone."""
        return Picks(self.columns[rows], self.low[rows], self.high[rows])


class _StockUse(NamedTuple):
    """The columns that need an owned part."""

    columns: list[int]
    per_unit: list[float]  # how much of the part a unit of each column needs
    further_cost: float  # of each one beyond the stock, where no column's own cost has that


@dataclass(frozen=True, eq=False)
class Space:
    """The counts that each column may have. Its size grows in line with the number of columns."""

    choices: tuple[Choice, ...]  # in the order of a design's columns

    @cached_property
    def steps(self) -> Ints:
        return np.array([choice.step for choice in self.choices])

    @cached_property
    def unit_costs(self) -> Floats:
        return np.array([choice.unit_cost for choice in self.choices], dtype=float)

    @cached_property
    def _extras(self) -> tuple[Floats, Floats]:
        """By column, how much of another part a unit needs, and what one of those costs.

        Where some of that part are owned, several columns may share them, so `cost` prices it.
        """
        per_unit = np.array([choice.extras_per_unit for choice in self.choices], float)
        costs = [0.0 if choice.extra_stock else choice.extra_cost for choice in self.choices]
        return per_unit, np.array(costs, float)

    @cached_property
    def _owned(self) -> Ints:
        return np.array([choice.owned for choice in self.choices], np.int64)

    @cached_property
    def _stocks(self) -> dict[Stock, "_StockUse"]:
        """Each part that has owned units, with the columns that use it."""
        uses: dict[Stock, _StockUse] = {}
        for column, choice in enumerate(self.choices):
            for stock, per_unit, further_cost in (
                (choice.stock, 1.0, 0.0),
                (choice.extra_stock, choice.extras_per_unit, choice.extra_cost),
            ):
                if stock is not None:
                    use = uses.setdefault(stock, _StockUse([], [], further_cost))
                    use.columns.append(column)
                    use.per_unit.append(per_unit)
        return uses

    @cached_property
    def _least_split_shares(self) -> Floats:
        return np.array([choice.least_split_share for choice in self.choices])

    def halves(self, boxes: Boxes) -> Boxes:
        """Cut each box in two."""
        return boxes.halves(self.unit_costs, self.steps, self._least_split_shares)

    def cost(self, counts: Ints) -> Floats:
        """Return the cost of each design, without what depends on how it runs.

        No cost may be below 0. So what a stock would earn is left out where it is kept, and
        counts as a cost where it is not. The evaluator's `fixed_cost` takes that off again.
        """
        if not (self._extras[1].any() or self._stocks):
            return np.asarray((counts * self.unit_costs).sum(axis=-1))
        rows, columns = np.nonzero(counts)
        costs = self.cost_of(columns, counts[rows, columns])
        total = np.asarray(np.bincount(rows, costs, len(counts)), float)
        for stock, use in self._stocks.items():
            needed = whole_extras(counts[:, use.columns], np.array(use.per_unit)).sum(axis=1)
            total += np.where(needed > 0, max(stock.cost, 0.0), max(-stock.cost, 0.0))
            total += use.further_cost * np.maximum(needed - stock.units, 0)
        return total

    def cost_of(self, columns: Ints, counts: Ints) -> Floats:
        """Return what so many units of each of these columns cost, leaving out the stocks.

        A count of 0 may have any column.
        """
        per_unit, extra_cost, unit_cost = (
            one.take(columns, mode="clip") for one in (*self._extras, self.unit_costs)
        )
        bought = np.maximum(counts - self._owned.take(columns, mode="clip"), 0)
        return np.asarray(bought * unit_cost + whole_extras(counts, per_unit) * extra_cost)

    @cached_property
    def picks(self) -> dict[tuple[str, str], Picks]:
        """The ways to fill each place, with the empty one first if the place may stay empty."""
        by_place: dict[tuple[str, str], dict[int, Choice]] = {}
        for column, choice in enumerate(self.choices):
            by_place.setdefault(choice.place, {})[column] = choice
        return {place: _picks(own, len(self.choices)) for place, own in by_place.items()}

    @property
    def designs(self) -> int:
        """How many designs there are."""
        total = 1
        for picks in self.picks.values():
            sizes = (picks.high - picks.low) // self.steps.take(picks.columns, mode="clip") + 1
            total *= sum(map(math.prod, sizes.tolist()))
        return total

    @cached_property
    def source_kinds(self) -> list[str]:
        return list(dict.fromkeys(choice.kind for choice in self.choices if choice.is_source))

    @cached_property
    def mixes(self) -> list[Mix]:
        """The mixes that the counts allow, with the one that has no sources."""
        if not all(len(picks.low) for picks in self.picks.values()):
            return []
        may_have, must_have = set[str](), set[str]()
        for (kind, _), picks in self.picks.items():
            if kind in self.source_kinds and picks.low.any():
                may_have.add(kind)
                must_have.update([kind] if picks.is_filled.all() else [])
        kinds = [kind for kind in self.source_kinds if kind in may_have]
        each = (
            mix for size in range(len(kinds) + 1) for mix in itertools.combinations(kinds, size)
        )
        return [mix for mix in each if must_have <= set(mix)]

    def are_of_mixes(self, designs: Ints, mixes: Sequence[Mix]) -> Flags:
        """Tell whether each design has just the kinds of source of one of these mixes."""
        bits = np.bitwise_or.reduce(np.where(designs > 0, self._kind_bits, 0), axis=1)
        known = (mix for mix in mixes if set(mix) <= set(self.source_kinds))
        return np.isin(bits, [sum(1 << self.source_kinds.index(k) for k in mix) for mix in known])

    @cached_property
    def _kind_bits(self) -> Ints:
        kinds = self.source_kinds
        return np.array([1 << kinds.index(c.kind) if c.is_source else 0 for c in self.choices])

    def holds(self, designs: Ints) -> Flags:
        """Tell whether each design fills every place in one of the ways that it may be filled."""
        is_held, padded = np.ones(len(designs), bool), np.pad(designs, ((0, 0), (0, 1)))
        for picks in self.picks.values():
            counts = padded[:, picks.columns]  # by design, pick and type
            is_within = ((picks.low <= counts) & (counts <= picks.high)).all(axis=2)
            has_others = np.count_nonzero(counts, axis=2) < self._types_in(picks, padded)
            is_held &= (is_within & ~has_others).any(axis=1)
        return is_held & ~designs[:, self._never_used].any(axis=1)

    def _types_in(self, picks: Picks, padded: Ints) -> Ints:
        return np.asarray(np.count_nonzero(padded[:, np.unique(picks.columns)], 1, keepdims=True))

    @cached_property
    def _never_used(self) -> Flags:
        used = np.concatenate([picks.columns.ravel() for picks in self.picks.values()])
        return ~np.isin(np.arange(len(self.choices)), used)

    def within(self, budget: float, *, at_least: bool = False) -> "Space":
        """Return this space with each open range ending where that part alone passes `budget`.

        With `at_least`, no range ends sooner than it does now.
        """
        spent = budget * (1 + 1e-9)
        affordable = (c.owned + spent / (c.unit_cost or math.inf) for c in self.choices)
        pairs = zip(affordable, self.choices, strict=True)
        return self.capped([max(count, choice.most * at_least) for count, choice in pairs])

    def unlimited(self) -> "Space":
        """Return this space with each open range as long as any count may be."""
        return self.capped([MOST_UNITS] * len(self.choices))

    def capped(self, counts: Sequence[float]) -> "Space":
        """Return this space with each open range ending at its count."""
        pairs = zip(self.choices, counts, strict=True)
        choices = (choice.up_to(most) if choice.is_open else choice for choice, most in pairs)
        return Space(tuple(choices))

    def cut_down(self, designs: Ints) -> Ints:
        """Return these designs with no count above a limit that the project has set."""
        most = [MOST_UNITS if choice.is_open else choice.most for choice in self.choices]
        return np.asarray(np.minimum(designs, most))


def _picks(members: dict[int, Choice], no_column: int) -> Picks:
    """Return the ways to fill a place with these columns."""
    ranges = {n: range(c.least or c.step, c.most + 1, c.step) for n, c in members.items()}
    usable = [column for column, counts in ranges.items() if counts]
    most_types = max(1, min(max(one.most_types for one in members.values()), len(usable)))
    # A rival that is fixed at 0 does not let the place stay empty.
    rivals = [one for one in members.values() if one.most or one.is_open] or members.values()
    kept = {n for n in usable if members[n].stock and members[n].least}
    may_be_empty = not kept and any(one.least == 0 for one in rivals)
    sets: list[tuple[int, ...]] = [()] if may_be_empty else []
    for types in range(1, most_types + 1):
        each = itertools.combinations(usable, types)
        sets += [one for one in each if len({members[n].part or n for n in one}) == types]
    if kept and most_types > 1:  # another type can join what is owned, so need not replace it
        sets = [one for one in sets if kept.intersection(one)]
    rows = [
        [(n, ranges[n][0], ranges[n][-1]) for n in one]
        + [(no_column, 0, 0)] * (most_types - len(one))
        for one in sets
    ]
    return Picks(*np.array(rows, np.int64).reshape(len(sets), most_types, 3).transpose(2, 0, 1))
