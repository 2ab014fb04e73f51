"""Finds the cheapest plans, where a project has several stages.

A plan costs no less than the sum of its stages' bounds, and each stage is searched alone. Where the
designs that are found shrink from one stage to the next, the plans are split into two branches.
Where they do not, they are simulated as one plan, which a local search then improves.

Where parts fade, a stage's bound has to cover every history, so a plan costs more than its bound.
The next cheapest designs of each stage are then joined and simulated in turn, until no plan that
is left could be cheaper.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Ints, firsts
from skerry.search.allowance import Allowance
from skerry.search.boxes import Boxes
from skerry.search.ceilings import typical_counts
from skerry.search.goals import Answer, Found, Goal, cheapest_of
from skerry.search.plans.branches import Branch
from skerry.search.plans.chains import Chains
from skerry.search.plans.judge import judge, least_cost_so_far, plans_ending_in
from skerry.search.plans.nearby import larger_plans, nearby_plans, retyped_plans
from skerry.search.solver import Reporter, Solver
from skerry.search.space import Space
from skerry.search.work import FEW_BOXES, ROUND_EFFORT

_COST_ROUNDING = 1e-11  # plans this close in cost are ties
_NEARBY_SHARE, _BOUNDING_SHARE = 0.7, 0.7  # of what is left of the allowance
_ROOT_SHARE, _BRANCH_SHARE = 0.85, 0.3  # of what is left of that, for one search of every stage
_MOST_LISTED = 1024  # designs of one stage
_LONG_PROOF = 3e9  # of effort. Beyond it, only the cheapest plan of the first question is proven.


class FirstQuestion(NamedTuple):
    """The plan that a study's first search found, and its effort. Later searches start here."""

    plan: Ints | None
    effort: float

    @property
    def was_long(self) -> bool:
        return self.effort > _LONG_PROOF


class Planner:
    """Answers one set of goals. All of them go through each stage's search together."""

    def __init__(
        self,
        solvers: Sequence[Solver],
        spaces: Sequence[Space],
        goals: Sequence[Goal],
        report: Reporter,
    ) -> None:
        self._solvers, self._spaces, self._goals = solvers, spaces, goals
        self._works = [solver.work for solver in solvers]
        self._reporter, self._tally = report, self._works[0].tally
        self._stage_goals = [_by_stage(goal, spaces) for goal in goals]
        # A stage's search may go past the ceiling of a count that nobody limited.
        self._unlimited = [one.unlimited() for one in spaces]
        self.best = [goal.known for goal in goals]
        self._allowance = Allowance(self._tally)
        self._tried: set[tuple[int, bytes]] = set()
        self._last_designs: dict[int, Ints] = {}  # by goal, in case no plan is found in time
        stages, columns = len(spaces), len(spaces[0].choices)
        # Together with the plans that are ruled out, these two cover every plan at every moment.
        self._waiting = [Branch.of_all_plans(n, stages, columns) for n in range(len(goals))]
        self._left_open = np.full(len(goals), np.inf)

    @property
    def open_costs(self) -> list[float]:
        """The least that a plan may cost that is not ruled out, or infinity if there is none."""
        costs = self._left_open.copy()
        for branch in self._waiting:
            costs[branch.goal] = min(costs[branch.goal], branch.least_cost)
        return [
            cost if cost < self._budget(n) else math.inf for n, cost in enumerate(costs.tolist())
        ]

    def answers(self, allowance: Allowance, earlier: FirstQuestion | None) -> list[Answer]:
        """Return the best plan for each goal: after Ctrl-C or the allowance, the best so far."""
        self._allowance, for_runners_up = allowance, allowance.at_most(_LONG_PROOF)
        try:
            if earlier and earlier.plan is not None and not allowance.is_over:
                larger = larger_plans(earlier.plan, self._spaces)
                self._offer({n: larger for n, best in enumerate(self.best) if best is None})
            self._try_nearby(allowance.share(_NEARBY_SHARE))
            if allowance.is_over or (earlier and earlier.was_long):
                self._give_up_proving()
            self._branch_and_bound(allowance.share(_BOUNDING_SHARE))
            self._offer_last_designs()
            self._try_nearby(allowance)
            self._close_gaps(allowance, for_runners_up)
        except KeyboardInterrupt:
            self._tally.was_interrupted = True
        if min(self.open_costs) < math.inf and not allowance.has_time:
            self._tally.ran_out_of_time = True
        self._offer_last_designs()
        return [Answer(*pair) for pair in zip(self.best, self.open_costs, strict=True)]

    def _give_up_proving(self) -> None:
        """Leave each goal that has a plan open, where a proof would not end in the allowance."""
        for branch in (one for one in self._waiting if self.best[one.goal]):
            self._left_open[branch.goal] = min(self._left_open[branch.goal], branch.least_cost)
        self._waiting = [one for one in self._waiting if self.best[one.goal] is None]

    def _offer_last_designs(self) -> None:
        """Offer each goal that has no plan its last stage's design, built as early as it may be."""
        for goal, design in self._last_designs.items():
            if self.best[goal] is None:
                self._offer({goal: plans_ending_in(self._spaces, design[np.newaxis])})

    @property
    def _plans_a_round(self) -> int:
        work, targets = self._works[-1], [goal.target for goal in self._goals]
        affordable = round(4 * ROUND_EFFORT / work.life_effort(targets))
        return min(max(affordable, FEW_BOXES // 8), work.most_boxes // len(self._spaces))

    def _budget(self, goal: int) -> float:
        best = self.best[goal]
        return best.cost * (1 - _COST_ROUNDING) if best else math.inf

    def _try_nearby(self, allowance: Allowance) -> None:
        """Move each goal's plan by small steps or to other types, while its true cost falls."""
        open_costs, steps = self.open_costs, self._spaces[-1].steps
        typical = typical_counts(self._works[-1].evaluator.system)
        moving = [n for n, best in enumerate(self.best) if best and open_costs[n] < math.inf]
        while moving and not allowance.is_over:
            before = list(self.best)
            plans = {n: best.plan for n in moving if (best := self.best[n])}
            self._offer({n: retyped_plans(one, self._spaces, typical) for n, one in plans.items()})
            plans = {n: best.plan for n in moving if (best := self.best[n])}
            self._offer({n: nearby_plans(one, steps) for n, one in plans.items()})
            self._report()
            moving = [n for n in moving if self.best[n] is not before[n]]

    def _branch_and_bound(self, allowance: Allowance) -> None:
        """Rule out branches by their bounds, and offer the plans that they hold."""
        self._waiting = self._searched(self._waiting, allowance.share(_ROOT_SHARE))
        without_plan = [branch for branch in self._waiting if self.best[branch.goal] is None]
        self._offer_branches(self._fitted(without_plan, allowance))
        while True:
            self._offer_branches([branch for branch in self._waiting if branch.is_a_plan])
            self._waiting = [b for b in self._waiting if b.least_cost < self._budget(b.goal)]
            # A goal is split no further once its least bound is that of a plan.
            stuck = {one.goal for one in _cheapest_of_each_goal(self._waiting) if not _shrinks(one)}
            if allowance.is_over or all(branch.goal in stuck for branch in self._waiting):
                break
            kept = [branch for branch in self._waiting if branch.goal in stuck]
            others = [branch for branch in self._waiting if branch.goal not in stuck]
            self._waiting = kept + self._split(others, allowance)

    def _close_gaps(self, allowance: Allowance, for_runners_up: Allowance) -> None:
        """List the plans of each open branch, starting with the branch whose bound is lowest."""
        for branch in sorted(self._waiting, key=lambda one: one.least_cost):
            if branch.designs is None or branch.least_cost >= self._budget(branch.goal):
                continue
            own = allowance if self._may_lead(branch) else for_runners_up
            if own.is_over:
                continue
            rest_cost = max(self._try_listed(branch, own), branch.least_cost)
            self._left_open[branch.goal] = min(self._left_open[branch.goal], rest_cost)
            self._waiting.remove(branch)

    def _may_lead(self, branch: Branch) -> bool:
        """Tell whether a branch could beat the best plan of all the goals that have its target."""
        target = self._goals[branch.goal].target
        rivals = (n for n, goal in enumerate(self._goals) if goal.target is target)
        return branch.least_cost < min(map(self._budget, rivals))

    def _try_listed(self, branch: Branch, allowance: Allowance) -> float:
        """Simulate a branch's plans in order of their bounds, and return the rest's least bound.

        The plans are built up stage by stage. The stages that a plan already has are simulated,
        which bounds them far better than their own searches do, and rules most plans out early.
        """
        goal, stages = branch.goal, len(self._spaces)
        budget, rest_cost = self._budget(goal), math.inf
        if self.best[goal] is None:  # with no plan to beat, those up to twice the bound are a start
            budget = rest_cost = 2 * branch.least_cost
        chains = Chains.without_stages(len(self._spaces[0].choices))
        for stage in range(stages):
            to_come, so_far = math.fsum(branch.stage_costs[stage + 1 :]), chains.costs.min()
            share = allowance.share(1 / (stages - stage + 1))
            listed, unlisted_cost = self._listed(branch, stage, budget - to_come - so_far, share)
            chains, left_out_cost = chains.extended(listed, budget - to_come)
            rest_cost = min(rest_cost, min(so_far + unlisted_cost, left_out_cost) + to_come)
            if len(chains.plans) and stage < stages - 1:
                simulated = least_cost_so_far(self._works, self._spaces, chains.plans)
                chains = Chains(chains.plans, np.maximum(chains.costs, simulated))
                chains = chains.cheaper_than(budget - to_come)
            if not len(chains.plans):
                return rest_cost
        each_round = self._plans_a_round
        for first in range(0, len(chains.plans), each_round):
            if chains.costs[first] >= self._budget(goal):
                break
            if allowance.is_over or not self._offer(
                {goal: chains.plans[first : first + each_round]}
            ):
                return min(rest_cost, float(chains.costs[first]))
            self._report()
        return rest_cost

    def _listed(
        self, branch: Branch, stage: int, below: float, allowance: Allowance
    ) -> tuple[Sequence[Found], float]:
        """Return a stage's cheapest designs below a cost, and the least cost of those missed."""
        wanted = replace(self._goal(branch, stage), keep=_MOST_LISTED, below=below)
        solver, space = self._solvers[stage], self._spaces[stage]
        (answer,) = solver.answers(space, [wanted], allowance, self._report)
        unlisted_cost = answer.open_cost
        if len(answer.ranked) == _MOST_LISTED:
            unlisted_cost = min(unlisted_cost, answer.ranked[-1].cost)
        return answer.ranked, max(unlisted_cost, branch.stage_costs[stage])

    def _split(self, waiting: list[Branch], allowance: Allowance) -> list[Branch]:
        """Return the branches, with the cheapest of each goal replaced by its searched halves."""
        taken, unit_costs = _cheapest_of_each_goal(waiting), self._spaces[-1].unit_costs
        halves = [half for branch in taken for half in branch.halves(unit_costs)]
        others = [branch for branch in waiting if branch not in taken]
        return others + self._searched(halves, allowance.share(_BRANCH_SHARE))

    def _fitted(self, roots: list[Branch], allowance: Allowance) -> list[Branch]:
        """Return good plans early, by fitting each stage to the one after or to the one before."""
        backward = forward = [branch for branch in roots if _shrinks(branch)]
        last = len(self._spaces) - 1
        for step in range(last):
            backward = [branch.fitted(last - step - 1, last - step) for branch in backward]
            forward = [branch.fitted(step + 1, step) for branch in forward]
            both = self._searched(backward + forward, allowance.share(_BRANCH_SHARE))
            backward, forward = both[: len(backward)], both[len(backward) :]
        return [branch for branch in backward + forward if branch.is_a_plan]

    def _searched(self, branches: list[Branch], allowance: Allowance) -> list[Branch]:
        """Search each stage that is due. The last goes first, as its design alone makes a plan."""
        branches = list(branches)
        for stage in reversed(range(len(self._spaces))):
            due = [
                n for n, one in enumerate(branches) if stage in one.due and one.least_cost < np.inf
            ]
            if not due:
                continue
            goals = [self._goal(branches[n], stage) for n in due]
            answers = self._solvers[stage].answers(
                self._spaces[stage], goals, allowance.share(1 / (stage + 1)), self._report
            )
            for n, answer in zip(due, answers, strict=True):
                branches[n] = branches[n].with_answer(stage, answer)
                if answer.best and stage == len(self._spaces) - 1:
                    self._last_designs.setdefault(branches[n].goal, answer.best.counts)
        return branches

    def _goal(self, branch: Branch, stage: int) -> Goal:
        goal = self._stage_goals[branch.goal][stage]
        high = branch.high[stage]
        if goal.limits:
            high = np.minimum(high, goal.limits[1])
        return replace(goal, limits=(branch.low[stage], high))

    def _report(self, *_: object) -> None:
        """Report on the whole plans. What a single stage has found says nothing of them yet."""
        self._reporter(cheapest_of(self.best), min(self.open_costs))

    def _offer_branches(self, branches: Sequence[Branch]) -> None:
        by_goal: dict[int, list[Ints | None]] = {}
        for branch in branches:
            by_goal.setdefault(branch.goal, []).append(branch.designs)
        self._offer({goal: np.array(plans) for goal, plans in by_goal.items()})

    def _offer(self, by_goal: dict[int, Ints]) -> bool:
        """Simulate plans for each goal, and keep the cheapest that it allows and that meets it.

        Return False if there was no time for that.
        """
        # What a search has when the clock stops it is luck, which more time might not repeat.
        if any(self.best) and not self._allowance.has_time:
            return False
        new = {goal: self._new_and_allowed(goal, plans) for goal, plans in by_goal.items()}
        goals = np.repeat(list(new), [len(plans) for plans in new.values()]).astype(np.int64)
        if not len(goals):
            return True
        plans, targets = np.concatenate(list(new.values())), [one.target for one in self._goals]
        _, meets, lpsp, costs = judge(self._works, self._spaces, plans, targets, goals)
        met = np.flatnonzero(meets)
        for row in met[firsts(goals[met], 1, costs[met], lpsp[met])]:
            found = Found(plans[row], float(costs[row]), float(lpsp[row]))
            if found.beats(self.best[goals[row]]):
                self.best[goals[row]] = found
        self._tried.update(zip(goals.tolist(), map(np.ndarray.tobytes, plans), strict=True))
        return True

    def _new_and_allowed(self, goal: int, plans: Ints) -> Ints:
        plans = plans[np.array([(goal, one.tobytes()) not in self._tried for one in plans], bool)]
        plans = plans[(plans[:, :-1] <= plans[:, 1:]).all(axis=(1, 2))]
        for stage, own in enumerate(self._stage_goals[goal]):
            plans = plans[own.allows(self._unlimited[stage], plans[:, stage])]
        return np.asarray(plans)


def _by_stage(goal: Goal, spaces: Sequence[Space]) -> list[Goal]:
    """Return the goal of each stage. An earlier one may have all that the last can grow from."""
    earlier = []
    for space in spaces[:-1]:
        if isinstance(goal.among, Boxes):
            most = goal.among.high.max(axis=0)
            earlier.append(Goal(goal.target, space.mixes, limits=(0 * most, most)))
        else:
            mixes = [own for own in space.mixes if any({*own} <= {*mix} for mix in goal.among)]
            earlier.append(Goal(goal.target, mixes))
    return [*earlier, replace(goal, known=None)]


def _shrinks(branch: Branch) -> bool:
    return branch.designs is not None and not branch.is_a_plan


def _cheapest_of_each_goal(branches: Sequence[Branch]) -> list[Branch]:
    cheapest: dict[int, Branch] = {}
    for branch in sorted(branches, key=lambda one: one.least_cost):
        cheapest.setdefault(branch.goal, branch)
    return list(cheapest.values())
