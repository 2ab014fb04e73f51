"""When boxes are simulated, and when the cuts alone bound them."""

import numpy as np

from skerry.common.arrays import Flags, Ints
from skerry.search.work import ROUND_EFFORT

_LEAST_WORTHWHILE_SHARE = 0.15  # of boxes, for which the simulation told much more than the cuts
_SCREENINGS_SPARED = 30  # by each such box, roughly
_LONGEST = 30  # times the effort of the last simulations
_MOST_GROWTH = 8  # of the queue in a rest, since a later simulation has to catch up with it


class Rests:
    """Pauses simulating a class of boxes while that rules out few, and doubles each pause."""

    def __init__(self, classes: int, cost_ratio: float, effort: float, queued: int) -> None:
        """Start with a rest, since the cuts have to be learnt before they can be judged.

        `cost_ratio` is the effort of simulating a box, over that of screening it.
        """
        self._worthwhile_share = max(_LEAST_WORTHWHILE_SHARE, cost_ratio / _SCREENINGS_SPARED)
        self._lengths = np.full(classes, 2.0)
        self._end_efforts = effort + self._lengths * ROUND_EFFORT
        self._end_sizes = np.full(classes, _MOST_GROWTH * queued)

    def are_over(self, effort: float, queued: int) -> Flags:
        """Tell, by class, whether its boxes are to be simulated again."""
        return np.asarray((effort >= self._end_efforts) | (queued >= self._end_sizes))

    def note(
        self, classes: Ints, has_paid: Flags, spent: float, effort: float, queued: int
    ) -> None:
        """Judge simulations that have `spent` this much, and brought the total to `effort`."""
        for one in np.unique(classes):
            is_idle = has_paid[classes == one].mean() < self._worthwhile_share
            self._lengths[one] = min(2 * self._lengths[one] + 2, _LONGEST) * is_idle
            self._end_efforts[one] = effort + self._lengths[one] * spent
            self._end_sizes[one] = _MOST_GROWTH * queued
