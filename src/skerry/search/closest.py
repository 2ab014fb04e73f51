"""The plan that comes closest to a target that none meets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from skerry.dispatch.system import ROUNDING
from skerry.search.ceilings import sensible_counts
from skerry.search.exact import Search
from skerry.search.goals import Found
from skerry.search.plans.judge import plans_ending_in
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
    if target.checks and (
        built := search.cheapest(closed, Target(max_lpsp, year_share, target.checks)).best
    ):
        return built
    return search.cheapest(closed, Target(max_lpsp, year_share), steadiest).best or steadiest


def _most_reliable(
    search: Search, spaces: Sequence[Space], anything: Target, slack: float
) -> Found:
    """Return a plan whose LPSP no other beats by more than the share `slack`.

    Only plans that build their last stage as early as they may are tried.
    """
    work, space = search.works[-1], spaces[-1]
    system, waiting = work.evaluator.system, space.boxes(space.mixes)
    # Without switches, more of a source that never draws power cannot hurt.
    harmless = np.ix_(~system.has_controls(waiting.high), (system.output_kw >= 0).all(axis=0))
    waiting.low[harmless] = waiting.high[harmless]

    best = Found(plans_ending_in(spaces, waiting.high[:1])[0], np.inf, np.inf)
    while len(waiting) and not (search.is_stopped and best.lpsp < np.inf):
        boxes, waiting = waiting[: work.boxes_a_round], waiting[work.boxes_a_round :]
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
