"""Simulates and screens boxes for a search, and counts the effort.

Effort is a rough count of nanoseconds, from the sizes of the work alone. The search shares its time
by it, and not by the clock, so it takes the same path on a slow machine and with any threads.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.dispatch.blocks import equal_rows, in_threads
from skerry.dispatch.kernel.block import LANES
from skerry.search.bounds.cuts import Cuts
from skerry.search.boxes import Boxes
from skerry.search.evaluator import Evaluator
from skerry.search.target import Figures, Target, judged

_BOXES_A_ROUND = 8192  # for a year of hours; fewer for more, so that a round takes under a second
_SCREENED_AT_ONCE = 8192
_QUICK_STEP, _LIMITED_STEP, _FULL_STEP, _PRICED_STEP = 0.25, 1.0, 4.0, 25.0
_POOLED_STEP = 20.0
_HANDLING, _SCREENING = 2000.0, 3000.0  # a box
_FEW_RUNS = 6  # of a box: in its hardest case, and in a few spans
_LEARNING = 1.2e8  # for the cuts of one round


@dataclass
class Tally:
    """What all the searches of one study have done so far."""

    simulated: int = 0
    effort: float = 0.0
    was_interrupted: bool = False
    ran_out_of_time: bool = False  # some search had to leave a question open for lack of it


class Work:
    """Runs the boxes of one stage, and adds the effort to the study's tally."""

    def __init__(self, evaluator: Evaluator, tally: Tally) -> None:
        self.evaluator, self.tally = evaluator, tally
        self._steps = len(evaluator.system.load_kw)
        self._runs = 1 + (evaluator.surplus_case is not None)
        spans = len(evaluator.spans) if evaluator.has_running_cost else 0
        if evaluator.bounds_each_year:
            self._runs += len(evaluator.spans)
        self.screening_effort = _HANDLING + _SCREENING * max(spans / _FEW_RUNS, 1)  # for a box
        self._learning_runs = min(1 + spans * (not evaluator.life.is_steady), _FEW_RUNS)

    @property
    def effort(self) -> float:
        return self.tally.effort

    @property
    def boxes_a_round(self) -> int:
        steps = self._steps * self._runs * (8 if self.evaluator.system.is_pooled else 1)
        return math.ceil(_BOXES_A_ROUND * min(1, max(8784 / steps, 1 / 32)))

    @property
    def screened_a_round(self) -> int:
        return 2 * _BOXES_A_ROUND

    @cached_property
    def cuts(self) -> Cuts:
        return Cuts(self.evaluator)

    def run_effort(self, targets: Sequence[Target]) -> float:
        """Return the effort of taking one design through the weather once."""
        quick = _LIMITED_STEP if self.evaluator.system.stages.battery_limits else _QUICK_STEP
        step = _FULL_STEP if self.evaluator.needs_totals(targets) else quick
        step = _POOLED_STEP if self.evaluator.system.is_pooled else step
        return step * self._steps

    def hardest_effort(self, targets: Sequence[Target]) -> float:
        """Return the effort of one box in the hardest case alone."""
        return _HANDLING + self.run_effort(targets)

    def box_effort(self, targets: Sequence[Target]) -> float:
        return _HANDLING + self.run_effort(targets) * self._runs

    def short_box_effort(self, targets: Sequence[Target]) -> float:
        """Return `box_effort`, but count only a few of the spans of years.

        The local search's allowance goes by this, so that it does not grow with the years.
        """
        return _HANDLING + self.run_effort(targets) * min(self._runs, _FEW_RUNS)

    def life_effort(self, plans: Ints, targets: Sequence[Target]) -> float:
        """Return the effort of simulating each year of the stages that these plans have."""
        life = self.evaluator.life
        if life.is_steady or not len(plans):
            return 0.0
        blocks = 0
        for stage in range(plans.shape[1]):
            # Plans that are the same up to a stage are run once in it.
            designs = np.unique(plans[:, : stage + 1], axis=0)[:, -1]
            sizes = [len(rows) for rows in self.alike(designs)]
            numbers = life.systems.numbers[life.stages[stage]]
            for years in np.unique(numbers, return_counts=True)[1].tolist():
                blocks += sum(math.ceil(size * years / LANES) for size in sizes)
        return blocks * LANES * self.hardest_effort(targets)

    def round_effort(self, targets: Sequence[Target]) -> float:
        return self.boxes_a_round * self.box_effort(targets)

    def is_screening_quicker(self, targets: Sequence[Target]) -> bool:
        return self.evaluator.system.has_cuts and self.box_effort(targets) > self.screening_effort

    def alike(self, designs: Ints) -> list[Ints]:
        """Return the rows of each set of designs that may share blocks."""
        system = self.evaluator.system
        return equal_rows(
            np.column_stack([system.block_keys(designs), system.has_controls(designs)])
        )

    def simulate(self, boxes: Boxes, targets: Sequence[Target]) -> Figures:
        """Return the evaluator's figures for these boxes."""
        figures = self.evaluator.figures(boxes, targets)
        self.tally.simulated += len(boxes)
        self.tally.effort += self._lanes(boxes) * self.box_effort(targets)
        if len(self.evaluator.life.stages) == 1 and not self.evaluator.life.is_steady:
            lived = boxes.is_single & judged(figures, boxes.goal, targets)[0]
            self.tally.effort += self.life_effort(boxes.low[lived, np.newaxis], targets)
        return figures

    def simulate_hardest(self, boxes: Boxes, targets: Sequence[Target]) -> Figures:
        """Return the figures of these boxes in the stage's hardest cases alone."""
        self.tally.simulated += len(boxes)
        self.tally.effort += self._lanes(boxes) * self.hardest_effort(targets)
        return self.evaluator.hardest_figures(boxes, targets)[0]

    def _lanes(self, boxes: Boxes) -> int:
        """Return the lanes that these boxes take, with those that stay empty in their blocks."""
        return sum(LANES * math.ceil(len(rows) / LANES) for rows in self.alike(boxes.high))

    def screen(self, boxes: Boxes, targets: Sequence[Target]) -> tuple[Flags, Floats]:
        """Tell by the cuts alone whether each box may meet its goal, and its least running cost."""
        cuts, may_meet, running_cost = self.cuts, np.zeros(len(boxes), bool), np.zeros(len(boxes))

        def screen_part(rows: slice) -> None:
            figures = cuts.figures(boxes[rows], targets)
            may_meet[rows] = judged(figures, boxes.goal[rows], targets)[0]
            running_cost[rows] = figures.running_cost

        parts = (
            slice(row, row + _SCREENED_AT_ONCE) for row in range(0, len(boxes), _SCREENED_AT_ONCE)
        )
        in_threads(partial(screen_part, rows) for rows in parts)
        self.tally.effort += (len(boxes) + 10 * LANES) * self.screening_effort
        return may_meet, running_cost

    def learn(self, designs: Ints, most: int = 16) -> None:
        """Add cuts at some of these designs, spread through the rows."""
        each = _PRICED_STEP * self._steps * self._learning_runs + 40 * _SCREENING
        count = min(max(round(_LEARNING / each), 2), most, len(designs))
        self.cuts.add(designs[np.linspace(0, len(designs) - 1, count).astype(int)])
        self.tally.effort += count * each
