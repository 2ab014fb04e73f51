"""A project that is ready to be searched."""

from dataclasses import dataclass, replace

from skerry.common.errors import Notes, refusal
from skerry.model.build import Model, build_model
from skerry.model.choices import check_costs, design_spaces
from skerry.model.defaults import note_alternatives
from skerry.model.outputs import Outputs
from skerry.project.schema import Project
from skerry.search.exact import Search
from skerry.search.space import Mix, Space
from skerry.studies.progress import Progress, prepare_kernel, searching


@dataclass(frozen=True, eq=False)
class Sizing:
    """What all the questions about one project share."""

    model: Model
    spaces: list[Space]  # by stage
    search: Search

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
) -> Sizing:
    """Check the project, read its data and load the kernel, and then start the time limit."""
    check_time_limit(time_limit_s)
    check_costs(project, notes)
    report("Reading the data")
    model = build_model(project, notes, outputs)
    spaces = design_spaces(model, notes)
    note_alternatives(project, notes)
    costing = replace(model.evaluators[-1], counts_running_cost=True)
    prepare_kernel(model.system, report, with_totals=costing.needs_totals([model.target]))
    limit_s = time_limit_s or project.search.time_limit_s
    currency = project.economics.currency
    search = Search(model.evaluators, limit_s, lambda now: report(searching(now, currency)))
    return Sizing(model, spaces, search)


def check_time_limit(time_limit_s: float | None) -> None:
    """Refuse a time limit that is not above 0."""
    if time_limit_s is not None and not time_limit_s > 0:
        raise refusal("--time-limit", "", "this is no time to search for", "Give seconds, above 0")
