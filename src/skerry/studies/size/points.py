"""Many designs in brief, without a trace of each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.common.errors import Notes
from skerry.dispatch.system import ROUNDING
from skerry.finance.cash_flows import levelised_costs
from skerry.model.build import Model
from skerry.model.choices import design_spaces
from skerry.results.studies import Point, TypePoint
from skerry.search.goals import Answer, Found
from skerry.search.life.use import weighted_running
from skerry.search.plans.judge import parts_cost
from skerry.search.space import Space
from skerry.search.work import with_used_columns
from skerry.studies.simulate.bill import added_by_stage, unit_counts

Type = tuple[str, str]  # a part's kind and name
_AT_ONCE = 32  # designs, which are simulated in just the columns that they use


class Briefs:
    """Gives a model's designs in brief."""

    def __init__(self, model: Model) -> None:
        self.model = model

    @cached_property
    def _spaces(self) -> dict[str, list[Space]]:
        """Each stage's space, with the costs of each objective."""
        return {one: design_spaces(self.model, Notes(), one) for one in ("npc", "capital")}

    def of(self, answers: Sequence[Answer]) -> list[Point | None]:
        """Return each answer's design in brief, or None for an answer that has no design."""
        found = list({one.best.plan.tobytes(): one.best for one in answers if one.best}.values())
        points: dict[bytes, Point] = {}
        for first in range(0, len(found), _AT_ONCE):
            own = found[first : first + _AT_ONCE]
            points |= zip((one.plan.tobytes() for one in own), self._points(own), strict=True)

        def point_of(best: Found, is_proven: bool) -> Point:
            is_proven &= not self.model.has_untried_settings
            return replace(points[best.plan.tobytes()], lpsp=best.lpsp, is_proven=is_proven)

        return [point_of(one.best, one.is_proven) if one.best else None for one in answers]

    def by_type(self, answers: Mapping[Type, Answer]) -> Iterator[TypePoint]:
        """Yield the best design with each type: by kind, and in each kind the cheapest first."""
        kinds = [kind for kind, _ in answers]
        costs = {key: answer.best.cost for key, answer in answers.items() if answer.best}
        keys = sorted(costs, key=lambda key: (kinds.index(key[0]), costs[key]))
        for (kind, name), point in zip(keys, self.of([answers[key] for key in keys]), strict=True):
            yield TypePoint(**vars(point), part=name, kind=kind)

    def _points(self, found: Sequence[Found]) -> Iterator[Point]:
        """Simulate the years of some plans together, and yield each in brief."""
        model, project, plans = self.model, self.model.project, np.array([x.plan for x in found])
        costing = replace(
            model.evaluators[-1],
            counts_running_cost=True,
            fixed_cost=model.cost_outside_the_space("npc"),
        )
        costing, columns = with_used_columns(costing, plans)
        life, finance = costing.life, costing.life.finance
        years = life.simulate(plans[:, :, columns], with_totals=costing.needs_totals([]))
        npc = (
            parts_cost(self._spaces["npc"], plans) + life.running_cost(years) - costing.cost_offset
        )
        capital = parts_cost(self._spaces["capital"], plans)
        capital += model.cost_outside_the_space("capital")

        load_kwh = [model.kwh_per_year(life.systems[year].load_kw) for year in life.edges[:-1]]
        served_kwh = load_kwh - life.per_year(years, years.runs.unmet_kwh)
        for n in costing.system.optional_loads:
            each_year = (life.systems[year].named_loads[n] for year in life.edges[:-1])
            served_kwh += [model.kwh_per_year(load.power_kw) for load in each_year]
            served_kwh -= life.per_year(years, years.runs.unmet_kwh_by_load[:, n].sum(axis=1))
        # What rounding leaves of a load that is not served at all must not be given a price.
        served_kwh[served_kwh < ROUNDING * np.array(load_kwh)] = 0
        served_kwh = np.repeat(served_kwh, np.diff(life.edges), axis=1)
        parts = model.columns_of(project.generator)
        own_columns: Ints = np.arange(len(model.options))[columns][costing.system.generator_columns]
        generators = [parts[column] for column in own_columns.tolist()]

        def mean_over_life(per_litre: Sequence[float]) -> Floats:
            """Return the litres of all generators with these weights, each year by its value."""
            per_hour = [0] * len(per_litre)
            sums = weighted_running(costing.system, years.rows, years.runs, per_litre, per_hour)
            values = finance.period_values(life.edges) / finance.yearly_factor
            return np.asarray(life.per_year(years, sums) @ values)

        fuel_l = mean_over_life([1.0 for _ in generators])
        co2_kg = mean_over_life([one.co2_kg_per_l for one in generators])
        for n, one in enumerate(found):
            lcoe = levelised_costs(float(npc[n]), served_kwh[n], finance)
            yield Point(
                counts=unit_counts(model, one.counts),
                npc=float(npc[n]),
                annualized_cost=float(npc[n] * finance.capital_recovery_factor),
                capital_cost=float(capital[n]),
                lcoe=lcoe.nominal,
                lcoe_real=lcoe.real,
                added_by_stage=added_by_stage(model, one.plan),
                lpsp=one.lpsp,
                fuel_l_per_year=float(fuel_l[n]),
                fuel_co2_kg_per_year=float(co2_kg[n]),
                is_proven=False,
            )
