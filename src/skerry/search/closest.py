"""The plan that comes closest to a target that none meets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from skerry.dispatch.designs import Designs
from skerry.dispatch.system import ROUNDING, System
from skerry.search.bounds.stepwise import more_is_harmless
from skerry.search.boxes import Boxes
from skerry.search.ceilings import sensible_counts
from skerry.search.exact import Search
from skerry.search.goals import Found, Goal
from skerry.search.plans.judge import plans_ending_in
from skerry.search.roots import Roots
from skerry.search.space import Space
from skerry.search.target import Target

# With an open range the least LPSP is often reached only at an absurd size.
_CLOSE_ENOUGH_IF_OPEN = 0.01


def closest(search: Search, spaces: Sequence[Space], target: Target) -> Found:
    """Return the cheapest of the plans with the least LPSP, or the best so far if time is up."""
    year_share = target.year_share
    is_open = any(choice.is_open for choice in spaces[-1].choices)
    most = sensible_counts(search.works[-1].evaluator.system)
    spaces = [space.capped(most) for space in spaces]
    slack = _CLOSE_ENOUGH_IF_OPEN if is_open else 0.0
    steadiest = _most_reliable(search, spaces, Target(1.0, year_share), slack)
    # Halfway to a total outage at most, or buying nothing would count as close.
    max_lpsp = steadiest.lpsp + slack * min(steadiest.lpsp, 1 - steadiest.lpsp)
    closed = [Space(tuple(replace(c, is_open=False) for c in one.choices)) for one in spaces]

    def cheapest(own: Target, known: Found | None) -> Found | None:
        goal = Goal(own, closed[-1].mixes, known)
        return search.aside(closed, [goal], 1.0, is_needed=True, most_effort=np.inf)[0].best

    if target.checks and (built := cheapest(Target(max_lpsp, year_share, target.checks), None)):
        return built
    return cheapest(Target(max_lpsp, year_share), steadiest) or steadiest


def _most_reliable(
    search: Search, spaces: Sequence[Space], anything: Target, slack: float
) -> Found:
    """Return a plan whose LPSP no other beats by more than the share `slack`.

    Only plans that build their last stage as early as they may are tried.
    """
    work, space = search.works[-1], spaces[-1]
    system, roots = work.evaluator.system, Roots(space, [Goal(anything, space.mixes)])
    count = work.boxes_a_round([anything])
    waiting = Boxes.between(*np.zeros((2, 0, len(space.choices)), np.int64))
    best = Found(np.zeros((len(spaces), len(space.choices)), np.int64), np.inf, np.inf)
    while (len(waiting) or roots.are_left) and not (search.is_stopped and best.lpsp < np.inf):
        if len(waiting) < count and roots.are_left:
            waiting += _with_all_that_is_harmless(system, roots.next_boxes(count))
            roots.forget(count)
        boxes, waiting = waiting[-count:], waiting[:-count]
        if not len(boxes):
            continue
        plans = plans_ending_in(spaces, boxes.high)
        _, _, lpsp, costs = search.judged(spaces, plans, [anything])
        if lpsp[row := lpsp.argmin()] < best.lpsp:
            best = Found(plans[row], float(costs[row]), float(lpsp[row]))
        if len(boxes := boxes[~boxes.is_single]):
            least_lpsp = anything.governing(work.simulate(boxes, [anything]))
            for earlier, own in zip(search.works[:-1], spaces, strict=False):
                cut = replace(boxes, low=own.cut_down(boxes.low), high=own.cut_down(boxes.high))
                figures = earlier.simulate(cut, [anything])
                least_lpsp = np.maximum(least_lpsp, anything.governing(figures))
            waiting += space.halves(boxes[least_lpsp < best.lpsp * (1 - slack) - ROUNDING])
    return best


def _with_all_that_is_harmless(system: System, boxes: Boxes) -> Boxes:
    """Return the boxes with the most of each source that never draws power, where none can hurt."""
    is_harmless = more_is_harmless(Designs(system, boxes.high, boxes.high))
    columns = [n for n, unit in enumerate(system.sources) if not unit.profile.sums_kw[1]]
    low, where = boxes.low.copy(), np.ix_(np.flatnonzero(is_harmless), np.array(columns, np.int64))
    low[where] = boxes.high[where]
    return replace(boxes, low=low)
