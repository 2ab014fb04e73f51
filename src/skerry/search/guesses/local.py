"""A local search, for good designs long before a proof. It rules nothing out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Floats, Ints, firsts
from skerry.dispatch.kernel.block import LANES
from skerry.search.boxes import Boxes
from skerry.search.goals import Found, cheapest_of
from skerry.search.guesses.neighbours import Neighbours, Reach
from skerry.search.space import Space
from skerry.search.target import Target
from skerry.search.work import Work

_PARENTS_A_ROUND = 2  # a block each
_FEWEST_DRAWS, _MOST_DRAWS = 4 * LANES, 24 * LANES  # of which the cuts leave a block
_MOST_MOVES = 5
_SURE_GAIN = 0.06  # of the cost: more than the cuts are likely to be wrong by


class Parent(NamedTuple):
    goal: int
    counts: Ints
    cost: float  # infinite unless it is known to meet the goal
    doubt: float  # the less of it, the more often it is drawn around
    leads: bool = False  # its goal has the cheapest design of those with its target


class LocalSearch:
    """Keeps each goal's cheapest design with each column, and tries others around those."""

    def __init__(self, work: Work, space: Space, targets: Sequence[Target], roots: Boxes) -> None:
        self._work, self._space, self._targets = work, space, targets
        self._neighbours = Neighbours(work.evaluator.system, space, roots)
        self._plain = [self._neighbours.plain_design(goal) for goal in range(len(targets))]
        self._rivals = [[n for n, one in enumerate(targets) if one is own] for own in targets]
        self._elites: list[dict[int, Found]] = [{} for _ in targets]
        self._costs = np.full((len(targets), len(space.choices)), np.inf)
        self._tries: Counter[tuple[int, bytes]] = Counter()
        self._seen: set[int] = set()
        self._hashing = np.random.default_rng(0).integers(2**62, size=len(space.choices) + 1)

    def elites(self, goal: int) -> list[Found]:
        return list(dict.fromkeys(self._elites[goal].values()))

    def keep(self, designs: Boxes, costs: Floats, lpsp: Floats) -> None:
        """Remember the best of these designs, all of which meet their goals."""
        is_better = (designs.low > 0) & (costs[:, np.newaxis] < self._costs[designs.goal])
        rows, columns = np.nonzero(is_better)
        places = firsts(designs.goal[rows] * designs.low.shape[1] + columns, 1, costs[rows])
        made: dict[int, Found] = {}
        for row, column in zip(rows[places].tolist(), columns[places].tolist(), strict=True):
            found = Found(designs.low[[row]], float(costs[row]), float(lpsp[row]))
            self._elites[designs.goal[row]][column] = made.setdefault(row, found)
            self._costs[designs.goal[row], column] = found.cost

    def trials(self, open_goals: Sequence[int], hint: Ints | None) -> Boxes:
        """Return the designs to simulate next. `hint` is one that served a like goal."""

        def tries(parent: Parent) -> int:
            return self._tries[parent.goal, parent.counts.tobytes()]

        parents, trials = list(self._parents(open_goals, hint)), []
        for _ in range(_PARENTS_A_ROUND):
            parent = min(parents, key=lambda one: one.doubt * (1 + tries(one)) ** 2)
            trials.append(self._block_around(parent, keeps_inverters=tries(parent) % 4 == 0))
            self._tries[parent.goal, parent.counts.tobytes()] += 1
        return sum(trials[1:], trials[0])

    def _parents(self, goals: Sequence[int], hint: Ints | None) -> Iterator[Parent]:
        """Yield designs to draw around. Doubt is about the share by which one trails the best."""
        bests = [cheapest_of(self.elites(goal)) for goal in range(len(self._targets))]
        for goal in goals:
            best, leader = bests[goal], cheapest_of([bests[n] for n in self._rivals[goal]])
            if best and best is leader:
                for one in self.elites(goal):
                    yield Parent(goal, one.counts, one.cost, one.cost / best.cost - 0.998, True)
            elif best and leader:
                yield Parent(goal, best.counts, best.cost, 0.008)
            if hint is not None:
                yield Parent(goal, hint, np.inf, 0.02 if best else 0.002)
            yield Parent(goal, self._plain[goal], np.inf, 0.05 if best else 0.005)

    def _block_around(self, parent: Parent, *, keeps_inverters: bool) -> Boxes:
        """Return new designs that may beat one that is kept, and most of which are likely to.

        While the cuts promise far better than the parent, the draws follow them.
        """
        work, centre, promised = self._work, parent.counts, parent.cost
        goals = self._rivals[parent.goal] if parent.cost < np.inf else [parent.goal]
        affordable = LANES * work.box_effort(self._targets) / work.screening_effort / 4
        draws = int(np.clip(affordable, _FEWEST_DRAWS, _MOST_DRAWS))
        work.learn(centre[np.newaxis])
        is_met = parent.cost < np.inf
        for move in range(_MOST_MOVES):
            reach: Reach = "upwards" if not is_met else "far" if move else "near"
            drawn = self._neighbours.around(centre, goals, draws, reach, keeps_inverters)
            hopeful, _ = self._ranked(parent, self._unseen(drawn))
            work.learn(hopeful.low[:16], 2)  # they may be likely only because no cut is near them
            hopeful, costs = self._ranked(parent, hopeful)
            if not is_met or not len(hopeful) or costs[0] > promised * (1 - _SURE_GAIN):
                break
            centre, promised, keeps_inverters = hopeful.low[0], costs[0], True
        if len(hopeful):
            hopeful = hopeful[work.alike(hopeful.low)[0]]
        if (spare := len(hopeful) - LANES) > 0:
            skipped = spare * np.linspace(0, 1, LANES) ** 3
            hopeful = hopeful[np.arange(LANES) + skipped.astype(int)]
        self._seen.update(self._hashes(hopeful).tolist())
        return hopeful

    def _ranked(self, parent: Parent, drawn: Boxes) -> tuple[Boxes, Floats]:
        """Return the designs that the cuts allow and their likely costs, the cheapest first."""
        own = parent.counts[np.newaxis]
        may_meet, running = self._work.screen(
            Boxes.between(own, own, parent.goal) + drawn, self._targets
        )
        # The cuts flatter a design's running cost by about as much as they do its parent's.
        is_known = parent.cost < np.inf and running[0] > 0
        factor = (parent.cost - self._space.cost(own)[0]) / running[0] if is_known else 1.0
        fixed, running, kept = self._space.cost(drawn.low), running[1:], self._costs[drawn.goal]
        to_beat = np.where(drawn.low > 0, kept, 0).max(axis=1)
        to_beat = np.where(parent.leads & (drawn.goal == parent.goal), to_beat, kept.min(axis=1))
        rows = np.flatnonzero(may_meet[1:] & (fixed + running < to_beat))
        likely = fixed + min(factor, 3) * running
        rows = rows[np.argsort(likely[rows], kind="stable")]
        return drawn[rows], likely[rows]

    def _unseen(self, drawn: Boxes) -> Boxes:
        hashes, rows = np.unique(self._hashes(drawn), return_index=True)
        return drawn[rows[[one not in self._seen for one in hashes.tolist()]]]

    def _hashes(self, designs: Boxes) -> Ints:
        return np.asarray(np.column_stack([designs.low, designs.goal]) @ self._hashing)
