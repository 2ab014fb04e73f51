"""A search with its time limit, which all the questions of one study share."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Ints
from skerry.search.allowance import Allowance
from skerry.search.evaluator import Evaluator
from skerry.search.goals import Answer, Found, Goal, cheapest_of
from skerry.search.plans.judge import Judged, judge
from skerry.search.plans.planner import FirstQuestion, Planner
from skerry.search.solver import Solver
from skerry.search.space import Space
from skerry.search.target import Target
from skerry.search.work import Tally, Work

_LEAST_ASIDE = 30_000  # boxes


class Standing(NamedTuple):
    simulated: int
    best_cost: float | None  # of the first question, like the next
    open_cost: float
    is_aside: bool


class Search:
    """Finds the cheapest plans. It has an evaluator for each stage, and takes a space for each.

    Once the time is up, or Ctrl-C is pressed, every search returns what it has.
    """

    def __init__(
        self,
        evaluators: Sequence[Evaluator],
        time_limit_s: float = math.inf,
        on_progress: Callable[[Standing], None] | None = None,
        tally: Tally | None = None,
    ) -> None:
        self.tally = tally or Tally()
        self.works = [Work(evaluator, self.tally) for evaluator in evaluators]
        self._solvers = [Solver(work) for work in self.works]
        self._aside_effort, self._offset = 0.0, evaluators[0].cost_offset
        self._standing = Standing(0, None, 0.0, False)
        self._allowance = Allowance(self.tally, time.monotonic() + time_limit_s)
        self._on_progress = on_progress
        # With one stage, that stage's own search is exact, and there is nothing to join.
        self._needs_planner = len(evaluators) > 1
        self._first: FirstQuestion | None = None

    @property
    def was_interrupted(self) -> bool:
        return self.tally.was_interrupted

    @property
    def is_stopped(self) -> bool:
        """Whether the time is up, or Ctrl-C was pressed."""
        return self._allowance.is_over

    def beside(self, evaluators: Sequence[Evaluator]) -> "Search":
        """Return a search with other evaluators, which shares this one's deadline and tally.

        It serves a side question, such as what it would cost to build everything at once.
        """
        time_left_s = self._allowance.deadline - time.monotonic()
        other = Search(evaluators, time_left_s, self._on_progress, self.tally)
        other._aside_effort, other._standing = self._aside_effort, self._standing
        if self._first and self._first.plan is not None and self._first.was_long:
            # A proof would not end here either, and the planner's local search does better.
            other._first = self._first._replace(plan=self._first.plan[-len(evaluators) :])
            other._needs_planner = True
        return other

    def cheapest(
        self, spaces: Sequence[Space], target: Target, known: Found | None = None
    ) -> Answer:
        """Return the cheapest plan of any mix."""
        return self.answers(spaces, [Goal(target, spaces[-1].mixes, known)])[0]

    def answers(
        self,
        spaces: Sequence[Space],
        goals: Sequence[Goal],
        time_share: float = 1.0,
        most_effort: float = math.inf,
        *,
        is_needed: bool = True,
    ) -> list[Answer]:
        """Return an answer for each goal, in that share of the time that is left.

        With `is_needed`, a search that has no plausible design yet may briefly overrun its time.
        """
        if not goals:
            return []
        allowance = self._allowance.share(time_share).at_most(most_effort)
        allowance = replace(allowance, is_needed=is_needed)
        if not self._needs_planner:
            answers = self._solvers[0].answers(
                spaces[0], goals, allowance, lambda tree: self._report(tree.best, tree.open_cost)
            )
        else:
            planner = Planner(
                self._solvers,
                spaces,
                goals,
                lambda own: self._report(cheapest_of(own.best), min(own.open_costs)),
            )
            answers = planner.answers(allowance, self._first)
        if not self._standing.is_aside:
            # The effort for side questions goes by that of this first one. With stages they get a
            # smaller multiple of it, because a good plan is found early in a long proof.
            self._aside_effort = self.tally.effort * (2 if len(spaces) == 1 else 0.18)
            best = cheapest_of([answer.best for answer in answers])
            self._first = FirstQuestion(best.plan if best else None, self.tally.effort)
            standing = self._standing_with(best, min(answer.open_cost for answer in answers))
            self._standing = standing._replace(is_aside=True)
        return answers

    def aside(
        self,
        spaces: Sequence[Space],
        goals: Sequence[Goal],
        time_share: float = 0.5,
        *,
        is_needed: bool = False,
    ) -> list[Answer]:
        """Answer a side question, which must not take much longer than the first search did."""
        least = _LEAST_ASIDE * self.works[-1].hardest_effort([goal.target for goal in goals])
        if len(spaces) == 1:
            least *= 2  # half is for the local search
        most_effort = max(least, self._aside_effort)
        return self.answers(spaces, goals, time_share, most_effort, is_needed=is_needed)

    def judged(self, spaces: Sequence[Space], plans: Ints, targets: Sequence[Target]) -> Judged:
        """Return the true figures and costs of the plans that meet the first of these targets."""
        return judge(self.works, spaces, plans, targets)

    def pooled(
        self,
        spaces: Sequence[Space],
        goals: Sequence[Goal],
        answers: Sequence[Answer],
        *others: Found,
    ) -> list[Answer]:
        """Give each goal that is not settled the plan found for another, if that serves better."""
        found = [one.plan for one in (*others, *(answer.best for answer in answers)) if one]
        if not found or all(answer.is_proven for answer in answers):
            return list(answers)
        plans = np.unique(found, axis=0)
        anything = [Target(1.0), *(goal.target for goal in goals)]
        figures, _, _, costs = self.judged(spaces, plans, anything)

        def improved(goal: Goal, answer: Answer) -> Answer:
            lpsp = goal.target.governing(figures)
            rows = goal.target.may_be_met(figures) & goal.allows(spaces[-1], plans[:, -1])
            own = [Found(plans[n], float(costs[n]), float(lpsp[n])) for n in np.flatnonzero(rows)]
            return replace(answer, best=cheapest_of([answer.best, *own]))

        pairs = zip(goals, answers, strict=True)
        return [answer if answer.is_proven else improved(goal, answer) for goal, answer in pairs]

    def _report(self, best: Found | None, open_cost: float) -> None:
        if self._on_progress:
            self._on_progress(self._standing_with(best, open_cost))

    def _standing_with(self, best: Found | None, open_cost: float) -> Standing:
        """Return the standing of the first question, which side questions leave as it was."""
        if self._standing.is_aside:
            return self._standing._replace(simulated=self.tally.simulated)
        best_cost = best.cost - self._offset if best else None
        return Standing(self.tally.simulated, best_cost, open_cost - self._offset, False)
