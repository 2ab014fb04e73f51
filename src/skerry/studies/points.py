"""Many designs in brief, without a trace of each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from skerry.economics import levelised_cost
from skerry.errors import Notes
from skerry.project.plant import Generator
from skerry.search.boxes import Boxes
from skerry.search.exact import Answer
from skerry.search.target import Target
from skerry.studies.bill import unit_counts
from skerry.studies.choices import design_space
from skerry.studies.model import Model
from skerry.studies.pricing import finance_of
from skerry.studies.results import Point


def points_of(model: Model, answers: Sequence[Answer]) -> list[Point | None]:
    """None for an answer without a design."""
    found = [(answer, answer.best) for answer in answers if answer.best is not None]
    if not found:
        return [None] * len(answers)
    counts = np.array([best.counts for _, best in found])
    system, recovery = model.average_system, finance_of(model.project).capital_recovery_factor
    costing = replace(model.judge, system=system, average_system=None, counts_running_cost=True)
    figures = costing.figures(Boxes.between(counts, counts), [Target(1.0)])
    npc = design_space(model, Notes(), "npc").cost(counts) + figures.running_cost
    capital = design_space(model, Notes(), "capital").cost(counts)
    served_kwh = model.kwh_per_year(system.load_kw) * (1 - figures.lpsp)
    kg_per_l = np.array([p.co2_kg_per_l if isinstance(p, Generator) else 0 for p in model.parts])
    co2_kg = figures.fuel_l_per_year * ((counts > 0) @ kg_per_l)
    points = {
        answer: Point(
            counts=unit_counts(model, best.counts),
            npc=float(npc[n]),
            annualized_cost=float(npc[n] * recovery),
            capital_cost=float(capital[n]),
            lcoe=levelised_cost(float(npc[n] * recovery), float(served_kwh[n])),
            lpsp=best.lpsp,
            fuel_l_per_year=float(figures.fuel_l_per_year[n]),
            fuel_co2_kg_per_year=float(co2_kg[n]),
            is_proven=answer.is_proven,
        )
        for n, (answer, best) in enumerate(found)
    }
    return [points.get(answer) for answer in answers]
