"""How much of a part, or of a load, there is in each of the project's years."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from skerry.common.errors import quoted
from skerry.dispatch.system import System
from skerry.model.kinds import KINDS
from skerry.model.options import Option
from skerry.model.pricing import account_of, finance_of, stage_years
from skerry.project.parts.part import Part
from skerry.project.schema import Project
from skerry.search.life.ageing import Column
from skerry.search.life.systems import YearSystems
from skerry.search.life.years import Life


class Age(NamedTuple):
    """What the loads have grown to, and what is left of the parts, against the first year's."""

    load_factors: tuple[float, ...]  # by load
    part_shares: tuple[float, ...]  # of an output or a capacity, by column


def columns_of(project: Project, options: Sequence[Option]) -> list[Column]:
    """Return what each column of a design costs, and how it fades."""
    parts = {option.part.name: option.part for option in options}
    by_name = {
        name: KINDS[part.kind].column(part, account_of(project, part))
        for name, part in parts.items()
    }
    return [by_name[option.part.name] for option in options]


def share_left_today(project: Project, part: Part) -> float:
    """Return what its age has left of an owned part's output or capacity. A new one has all."""
    account = account_of(project, part)
    column = KINDS[part.kind].column(part, account)
    capacity_left = 1 - (1 - column.end_of_life_capacity) * account.wear.share_of(account.lifespan)
    return float((1 - column.output_loss_per_year) ** account.wear.age_years * capacity_left)


def hardest_age(project: Project, columns: Sequence[Column], years: range) -> Age:
    """Return the greatest loads of these years, with the parts at their most worn."""
    load_factors = np.max([_load_factors(project, year) for year in years], axis=0)
    hardest_share = cache(lambda column: column.hardest_share(years))
    return Age(tuple(load_factors.tolist()), tuple(map(hardest_share, columns)))


def most_surplus_age(project: Project, columns: Sequence[Column], years: range) -> Age:
    """Return the least loads of these years, with the best modules and the most worn batteries."""
    load_factors = np.min([_load_factors(project, year) for year in years], axis=0)
    shares = (one.outputs_left(years).max() * one.end_of_life_capacity for one in columns)
    return Age(tuple(load_factors.tolist()), tuple(map(float, shares)))


def life_of(
    project: Project,
    options: Sequence[Option],
    columns: Sequence[Column],
    system_at: Callable[[Age], System],
    weather_years: float,
) -> Life:
    """Return the project's years, in which any plan can be simulated and priced."""
    finance = finance_of(project)
    built_in = np.ones((finance.project_years, len(options)))
    for n, option in enumerate(options):
        if not option.passes_a_share_on_evenly:
            built_in[:, n] = columns[n].shares_if_unused(finance.project_years)
    ages = [
        Age(_load_factors(project, year), tuple(shares))
        for year, shares in enumerate(built_in.tolist())
    ]
    numbers = np.array([ages.index(age) for age in ages])
    return Life(
        finance,
        columns,
        YearSystems(numbers, lambda year: system_at(ages[year]), built_in),
        weather_years,
        stage_starts=tuple(years.start for years in stage_years(project)),
        loads_grow_unevenly=len({load.growth_per_year for load in project.load}) > 1,
        counts_excess=project.target.max_excess is not None,
    )


def ageing_note(project: Project, options: Sequence[Option], hardest: Age) -> str:
    """Return the assumption that says which figures are for which year."""
    names = [load.name for load in project.load] + [option.part.name for option in options]
    shares = zip(names, [*hardest.load_factors, *hardest.part_shares], strict=True)
    changed = dict.fromkeys(
        f"{quoted(name)} at {100 * share:.4g}%" for name, share in shares if share != 1
    )
    text = (
        "Each of the project's years is simulated, with its own load and its own ageing, and the "
        "costs are those of these years. The target holds in each of them, and in the hardest "
        f"year, which has {', '.join(changed) or 'all as new'}."
    )
    if project.target.max_excess is not None:
        text += " The cap on excess also holds with the least load and the sources at their best."
    return text


def _load_factors(project: Project, year: int) -> tuple[float, ...]:
    """Return what each load has grown to in a year. The first year is 0."""
    rates = np.array([load.growth_per_year for load in project.load], float)
    return tuple(((1 + rates) ** year).tolist())
