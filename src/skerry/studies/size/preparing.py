"""A project that is ready to be searched."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Ints
from skerry.common.errors import Notes, refusal
from skerry.model.alternatives import note_alternatives
from skerry.model.build import Model, build_model
from skerry.model.choices import check_costs, design_spaces
from skerry.model.hybrid import keys_set_to_best
from skerry.model.options import check_number_of_parts
from skerry.model.outputs import Outputs
from skerry.project.schema import Project
from skerry.results.studies import Point
from skerry.search.exact import Search, Standing
from skerry.search.goals import Answer, Found
from skerry.search.space import Mix, Space
from skerry.search.work import Tally
from skerry.studies.progress import Progress, prepare_kernel, searching
from skerry.studies.simulate.bill import counts_in_words
from skerry.studies.size.any_settings import least_cost_of_any_settings
from skerry.studies.size.points import Briefs
from skerry.studies.tuning import tuned_with_counts

_TUNING_SHARE, _BOUNDING_SHARE = 0.5, 0.15  # of the time limit, at most


class CheckedModel(NamedTuple):
    """A project whose data has been read, and in which nothing stands in the way of a search."""

    project: Project
    model: Model
    spaces: list[Space]  # by stage


class Tuning(NamedTuple):
    """What has been found out before the search, where a hybrid setting is "best"."""

    plan: Ints | None = None  # a good one, under the settings that were found
    least_cost: float | None = None  # of any plan, under any settings
    seconds: float = 0.0


@dataclass(frozen=True, eq=False)
class Sizing:
    """What all the questions about one project share."""

    model: Model
    spaces: list[Space]  # by stage
    search: Search
    briefs: Briefs
    tuning: Tuning

    @property
    def space(self) -> Space:
        """The counts that the last stage may have, which are those that a result shows."""
        return self.spaces[-1]

    @property
    def mixes(self) -> list[Mix]:
        return self.space.mixes

    @property
    def cost_offset(self) -> float:
        """By how much the search's cost of any plan is above its true cost."""
        return self.model.evaluators[0].cost_offset


def prepared_sizing(
    project: Project,
    notes: Notes,
    report: Progress,
    time_limit_s: float | None,
    outputs: Outputs | None = None,
    on_design: Callable[[Point], None] | None = None,
) -> Sizing:
    """Check the project, read its data and load the kernel, and then start the time limit."""
    check_time_limit(time_limit_s)
    report("Reading the data")
    return sizing_of(checked_model(project, notes, outputs), notes, report, time_limit_s, on_design)


def checked_model(project: Project, notes: Notes, outputs: Outputs | None = None) -> CheckedModel:
    """Read a project's data, and make every check that comes before a search."""
    check_number_of_parts(project)
    check_costs(project, notes)
    model = build_model(project, notes, outputs)
    spaces = design_spaces(model, notes)
    note_alternatives(project, notes)
    return CheckedModel(project, model, spaces)


def sizing_of(
    checked: CheckedModel,
    notes: Notes,
    report: Progress,
    time_limit_s: float | None,
    on_design: Callable[[Point], None] | None = None,
) -> Sizing:
    """Load the kernel, find any "best" settings, and then start the search's time limit."""
    project, model, spaces = checked
    prepare_kernel(model.system, report)
    limit_s, tally, tuning = time_limit_s or project.search.time_limit_s, Tally(), Tuning()
    if keys_set_to_best(project):
        model, tuning = _tuned(model, tally, limit_s, report, notes)
        spaces = design_spaces(model, Notes())
    briefs = Briefs(model)
    announcer = _Announcer(briefs, tuning, report, on_design)
    left_s = max(limit_s - tuning.seconds, (1 - _TUNING_SHARE - _BOUNDING_SHARE) * limit_s)
    search = Search(model.evaluators, left_s, announcer.announce, project.search.gap, tally)
    return Sizing(model, spaces, search, briefs, tuning)


def _tuned(
    model: Model, tally: Tally, limit_s: float, report: Progress, notes: Notes
) -> tuple[Model, Tuning]:
    """Return the model with good settings in place of "best", a plan for it, and a lower bound."""
    started = time.monotonic()
    tuned, counts = tuned_with_counts(
        model, tally, started + _TUNING_SHARE * limit_s, report, notes
    )
    least_cost = 0.0
    try:
        least_cost = least_cost_of_any_settings(model, tally, _BOUNDING_SHARE * limit_s)
    except KeyboardInterrupt:
        tally.was_interrupted = True
    # A bound that ran out of time is lower, but still true. The main search has its own limit.
    tally.ran_out_of_time = False
    plan = None if counts is None or len(model.stages) > 1 else counts[np.newaxis]
    return tuned, Tuning(plan, least_cost, time.monotonic() - started)


class _Announcer:
    """Tells the caller how the search stands, and hands out each better design as it is found."""

    def __init__(
        self,
        briefs: Briefs,
        tuning: Tuning,
        report: Progress,
        on_design: Callable[[Point], None] | None,
    ) -> None:
        self._briefs, self._report, self._on_design = briefs, report, on_design
        self._least_cost = math.inf  # under the settings that the search does not try
        if tuning.least_cost is not None:
            self._least_cost = tuning.least_cost - briefs.model.evaluators[0].cost_offset
        self._best: Found | None = None
        self._words, self._is_proven = "", False

    def announce(self, now: Standing) -> None:
        now = now._replace(open_cost=min(now.open_cost, self._least_cost))
        model, is_proven = self._briefs.model, now.gap == 0
        if now.best and (now.best is not self._best or is_proven > self._is_proven):
            self._best, self._is_proven = now.best, is_proven
            self._words = counts_in_words(model, now.best.counts)
            if self._on_design:
                (point,) = self._briefs.of([Answer(now.best, math.inf if is_proven else 0.0)])
                assert point is not None
                self._on_design(point)
        self._report(searching(now, model.project.economics.currency, self._words))


def check_time_limit(time_limit_s: float | None) -> None:
    """Refuse a time limit that is not above 0."""
    if time_limit_s is not None and not time_limit_s > 0:
        raise refusal("--time-limit", "", "this is no time to search for", "Give seconds, above 0")
