"""Many designs in brief, without a trace of each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from skerry.common.arrays import Floats
from skerry.common.errors import Notes
from skerry.finance.cash_flows import levelised_costs
from skerry.model.build import Model
from skerry.model.choices import design_spaces
from skerry.model.pricing import fixed_cost
from skerry.results.studies import Point, TypePoint
from skerry.search.goals import Answer
from skerry.search.life.use import weighted_running
from skerry.search.plans.judge import parts_cost
from skerry.studies.simulate.bill import added_by_stage, unit_counts
from skerry.studies.size.questions import Type


def points_of(model: Model, answers: Sequence[Answer]) -> list[Point | None]:
    """Return each answer's design in brief, or None for an answer that has no design."""
    found = [(answer, answer.best) for answer in answers if answer.best is not None]
    if not found:
        return [None] * len(answers)
    project, life, finance = model.project, model.life, model.life.finance
    plans = np.array([best.plan for _, best in found])
    costing = replace(
        model.evaluators[-1], counts_running_cost=True, fixed_cost=fixed_cost(project, "npc")
    )
    years = life.simulate(plans, with_totals=costing.needs_totals([]))
    npc = parts_cost(design_spaces(model, Notes(), "npc"), plans)
    npc += life.running_cost(years) - costing.cost_offset
    capital = parts_cost(design_spaces(model, Notes(), "capital"), plans)
    capital += fixed_cost(project, "capital")

    load_kwh = [model.kwh_per_year(life.systems[year].load_kw) for year in life.edges[:-1]]
    served_kwh = np.maximum(load_kwh - life.per_year(years, years.runs.unmet_kwh), 0)
    served_kwh = np.repeat(served_kwh, np.diff(life.edges), axis=1)
    generators = model.columns_of(project.generator).values()

    def mean_over_life(per_litre: Sequence[float]) -> Floats:
        """Return the litres of all generators with these weights, each year by its value."""
        sums = weighted_running(
            model.system, years.rows, years.runs, per_litre, [0] * len(per_litre)
        )
        values = finance.period_values(life.edges) / finance.yearly_factor
        return np.asarray(life.per_year(years, sums) @ values)

    fuel_l = mean_over_life([1.0 for _ in generators])
    co2_kg = mean_over_life([one.co2_kg_per_l for one in generators])
    lcoes = [levelised_costs(float(a), b, finance) for a, b in zip(npc, served_kwh, strict=True)]
    points = {
        answer: Point(
            counts=unit_counts(model, best.counts),
            npc=float(npc[n]),
            annualized_cost=float(npc[n] * finance.capital_recovery_factor),
            capital_cost=float(capital[n]),
            lcoe=lcoes[n].nominal,
            lcoe_real=lcoes[n].real,
            added_by_stage=added_by_stage(model, best.plan),
            lpsp=best.lpsp,
            fuel_l_per_year=float(fuel_l[n]),
            fuel_co2_kg_per_year=float(co2_kg[n]),
            is_proven=answer.is_proven,
        )
        for n, (answer, best) in enumerate(found)
    }
    return [points.get(answer) for answer in answers]


def type_points(model: Model, by_type: Mapping[Type, Answer]) -> Iterator[TypePoint]:
    """Yield the best design with each type: by kind, and in each kind the cheapest first."""
    kinds = [kind for kind, _ in by_type]
    found = {key: answer for key, answer in by_type.items() if answer.best}
    costs = {key: answer.best.cost for key, answer in found.items() if answer.best}
    keys = sorted(found, key=lambda key: (kinds.index(key[0]), costs[key]))
    points = points_of(model, [found[key] for key in keys])
    for (kind, name), point in zip(keys, points, strict=True):
        yield TypePoint(**vars(point), part=name, kind=kind)
