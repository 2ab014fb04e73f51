"""A search for plans in stages that can stop and go on."""

from collections.abc import Sequence
from dataclasses import replace

from skerry.search.allowance import Allowance
from skerry.search.goals import Answer, Found, Goal
from skerry.search.plans.planner import FirstQuestion, Planner
from skerry.search.roots import Roots
from skerry.search.solver import Reporter, Solver
from skerry.search.space import Space

# A small question gets enough for its proof at once. A large one needs a good plan early.
_FIRST_EFFORT_IF_SMALL, _FIRST_EFFORT, _GROWTH = 4e10, 1.5e9, 4
_SMALL_ROOTS_EFFORT = 2e6  # of bounding each choice of types once


class PlanAttempt:
    """Runs the planner with ever more effort, each time from the best plans so far.

    The planner shares its effort among the stages, so it has to be told how much it has. That
    must not follow from the time limit, or a longer one could lead to a dearer plan.
    """

    def __init__(
        self,
        solvers: Sequence[Solver],
        spaces: Sequence[Space],
        goals: Sequence[Goal],
        report: Reporter,
        earlier: FirstQuestion | None,
    ) -> None:
        self._solvers, self._spaces, self._goals = solvers, spaces, goals
        self._report, self._earlier = report, earlier
        self._answers = [Answer(goal.known, 0.0) for goal in goals]
        whole = Goal(goals[0].target, spaces[-1].mixes)
        work, roots = solvers[-1].work, Roots(spaces[-1], [whole]).count
        is_small = roots < _SMALL_ROOTS_EFFORT / work.box_effort([whole.target])
        self._effort = _FIRST_EFFORT_IF_SMALL if is_small or earlier else _FIRST_EFFORT
        self._is_over = False

    def pursue(self, allowance: Allowance) -> None:
        tally = self._solvers[0].work.tally
        while not self._is_over:
            own, effort = allowance.at_most(self._effort), tally.effort
            pairs = zip(self._goals, self._answers, strict=True)
            goals = [replace(goal, known=answer.best) for goal, answer in pairs]
            planner = Planner(self._solvers, self._spaces, goals, self._report_with_earlier)
            self._answers = list(
                map(Answer.joined, self._answers, planner.answers(own, self._earlier))
            )
            # If it has left most of its effort unspent, more would change nothing.
            has_spent = tally.effort - effort > (own.last_effort - effort) / 4
            is_proven = all(answer.is_proven for answer in self._answers)
            self._is_over = is_proven or not (has_spent or own.is_over)
            if allowance.is_over or own.last_effort == allowance.last_effort:
                return
            self._effort *= _GROWTH

    def answers(self) -> list[Answer]:
        return list(self._answers)

    def _report_with_earlier(self, best: Found | None, open_cost: float) -> None:
        self._report(best, max(open_cost, min(answer.open_cost for answer in self._answers)))
