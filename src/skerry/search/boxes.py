"""Boxes of designs: a lowest and a highest count for every part."""

from dataclasses import dataclass, replace

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Boxes:
    low: Ints  # by box and part
    high: Ints
    goal: Ints  # which of a search's goals each is for
    running_cost: Floats  # the least that any of its designs costs to run, as far as is known

    @classmethod
    def between(cls, low: Ints, high: Ints, goal: int = 0) -> "Boxes":
        return cls(low, high, np.full(len(low), goal), np.zeros(len(low)))

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, rows: Flags | Ints | slice) -> "Boxes":
        return Boxes(self.low[rows], self.high[rows], self.goal[rows], self.running_cost[rows])

    def __add__(self, other: "Boxes") -> "Boxes":
        if not (len(self) and len(other)):
            return self if len(self) else other
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Boxes(*map(np.concatenate, pairs))

    @property
    def is_single(self) -> Flags:
        return np.asarray((self.low == self.high).all(axis=1))

    @property
    def high_corners(self) -> "Boxes":
        return replace(self, low=self.high)

    def within(self, least: Ints, most: Ints, steps: Ints) -> "Boxes":
        """Return the parts of the boxes that lie within these limits on each column."""
        low, high = narrowed(self.low, self.high, least, most, steps)
        return replace(self, low=low, high=high)[np.asarray((low <= high).all(axis=1))]

    def for_goal(self, goal: int) -> "Boxes":
        return replace(self, goal=np.full(len(self), goal))

    def with_columns(self, columns: Ints | slice) -> "Boxes":
        """Return the same boxes with these columns alone."""
        return replace(self, low=self.low[:, columns], high=self.high[:, columns])

    def centres(self, steps: Ints) -> "Boxes":
        middle = self.low + (self.high - self.low + steps) // (2 * steps) * steps
        return replace(self, low=middle, high=middle)

    def affordable(self, spare: Floats, unit_costs: Floats, steps: Ints) -> "Boxes":
        """Cut down to the counts that cost less than `spare` more than the lowest corner."""
        has_spare = spare > 0
        boxes, spare = (self, spare) if has_spare.all() else (self[has_spare], spare[has_spare])
        with np.errstate(divide="ignore", over="ignore"):
            affordable_steps = np.floor(spare[:, np.newaxis] / (unit_costs * steps))
        high = np.minimum(boxes.high, boxes.low + affordable_steps * steps)
        return Boxes(boxes.low, high.astype(np.int64), boxes.goal, boxes.running_cost)

    def halves(self, unit_costs: Floats, steps: Ints, least_shares: Floats) -> "Boxes":
        """Cut each box in two, across the part whose range leaves most cost in doubt."""
        costs = self.high * unit_costs
        cost_shares = costs / np.maximum(costs.sum(axis=1, keepdims=True), 1e-300)
        widths = (self.high - self.low) / np.maximum(self.high, 1)
        column = (widths * np.maximum(cost_shares, least_shares)).argmax(axis=1)
        cut = np.arange(len(self)), column
        low, high, step = self.low[cut], self.high[cut], steps[column]
        # The geometric mean crosses an open range in few cuts, and is the middle of a narrow one.
        middle = np.sqrt(low * high.astype(float))
        last_lower = low + ((middle - low) // step).astype(np.int64) * step
        last_lower = np.clip(last_lower, low, high - step)
        lower_high, upper_low = self.high.copy(), self.low.copy()
        lower_high[cut], upper_low[cut] = last_lower, last_lower + step
        rest = self.goal, self.running_cost
        return Boxes(self.low, lower_high, *rest) + Boxes(upper_low, self.high, *rest)


def narrowed(low: Ints, high: Ints, least: Ints, most: Ints, steps: Ints) -> tuple[Ints, Ints]:
    """Return ranges of counts cut down to some limits, by whole steps. A range may be empty."""
    raised = low - np.minimum(low - least, 0) // steps * steps
    return raised, high + np.minimum(most - high, 0) // steps * steps
