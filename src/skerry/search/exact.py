"""Branch and bound over boxes of designs.

One simulation bounds the LPSP of a whole box from below, and its lowest corner bounds its cost.
A box goes when either bound rules it out, and is otherwise cut in two. No design is passed over
on any other ground, so what remains is the optimum.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.dispatch.run import least_unmet_kwh
from skerry.dispatch.system import System
from skerry.search.boxes import Boxes
from skerry.search.ceilings import sensible_counts
from skerry.search.space import Mix, Space

LPSP_ROUNDING = 1e-12  # a design this far past the target still meets it

_COST_ROUNDING = 1e-12  # designs this close in cost are ties
_BOXES_A_ROUND = 8192
_TRIALS_A_ROUND = 64

# With an open range the least LPSP is often reached only at an absurd size.
_CLOSE_ENOUGH_IF_OPEN = 0.01


@dataclass(frozen=True, eq=False)
class Found:
    counts: Ints
    cost: float
    lpsp: float  # of the worst year


class Search:
    """Searches spaces of designs for one system, and counts the simulations that it takes."""

    def __init__(self, system: System, on_progress: Callable[[int], None] | None = None) -> None:
        self.system = system
        self.simulated = 0
        self._on_progress = on_progress

    def cheapest(
        self, space: Space, mixes: list[Mix], max_lpsp: float, known: Found | None = None
    ) -> Found | None:
        """The cheapest design of these mixes that meets the target in every year.

        `known` is one that does, and is returned unless another costs less.
        """
        best = self._cheapest_in(space, space.boxes(mixes), max_lpsp, known)
        if best is None:
            return None
        affordable = space.within(best.cost)
        if any(a.most > b.most for a, b in zip(affordable.choices, space.choices, strict=True)):
            return self._cheapest_in(affordable, affordable.boxes(mixes), max_lpsp, best)
        return best

    def closest(self, space: Space) -> Found:
        """The cheapest of the designs with the least LPSP."""
        is_open = any(choice.is_open for choice in space.choices)
        space = space.capped(sensible_counts(self.system))
        slack = _CLOSE_ENOUGH_IF_OPEN if is_open else 0.0
        steadiest = self._most_reliable(space, slack)
        # Halfway to a total outage at most, or buying nothing would count as close.
        max_lpsp = steadiest.lpsp + slack * min(steadiest.lpsp, 1 - steadiest.lpsp)
        return self._cheapest_in(space, space.boxes(space.mixes), max_lpsp, steadiest) or steadiest

    def _cheapest_in(
        self, space: Space, waiting: Boxes, max_lpsp: float, best: Found | None
    ) -> Found | None:
        trials = waiting[:0]
        while True:
            if best is not None:
                budget = best.cost * (1 - _COST_ROUNDING)
                waiting = waiting.cheaper_than(budget, space.unit_costs, space.steps)
                trials = trials[space.cost(trials.high) < budget]
            if not len(waiting):
                return best
            waiting = waiting[np.argsort(space.cost(waiting.low), kind="stable")]
            boxes, waiting = trials + waiting[:_BOXES_A_ROUND], waiting[_BOXES_A_ROUND:]
            lpsp = self._least_lpsp(boxes)
            single = boxes.is_single
            best = _cheapest_of(space, boxes.low[single], lpsp[single], max_lpsp, best)

            hopeful = boxes[~single & (lpsp <= max_lpsp + LPSP_ROUNDING)]
            waiting += space.halves(hopeful)
            # Their highest corners are the likeliest designs to lower the budget.
            by_cost = np.argsort(space.cost(hopeful.high), kind="stable")
            trials = hopeful[by_cost[:_TRIALS_A_ROUND]].high_corners

    def _most_reliable(self, space: Space, slack: float) -> Found:
        """A design whose LPSP no other beats by more than the share `slack`."""
        waiting = space.boxes(space.mixes)
        # More of a source that never draws power cannot hurt, so only its most is tried.
        harmless = np.flatnonzero((self.system.output_kw >= 0).all(axis=0))
        waiting.low[:, harmless] = waiting.high[:, harmless]
        best = Found(waiting.high[0], np.inf, np.inf)
        while len(waiting):
            boxes, waiting = waiting[:_BOXES_A_ROUND], waiting[_BOXES_A_ROUND:]
            lpsp = self._least_lpsp(boxes.high_corners)
            if lpsp.min() < best.lpsp:
                best = replace(best, counts=boxes.high[lpsp.argmin()], lpsp=float(lpsp.min()))
            boxes = boxes[~boxes.is_single]
            hopeful = boxes[self._least_lpsp(boxes) < best.lpsp * (1 - slack) - LPSP_ROUNDING]
            waiting += space.halves(hopeful)
        return replace(best, cost=float(space.cost(best.counts)))

    def _least_lpsp(self, boxes: Boxes) -> Floats:
        """For each box, a worst-year LPSP that none of its designs goes below."""
        unmet_kwh = least_unmet_kwh(self.system, boxes.low, boxes.high)
        self.simulated += len(boxes)
        if self._on_progress:
            self._on_progress(self.simulated)
        return np.asarray(self.system.lpsp_by_year(unmet_kwh).max(axis=1))


def _cheapest_of(
    space: Space, counts: Ints, lpsp: Floats, max_lpsp: float, best: Found | None
) -> Found | None:
    """The cheapest of `best` and of those simulated designs that meet the target."""
    rows = np.flatnonzero(lpsp <= max_lpsp + LPSP_ROUNDING)
    if not len(rows):
        return best
    costs = space.cost(counts)
    row = rows[np.lexsort((lpsp[rows], costs[rows]))[0]]
    found = Found(counts[row], float(costs[row]), float(lpsp[row]))
    return found if best is None or (found.cost, found.lpsp) < (best.cost, best.lpsp) else best
