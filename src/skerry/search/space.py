"""Which designs may be chosen, and what each costs."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.search.boxes import Boxes

Mix = tuple[str, ...]  # the kinds of source that a design uses

MOST_UNITS = 10**9


@dataclass(frozen=True)
class Choice:
    """The counts that one part may take. Parts of one kind are alternatives."""

    kind: str
    is_source: bool
    unit_cost: float
    least: int
    most: int  # `least` plus a whole number of steps
    step: int = 1
    is_open: bool = False  # nobody set `most`, so the search may move it

    def up_to(self, count: float) -> "Choice":
        """This choice, with its range ending at the last step that `count` reaches."""
        steps = max(0, math.floor((min(count, MOST_UNITS) - self.least) / self.step))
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
        # A cheap part must be split too, or its wide range keeps the bounds loose. A range of
        # inverters loosens them most, because it leaves the demand itself in doubt.
        least_shares = [1.0 if choice.kind == "inverter" else 0.05 for choice in self.choices]
        return boxes.halves(self.unit_costs, self.steps, np.array(least_shares))

    def cost(self, counts: Ints) -> Floats:
        return np.asarray((counts * self.unit_costs).sum(axis=-1))

    @property
    def designs(self) -> int:
        total = 1
        for kind in self._kinds():
            members = [choice for choice in self.choices if choice.kind == kind]
            ranges = [range(c.least or c.step, c.most + 1, c.step) for c in members]
            total *= sum(map(len, ranges)) + any(choice.least == 0 for choice in members)
        return total

    @property
    def mixes(self) -> list[Mix]:
        """Every mix that the counts allow, the one without sources included."""
        kinds = list(dict.fromkeys(choice.kind for choice in self.choices if choice.is_source))
        sizes = range(len(kinds) + 1)
        mixes = (mix for size in sizes for mix in itertools.combinations(kinds, size))
        return [mix for mix in mixes if len(self.boxes([mix]))]

    def boxes(self, mixes: Iterable[Mix]) -> Boxes:
        """Boxes that hold each design of these mixes once, each with one type of each kind."""
        corners = [
            np.sum(picks, axis=0)
            for mix in mixes
            for picks in itertools.product(*(self._picks(kind, mix) for kind in self._kinds()))
        ]
        table = np.array(corners, dtype=np.int64).reshape(-1, 2, len(self.choices))
        return Boxes(table[:, 0], table[:, 1])

    def within(self, budget: float) -> "Space":
        """This space, with each open range ending where that part alone would pass `budget`."""
        return self.capped([budget * (1 + 1e-9) / (c.unit_cost or math.inf) for c in self.choices])

    def capped(self, counts: Sequence[float]) -> "Space":
        """This space, with each open range ending at its count."""
        pairs = zip(self.choices, counts, strict=True)
        return Space(
            tuple(choice.up_to(most) if choice.is_open else choice for choice, most in pairs)
        )

    def _kinds(self) -> list[str]:
        return list(dict.fromkeys(choice.kind for choice in self.choices))

    def _picks(self, kind: str, mix: Mix) -> Iterator[Ints]:
        """The ways to fill one kind's place in a design, as a low and a high row of counts."""
        members = {n: choice for n, choice in enumerate(self.choices) if choice.kind == kind}
        is_source = any(choice.is_source for choice in members.values())
        if kind not in mix and any(choice.least == 0 for choice in members.values()):
            yield np.zeros((2, len(self.choices)), np.int64)
        if is_source and kind not in mix:
            return
        for column, choice in members.items():
            counts = range(choice.least or choice.step, choice.most + 1, choice.step)
            if counts:
                pick = np.zeros((2, len(self.choices)), np.int64)
                pick[:, column] = counts[0], counts[-1]
                yield pick
