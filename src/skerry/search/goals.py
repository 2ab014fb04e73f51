"""What a search is asked, and what it answers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skerry.common.arrays import Flags, Ints
from skerry.search.boxes import Boxes
from skerry.search.space import Mix, Space
from skerry.search.target import Target


@dataclass(frozen=True, eq=False)
class Found:
    """A plan that a search has found. A design is a plan with one stage."""

    plan: Ints  # by stage and column
    cost: float
    lpsp: float  # as the target judges it

    @property
    def counts(self) -> Ints:
        """The counts of its last stage."""
        return np.asarray(self.plan[-1])

    def beats(self, other: "Found | None") -> bool:
        return other is None or (self.cost, self.lpsp) < (other.cost, other.lpsp)


@dataclass(frozen=True, eq=False)
class Goal:
    """The cheapest plan that meets a target, and that ends in these mixes or in these boxes."""

    target: Target
    among: Sequence[Mix] | Boxes
    known: Found | None = None  # one that meets it, which stands unless another costs less
    using: Sequence[int] = ()  # columns, of which the design must have one
    limits: tuple[Ints, Ints] | None = None  # a lowest and a highest count of each column
    keep: int = 1  # so many of the cheapest designs are wanted
    below: float = math.inf  # only designs that cost less than this are wanted
    least_if_used: Ints | None = None  # by column: a design has none of it, or at least so many
    must_lead: bool = False  # its design is wanted only if it is cheaper than those of all others

    def allows(self, space: Space, designs: Ints) -> Flags:
        """Tell whether each design is among those of the goal."""
        is_allowed = self.wants(space, designs)
        if is_allowed.any() and not isinstance(self.among, Boxes):
            is_allowed[is_allowed] = space.holds(designs[is_allowed])
        return is_allowed

    def wants(self, space: Space, designs: Ints) -> Flags:
        """Tell whether each design is among those of the goal, given that it is in the space."""
        if isinstance(self.among, Boxes):
            each = designs[:, np.newaxis]
            is_within = (self.among.low <= each) & (each <= self.among.high)
            is_allowed = np.asarray(np.asarray(is_within.all(axis=2)).any(axis=1))
        else:
            is_allowed = space.are_of_mixes(designs, self.among)
        if self.using:
            is_allowed &= designs[:, list(self.using)].any(axis=1)
        if self.limits:
            is_allowed &= ((self.limits[0] <= designs) & (designs <= self.limits[1])).all(axis=1)
        if self.least_if_used is not None:
            is_allowed &= ((designs == 0) | (designs >= self.least_if_used)).all(axis=1)
        return np.asarray(is_allowed)


@dataclass(frozen=True, eq=False)
class Answer:
    best: Found | None
    open_cost: float = math.inf  # the least that a design may cost that is not yet ruled out
    others: Sequence[Found] = ()  # good designs with other types, that were met on the way
    ranked: Sequence[Found] = ()  # as many of the cheapest designs as the goal keeps

    @property
    def least_cost(self) -> float:
        """The least that any design costs. It is infinite where there is proven to be none."""
        return min(self.best.cost if self.best else math.inf, self.open_cost)

    @property
    def is_proven(self) -> bool:
        return self.open_cost == math.inf

    def joined(self, other: "Answer") -> "Answer":
        """Return what two searches for the same goal show together."""
        best, open_cost = cheapest_of([self.best, other.best]), max(self.open_cost, other.open_cost)
        is_proven = best is not None and open_cost >= best.cost
        return Answer(best, math.inf if is_proven else open_cost, (*self.others, *other.others))


def cheapest_of(designs: Sequence[Found | None]) -> Found | None:
    """Return the cheapest, and of equals the most reliable."""
    return min(filter(None, designs), key=lambda one: (one.cost, one.lpsp), default=None)


def cheapest_few(designs: Sequence[Found], count: int) -> list[Found]:
    """Return so many of the cheapest distinct designs, in order. Of equals, the earlier stays."""
    distinct: dict[bytes, Found] = {}
    for one in sorted(designs, key=lambda one: (one.cost, one.lpsp)):
        distinct.setdefault(one.plan.tobytes(), one)
    return list(distinct.values())[:count]
