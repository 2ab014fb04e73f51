"""From a project's counts and prices to the space that the search goes through."""

from skerry.economics import present_cost
from skerry.errors import Notes, quoted
from skerry.project.parts import Count, Inverter, Part, Source
from skerry.project.schema import Project, location_of, origin_of, parts_of
from skerry.search.ceilings import count_ceilings
from skerry.search.space import Choice, Space
from skerry.studies.model import Model, finance_of, pricing_of


def unit_cost(project: Project, part: Part) -> float:
    """What one more unit adds to the objective."""
    if project.economics.objective == "capital":
        return pricing_of(part).capital_cost
    return present_cost(pricing_of(part), finance_of(project))


def check_costs(project: Project, notes: Notes) -> None:
    """The search needs each further unit to cost something, or else a limit."""
    origin = origin_of(project)
    for part in parts_of(project):
        at, cost = location_of(project, part), unit_cost(project, part)
        if cost < 0:
            fault = "its salvage is worth more than it costs, so more is always cheaper"
            remedy = "Set salvage = false, or an escalation_rate below the discount_rate"
            notes.problems.append(origin.problem(at, fault, remedy))
        elif cost == 0 and _has_open_range(part):
            fault = "it costs nothing, so nothing limits its count"
            remedy = "Give it a price, or a count with a max"
            notes.problems.append(origin.problem((*at, "price"), fault, remedy))


def design_space(model: Model, notes: Notes) -> Space:
    choices = []
    for part, ceiling in zip(model.parts, count_ceilings(model.system), strict=True):
        count = part.count or Count()
        cost = unit_cost(model.project, part)
        least = count.min
        if isinstance(part, Inverter) and part.count is None:
            least = ceiling
            notes.assume(inverter_assumption(model, part, ceiling))
        is_open = _has_open_range(part)
        choice = Choice(
            part.kind, isinstance(part, Source), cost, least, least, count.step, is_open
        )
        choices.append(choice.up_to(ceiling + count.step - 1 if count.max is None else count.max))
    return Space(tuple(choices))


def inverter_assumption(model: Model, inverter: Inverter, count: int) -> str:
    return (
        f"The count of {quoted(inverter.name)} is {count:,}: the fewest that carry the peak load "
        f"of {model.system.load_kw.max():,.4g} kW, which is a mean over "
        f"{model.system.step_hours * 60:g} minutes. Starting surges need more."
    )


def _has_open_range(part: Part) -> bool:
    # An inverter's ceiling carries the peak load, so the search has no cause to pass it.
    return not isinstance(part, Inverter) and (part.count is None or part.count.max is None)
