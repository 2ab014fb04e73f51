"""Draws designs near a given one, in their types and in the size of each place."""

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.dispatch.system import System
from skerry.search.ceilings import typical_counts
from skerry.search.roots import Family
from skerry.search.space import Picks, Space

_RETYPED_PLACES = 0.45, 0.4, 0.15  # the shares of the draws that retype none, one and two places
_RESIZED_SHARE = 0.75  # of the places, in each draw
_NEAR_SPREADS, _FAR_SPREADS = (0.01, 0.4), (0.1, 1.2)  # of the logarithm of a count
_NEW_SIZE = 0.3  # of the typical count, for a place that was empty
_FEW_UNITS = 4  # with no more, one unit is a large change, and is tried less often


class Neighbours:
    """Draws by a fixed seed, so that a search repeats itself.

    A size is a count over the typical count of its column, so that unlike types can be compared.
    """

    def __init__(self, system: System, space: Space) -> None:
        # Each has one more column, for the types that a pick does not have.
        self._typical, self._steps = np.append(typical_counts(system), 1), np.append(space.steps, 1)
        self._space, self._random = space, np.random.default_rng(0)
        places = [choice.place for choice in space.choices]
        self._columns = [np.flatnonzero([own == one for own in places]) for one in space.picks]

    def plain_design(self, family: Family) -> Ints:
        """Return a design of typical sizes, with the type in each place that then costs least."""
        chosen = []
        for picks in family.places:
            counts = self._counts(picks, np.ones(picks.low.shape), rounding=0.999)
            costs = self._space.cost_of(picks.columns, counts).sum(axis=1)
            best = np.lexsort((costs, ~picks.is_filled))[0]
            chosen.append((picks.columns[best], counts[best]))
        columns, counts = (np.hstack(one)[np.newaxis] for one in zip(*chosen, strict=True))
        return np.asarray(family.as_rows(columns, counts)[0])

    def around(
        self, design: Ints, family: Family, draws: int, *, is_far: bool
    ) -> tuple[Ints, Ints]:
        """Return designs of a family that are like a given one, which need not be of it.

        They are given as the columns that each has, and its counts of those. Far draws are mostly
        larger, for a design that falls well short.
        """
        random, padded = self._random, np.append(design, 0)
        least, most = _FAR_SPREADS if is_far else _NEAR_SPREADS
        spreads = least * (most / least) ** random.random((draws, 1))
        are_retyped = self._retyped_places(family, draws)
        # Half of the draws that change a type change little else.
        spreads[np.any(are_retyped, axis=0) & (random.random(draws) < 0.5)] = least
        columns, counts = [], []
        for own, picks, is_retyped in zip(self._columns, family.places, are_retyped, strict=True):
            size = float((design[own] / self._typical[own]).sum())
            kept = np.count_nonzero(padded[picks.columns], axis=1)
            is_same = (kept == np.count_nonzero(design[own])) & (
                kept == (picks.low > 0).sum(axis=1)
            )
            is_same &= is_far | (padded[picks.columns] <= picks.high).all(axis=1)
            numbers = self._other_picks(picks, size or _NEW_SIZE, draws)
            if is_same.any():
                numbers = np.where(is_retyped, numbers, is_same.argmax())
            chosen = picks.of(numbers)
            sizes = (size or _NEW_SIZE) / np.maximum((chosen.low > 0).sum(axis=1, keepdims=True), 1)
            kept_sizes = padded[chosen.columns] / self._typical[chosen.columns]
            sizes = np.where(is_same[numbers, np.newaxis], kept_sizes, sizes)
            own_spreads = spreads * (random.random(sizes.shape) < _RESIZED_SHARE) if size else 1.2
            sizes *= np.exp(own_spreads * (random.normal(size=sizes.shape) + 0.7 * is_far))
            columns.append(chosen.columns)
            counts.append(self._nudged(chosen, sizes))
        return np.hstack(columns), np.hstack(counts)

    def _retyped_places(self, family: Family, draws: int) -> list[Flags]:
        """Tell, by place and draw, whether it gets another type."""
        has_others = np.array([len(picks.low) > 1 for picks in family.places])
        keys = self._random.random((len(has_others), draws)) + ~has_others[:, np.newaxis]
        wanted = self._random.choice(len(_RETYPED_PLACES), draws, p=_RETYPED_PLACES)
        return list(keys.argsort(axis=0).argsort(axis=0) < wanted)

    def _other_picks(self, picks: Picks, size: float, draws: int) -> Ints:
        """Draw picks. In half of the draws, the cheapest at this size are the likeliest."""
        count = len(picks.low)
        sizes = size / np.maximum((picks.low > 0).sum(axis=1, keepdims=True), 1)
        counts = self._counts(picks, sizes, rounding=0.8)
        costs = self._space.cost_of(picks.columns, counts).sum(axis=1)
        costs[~picks.is_filled] = np.median(costs)
        shares = self._random.random(draws)
        ranks = np.where(
            self._random.random(draws) < 0.5, (count + 1) ** shares - 1, count * shares
        )
        return np.asarray(np.argsort(costs, kind="stable").take(ranks.astype(int), mode="clip"))

    def _nudged(self, picks: Picks, sizes: Floats) -> Ints:
        """Return counts for these sizes, rounded at random, and some a step more or less."""
        random, steps = self._random, self._steps[picks.columns]
        counts = self._counts(picks, sizes, rounding=random.uniform(0.25, 0.95, sizes.shape))
        is_nudged = random.random(sizes.shape) < np.where(counts <= _FEW_UNITS * steps, 0.1, 0.3)
        counts += steps * is_nudged * random.choice([-1, 1], sizes.shape)
        return np.asarray(counts.clip(picks.low, picks.high))

    def _counts(self, picks: Picks, sizes: Floats, rounding: Floats | float) -> Ints:
        """Return the counts for these sizes. A part of a step counts from 1 - `rounding` on."""
        steps = self._steps[picks.columns]
        wanted = (sizes * self._typical[picks.columns]).clip(picks.low, picks.high)
        whole_steps = np.floor((wanted - picks.low) / steps + rounding).astype(np.int64)
        return np.asarray(np.minimum(picks.low + whole_steps * steps, picks.high))
