"""Finds the cheapest designs of one stage."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from skerry.common.arrays import Ints
from skerry.search.allowance import Allowance
from skerry.search.boxes import Boxes
from skerry.search.goals import Answer, Found, Goal, cheapest_few, cheapest_of
from skerry.search.space import MOST_UNITS, Space
from skerry.search.tree import Tree
from skerry.search.work import Work

_MOST_GRACE = 1.5e9  # of effort


class Attempt(Protocol):
    """A search for some goals, which can stop and go on."""

    def pursue(self, allowance: Allowance) -> None:
        """Go on until every goal is settled, the allowance is over, or Ctrl-C is pressed."""

    def answers(self) -> list[Answer]:
        """Return what is known so far of each goal."""


# Is told, after each round, the cheapest plan so far and the least that another may cost.
Reporter = Callable[[Found | None, float], None]


class Solver:
    """Starts a search for each set of goals. Later ones start from what the first has found."""

    def __init__(self, work: Work) -> None:
        self.work = work
        self.first_effort: float | None = None
        self.hint: Ints | None = None

    def answers(
        self, space: Space, goals: Sequence[Goal], allowance: Allowance, report: Reporter
    ) -> list[Answer]:
        """Return what is found for each goal within the allowance, or until Ctrl-C."""
        attempt = DesignAttempt(self, space, goals, report)
        attempt.pursue(allowance)
        return attempt.answers()


class DesignAttempt:
    """Searches a space, and then what lies past the ceilings of the counts that nobody limited."""

    def __init__(
        self, solver: Solver, space: Space, goals: Sequence[Goal], report: Reporter
    ) -> None:
        self._solver, self._space, self._goals, self._report = solver, space, goals, report
        self._tree = self._tree_for(space, goals)
        self._outer: Tree | None = None
        self._owners: list[int] = []  # of each of the outer tree's goals
        self._first_effort = solver.work.effort
        # The least that a design costs which has more of some part than its ceiling.
        open_choices = [one for one in space.choices if one.is_open and one.unit_cost]
        self._cost_past_ceilings = min(
            (one.cost_past_its_range for one in open_choices if one.may_grow),
            default=math.inf,
        )

    def pursue(self, allowance: Allowance) -> None:
        solver, tally = self._solver, self._solver.work.tally
        try:
            while (tree := self._open_tree()) and self._may_go_on(tree, allowance):
                tree.advance()
                best = cheapest_of([self._tree.best, self._outer.best if self._outer else None])
                open_cost = tree.open_cost
                if self._outer is None and best and self._cost_past_ceilings < best.cost:
                    open_cost = min(open_cost, self._cost_past_ceilings)
                self._report(best, open_cost)
        except KeyboardInterrupt:
            tally.was_interrupted = True
        if not allowance.has_time and self._open_tree():
            tally.ran_out_of_time = True
        if solver.first_effort is None:
            solver.first_effort = tally.effort - self._first_effort
            solver.hint = best.counts if (best := self._tree.best) else None

    def answers(self) -> list[Answer]:
        answers = self._tree.answers()
        if self._outer is None:
            for n in self._goals_past_ceilings(answers):
                open_cost = min(answers[n].open_cost, self._cost_past_ceilings)
                answers[n] = replace(answers[n], open_cost=open_cost)
            return answers
        for n, outer in zip(self._owners, self._outer.answers(), strict=True):
            ranked = cheapest_few([*answers[n].ranked, *outer.ranked], self._goals[n].keep)
            open_cost = min(answers[n].open_cost, outer.open_cost)
            answers[n] = replace(answers[n], best=ranked[0], ranked=ranked, open_cost=open_cost)
        return answers

    def _tree_for(self, space: Space, goals: Sequence[Goal]) -> Tree:
        solver = self._solver
        return Tree(solver.work, space, goals, solver.hint, solver.first_effort or 0.0)

    def _may_go_on(self, tree: Tree, allowance: Allowance) -> bool:
        # The first rounds are quick, and before them the best design is an absurdly large one.
        best = self._tree.best
        is_plausible = best is not None and (
            tree.has_settled_down or best.cost < 10 * tree.open_cost
        )
        is_early = self._solver.work.effort - self._first_effort < _MOST_GRACE
        has_grace = allowance.is_needed and is_early and not is_plausible
        return allowance.has_effort and (has_grace or allowance.has_time)

    def _open_tree(self) -> Tree | None:
        """Return the tree that still has open boxes. The outer one is made when it is due."""
        if self._tree.open_cost < math.inf:
            return self._tree
        if self._outer is None and self._cost_past_ceilings < math.inf:
            self._look_past_ceilings()
        return self._outer if self._outer and self._outer.open_cost < math.inf else None

    def _budget(self, goal: int, answer: Answer) -> float:
        """Return what a design has to cost less than to be wanted, for a goal that has one."""
        assert answer.best is not None
        return self._goals[goal].below if self._goals[goal].keep > 1 else answer.best.cost

    def _goals_past_ceilings(self, answers: Sequence[Answer]) -> list[int]:
        """Return the goals whose money would buy more of some part than its ceiling."""
        return [
            n
            for n, (goal, answer) in enumerate(zip(self._goals, answers, strict=True))
            if answer.best and not isinstance(goal.among, Boxes)
            if self._budget(n, answer) > self._cost_past_ceilings
        ]

    def _look_past_ceilings(self) -> None:
        """Make a tree for the designs that have more of some part than its ceiling."""
        answers, space = self._tree.answers(), self._space
        budgets = {n: self._budget(n, answers[n]) for n in self._goals_past_ceilings(answers)}
        if not budgets:
            return
        wider, goals = space.within(max(budgets.values()), at_least=True), []
        for n, budget in budgets.items():
            goal, nothing = self._goals[n], np.zeros(len(space.choices), np.int64)
            least, most = goal.limits or (nothing, nothing + MOST_UNITS)
            for column, (new, old) in enumerate(zip(wider.choices, space.choices, strict=True)):
                if new.most > old.most and old.cost_past_its_range < budget:
                    # Each goal takes the designs whose first column past a ceiling is this one.
                    own_least, own_most, most = least.copy(), most, most.copy()
                    own_least[column] = max(least[column], old.most + 1)
                    most[column] = min(most[column], old.most)
                    goals.append(
                        replace(goal, limits=(own_least, own_most), known=None, below=budget)
                    )
                    self._owners.append(n)
        self._outer = self._tree_for(wider, goals)
