"""The boxes that are still open, with the least that each may cost."""

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.search.boxes import Boxes

_MOST_BYTES = 120e6


class Queue:
    """Keeps the open boxes. One leaves only after its halves have come, so Ctrl-C loses none."""

    def __init__(self, columns: int, most_types: int) -> None:
        """Make room for boxes of so many columns, of which each uses `most_types` at most."""
        self._columns, self._width = columns, min(most_types, columns)
        corners = [(name, np.int32, (self._width,)) for name in ("columns", "low", "high")]
        self._slots = np.empty(0, [*corners, ("running_cost", float)])
        self._least_costs = np.empty(0)  # infinite in a free slot
        self._goals = np.empty(0, np.int64)

    def __len__(self) -> int:
        return int(np.count_nonzero(self._least_costs < np.inf))

    def __getitem__(self, slots: Ints) -> Boxes:
        own, rows = self._slots[slots], np.arange(len(slots))[:, np.newaxis]
        low, high = np.zeros((2, len(slots), self._columns), np.int64)
        low[rows, own["columns"]], high[rows, own["columns"]] = own["low"], own["high"]
        return Boxes(low, high, self._goals[slots], own["running_cost"])

    @property
    def least_cost(self) -> float:
        return float(self._least_costs.min(initial=np.inf))

    def least_costs(self, goals: int) -> Floats:
        least = np.full(goals, np.inf)
        np.minimum.at(least, self._goals, self._least_costs)
        return least

    def put(self, boxes: Boxes, least_costs: Floats) -> None:
        if (lacking := len(boxes) + len(self) - len(self._least_costs)) > 0:
            more = lacking + len(self._least_costs) // 4
            self._slots, self._goals, self._least_costs = (
                np.concatenate([self._slots, np.zeros(more, self._slots.dtype)]),
                np.concatenate([self._goals, np.zeros(more, np.int64)]),
                np.concatenate([self._least_costs, np.full(more, np.inf)]),
            )
        slots = np.flatnonzero(self._least_costs == np.inf)[: len(boxes)]
        # The columns that a box uses, and as many others as fill its slot.
        columns = np.argsort(boxes.high == 0, axis=1, kind="stable")[:, : self._width]
        rows = np.arange(len(boxes))[:, np.newaxis]
        self._slots["columns"][slots] = columns
        self._slots["low"][slots] = boxes.low[rows, columns]
        self._slots["high"][slots] = boxes.high[rows, columns]
        self._slots["running_cost"][slots] = boxes.running_cost
        self._goals[slots] = boxes.goal
        self._least_costs[slots] = least_costs

    def firsts(self, count: int) -> Ints:
        """Return the cheapest boxes' slots, or in a full queue the dearest, which end soonest."""
        slots = np.flatnonzero(self._least_costs < np.inf)
        is_full = len(slots) * self._slots.itemsize > _MOST_BYTES
        keys = self._least_costs[slots] * (-1 if is_full else 1)
        if len(slots) > count:
            is_among = keys <= np.partition(keys, count - 1)[count - 1]
            slots, keys = slots[is_among], keys[is_among]
        return slots[np.argsort(keys, kind="stable")[:count]]

    def remove(self, slots: Ints) -> None:
        self._least_costs[slots] = np.inf

    def keep_below(self, budgets: Floats) -> None:
        """Drop the boxes that cost no less than their goals' budgets."""
        self._least_costs[self._least_costs >= budgets[self._goals]] = np.inf
