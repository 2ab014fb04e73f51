"""The boxes that a search starts from: one for each choice of types. They are made when due.

A long price list has more choices of types than would fit in memory, so they are never all built.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from skerry.common.arrays import Flags, Ints
from skerry.search.boxes import Boxes, narrowed
from skerry.search.goals import Goal
from skerry.search.space import Mix, Picks, Space


class Family:
    """The designs of one goal that have one mix: any pick in each place, with any in the others."""

    def __init__(self, space: Space, goal: Goal, mix: Mix) -> None:
        self._space, self._goal, self._mix = space, goal, mix
        self.places = [self._allowed(place, picks) for place, picks in space.picks.items()]
        self.size = math.prod(len(picks.low) for picks in self.places)

    @cached_property
    def least_cost(self) -> float:
        """The least that any of its designs costs, before what depends on how it runs."""
        each = (self._space.cost_of(one.columns, one.low).sum(axis=1) for one in self.places)
        return math.fsum(costs.min(initial=np.inf) for costs in each)

    def boxes(self, first: int, end: int) -> Boxes:
        """Return the choices of types with these numbers."""
        numbers = np.arange(first, end)
        no_types = np.zeros((len(numbers), 0), np.int64)  # a grid alone has no place to fill
        chosen = [Picks(no_types, no_types, no_types)]
        for picks in reversed(self.places):
            numbers, own = np.divmod(numbers, len(picks.low))
            chosen.append(picks.of(own))
        columns, low, high = (np.hstack(one) for one in zip(*chosen, strict=True))
        boxes = Boxes.between(self.as_rows(columns, low), self.as_rows(columns, high))
        return boxes[self.has(boxes.low)]

    def as_rows(self, columns: Ints, counts: Ints) -> Ints:
        """Return designs as whole rows, given the columns that each has and their counts."""
        rows = np.zeros((len(counts), len(self._space.choices) + 1), np.int64)
        np.put_along_axis(rows, columns, counts, axis=1)
        return np.ascontiguousarray(rows[:, :-1])

    def has(self, designs: Ints) -> Flags:
        """Tell whether designs that are made of its picks meet the conditions that span places.

        A kind of source, or a column that the goal asks for, may be in any of several places. So
        the picks of one place cannot make sure that a design has it.
        """
        is_among = np.ones(len(designs), bool)
        if any(self._places_of(kind) > 1 for kind in self._mix):
            is_among &= self._space.are_of_mixes(designs, [self._mix])
        if self._goal.using:
            is_among &= designs[:, list(self._goal.using)].any(axis=1)
        return is_among

    def has_mix_of(self, design: Ints) -> bool:
        """Tell whether a design has this family's kinds of source."""
        return bool(self._space.are_of_mixes(design[np.newaxis], [self._mix])[0])

    def _places_of(self, kind: str) -> int:
        return sum(place[0] == kind for place in self._space.picks)

    def _allowed(self, place: tuple[str, str], picks: Picks) -> Picks:
        """Return the picks of a place that suit the mix and the goal."""
        kind, using, is_filled = place[0], self._goal.using, picks.is_filled
        if kind in self._space.source_kinds and kind not in self._mix:
            picks = picks.of(~is_filled)
        elif kind in self._mix and self._places_of(kind) == 1:
            picks = picks.of(is_filled)
        if using and all(self._space.choices[column].place == place for column in using):
            picks = picks.of(np.asarray(np.isin(picks.columns, using).any(axis=1)))
        if (least := self._goal.least_if_used) is not None:
            picks = picks._replace(low=np.maximum(picks.low, np.append(least, 0)[picks.columns]))
        return self._within(place, picks, *self._goal.limits) if self._goal.limits else picks

    def _within(self, place: tuple[str, str], picks: Picks, least: Ints, most: Ints) -> Picks:
        """Return the picks cut down to these limits on each column."""
        steps = self._space.steps.take(picks.columns, mode="clip")
        own_least, own_most = (np.append(one, 0)[picks.columns] for one in (least, most))
        low, high = narrowed(picks.low, picks.high, own_least, own_most, steps)
        is_allowed = np.asarray((low <= high).all(axis=1))
        for column in np.flatnonzero(least).tolist():
            if self._space.choices[column].place == place:
                is_allowed &= (picks.columns == column).any(axis=1)
        return Picks(picks.columns, low, high).of(is_allowed)


def families_of(space: Space, goal: Goal) -> list[Family]:
    """Return the families of a goal that have designs. A goal that names its boxes has none."""
    if isinstance(goal.among, Boxes):
        return []
    each = (Family(space, goal, mix) for mix in goal.among if mix in space.mixes)
    return [family for family in each if family.size]


class Roots:
    """Hands out the root boxes of some goals, and knows the least that the rest may cost."""

    def __init__(self, space: Space, goals: Sequence[Goal]) -> None:
        self.families = [families_of(space, goal) for goal in goals]
        none = np.zeros((0, len(space.choices)), np.int64)
        self._ready = self._none = Boxes.between(none, none)
        for number, goal in enumerate(goals):
            if isinstance(goal.among, Boxes):
                own = goal.among.within(*goal.limits, space.steps) if goal.limits else goal.among
                self._ready += own.for_goal(number)
        # By goal and family, how many have been handed out. The smallest families go first.
        each = [(n, family) for n, own in enumerate(self.families) for family in own]
        self._taken = dict.fromkeys(sorted(each, key=lambda pair: pair[1].size), 0)
        self.count = len(self._ready) + sum(family.size for _, family in each)

    @property
    def are_left(self) -> bool:
        return bool(self._taken) or bool(len(self._ready))

    def least_costs(self) -> list[float]:
        """Return, by goal, the least that a design costs whose box has not been handed out."""
        least = [math.inf] * len(self.families)
        for goal, family in self._taken:
            least[goal] = min(least[goal], family.least_cost)
        for goal in set(self._ready.goal.tolist()):
            least[goal] = 0.0
        return least

    def drop_from(self, budgets: Sequence[float]) -> None:
        """Drop the families in which no design costs less than its goal's budget."""
        self._taken = {
            key: n for key, n in self._taken.items() if key[1].least_cost < budgets[key[0]]
        }

    def next_boxes(self, count: int) -> Boxes:
        """Return about so many of the boxes that are left. They stay until `forget` is called."""
        boxes = self._ready
        for (goal, family), first, end in self._due(count):
            boxes += family.boxes(first, end).for_goal(goal)
        return boxes

    def forget(self, count: int) -> None:
        """Forget the boxes that `next_boxes` gave for this count."""
        for key, _, end in self._due(count):
            if end == key[1].size:
                del self._taken[key]
            else:
                self._taken[key] = end
        self._ready = self._none

    def _due(self, count: int) -> list[tuple[tuple[int, Family], int, int]]:
        due = []
        for key, first in self._taken.items():
            if count > 0:
                due.append((key, first, end := min(first + count, key[1].size)))
                count -= end - first
        return due
