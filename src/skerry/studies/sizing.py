"""Finds the cheapest design."""

import time

from skerry.errors import Notes
from skerry.project.schema import Project
from skerry.search.exact import Found, Search
from skerry.search.space import Mix, Space
from skerry.studies.choices import check_costs, design_space
from skerry.studies.defaults import note_alternatives
from skerry.studies.design import evaluate, study_fields
from skerry.studies.limits import advice_if_infeasible, limit_warnings
from skerry.studies.model import Model, build_model, require_project
from skerry.studies.plausibility import check_starting_charge
from skerry.studies.progress import Progress, prepare_kernel, silent
from skerry.studies.results import CountRange, SearchSummary, SizeResult


def size(project: Project, *, progress: Progress | None = None) -> SizeResult:
    """Find the cheapest design that meets the project's target, and the cheapest of each mix.

    If none does, the result's status is "infeasible". `progress` is called with a line of text
    as the work goes on. Raises InputError with every problem found in the project's data.
    """
    require_project(project)
    report, notes = progress or silent, Notes()
    check_costs(project, notes)
    report("Reading the data")
    model = build_model(project, notes)
    space = design_space(model, notes)
    note_alternatives(project, notes)
    prepare_kernel(report)

    search = Search(model.system, lambda count: report(f"Searching: {count:,} simulations"))
    started = time.perf_counter()
    found = {mix: search.cheapest(space, [mix], project.target.max_lpsp) for mix in space.mixes}
    ranked = sorted(filter(None, found.values()), key=lambda one: (one.cost, one.lpsp))
    summary = _summary(model, space, found, search.simulated, time.perf_counter() - started)

    by_mix = tuple(evaluate(model, one.counts) for one in ranked)
    closest, advice = None, []
    if ranked:
        notes.warnings += limit_warnings(model, space, search, ranked[0])
        check_starting_charge(by_mix[0], notes)
    else:
        closest = evaluate(model, search.closest(space).counts)
        advice = advice_if_infeasible(model, space, search)
        notes.warnings += advice
    return SizeResult(
        status="optimal" if ranked else "infeasible",
        objective=project.economics.objective,
        best=by_mix[0] if ranked else None,
        closest=closest,
        by_mix=by_mix,
        advice=tuple(advice),
        search=summary,
        **study_fields(model, notes),
    )


def _summary(
    model: Model, space: Space, found: dict[Mix, Found | None], simulated: int, seconds: float
) -> SearchSummary:
    costs = [one.cost for one in found.values() if one]
    covered = space.within(max(costs)) if costs else space
    ranges = {
        part.name: CountRange(choice.least, choice.most, choice.step)
        for part, choice in zip(model.parts, covered.choices, strict=True)
    }
    infeasible_mixes = tuple(mix for mix, one in found.items() if mix and one is None)
    return SearchSummary(covered.designs, simulated, seconds, ranges, infeasible_mixes)
