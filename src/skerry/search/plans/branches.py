"""A set of plans, given by limits on each stage's counts, with each stage's cheapest design."""

import math
from dataclasses import dataclass, replace

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.search.goals import Answer
from skerry.search.space import MOST_UNITS

_UNSEARCHED = Answer(None, 0.0)


@dataclass(frozen=True, eq=False)
class Branch:
    """The plans whose counts lie within limits, with each stage's best design within them.

    Each stage is searched alone, so these designs need not make a plan: a later one may have fewer
    units of a part than an earlier one.
    """

    goal: int
    low: Ints  # by stage and column
    high: Ints
    answers: tuple[Answer, ...]
    due: tuple[int, ...]  # the stages that have yet to be searched within these limits

    @classmethod
    def of_all_plans(cls, goal: int, stages: int, columns: int) -> "Branch":
        low = np.zeros((stages, columns), np.int64)
        return cls(goal, low, low + MOST_UNITS, (_UNSEARCHED,) * stages, tuple(range(stages)))

    @property
    def stage_costs(self) -> list[float]:
        """The least that each stage can cost."""
        return [one.least_cost for one in self.answers]

    @property
    def least_cost(self) -> float:
        """The least that any plan in it costs."""
        return math.fsum(self.stage_costs)

    @property
    def designs(self) -> Ints | None:
        """The counts by stage, if each stage has a design."""
        found = [one.best.counts for one in self.answers if one.best]
        return np.array(found) if len(found) == len(self.answers) else None

    @property
    def is_a_plan(self) -> bool:
        """Whether each stage has a design, and no count shrinks from one to the next."""
        designs = self.designs
        return designs is not None and bool((designs[:-1] <= designs[1:]).all())

    def within(self, low: Ints, high: Ints) -> "Branch":
        """Return the part of it in these limits. A stage whose design is outside them is due."""
        answers, due = list(self.answers), list(self.due)
        for n, one in enumerate(answers):
            if one.best and not ((low[n] <= one.best.counts) & (one.best.counts <= high[n])).all():
                answers[n] = Answer(None, one.least_cost)
                due.append(n)
        return Branch(self.goal, low, high, tuple(answers), tuple(due))

    def with_answer(self, stage: int, answer: Answer) -> "Branch":
        """Return it with one stage searched. What bounded that stage before still does."""
        answers = list(self.answers)
        open_cost = max(answer.open_cost, answers[stage].least_cost)
        answers[stage] = replace(answer, open_cost=open_cost)
        return replace(self, answers=tuple(answers), due=tuple(n for n in self.due if n != stage))

    def halves(self, unit_costs: Floats) -> list["Branch"]:
        """Split it where its designs lose the dearest units from one stage to the next.

        In any plan, either the earlier stage has at most some number between the two counts, or
        the later stage has more than that.
        """
        designs = self.designs
        assert designs is not None
        lost = np.maximum(designs[:-1] - designs[1:], 0) * (unit_costs + 1e-9)
        stage, column = np.unravel_index(lost.argmax(), lost.shape)
        most = (designs[stage, column] + designs[stage + 1, column]) // 2
        lower, higher = self.high.copy(), self.low.copy()
        lower[: stage + 1, column] = np.minimum(lower[: stage + 1, column], most)
        higher[stage + 1 :, column] = np.maximum(higher[stage + 1 :, column], most + 1)
        return [self.within(self.low, lower), self.within(higher, self.high)]

    def fitted(self, stage: int, neighbour: int) -> "Branch":
        """Return the part of it in which one stage fits the design of the stage beside it."""
        if (best := self.answers[neighbour].best) is None:
            return self
        low, high = self.low.copy(), self.high.copy()
        (low if neighbour < stage else high)[stage] = best.counts
        return self.within(low, high)
