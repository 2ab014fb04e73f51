"""Finds the cheapest designs of one stage."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from skerry.common.arrays import Ints
from skerry.search.allowance import Allowance
from skerry.search.boxes import Boxes
from skerry.search.goals import Answer, Goal, cheapest_of
from skerry.search.space import Space
from skerry.search.tree import Tree
from skerry.search.work import Work

_MOST_GRACE = 1.5e9  # of effort


class Solver:
    """Runs a tree for each set of goals. Later ones start from what the first has found."""

    def __init__(self, work: Work) -> None:
        self.work = work
        self._first_effort: float | None = None
        self._hint: Ints | None = None

    def answers(
        self,
        space: Space,
        goals: Sequence[Goal],
        allowance: Allowance,
        on_round: Callable[[Tree], None],
    ) -> list[Answer]:
        """Return what is found for each goal within the allowance, or until Ctrl-C."""
        effort = self.work.effort

        def may_go_on(tree: Tree) -> bool:
            # The first rounds are quick, and before them the best design is an absurdly large one.
            is_plausible = tree.best is not None and tree.best.cost < 10 * tree.open_cost
            is_early = self.work.effort - effort < _MOST_GRACE
            has_grace = allowance.is_needed and is_early and not is_plausible
            return allowance.has_effort and (has_grace or allowance.has_time)

        def solved(within: Space, wanted: Sequence[Goal]) -> list[Answer]:
            tree = Tree(self.work, within, wanted, self._hint, self._first_effort or 0.0)
            try:
                while tree.open_cost < math.inf and may_go_on(tree):
                    tree.advance()
                    on_round(tree)
            except KeyboardInterrupt:
                self.work.tally.was_interrupted = True
            if tree.open_cost < math.inf and not allowance.has_time:
                self.work.tally.ran_out_of_time = True
            return tree.answers()

        answers = solved(space, goals)
        for n, (goal, answer) in enumerate(zip(goals, answers, strict=True)):
            if answer.best is None or isinstance(goal.among, Boxes):
                continue
            # An open range has to reach as far as the money for the best design would go.
            wider = space.within(goal.below if goal.keep > 1 else answer.best.cost)
            pairs = zip(wider.choices, space.choices, strict=True)
            beyond = [old.unit_cost * (old.most + 1) for new, old in pairs if new.most > old.most]
            if beyond:
                (again,) = solved(wider, [replace(goal, known=answer.best)])
                open_cost = max(again.open_cost, min(answer.open_cost, *beyond))
                if goal.keep > 1:  # only the designs that the second tree met are listed
                    open_cost = again.open_cost
                answers[n] = replace(again, open_cost=open_cost, others=answer.others)
        if self._first_effort is None:
            best = cheapest_of([answer.best for answer in answers])
            self._first_effort = self.work.effort - effort
            self._hint = best.counts if best else None
        return answers
