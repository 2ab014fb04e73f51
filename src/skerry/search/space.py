"""Which designs may be chosen, and what each costs."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.search.boxes import Boxes

Mix = tuple[str, ...]  # the kinds of source that a design uses

MOST_UNITS = 10**9


def whole_extras(counts: Ints, per_unit: float) -> Floats:
    return np.asarray(np.ceil(counts * per_unit * (1 - 1e-12)))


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

    @property
    def place(self) -> tuple[str, str]:
        """The place in a design that this choice and its alternatives compete for."""
        return self.kind, self.group

    def up_to(self, count: float) -> "Choice":
        """Return this choice with its range ending at the last step that `count` reaches."""
        steps = max(0, math.floor((min(count, self.most_units) - self.least) / self.step))
        return replace(self, most=self.least + steps * self.step)


@dataclass(frozen=True)
class Space:
    choices: tuple[Choice, ...]  # in the order of a design's columns

    @cached_property
    def steps(self) -> Ints:
        return np.array([choice.step for choice in self.choices])

    @cached_property
    def unit_costs(self) -> Floats:
        return np.array([choice.unit_cost for choice in self.choices], dtype=float)

    def halves(self, boxes: Boxes) -> Boxes:
        least_shares = [choice.least_split_share for choice in self.choices]
        return boxes.halves(self.unit_costs, self.steps, np.array(least_shares))

    def cost(self, counts: Ints) -> Floats:
        """Return the cost of each design, without what depends on how it runs."""
        cost = (counts * self.unit_costs).sum(axis=-1)
        for column, choice in enumerate(self.choices):
            if choice.extra_cost:
                cost += choice.extra_cost * whole_extras(
                    counts[..., column], choice.extras_per_unit
                )
        return np.asarray(cost)

    @property
    def designs(self) -> int:
        total = 1
        for place in dict.fromkeys(choice.place for choice in self.choices):
            picks = [*self._unused(place), *self._used(place)]
            total *= sum(
                math.prod(((high - low) // self.steps + 1).tolist()) for low, high in picks
            )
        return total

    @cached_property
    def mixes(self) -> list[Mix]:
        """The mixes that the counts allow, with the one that has no sources."""
        kinds = list(dict.fromkeys(choice.kind for choice in self.choices if choice.is_source))
        sizes = range(len(kinds) + 1)
        mixes = (mix for size in sizes for mix in itertools.combinations(kinds, size))
        return [mix for mix in mixes if len(self.boxes([mix]))]

    def boxes(self, mixes: Iterable[Mix]) -> Boxes:
        """Return boxes that hold each design of these mixes once, each with one set of types."""
        tables = [np.zeros((0, 2, len(self.choices)), np.int64), *map(self._corners, mixes)]
        table = np.concatenate(tables)
        return Boxes.between(table[:, 0], table[:, 1])

    def within(self, budget: float) -> "Space":
        """Return this space with each open range ending where that part alone passes `budget`."""
        return self.capped([budget * (1 + 1e-9) / (c.unit_cost or math.inf) for c in self.choices])

    def capped(self, counts: Sequence[float]) -> "Space":
        """Return this space with each open range ending at its count."""
        pairs = zip(self.choices, counts, strict=True)
        choices = (choice.up_to(most) if choice.is_open else choice for choice, most in pairs)
        return Space(tuple(choices))

    def cut_down(self, designs: Ints) -> Ints:
        """Return these designs with no count above a limit that the project has set."""
        most = [MOST_UNITS if choice.is_open else choice.most for choice in self.choices]
        return np.asarray(np.minimum(designs, most))

    def _corners(self, mix: Mix) -> Ints:
        """Return the boxes of a mix, each as a low and a high row of counts."""
        if mix not in self._corners_by_mix:
            table = np.zeros((1, 2, len(self.choices)), np.int64)
            for kind in self._kinds():
                table = _combined(table, self._picks(kind, mix))
            self._corners_by_mix[mix] = table
        return self._corners_by_mix[mix]

    @cached_property
    def _corners_by_mix(self) -> dict[Mix, Ints]:
        return {}

    def _kinds(self) -> list[str]:
        return list(dict.fromkeys(choice.kind for choice in self.choices))

    def _picks(self, kind: str, mix: Mix) -> Ints:
        """Return the ways to fill one kind's places, each as a low and a high row of counts."""
        members = [choice for choice in self.choices if choice.kind == kind]
        picks = np.zeros((1, 2, len(self.choices)), np.int64)
        for place in dict.fromkeys(choice.place for choice in members):
            own = np.array([*self._unused(place), *self._used(place)], np.int64)
            picks = _combined(picks, own.reshape(-1, *picks.shape[1:]))
        return picks[picks.any(axis=(1, 2)) == (kind in mix)] if members[0].is_source else picks

    def _unused(self, place: tuple[str, str]) -> Iterator[Ints]:
        """Yield the empty pick, if a place may stay empty. A rival fixed at 0 does not free it."""
        members = [choice for choice in self.choices if choice.place == place]
        if any(
            one.least == 0 for one in [one for one in members if one.most or one.is_open] or members
        ):
            yield np.zeros((2, len(self.choices)), np.int64)

    def _used(self, place: tuple[str, str]) -> Iterator[Ints]:
        members = {n: choice for n, choice in enumerate(self.choices) if choice.place == place}
        ranges = {n: range(c.least or c.step, c.most + 1, c.step) for n, c in members.items()}
        for types in range(1, 1 + max(choice.most_types for choice in members.values())):
            for columns in itertools.combinations((n for n in ranges if ranges[n]), types):
                if len({members[n].part or n for n in columns}) == types:
                    pick = np.zeros((2, len(self.choices)), np.int64)
                    for column in columns:
                        pick[:, column] = ranges[column][0], ranges[column][-1]
                    yield pick


def _combined(first: Ints, second: Ints) -> Ints:
    """Return each pick of the first together with each pick of the second."""
    return np.asarray(first[:, np.newaxis] + second).reshape(-1, *first.shape[1:])
