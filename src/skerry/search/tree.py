"""Branch and bound over boxes of designs.

A simulation, or the cuts, bound a whole box's reliability and running cost, and its lowest corner
bounds the rest of its cost. A box goes when a bound rules it out, and is otherwise cut in two. No
design is passed over on any other ground, so what remains is the optimum.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints, firsts
from skerry.dispatch.kernel.block import LANES
from skerry.search.boxes import Boxes
from skerry.search.goals import Answer, Found, Goal, cheapest_of
from skerry.search.guesses.local import LocalSearch
from skerry.search.queue import Queue
from skerry.search.rests import Rests
from skerry.search.space import Space
from skerry.search.target import judged
from skerry.search.work import Work

_COST_ROUNDING = 1e-12  # designs this close in cost are ties
_TRIALS_A_ROUND = 16
_PATIENT_BLOCKS, _LEAST_PATIENCE = 16, 1.2e9  # that the local search may spend without a gain
_FEW_ROOTS = 32
_MOST_IDLE_ROUNDS = 12  # after which the local search rests until the proof finds a cheaper design
_SHORT_SEARCH = 4e8  # of effort
_NOTABLE_GAIN, _LARGE_GAIN = 5e-4, 0.1  # of a design's cost


class Tree:
    """All goals go through the kernel together, which keeps its blocks full."""

    def __init__(
        self, work: Work, space: Space, goals: Sequence[Goal], hint: Ints | None, like_effort: float
    ) -> None:
        """Start a search. `hint` is the design of a like question, which took `like_effort`."""
        self._work, self._space, self._hint, self._like_effort = work, space, hint, like_effort
        self._targets = [goal.target for goal in goals]
        self._goals = goals
        self._ranked = [[goal.known] if goal.known else [] for goal in goals]  # the cheapest first
        each = (
            replace(one := goal.boxes(space), goal=one.goal * 0 + n) for n, goal in enumerate(goals)
        )
        self._roots = sum(each, space.boxes([]))
        self._trials = self._roots[:0]
        self._queue = Queue(len(space.choices))
        self._put(self._roots)
        # The type of generator settles what a simulation tells that the cuts do not.
        classes = len(work.evaluator.system.generators) + 1
        self._rests = Rests(
            classes, work.round_effort(self._targets), work.effort, len(self._roots)
        )
        self._is_wide = not any(isinstance(goal.among, Boxes) or goal.keep > 1 for goal in goals)
        if len(work.evaluator.life.stages) > 1 and len(self._roots) <= _FEW_ROOTS:
            self._is_wide = False  # the local search of whole plans then does more for less
        self._local: LocalSearch | None = None
        self._idle_rounds = 0  # in a row, in which the local search has found nothing new to try
        self._proof_effort = self._local_effort = self._effort_at_gain = 0.0

    @property
    def _best(self) -> list[Found | None]:
        return [ranked[0] if ranked else None for ranked in self._ranked]

    @property
    def best(self) -> Found | None:
        """The cheapest design so far, for any of the goals."""
        return cheapest_of(self._best)

    @property
    def open_cost(self) -> float:
        """The least that an open box may cost. It is infinite once every goal is settled."""
        return self._queue.least_cost

    def answers(self) -> list[Answer]:
        """Return what is known so far of each goal."""
        self._queue.keep_below(self._budgets)
        open_costs = self._queue.least_costs(len(self._best)).tolist()
        return [
            Answer(
                best, open_costs[n], self._local.elites(n) if self._local else (), self._ranked[n]
            )
            for n, best in enumerate(self._best)
        ]

    def advance(self) -> None:
        """Go on by one round, of the local search or of the proof."""
        effort, before = self._work.effort, self._budgets
        has_draws = self._is_wide and self._idle_rounds < _MOST_IDLE_ROUNDS
        if self._is_long and has_draws and self._local_effort < self._local_allowance:
            self._search_locally()
            self._local_effort += self._work.effort - effort
            # In the goals that cost more, only a large gain is worth the time.
            after = self._budgets
            has_gained = after.min() < before.min() * (1 - _NOTABLE_GAIN)
            if has_gained or (after < before * (1 - _LARGE_GAIN)).any():
                self._effort_at_gain = self._local_effort
        else:
            self._branch()
            self._proof_effort += self._work.effort - effort
            if (self._budgets < before).any():
                self._idle_rounds = 0
        self._queue.keep_below(self._budgets)

    @property
    def _budgets(self) -> Floats:
        """What a design has to cost less than to be wanted, by goal."""
        budgets = np.array([goal.below for goal in self._goals])
        for n, (goal, ranked) in enumerate(zip(self._goals, self._ranked, strict=True)):
            if len(ranked) == goal.keep:
                budgets[n] = min(budgets[n], ranked[-1].cost * (1 - _COST_ROUNDING))
        return budgets

    @property
    def _is_long(self) -> bool:
        """Whether the search is long enough for a local search or the cuts to pay."""
        boxes = max(min(len(self._roots), self._work.boxes_a_round), LANES)
        effort = max(self._like_effort, self._proof_effort)
        return effort + boxes * self._work.box_effort(self._targets) >= _SHORT_SEARCH

    @property
    def _local_allowance(self) -> float:
        """The effort that the local search may have spent by now.

        It keeps pace with the proof while it finds cheaper designs. After its last gain it gets a
        fixed amount more, and a small share of the proof's effort.
        """
        blocks = _PATIENT_BLOCKS * LANES * self._work.short_box_effort(self._targets)
        share = 0.05 if blocks < _LEAST_PATIENCE else 0.25  # slow blocks leave more to be found
        wanted = self._effort_at_gain + max(blocks, _LEAST_PATIENCE) + share * self._proof_effort
        # A small question is settled sooner than it is searched.
        head_start = 2 * blocks * (len(self._roots) > _FEW_ROOTS)
        return min(wanted, self._proof_effort + head_start)

    @property
    def _has_cuts(self) -> bool:
        return self._is_long and self._work.is_screening_quicker(self._targets)

    def _search_locally(self) -> None:
        if self._local is None:
            self._local = LocalSearch(self._work, self._space, self._targets, self._roots)
            for n, one in enumerate(self._best):
                if one:
                    design = Boxes.between(one.counts[np.newaxis], one.counts[np.newaxis], n)
                    self._local.keep(design, np.array([one.cost]), np.array([one.lpsp]))
        open_goals = np.flatnonzero(self._queue.least_costs(len(self._best)) < np.inf).tolist()
        trials = self._local.trials(open_goals, self._hint)
        self._idle_rounds = 0 if len(trials) else self._idle_rounds + 1
        self._simulated(trials)

    def _branch(self) -> None:
        work, has_cuts = self._work, self._has_cuts
        is_due = self._rests.are_over(work.effort, len(self._queue)) | (not has_cuts)
        slots = self._queue.firsts(work.boxes_a_round if is_due.all() else work.screened_a_round)
        boxes = self._queue[slots]
        is_run = boxes.is_single | is_due[self._generators(boxes)]
        # Too few for full blocks wait for more. Past a round's worth, all else waits too.
        has_enough = is_run.sum() >= min(work.boxes_a_round, len(boxes) / 2)
        is_taken = np.cumsum(is_run) <= work.boxes_a_round if has_enough else ~is_run
        left = self._affordable(boxes[is_taken & ~is_run])
        if has_enough:
            due = self._filling_a_block(self._affordable(boxes[is_taken & is_run]))
            left += self._simulated_with_trials(self._affordable(self._screened(due)))
        self._put(self._screened(self._halves(left)))
        self._queue.remove(slots[is_taken])

    def _screened(self, boxes: Boxes) -> Boxes:
        if not self._has_cuts or not len(boxes):
            return boxes
        self._work.learn(boxes.high)
        may_meet, running_cost = self._work.screen(boxes, self._targets)
        return replace(boxes, running_cost=np.maximum(running_cost, boxes.running_cost))[may_meet]

    def _generators(self, boxes: Boxes) -> Ints:
        """Return the number of each box's type of generator, or of the last of several."""
        is_used = boxes.high[:, self._work.evaluator.system.generator_columns] > 0
        return np.asarray((is_used * np.arange(1, is_used.shape[1] + 1)).max(axis=1, initial=0))

    def _simulated_with_trials(self, boxes: Boxes) -> Boxes:
        """Simulate these boxes and some likely designs, and return the boxes that are left."""
        boxes, effort = self._affordable(self._trials) + boxes, self._work.effort
        bounded, may_meet = self._simulated(boxes)
        if self._has_cuts and (rows := ~boxes.is_single).any():
            has_risen = bounded.running_cost - boxes.running_cost > self._spare(boxes) / 2
            spent = (self._work.effort - effort) * rows.mean()
            self._rests.note(
                self._generators(boxes[rows]), (has_risen | ~may_meet)[rows],
                spent, self._work.effort, len(self._queue),
            )  # fmt: skip

        # Highest corners are the likeliest designs to meet the target, and so to lower the budget.
        hopeful = bounded[~boxes.is_single & may_meet]
        most_costs = self._space.cost(hopeful.high) + hopeful.running_cost
        count = 0 if self._local and self.best else _TRIALS_A_ROUND
        likely = hopeful[firsts(hopeful.goal, count, most_costs)]
        self._trials = likely.high_corners
        evaluator = self._work.evaluator
        if evaluator.has_running_cost or any(one.is_hurt_by_size for one in self._targets):
            few = likely[firsts(likely.goal, _TRIALS_A_ROUND // 2)]
            self._trials += few.centres(self._space.steps)
        return hopeful

    def _simulated(self, boxes: Boxes) -> tuple[Boxes, Flags]:
        """Return the boxes with their running costs, and whether each may meet its goal.

        The best of the single designs among them are kept.
        """
        if not len(boxes):
            return boxes, np.zeros(0, bool)
        figures = self._work.simulate(boxes, self._targets)
        may_meet, lpsp = judged(figures, boxes.goal, self._targets)
        single = boxes.is_single
        # With several stages a design has only a bound, which that of its box may exceed.
        is_exact = single & (len(self._work.evaluator.life.stages) == 1)
        inherited = np.where(is_exact, 0.0, boxes.running_cost)
        boxes = replace(boxes, running_cost=np.maximum(figures.running_cost, inherited))
        costs, met = self._least_costs(boxes), np.flatnonzero(single & may_meet)
        most = max(goal.keep for goal in self._goals)
        cheapest = met[firsts(boxes.goal[met], most, costs[met], lpsp[met])]
        for goal in np.unique(boxes.goal[cheapest]).tolist():
            rows = cheapest[boxes.goal[cheapest] == goal]
            self._rank(goal, [Found(boxes.low[[n]], float(costs[n]), float(lpsp[n])) for n in rows])
        if self._local:
            self._local.keep(boxes[met], costs[met], lpsp[met])
        return boxes, may_meet

    def _rank(self, goal: int, designs: list[Found]) -> None:
        """Keep as many of the cheapest as the goal wants. Of equals, the earlier one stays."""
        in_order = sorted([*self._ranked[goal], *designs], key=lambda one: (one.cost, one.lpsp))
        distinct: dict[bytes, Found] = {}
        for one in in_order:
            distinct.setdefault(one.plan.tobytes(), one)
        self._ranked[goal] = list(distinct.values())[: self._goals[goal].keep]

    def _put(self, boxes: Boxes) -> None:
        costs = self._least_costs(boxes)
        rows = costs < self._budgets[boxes.goal]
        self._queue.put(boxes[rows], costs[rows])

    def _least_costs(self, boxes: Boxes) -> Floats:
        return self._space.cost(boxes.low) + boxes.running_cost

    def _spare(self, boxes: Boxes) -> Floats:
        return self._budgets[boxes.goal] - self._least_costs(boxes)

    def _affordable(self, boxes: Boxes) -> Boxes:
        return boxes.affordable(self._spare(boxes), self._space.unit_costs, self._space.steps)

    def _halves(self, boxes: Boxes) -> Boxes:
        """Return both halves of each box. A single design stays whole."""
        single = boxes.is_single
        return boxes if single.all() else boxes[single] + self._space.halves(boxes[~single])

    def _filling_a_block(self, boxes: Boxes) -> Boxes:
        """Halve a few boxes unseen, since a block takes as long with one as with 64."""
        while 0 < len(boxes) <= LANES and not boxes.is_single.all():
            boxes = self._affordable(self._halves(boxes))
        return boxes
