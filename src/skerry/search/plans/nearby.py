"""Plans that are like a given one, for a local search. It rules nothing out."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.search.space import Space

_LONG_STEP = 0.08  # of a part's count
_MOST_OTHER_TYPES = 12  # of one place: the cheapest at the plan's size
_FACTORS = (1, 1.15, 1.3, 1.6, 2, 3, 5)  # on the counts, for ever larger plans


def nearby_plans(plan: Ints, steps: Ints) -> Ints:
    """Return plans with the same types, none of which shrinks. Some may pass a limit on counts."""
    nearby = []
    for change in _changes(plan[-1], steps):
        for first, end in combinations(range(len(plan) + 1), 2):
            if end - first == 1 or first == 0 or end == len(plan):
                nearby.append(_changed(plan, slice(first, end), change))
    plans = np.array(nearby, np.int64).reshape(-1, *plan.shape)
    return np.unique(plans[(plans >= 0).all(axis=(1, 2))], axis=0)


def retyped_plans(plan: Ints, spaces: Sequence[Space], typical: Floats) -> Ints:
    """Return the plan with another type in one place, of about the same size in every stage.

    A size is a count over the `typical` count of its column.
    """
    space, retyped = spaces[-1], []
    for picks in space.picks.values():
        columns = np.unique(picks.columns[picks.low > 0])
        sizes = (plan[:, columns] / typical[columns]).sum(axis=1)
        costs = space.cost_of(columns, np.ceil(sizes[-1] * typical[columns]).astype(np.int64))
        for column in columns[np.argsort(costs, kind="stable")[:_MOST_OTHER_TYPES]].tolist():
            for rounded in (np.floor, np.ceil):
                other = plan.copy()
                other[:, columns] = 0
                for stage, choice in enumerate(one.choices[column] for one in spaces):
                    first = choice.least or choice.step
                    steps = rounded((sizes[stage] * typical[column] - first) / choice.step)
                    count = min(first + choice.step * max(int(steps), 0), choice.most)
                    other[stage, column] = count if sizes[stage] else 0
                retyped.append(other)
    return np.array(retyped, np.int64).reshape(-1, *plan.shape)


def larger_plans(plan: Ints, spaces: Sequence[Space]) -> Ints:
    """Return the plan with ever more of its parts, which may meet a harder target.

    In half of them only the sources and the batteries grow, and in the others all parts do.
    """
    steps = spaces[-1].steps
    gives_energy = [one.is_source or one.kind == "battery" for one in spaces[-1].choices]
    extra = np.concatenate(
        [np.multiply.outer(np.array(_FACTORS) - 1, own) for own in (plan * gives_energy, plan)]
    )
    plans = plan + np.ceil(extra / steps).astype(np.int64) * steps
    return np.stack([space.cut_down(plans[:, n]) for n, space in enumerate(spaces)], axis=1)


def _changes(counts: Ints, steps: Ints) -> Iterator[Ints]:
    """Yield more and less of each part, and more of one part for less of another."""
    short = np.diag(steps)[counts > 0]
    long = np.diag(np.ceil(_LONG_STEP * counts / steps).astype(np.int64) * steps)[counts > 0]
    for moves in (short, long):
        yield from moves
        yield from -moves
        for one, other in combinations(moves, 2):
            yield one - other
            yield other - one


def _changed(plan: Ints, stages: slice, change: Ints) -> Ints:
    """Change these stages. Earlier ones give way if they now have more, and later ones if less."""
    changed = plan.copy()
    changed[stages] += change
    changed[: stages.start] = np.minimum(changed[: stages.start], changed[stages.start])
    changed[stages.stop :] = np.maximum(changed[stages.stop :], changed[stages.stop - 1])
    return changed
