"""A search with its time limit, which all the questions of one study share."""

import math
import time
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Ints
from skerry.search.allowance import Allowance
from skerry.search.evaluator import Evaluator
from skerry.search.goals import Answer, Found, Goal, cheapest_of
from skerry.search.plans.attempt import PlanAttempt
from skerry.search.plans.judge import Judged, judge
from skerry.search.plans.planner import FirstQuestion
from skerry.search.solver import Attempt, DesignAttempt, Reporter, Solver
from skerry.search.space import Space
from skerry.search.target import Target
from skerry.search.work import Tally, Work

# A side question may take so many times the effort of the main one. With stages it gets less,
# because a good plan is found early in a long proof.
_ASIDE_TIMES, _ASIDE_TIMES_IN_STAGES = 2.0, 0.1
_LEAST_ASIDE_RUNS, _LEAST_ASIDE_EFFORT = 30_000, 5e8
_ASIDE_EFFORT_WHILE_OPEN = 6e8  # as long as the main question still needs the time


class Standing(NamedTuple):
    """How the main question stands."""

    simulated: int
    best: Found | None
    best_cost: float | None  # its true cost, like the next
    open_cost: float
    is_aside: bool  # the search is at a side question now

    @property
    def gap(self) -> float:
        """The share of the best plan's cost that another might yet save."""
        if self.best_cost is None:
            return math.inf
        if self.open_cost >= self.best_cost:
            return 0.0
        if self.best_cost == 0:
            return math.inf
        return (self.best_cost - self.open_cost) / abs(self.best_cost)


class Search:
    """Finds the cheapest plans. It has an evaluator for each stage, and takes a space for each.

    Once the time is up, or Ctrl-C is pressed, every search returns what it has.
    """

    def __init__(
        self,
        evaluators: Sequence[Evaluator],
        time_limit_s: float = math.inf,
        on_progress: Callable[[Standing], None] | None = None,
        gap: float = 0.0,
        tally: Tally | None = None,
    ) -> None:
        """Start the clock. The main question ends once no plan can save more than `gap`.

        `tally` has the work that the study has done before this search.
        """
        self.tally, self._gap, self._on_progress = tally or Tally(), gap, on_progress
        self._limit_s = time_limit_s
        self._allowance = Allowance(self.tally, time.monotonic() + time_limit_s)
        self._offset = evaluators[0].cost_offset
        self._standing = Standing(0, best=None, best_cost=None, open_cost=0.0, is_aside=False)
        self._main_effort, self._first = 0.0, FirstQuestion(None, 0.0)
        self._work_for(evaluators)

    def _work_for(self, evaluators: Sequence[Evaluator]) -> None:
        self.works = [Work(evaluator, self.tally) for evaluator in evaluators]
        self._solvers = [Solver(work) for work in self.works]

    @property
    def best(self) -> Found | None:
        """The cheapest plan that has been found for the main question."""
        return self._standing.best

    @property
    def was_interrupted(self) -> bool:
        return self.tally.was_interrupted

    @property
    def is_stopped(self) -> bool:
        """Whether the time is up, or Ctrl-C was pressed."""
        return self._allowance.is_over

    @property
    def is_within_gap(self) -> bool:
        """Whether the main question's best plan is proven, or as near to that as was asked."""
        return self._standing.gap <= self._gap

    def beside(self, evaluators: Sequence[Evaluator]) -> "Search":
        """Return a search with other evaluators, which shares this one's deadline and tally.

        It serves a side question, such as what it would cost to build everything at once.
        """
        other = copy(self)
        other._work_for(evaluators)
        if self._first.plan is not None:
            other._solvers[-1].hint = self._first.plan[-1]
            other._solvers[-1].first_effort = self._first.effort
            other._first = self._first._replace(plan=self._first.plan[-len(evaluators) :])
        return other

    def main_question(self, spaces: Sequence[Space], goals: Sequence[Goal]) -> Attempt:
        """Return the search for the study's answer, which `pursue` takes further."""
        return self._attempt(spaces, goals, self._report_main, None)

    def pursue(
        self, question: Attempt, deadline_share: float = 1.0, most_effort: float = math.inf
    ) -> list[Answer]:
        """Go on with the main question, for at most this share of the whole time limit."""
        effort = self.tally.effort
        allowance = self._until(deadline_share).at_most(most_effort)
        if self._gap:
            allowance = replace(allowance, is_enough=lambda: self.is_within_gap)
        question.pursue(allowance)
        answers = question.answers()
        self._main_effort += self.tally.effort - effort
        best = cheapest_of([answer.best for answer in answers])
        self._first = FirstQuestion(best.plan if best else None, self._main_effort)
        self._report_main(best, min((answer.open_cost for answer in answers), default=math.inf))
        return answers

    def aside(
        self,
        spaces: Sequence[Space],
        goals: Sequence[Goal],
        time_share: float = 0.5,
        *,
        is_needed: bool = False,
        most_effort: float | None = None,
    ) -> list[Answer]:
        """Answer a side question, in that share of the time that is left.

        It must not take much longer than the main one did, unless `most_effort` says so. With
        `is_needed`, one that has no plausible design yet may briefly overrun its time.
        """
        if self.is_stopped and not is_needed:
            self.tally.ran_out_of_time |= bool(goals) and not self.was_interrupted
            return [Answer(goal.known, 0.0) for goal in goals]
        if not goals:
            return []
        allowance = self._allowance.share_of_time(time_share)
        allowance = allowance.at_most(most_effort or self._aside_effort(spaces, goals))
        attempt = self._attempt(spaces, goals, self._report_aside, self._first)
        attempt.pursue(replace(allowance, is_needed=is_needed))
        return attempt.answers()

    def _aside_effort(self, spaces: Sequence[Space], goals: Sequence[Goal]) -> float:
        if self._standing.best and not self.is_within_gap:
            return _ASIDE_EFFORT_WHILE_OPEN
        runs = _LEAST_ASIDE_RUNS * self.works[-1].hardest_effort([goal.target for goal in goals])
        if len(spaces) > 1:
            return max(_LEAST_ASIDE_EFFORT, _ASIDE_TIMES_IN_STAGES * self._main_effort)
        return max(_LEAST_ASIDE_EFFORT, runs, _ASIDE_TIMES * self._main_effort)

    def _until(self, share: float) -> Allowance:
        """Return the allowance up to this share of the whole time limit."""
        if self._allowance.deadline == math.inf:
            return self._allowance
        return replace(
            self._allowance, deadline=self._allowance.deadline - (1 - share) * self._limit_s
        )

    def _attempt(
        self,
        spaces: Sequence[Space],
        goals: Sequence[Goal],
        report: Reporter,
        earlier: FirstQuestion | None,
    ) -> Attempt:
        # With one stage, that stage's own search is exact, and there is nothing to join.
        if len(spaces) == 1:
            return DesignAttempt(self._solvers[0], spaces[0], goals, report)
        return PlanAttempt(self._solvers, spaces, goals, report, earlier)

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
        plans = np.array(list({plan.tobytes(): plan for plan in found}.values()))
        anything = [Target(1.0), *(goal.target for goal in goals)]
        figures, _, _, costs = self.judged(spaces, plans, anything)
        unlimited = spaces[-1].unlimited()
        is_held = unlimited.holds(plans[:, -1])

        def improved(goal: Goal, answer: Answer) -> Answer:
            lpsp, rows = goal.target.governing(figures), goal.target.may_be_met(figures)
            rows &= is_held & goal.wants(unlimited, plans[:, -1])
            own = [Found(plans[n], float(costs[n]), float(lpsp[n])) for n in np.flatnonzero(rows)]
            return replace(answer, best=cheapest_of([answer.best, *own]))

        pairs = zip(goals, answers, strict=True)
        return [answer if answer.is_proven else improved(goal, answer) for goal, answer in pairs]

    def take(self, best: Found | None) -> None:
        """Take a plan that a side question has found for the main one, if it is cheaper."""
        self._report_main(best, self._standing.open_cost + self._offset)

    def _report_main(self, best: Found | None, open_cost: float) -> None:
        best = cheapest_of([self._standing.best, best])
        best_cost = best.cost - self._offset if best else None
        simulated = self.tally.simulated
        self._standing = Standing(simulated, best, best_cost, open_cost - self._offset, False)
        self._tell(self._standing)

    def _report_aside(self, *_: object) -> None:
        self._tell(self._standing._replace(simulated=self.tally.simulated, is_aside=True))

    def _tell(self, standing: Standing) -> None:
        """Tell the caller how it stands. The caller may stop the search as Ctrl-C does."""
        try:
            if self._on_progress:
                self._on_progress(standing)
        except KeyboardInterrupt:
            self.tally.was_interrupted = True
