"""Branch and bound over boxes of designs.

A simulation, or the cuts, bound a whole box's reliability and running cost, and its lowest corner
bounds the rest of its cost. A box goes when a bound rules it out, and is otherwise cut in two. No
design is passed over on any other ground, so what remains is the optimum.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints, firsts
from skerry.search.boxes import Boxes
from skerry.search.goals import Answer, Found, Goal, cheapest_few, cheapest_of
from skerry.search.guesses.local import LocalSearch
from skerry.search.queue import Queue
from skerry.search.rests import Rests
from skerry.search.roots import Roots
from skerry.search.space import Space
from skerry.search.target import judged
from skerry.search.work import FEW_BOXES, ROUND_EFFORT, Work

_COST_ROUNDING = 1e-12  # designs this close in cost are ties
_TRIALS_A_ROUND = 16
_FEW_ROOTS = 32
_MOST_QUEUED_FOR_ROOTS = 300_000  # with more boxes open, no further roots are taken on
# The local search may spend so many rounds without a gain, for few roots and for many.
_PATIENT_ROUNDS, _PATIENT_ROUNDS_IF_WIDE = 5, 50
_MOST_IDLE_ROUNDS = 12  # after which the local search rests until the proof finds a cheaper design
_SHORT_SEARCH, _SHORT_SIDE_SEARCH, _SEARCH_WITHOUT_CUTS = 1.5e8, 1e9, 3e9  # of effort
_MOST_PATIENCE = 3e9  # of effort, however few rounds that is
_NOTABLE_GAIN, _LARGE_GAIN = 5e-4, 0.1  # of a design's cost


class Tree:
    """All goals go through the kernel together, which keeps its blocks full."""

    def __init__(
        self, work: Work, space: Space, goals: Sequence[Goal], hint: Ints | None, like_effort: float
    ) -> None:
        """Start a search. `hint` is the design of a like question, which took `like_effort`."""
        self._work, self._space, self._hint, self._like_effort = work, space, hint, like_effort
        self._targets = [goal.target for goal in goals]
        self._goals, self._must_lead = goals, np.array([goal.must_lead for goal in goals], bool)
        self._ranked = [[goal.known] if goal.known else [] for goal in goals]  # the cheapest first
        self._budgets = self._present_budgets()
        self._roots = Roots(space, goals)
        most_types = sum(picks.low.shape[1] for picks in space.picks.values())
        has_own_boxes = any(isinstance(goal.among, Boxes) for goal in goals)
        columns = len(space.choices)
        self._queue = Queue(columns, columns if has_own_boxes else most_types)
        self._trials = self._queue[np.zeros(0, np.int64)]
        self._rests: Rests | None = None
        self._is_wide = self._roots.count > _FEW_ROOTS
        self._has_draws = not (has_own_boxes or any(goal.keep > 1 for goal in goals))
        if len(work.evaluator.life.stages) > 1 and not self._is_wide:
            self._has_draws = False  # the local search of whole plans then does more for less
        self._local: LocalSearch | None = None
        self._idle_rounds = 0  # in a row, in which the local search has found nothing new to try
        self._rounds_since_gain = 0  # of the local search
        self._proof_effort = self._local_effort = self._effort_at_gain = 0.0

    @property
    def _best(self) -> list[Found | None]:
        return [ranked[0] if ranked else None for ranked in self._ranked]

    @property
    def best(self) -> Found | None:
        """The cheapest design so far, for any of the goals."""
        return cheapest_of(self._best)

    @property
    def has_settled_down(self) -> bool:
        """Whether the local search has had a round in which it gained nothing."""
        return self._rounds_since_gain > 0

    @property
    def open_cost(self) -> float:
        """The least that an open box may cost. It is infinite once every goal is settled."""
        return min([self._queue.least_cost, *self._roots.least_costs()])

    @property
    def _open_costs(self) -> Floats:
        """The least that an open box may cost, by goal."""
        return np.minimum(self._queue.least_costs(len(self._goals)), self._roots.least_costs())

    def answers(self) -> list[Answer]:
        """Return what is known so far of each goal."""
        self._drop_the_dear()
        open_costs = self._open_costs.tolist()
        return [
            Answer(
                best, open_costs[n], self._local.elites(n) if self._local else (), self._ranked[n]
            )
            for n, best in enumerate(self._best)
        ]

    def advance(self) -> None:
        """Go on by one round, of the local search or of the proof."""
        effort, before = self._work.effort, self._budgets
        if self._is_local_search_due:
            self._search_locally()
            self._local_effort += self._work.effort - effort
            # In the goals that cost more, only a large gain is worth the time.
            after = self._budgets
            has_gained = after.min() < before.min() * (1 - _NOTABLE_GAIN)
            has_gained |= not self._is_wide and (after < before * (1 - _LARGE_GAIN)).any()
            self._rounds_since_gain = 0 if has_gained else self._rounds_since_gain + 1
            self._effort_at_gain = self._local_effort if has_gained else self._effort_at_gain
        else:
            self._take_on_roots()
            self._branch()
            self._proof_effort += self._work.effort - effort
            if (self._budgets < before).any():
                self._idle_rounds = 0
        self._drop_the_dear()

    def _drop_the_dear(self) -> None:
        self._queue.keep_below(self._budgets)
        self._roots.drop_from(self._budgets.tolist())

    def _present_budgets(self) -> Floats:
        """Return what a design has to cost less than to be wanted, by goal."""
        budgets = np.array([goal.below for goal in self._goals], float)
        for n, (goal, ranked) in enumerate(zip(self._goals, self._ranked, strict=True)):
            if len(ranked) == goal.keep:
                budgets[n] = min(budgets[n], ranked[-1].cost * (1 - _COST_ROUNDING))
        return np.where(self._must_lead, budgets.min(initial=np.inf), budgets)

    @property
    def _expected_effort(self) -> float:
        """The least that the proof is going to take, as far as can be told."""
        roots_effort = min(self._roots.count, 1e12) * self._work.box_effort(self._targets)
        return self._proof_effort + 4 * roots_effort

    @property
    def _is_local_search_due(self) -> bool:
        """Whether the next round is the local search's.

        It goes first while it finds cheaper designs, and for a while after its last gain. From
        then on it has a small share of the effort, or half of it while roots are still waiting.
        """
        may_draw = self._has_draws and self._idle_rounds < _MOST_IDLE_ROUNDS
        # A side question starts from good designs, so its proof gets longer to end by itself.
        short_search = _SHORT_SEARCH if self._hint is None else _SHORT_SIDE_SEARCH
        if not may_draw or self._expected_effort < short_search:
            return False
        patience = _PATIENT_ROUNDS_IF_WIDE if self._is_wide else _PATIENT_ROUNDS
        is_patient = self._local_effort - self._effort_at_gain < _MOST_PATIENCE
        if self._rounds_since_gain < patience and is_patient:
            head_start = _MOST_PATIENCE / 3 if self._is_wide else _SHORT_SEARCH
            # The proof has a turn now and then, since it may settle goals that nothing can meet.
            return self._local_effort <= 4 * self._proof_effort + head_start
        share = 1.0 if self._roots.are_left else 0.06
        return self._local_effort < share * self._proof_effort

    @property
    def _has_cuts(self) -> bool:
        """Whether the cuts screen the boxes, which pays only in a long search."""
        is_long = max(self._like_effort, self._expected_effort) >= _SEARCH_WITHOUT_CUTS
        is_needed = not self._work.evaluator.runs_each_span
        return (is_long or is_needed) and self._work.is_screening_quicker(self._targets)

    def _search_locally(self) -> None:
        if self._local is None:
            self._local = LocalSearch(self._work, self._space, self._targets, self._roots.families)
            for n, one in enumerate(self._best):
                if one:
                    design = Boxes.between(one.counts[np.newaxis], one.counts[np.newaxis], n)
                    self._local.keep(design, np.array([one.cost]), np.array([one.lpsp]))
        open_goals = np.flatnonzero(self._open_costs < np.inf)
        simulated = self._work.tally.simulated
        self._simulated(self._local.likely_designs(open_goals.tolist(), self._hint))
        self._idle_rounds = 0 if self._work.tally.simulated > simulated else self._idle_rounds + 1

    def _take_on_roots(self) -> None:
        """Put further roots in the queue, if there is room for them."""
        if self._roots.are_left and len(self._queue) < _MOST_QUEUED_FOR_ROOTS:
            count = self._work.screened_a_round
            self._put(self._roots.next_boxes(count))
            self._roots.forget(count)

    def _branch(self) -> None:
        """Bound the cheapest boxes, and put the halves of those that are left in their place."""
        work, boxes_a_round = self._work, self._work.boxes_a_round(self._targets)
        is_due = self._kinds_due_for_simulation()
        slots = self._queue.firsts(boxes_a_round if is_due.all() else work.screened_a_round)
        boxes = self._queue[slots]
        is_single = boxes.is_single
        is_run = is_single | is_due[self._generators(boxes)]
        efforts = np.where(
            is_single, work.design_effort(self._targets), work.box_effort(self._targets)
        )
        efforts = np.cumsum(efforts * is_run)
        # If only a few boxes are due for simulation, they stay in the queue until more are. If more
        # are due than one round may simulate, the round ends there and the later boxes stay.
        has_enough = is_run.sum() >= len(boxes) / 2 or efforts[-1] >= ROUND_EFFORT
        is_within = (efforts <= ROUND_EFFORT) | (np.cumsum(is_run) <= FEW_BOXES // 8)
        is_taken = is_within if has_enough else ~is_run
        left = self._affordable(boxes[is_taken & ~is_run])
        if has_enough:
            due = self._affordable(boxes[is_taken & is_run])
            due = self._filling_a_round(due) if is_taken.all() else due
            left += self._simulated_with_trials(self._affordable(self._screened(due)))
        self._put(self._screened(self._halves(left)))
        self._queue.remove(slots[is_taken])

    def _kinds_due_for_simulation(self) -> Flags:
        """Tell, by type of generator, whether boxes are simulated or only screened by the cuts."""
        work = self._work
        classes = len(work.evaluator.system.generators) + 1
        if not self._has_cuts:
            return np.ones(classes, bool)
        if self._rests is None:
            # The type of generator settles what a simulation tells that the cuts do not.
            cost_ratio = work.box_effort(self._targets) / work.screening_effort
            self._rests = Rests(classes, cost_ratio, work.effort, len(self._queue))
        return self._rests.are_over(work.effort, len(self._queue))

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
        if self._rests and (rows := ~boxes.is_single).any():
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
        self._ranked[goal] = cheapest_few([*self._ranked[goal], *designs], self._goals[goal].keep)
        self._budgets = self._present_budgets()

    def _put(self, boxes: Boxes) -> None:
        costs = self._least_costs(boxes)
        rows = costs < self._budgets[boxes.goal]
        self._queue.put(boxes[rows], costs[rows])

    def _least_costs(self, boxes: Boxes) -> Floats:
        return self._space.cost(boxes.low) + boxes.running_cost

    def _spare(self, boxes: Boxes) -> Floats:
        return self._budgets[boxes.goal] - self._least_costs(boxes)

    def _affordable(self, boxes: Boxes) -> Boxes:
        if not len(boxes):
            return boxes
        return boxes.affordable(self._spare(boxes), self._space.unit_costs, self._space.steps)

    def _halves(self, boxes: Boxes) -> Boxes:
        """Return both halves of each box. A single design stays whole."""
        single = boxes.is_single
        if single.all():
            return boxes
        if not single.any():
            return self._space.halves(boxes)
        return boxes[single] + self._space.halves(boxes[~single])

    def _filling_a_round(self, boxes: Boxes) -> Boxes:
        """Halve a few boxes without simulating them, until there are enough to fill a round.

        A round takes about as long with one box as with that many.
        """
        few = self._work.few_boxes(self._targets)
        while 0 < len(boxes) <= few and not boxes.is_single.all():
            boxes = self._affordable(self._halves(boxes))
        return boxes
