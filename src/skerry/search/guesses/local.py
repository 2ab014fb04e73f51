"""A local search, for good designs long before a proof. It rules nothing out.

It needs simulations alone. For each goal and each column, it keeps the cheapest design with that
column which meets the target, and the most promising one which misses it. Each round draws designs
around a few of those, and simulates them roughly. Only the likeliest then get their whole lives.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Floats, Ints, firsts
from skerry.search.boxes import Boxes
from skerry.search.goals import Found, cheapest_of
from skerry.search.guesses.neighbours import Neighbours
from skerry.search.roots import Family
from skerry.search.space import Space
from skerry.search.target import Figures, Target
from skerry.search.work import Work

_PARENTS_A_ROUND = 4
_ROUND_EFFORT = 2e7  # for the rough simulations of one round, if that makes enough of them
_FEWEST_TRIALS, _MOST_TRIALS = 16, 128  # for each parent
_DRAWS_A_TRIAL = 4  # since many have been seen, cost too much, or fail a check
_MOST_BEHIND = 1.3  # times the cheapest design's cost, beyond which only a goal's own best counts
_ROUGHNESS = 0.005  # of the cost: a rough figure may be this much too high
_LEAST_DOUBT = 0.002
_PROMISING = 1.03  # a miss is kept if its likely cost is within this factor of the design to beat


class Parent(NamedTuple):
    """A design to draw around."""

    goal: int
    counts: Ints
    doubt: float  # about the share by which it trails the best. The less, the more it is tried.
    cost: float | None = None  # if it is known to meet the goal
    is_far: bool = False  # from meeting it, as far as is known


class Miss(NamedTuple):
    """A design that misses its target."""

    counts: Ints
    cost: float  # roughly
    miss: float  # as `Target.misses` has it

    def likely_cost(self, best_cost: float) -> float:
        """Return what a design like it may cost that meets the target."""
        return self.cost + self.miss * max(best_cost, self.cost)


class LocalSearch:
    """Proposes designs for some goals, and learns from how they do."""

    def __init__(
        self, work: Work, space: Space, targets: Sequence[Target], families: list[list[Family]]
    ) -> None:
        self._work, self._space, self._targets, self._families = work, space, targets, families
        self._neighbours = Neighbours(work.evaluator.system, space)
        self._rivals = [[n for n, one in enumerate(targets) if one is own] for own in targets]
        self._elites: list[dict[int, Found]] = [{} for _ in targets]  # by goal and column
        self._misses: list[dict[int, Miss]] = [{} for _ in targets]
        self._costs = np.full((len(targets), len(space.choices)), np.inf)  # of the elites
        self._plain: dict[int, Ints] = {}
        self._tries: Counter[tuple[int, bytes]] = Counter()
        self._tries_by_goal: Counter[int] = Counter()
        self._seen: set[int] = set()
        self._random = np.random.default_rng(1)
        self._hashing = self._random.integers(2**62, size=len(space.choices) + 1)

    def elites(self, goal: int) -> list[Found]:
        """Return the cheapest design that has been met with each column."""
        return list(dict.fromkeys(self._elites[goal].values()))

    def keep(self, designs: Boxes, costs: Floats, lpsp: Floats) -> None:
        """Remember the best of these designs, all of which meet their goals."""
        made: dict[int, Found] = {}
        for row, column in _best_with_each_column(designs, costs):
            goal = int(designs.goal[row])
            if costs[row] < self._costs[goal, column]:
                found = Found(designs.low[[row]], float(costs[row]), float(lpsp[row]))
                self._elites[goal][column] = made.setdefault(row, found)
                self._costs[goal, column] = found.cost

    def likely_designs(self, open_goals: Sequence[int], hint: Ints | None) -> Boxes:
        """Go on by one round, and return the designs that deserve a whole simulation.

        `hint` is a design that served a like goal.
        """
        work, targets = self._work, self._targets
        parents = self._chosen(list(self._parents(open_goals, hint)))
        affordable = _ROUND_EFFORT / work.hardest_effort(targets) / len(parents)
        trials = int(np.clip(affordable, _FEWEST_TRIALS, _MOST_TRIALS))
        broods = [self._brood(parent, trials) for parent in parents]
        designs = sum(broods[1:], broods[0])
        if len(designs) == len(parents):
            return designs[:0]
        figures = work.simulate_roughly(designs, targets)

        # Each brood starts with its parent, which shows how far off the rough running cost is.
        sizes = [len(brood) for brood in broods]
        is_parent = np.isin(np.arange(len(designs)), np.cumsum([0, *sizes]))
        fixed, rough = self._space.cost(designs.low), figures.running_cost
        factors = [
            1.0 if one.cost is None or not running else np.clip((one.cost - own) / running, 0.5, 2)
            for one, own, running in zip(parents, fixed[is_parent], rough[is_parent], strict=True)
        ]
        costs, misses = fixed + rough * np.repeat(factors, sizes), self._missing(designs, figures)
        is_missed = (misses > 0) & ~is_parent
        self._keep_misses(designs[is_missed], costs[is_missed], misses[is_missed])

        is_likely = costs < self._to_beat(designs) * (1 + _ROUGHNESS * bool(rough.any()))
        rows = np.flatnonzero((misses == 0) & ~is_parent & is_likely)
        most = max(_ROUND_EFFORT / work.design_effort(targets), 2)
        of_parent = np.repeat(np.arange(len(parents)), sizes)[rows]
        return designs[rows[firsts(of_parent, int(min(most, trials)), costs[rows])]]

    def _best_cost(self, goal: int) -> float:
        return float(self._costs[goal].min())

    def _parents(self, goals: Sequence[int], hint: Ints | None) -> Iterator[Parent]:
        """Yield the designs that may be drawn around."""
        bests = [cheapest_of(self.elites(goal)) for goal in range(len(self._targets))]
        for goal in (goal for goal in goals if self._families[goal]):
            best, leader = bests[goal], cheapest_of([bests[n] for n in self._rivals[goal]])
            if best is None:
                yield from self._starts(goal, hint)
            elif hint is not None:
                yield Parent(goal, hint, 10 * _LEAST_DOUBT)
            if leader is None:
                continue
            scale = max(leader.cost, 1e-300)
            if best is not leader:
                yield Parent(goal, leader.counts, 3 * _LEAST_DOUBT, leader.cost)
            if best and best is not leader:
                # Every goal wants its own best design, if not as urgently as the cheapest does.
                doubt = 3 * _LEAST_DOUBT + min(best.cost / scale - 1, 1) / 20
                yield Parent(goal, best.counts, doubt, best.cost)
            for one in self.elites(goal):
                yield Parent(goal, one.counts, one.cost / scale - 1 + _LEAST_DOUBT, one.cost)
            for miss in {id(one): one for one in self._misses[goal].values()}.values():
                behind = max(miss.likely_cost(leader.cost) / scale - 1, 0)
                yield Parent(goal, miss.counts, behind + miss.miss / 4 + 2 * _LEAST_DOUBT)

    def _starts(self, goal: int, hint: Ints | None) -> Iterator[Parent]:
        """Yield what to draw around for a goal that has no design yet."""
        if goal not in self._plain:
            self._plain[goal] = self._neighbours.plain_design(self._families[goal][-1])
        yield Parent(goal, self._plain[goal], 2 * _LEAST_DOUBT, is_far=True)
        if hint is not None:
            yield Parent(goal, hint, _LEAST_DOUBT, is_far=True)
        if self._misses[goal]:
            nearest = min(self._misses[goal].values(), key=lambda one: one.miss)
            # A goal that nothing can meet must not take the rounds of the others.
            tries = self._tries_by_goal[goal]
            yield Parent(goal, nearest.counts, _LEAST_DOUBT * (1 + tries), is_far=True)

    def _chosen(self, parents: list[Parent]) -> list[Parent]:
        """Return the parents of this round.

        Those that trail the best design least go first. Each try of a parent moves it further back.
        """
        keys = [(one.goal, one.counts.tobytes()) for one in parents]
        doubts, chosen = np.array([one.doubt for one in parents]), []
        tries = np.array([self._tries[key] for key in keys])
        for _ in range(_PARENTS_A_ROUND):
            number = int((doubts * (1 + tries) ** 2).argmin())
            chosen.append(parents[number])
            tries[number] += 1
            self._tries[keys[number]] += 1
            self._tries_by_goal[parents[number].goal] += 1
        return chosen

    def _brood(self, parent: Parent, trials: int) -> Boxes:
        """Return a parent, and then new designs around it that could beat one which is kept."""
        work, goal = self._work, parent.goal
        family = self._family_for(parent, self._families[goal])
        draws = trials * _DRAWS_A_TRIAL
        columns, counts = self._neighbours.around(
            parent.counts, family, draws, is_far=parent.is_far
        )

        fixed = self._space.cost_of(columns, counts).sum(axis=1)
        hashes = (self._hashing[columns] * counts).sum(axis=1) + goal
        rows = np.sort(np.unique(hashes, return_index=True)[1])
        rows = rows[fixed[rows] < _MOST_BEHIND * self._best_cost(goal)]
        rows = rows[[one not in self._seen for one in hashes[rows].tolist()]]
        designs = family.as_rows(columns[rows], counts[rows])
        drawn = Boxes.between(designs, designs, goal)
        is_kept = family.has(designs) & (fixed[rows] < self._to_beat(drawn))
        if (passes := is_kept & work.passes_checks(drawn, self._targets)).any():
            is_kept = passes
        kept = np.flatnonzero(is_kept)[:trials]
        self._seen.update(hashes[rows[kept]].tolist())
        own = parent.counts[np.newaxis]
        return Boxes.between(own, own, goal) + drawn[kept]

    def _family_for(self, parent: Parent, families: list[Family]) -> Family:
        """Return mostly the family that has the parent's mix, and otherwise any."""
        own = [one for one in families if one.has_mix_of(parent.counts)]
        if own and self._random.random() < 0.7:
            return own[0]
        return families[self._random.integers(len(families))]

    def _to_beat(self, designs: Boxes) -> Floats:
        """Return what each design has to cost less than to be kept."""
        best_costs = self._costs.min(axis=1)
        leading_costs = np.array([best_costs[own].min() for own in self._rivals])
        rows, columns = np.nonzero(designs.low)
        dearest = np.zeros(len(designs))
        np.maximum.at(dearest, rows, self._costs[designs.goal[rows], columns])
        most = np.maximum(best_costs, _MOST_BEHIND * leading_costs)
        return np.asarray(np.minimum(dearest, most[designs.goal]))

    def _missing(self, designs: Boxes, figures: Figures) -> Floats:
        """Return by how far each design misses its own goal's target."""
        misses = np.zeros(len(designs))
        for goal in np.unique(designs.goal).tolist():
            rows = designs.goal == goal
            misses[rows] = self._targets[goal].misses(figures)[rows]
        return misses

    def _keep_misses(self, designs: Boxes, costs: Floats, misses: Floats) -> None:
        """Keep each miss that promises more than the designs which are kept with its columns."""
        best_costs = self._costs.min(axis=1)
        # Until some design meets a goal, it only matters how near one comes.
        scales = np.where(best_costs < np.inf, best_costs, 1e30)
        likely = costs + misses * np.maximum(scales[designs.goal], costs)
        made: dict[int, Miss] = {}
        for row, column in _best_with_each_column(designs, likely):
            goal, own = int(designs.goal[row]), self._misses[designs.goal[row]]
            to_beat = own[column].likely_cost(scales[goal]) if column in own else np.inf
            if likely[row] < min(to_beat, self._costs[goal, column] * _PROMISING):
                miss = Miss(designs.low[row].copy(), float(costs[row]), float(misses[row]))
                own[column] = made.setdefault(row, miss)


def _best_with_each_column(designs: Boxes, costs: Floats) -> Iterator[tuple[int, int]]:
    """Yield, for each goal and each column that is used, the cheapest row and that column."""
    rows, columns = np.nonzero(designs.low)
    places = firsts(designs.goal[rows] * designs.low.shape[1] + columns, 1, costs[rows])
    yield from zip(rows[places].tolist(), columns[places].tolist(), strict=True)
