"""How much of a part, or of a load, there is in the project's hardest and its average year."""

import math
from typing import NamedTuple

import numpy as np

from skerry.project.loads import Load
from skerry.project.parts import Part
from skerry.project.plant import Battery
from skerry.project.pv import Pv
from skerry.project.schema import Project, parts_of


class Factors(NamedTuple):
    hardest: float
    average: float


def ageing_of(subject: Part | Load, project_years: int) -> Factors:
    years = np.arange(project_years)  # the first year is as new
    if isinstance(subject, Load):
        by_year = (1 + subject.growth_per_year) ** years
        return Factors(float(by_year.max()), float(by_year.mean()))
    if isinstance(subject, Pv):
        by_year = (1 - subject.degradation_per_year) ** (years % math.ceil(subject.life_years))
        return Factors(float(by_year.min()), float(by_year.mean()))
    if isinstance(subject, Battery):
        return Factors(subject.end_of_life_capacity, (1 + subject.end_of_life_capacity) / 2)
    return Factors(1.0, 1.0)


def ageing_note(project: Project) -> str | None:
    """None if nothing changes over the years."""
    subjects: list[Part | Load] = [*project.load, *parts_of(project)]
    factors = [(one.name, ageing_of(one, project.economics.project_years)) for one in subjects]
    changed = [
        f'"{name}" at {100 * hardest:.4g}% and {100 * average:.4g}%'
        for name, (hardest, average) in factors
        if (hardest, average) != (1, 1)
    ]
    if not changed:
        return None
    return (
        "The target and the energies are those of the hardest year, and the running costs and the "
        f"cost per kWh those of an average one, with {'; '.join(changed)}."
    )
