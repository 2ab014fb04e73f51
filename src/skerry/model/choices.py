"""From a project's counts and prices to the space that the search goes through."""

import math
from dataclasses import replace

from skerry.common.errors import Notes, listed
from skerry.model.build import Model
from skerry.model.kinds import KINDS
from skerry.model.options import Option
from skerry.model.pricing import account_of, keeping_cost, stage_years, unit_cost
from skerry.project.parts.part import Count, Part
from skerry.project.schema import Project, location_of, origin_of, parts_of
from skerry.search.ceilings import count_ceilings
from skerry.search.space import Choice, Space, Stock

# A stage's cost is the difference of two costs, so it may round to this share of a price below 0.
_ROUNDING = 1e-12


def check_costs(project: Project, notes: Notes) -> None:
    """Note a problem unless each further unit, and each further hour of use, costs something."""
    origin, terms = origin_of(project), project.economics
    for part in parts_of(project):
        at, account = location_of(project, part), account_of(project, part)
        costs = [unit_cost(project, part, terms.objective, one) for one in stage_years(project)]
        may_gain_by_wear = terms.objective == "npc" and terms.escalation_rate > terms.discount_rate
        if account.lifespan.wears and may_gain_by_wear:
            fault = "prices rise faster than they are discounted, so wearing it out could pay"
            remedy = "Set an escalation_rate of at most the discount_rate"
            notes.problems.append(origin.problem(at, fault, remedy))
        elif min(costs) < -_ROUNDING * account.prices.replacement_price:
            fault = "its salvage is worth more than it costs, so more is always cheaper"
            remedy = "Set salvage = false, or an escalation_rate below the discount_rate"
            if account.prices.replacement_price > account.prices.price:
                remedy = "Set salvage = false, or lower replacement_price, at which it is valued"
            notes.problems.append(origin.problem(at, fault, remedy))
        elif max(costs) <= 0 and _has_open_range(part) and not KINDS[part.kind].is_limited_if_free:
            fault = "it costs nothing, so nothing limits its count"
            remedy = "Give it a price, or a count with a max"
            notes.problems.append(origin.problem((*at, "price"), fault, remedy))


def design_spaces(model: Model, notes: Notes, objective: str | None = None) -> list[Space]:
    """Return the counts that each stage may have, and their costs.

    Only the last stage adds its assumptions to `notes`, so that each of them is shown once.
    """
    objective, spaces = objective or model.project.economics.objective, list[Space]()
    lengths: dict[str, set[int]] = {}  # of each part's strings or sets
    for option in model.options:
        lengths.setdefault(option.part.name, set()).add(option.multiple)
    for stage in reversed(range(len(model.stages))):
        choices, own_notes = [], Notes() if spaces else notes
        ceilings = count_ceilings(model.stages[stage].system)
        years = model.stages[stage].years
        costs = {
            part.name: max(unit_cost(model.project, part, objective, years), 0.0)
            for part in parts_of(model.project)
        }
        stocks = _stocks(model.project, objective, is_last_stage=not spaces)
        for option, ceiling in zip(model.options, ceilings, strict=True):
            with own_notes.collecting():
                _check_strings(model.project, stage, option, sorted(lengths[option.part.name]))
                choice = _choice(model, stage, option, ceiling, costs, own_notes)
                choices.append(_with_stocks(choice, option, stocks))
        own_notes.raise_problems()
        spaces.append(Space(tuple(choices)))
    return spaces[::-1]


def _stocks(project: Project, objective: str, *, is_last_stage: bool) -> dict[str, Stock]:
    """Return the owned units of each part. The last stage bears the whole cost of keeping them."""
    return {
        part.name: Stock(
            part=part.name,
            units=account_of(project, part).owned,
            cost=keeping_cost(project, part, objective) if is_last_stage else 0.0,
        )
        for part in parts_of(project)
        if part.owned
    }


def _with_stocks(choice: Choice, option: Option, stocks: dict[str, Stock]) -> Choice:
    if not stocks:
        return choice
    extra_stock = stocks.get(option.controller.name) if option.controller else None
    return replace(choice, stock=stocks.get(option.part.name), extra_stock=extra_stock)


def _check_strings(project: Project, stage: int, option: Option, lengths: list[int]) -> None:
    """Refuse a part whose counts in a stage make no whole strings of any of these lengths."""
    part = option.part
    if all(part.owned_units % series for series in lengths):
        remedy = "Check it, or say how long the strings really are"
        if option.in_a_set > 1:
            remedy = "Check it. Three phases take as many units on each"
        raise origin_of(project).refusal(
            (*location_of(project, part), "owned"),
            f"it makes no whole number of {option.multiple_name} of {listed(lengths, 'or')}",
            remedy,
        )
    if not any(_whole_strings(_count_in(stage, part), series) for series in lengths):
        is_first_whole = any(_whole_strings(_count_in(0, part), one) for one in lengths)
        raise origin_of(project).refusal(
            (*location_of(project, part), "additions" if is_first_whole else "count"),
            f"it allows no whole number of {option.multiple_name} of {listed(lengths, 'or')}",
            f"Allow a multiple of {listed(lengths, 'or')}",
        )


def _choice(
    model: Model, stage: int, option: Option, ceiling: int, costs: dict[str, float], notes: Notes
) -> Choice:
    """Return the counts that one column may take in a stage. `costs` go by the parts' names."""
    project, part, kind = model.project, option.part, KINDS[option.part.kind]
    count, hardest = _count_in(stage, part), model.stages[stage]
    if (strings := _whole_strings(count, option.multiple)) is None:  # another length serves
        return Choice(part.kind, part.is_supply, 0.0, 1, 0, part=part.name, group=part.group_name)

    least, step = strings
    choice = Choice(
        part.kind,
        part.is_supply,
        costs[part.name],
        least,
        least,
        step,
        is_open=_has_open_range(part),
        part=part.name,
        most_types=kind.most_types(project),
        extras_per_unit=option.controllers_per_unit,
        extra_cost=costs[option.controller.name] if option.controller else 0.0,
        least_split_share=kind.least_split_share,
        most_units=kind.most_in_use(part, project),
        group=part.group_name,
    ).up_to(ceiling + step - 1 if count.max is None else count.max)
    return kind.narrowed(choice, part, hardest.system, notes)


def _count_in(stage: int, part: Part) -> Count:
    """Return the range of a part's count in a stage, with the additions that are fixed up to it."""
    if part.count is None or not part.additions:
        return part.count_range or Count()
    units = part.count.min + sum(part.additions[:stage])
    return Count(min=units, max=units)


def _whole_strings(count: Count, series: int) -> tuple[int, int] | None:
    """Return the first count in the range that is whole strings, and the step to the next."""
    counts = range(count.min, count.min + count.step * series, count.step)
    least = next((n for n in counts if n % series == 0), None)
    if least is None or (count.max is not None and least > count.max):
        return None
    return least, math.lcm(count.step, series)


def _has_open_range(part: Part) -> bool:
    return KINDS[part.kind].may_be_unlimited and (part.count is None or part.count.max is None)
