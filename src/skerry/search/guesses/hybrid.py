"""A local search for hybrid settings, and for the counts that suit them. It proves nothing.

There are far too many settings for each to be a column of the exact search. So this finds a few
good ones first. It keeps the best trial for each mix and each size of battery, since a level that
suits one size does not suit another. Each round draws new trials around the better of those.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Ints
from skerry.dispatch.units import HybridSettings
from skerry.search.boxes import Boxes
from skerry.search.evaluator import Evaluator
from skerry.search.goals import Goal
from skerry.search.guesses.hybrid_moves import Freedom, Moves, tie_break_share
from skerry.search.guesses.neighbours import Neighbours
from skerry.search.roots import Family, families_of
from skerry.search.space import Space
from skerry.search.target import Target
from skerry.search.work import Tally, Work

_ROUND_EFFORT, _FEWEST_TRIALS, _MOST_TRIALS = 6e6, 48, 256
_PARENTS_A_ROUND = 4
_MISSES_SHARE = 0.25  # of the parents, which are drawn from the trials that miss the target
_RESIZED_SHARE = 0.4  # of the trials, which get other counts
_NOTABLE_GAIN = 1e-4  # of the cost
_TIE_WEIGHT = 1e-2  # of the running cost, where only the cost up front counts


class Trial(NamedTuple):
    """A design with its settings."""

    counts: Ints
    settings: HybridSettings
    cost: float = math.inf  # roughly, with what it may take to mend a miss of the target
    is_met: bool = False
    # The parts' cost plus the size of the running cost. Gains and penalties are shares of this,
    # since income from exports may bring `cost` itself near 0.
    outlay: float = 0.0


class _Group(NamedTuple):
    """The trials that are ranked together: of the same mix, and all meeting the target or none."""

    kinds: tuple[str, ...]  # of its sources, and "battery" if it has one
    is_met: bool


class Tuner:
    """Improves on some designs' settings, one round at a time."""

    def __init__(
        self, evaluator: Evaluator, tally: Tally, space: Space, target: Target, freedom: Freedom
    ) -> None:
        self._running_weight = 1.0 if evaluator.counts_running_cost else _TIE_WEIGHT
        self._work = Work(replace(evaluator, counts_running_cost=True), tally)
        self._system, self._space, self._target = evaluator.system, space, target
        self._moves, self._random = Moves(self._system, freedom), random.Random(1)
        self._neighbours = Neighbours(self._system, space)
        life, years = evaluator.life, evaluator.life.stages[evaluator.stage]
        edges = np.array([years.start, years.stop])
        bills = float(life.finance.period_values(edges, life.finance.tariff_markup)[0])
        self._export_offset = life.most_export_income * bills  # the kernel adds it to each bill
        self._families: list[Family] = []
        self._best: dict[_Group, dict[bytes, Trial]] = {}  # by the counts of their batteries
        self._seen: set[tuple[bytes, HybridSettings]] = set()
        affordable = _ROUND_EFFORT / self._work.hardest_effort([target])
        self._trials_a_round = int(np.clip(affordable, _FEWEST_TRIALS, _MOST_TRIALS))

    def start_from(self, designs: Sequence[Ints]) -> None:
        """Simulate these designs under each of the starting settings, with their counts fixed."""
        tries = self._moves.first_tries
        self._simulate([Trial(counts, settings) for counts in designs for settings in tries])

    def free_the_counts(self) -> None:
        """Let trials have any counts of the space, and start from a plain design of each mix."""
        self._families = families_of(self._space, Goal(self._target, self._space.mixes))
        tries = self._moves.first_tries
        for family in self._families:
            plain = self._neighbours.plain_design(family)
            draws = self._trials_a_round // 2
            designs = [plain, *self._counts_near(plain, family, draws, is_far=True)]
            self._simulate([Trial(one, self._random.choice(tries)) for one in designs])

    def improve(self, patience: int, most_rounds: int, may_go_on: Callable[[], bool]) -> None:
        """Go on until `patience` rounds in a row have gained next to nothing."""
        idle_rounds = 0
        for _ in range(most_rounds):
            if idle_rounds >= patience or not self._best or not may_go_on():
                return
            before = self.leaders()[0]
            parents = [self._some_parent() for _ in range(_PARENTS_A_ROUND)]
            self._simulate([trial for parent in parents for trial in self._brood(parent)])
            after = self.leaders()[0]
            is_cheaper = after.cost < before.cost - _NOTABLE_GAIN * before.outlay
            idle_rounds = 0 if is_cheaper or after.is_met != before.is_met else idle_rounds + 1

    def leaders(self) -> list[Trial]:
        """Return the cheapest trial of each group, with those that meet the target first."""
        each = (min(own.values(), key=lambda one: one.cost) for own in self._best.values())
        return sorted(each, key=lambda one: (not one.is_met, one.cost))

    def _some_parent(self) -> Trial:
        """Draw a trial to go on from. The less that one trails the best, the likelier it is."""
        draw = self._random
        wants_met = draw.random() > _MISSES_SHARE
        groups = [group for group in self._best if group.is_met == wants_met] or list(self._best)
        ranked = [sorted(self._best[group].values(), key=lambda one: one.cost) for group in groups]
        leader = min((own[0] for own in ranked), key=lambda one: one.cost)
        weights = []
        for group, own in zip(groups, ranked, strict=True):
            weight = 1 / ((own[0].cost - leader.cost) / max(leader.outlay, 1e-100) + 0.05)
            # Without a battery there is nothing to set, and the exact search finds the counts.
            weights.append(weight if "battery" in group.kinds else weight / 10)
        (chosen,) = draw.choices(ranked, weights)
        return chosen[min(int(draw.expovariate(0.7)), len(chosen) - 1)]

    def _brood(self, parent: Trial) -> Iterator[Trial]:
        """Yield trials near a parent: with other settings, with other counts, or with both."""
        draw, moves, system = self._random, self._moves, self._system
        count = self._trials_a_round // _PARENTS_A_ROUND
        resized: list[Ints] = []
        if self._families:
            own = [one for one in self._families if one.has_mix_of(parent.counts)]
            family = own[0] if own and draw.random() < 0.8 else draw.choice(self._families)
            is_far = not any(group.is_met for group in self._best)
            draws = round(count * _RESIZED_SHARE)
            resized = self._counts_near(parent.counts, family, draws, is_far=is_far)
        before_kwh = float(system.capacity_kwh(parent.counts))
        for counts in resized:
            settings, after_kwh = parent.settings, float(system.capacity_kwh(counts))
            if not before_kwh:
                settings = draw.choice(moves.first_tries)
            elif after_kwh and draw.random() < 0.6:
                settings = moves.for_another_size(settings, after_kwh / before_kwh)
            yield Trial(counts, moves.near(settings) if draw.random() < 0.4 else settings)
        for _ in range(count - len(resized) if before_kwh else 0):
            yield Trial(parent.counts, moves.near(parent.settings))

    def _counts_near(self, counts: Ints, family: Family, draws: int, *, is_far: bool) -> list[Ints]:
        """Return designs of a family near this one. They pass the checks, unless none does."""
        designs = family.as_rows(*self._neighbours.around(counts, family, draws, is_far=is_far))
        designs = designs[family.has(designs)]
        passes = self._work.passes_checks(Boxes.between(designs, designs), [self._target])
        return list(designs[passes] if passes.any() else designs)

    def _simulate(self, trials: Sequence[Trial]) -> None:
        """Simulate and price those of these trials that are new, and keep the best."""
        by_key = {(one.counts.tobytes(), one.settings): one for one in trials}
        new = [one for key, one in by_key.items() if key not in self._seen]
        if not new:
            return
        self._seen.update(by_key)
        counts = np.array([one.counts for one in new])
        figures = self._work.simulate_roughly(
            Boxes.between(counts, counts), [self._target], [one.settings for one in new]
        )
        fixed = self._space.cost(counts)
        running = self._running_weight * (figures.running_cost - self._export_offset)
        if not self._families:  # no setting mends a check that fixed counts fail
            figures.failed_checks.clear()
        outlays, misses = fixed + np.abs(running), self._target.misses(figures)
        tie_breaks = np.array([tie_break_share(one.settings) for one in new])
        costs = fixed + running + outlays * (misses + tie_breaks)
        for n, trial in enumerate(new):
            self._keep(
                Trial(trial.counts, trial.settings, costs[n], bool(misses[n] == 0), outlays[n])
            )

    def _keep(self, trial: Trial) -> None:
        """Keep a trial if it is the cheapest so far in its group with these batteries."""
        used = (self._space.choices[column] for column in np.flatnonzero(trial.counts).tolist())
        kinds = dict.fromkeys(one.kind for one in used if one.is_source or one.kind == "battery")
        own = self._best.setdefault(_Group(tuple(kinds), trial.is_met), {})
        batteries = trial.counts[self._system.battery_columns].tobytes()
        if batteries not in own or trial.cost < own[batteries].cost:
            own[batteries] = trial
