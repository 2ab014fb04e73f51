"""The optimum beside the simpler ways to a design: a rule of thumb, one year, a generator alone."""

import math
from dataclasses import replace

import numpy as np

from skerry.common.arrays import Ints
from skerry.common.errors import Notes
from skerry.dispatch.system import ROUNDING
from skerry.model.build import Model
from skerry.model.choices import design_spaces
from skerry.project.schema import parts_of
from skerry.project.tables.target import LIMITS
from skerry.results.design import Design
from skerry.results.studies import AtOnce, AutonomyRule, GeneratorOnly, MedianYearSizing
from skerry.search.goals import Answer, Goal
from skerry.search.space import Choice, Space
from skerry.studies.simulate.evaluation import evaluate
from skerry.studies.size.advice import lifted_spaces
from skerry.studies.size.preparing import Sizing

_USUAL_AUTONOMY_DAYS = (1.0, 2.0, 3.0)


def autonomy_rules(model: Model, counts: Ints) -> tuple[AutonomyRule, ...]:
    """Return the whole strings of each battery that hold some days of load.

    The rule is that of Kaabeche et al. 2011, 18, and Hadjidj et al. 2017, 11.
    """
    all_days = sorted({*_USUAL_AUTONOMY_DAYS, model.project.target.min_autonomy_days or 0} - {0})
    daily_kwh = float(model.evaluators[-1].daily_bus_kwh(counts))
    rules: dict[tuple[str, float], AutonomyRule] = {}
    batteries = model.columns_of(model.project.battery).items()
    for (column, part), unit in zip(batteries, model.system.batteries, strict=True):
        series, unit_kwh = model.options[column].series, unit.deliverable_kwh
        for days in all_days:
            count = series * math.ceil(days * daily_kwh / unit_kwh / series * (1 - 1e-12))
            if counts[column] or (part.name, days) not in rules:
                rules[part.name, days] = AutonomyRule(
                    part.name, days, count, count * part.nominal_kwh
                )
    return tuple(rules.values())


def generator_only(sizing: Sizing, best: Design) -> GeneratorOnly | None:
    """Return the cheapest generator alone, whatever the limits on counts, fuel and renewables."""
    model = sizing.model
    if not model.system.generators or model.system.grid:
        return None
    kinds = ["generator"]
    if model.system.dc_load_kwh:
        kinds += ["inverter", "rectifier"]

    def if_needed(choice: Choice) -> Choice:
        return choice if choice.kind in kinds else choice.left_out()

    columns = range(len(model.options))[model.system.generator_columns]
    lifted = lifted_spaces(model, sizing.spaces, list(columns))
    alone = [Space(tuple(map(if_needed, space.choices))) for space in lifted]
    target = model.target.changed(**{k: None for k, one in LIMITS.items() if not one.is_by_year})
    (answer,) = sizing.search.aside(alone, [Goal(target, [("generator",)])], is_needed=True)
    if answer.best is None:
        return None
    design = evaluate(model, answer.best.plan)
    saving, extra_capital = design.npc - best.npc, best.capital_cost - design.capital_cost
    yearly_saving = (saving + extra_capital) * model.life.finance.capital_recovery_factor
    payback_years = max(extra_capital, 0) / yearly_saving if yearly_saving > 0 else None
    return GeneratorOnly(design, saving, payback_years, answer.is_proven)


def median_year(model: Model, answer: Answer | None, best: Design) -> MedianYearSizing | None:
    """Compare the best design with the cheapest that meets the target in half of the years."""
    if answer is None or answer.best is None:
        return None
    design = evaluate(model, answer.best.plan)
    most_shortage = model.target.further.get("max_capacity_shortage", math.inf)
    missed = sum(
        year.lpsp > model.target.max_lpsp + ROUNDING
        or year.capacity_shortage > most_shortage + ROUNDING
        for year in design.years
    )
    is_proven = answer.is_proven and not model.has_untried_settings
    return MedianYearSizing(design, best.npc - design.npc, missed, is_proven)


def cheapest_at_once(sizing: Sizing) -> Answer:
    """Return the cheapest plan that builds all at the start, if the project could build later."""
    stages = len(sizing.spaces)
    if stages == 1 or any(part.additions for part in parts_of(sizing.model.project)):
        return Answer(None)
    whole = sizing.model.built_at_once()
    spaces = design_spaces(whole, Notes())
    search = sizing.search.beside(whole.evaluators)
    (answer,) = search.aside(spaces, [Goal(whole.target, spaces[0].mixes)], 1.0)
    if answer.best is None:
        return answer
    return replace(answer, best=replace(answer.best, plan=np.repeat(answer.best.plan, stages, 0)))


def built_at_once(sizing: Sizing, answer: Answer, best: Design) -> AtOnce | None:
    """Compare the best plan with the answer of `cheapest_at_once`."""
    (point,) = sizing.briefs.of([answer])
    return AtOnce(point, point.npc - best.npc) if point else None
