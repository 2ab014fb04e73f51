"""A design beside the grid, its carbon, and the hydrogen that its excess could make."""

from collections.abc import Sequence

import numpy as np

from skerry.common.arrays import Floats, weighted_mean
from skerry.finance.cash_flows import break_even_km
from skerry.model.build import Model
from skerry.model.pricing import finance_of
from skerry.project.schema import Project, parts_of, sources_of
from skerry.results.design import GRID, AverageYear, Carbon, Energy, Hydrogen, PartCost


def grid_distance_km(project: Project, annualized_cost: float, energy: Energy) -> float | None:
    """Return the length of line at which the grid costs the same, if the project prices one."""
    grid = project.grid
    if (
        grid is None
        or not isinstance(grid.price_per_kwh, float)
        or grid.extension_cost_per_km is None
    ):
        return None
    kwh = energy.served if grid.basis == "served" else sum(energy.generated.values())
    return break_even_km(
        annualized_cost, grid.price_per_kwh * kwh, grid.extension_cost_per_km, finance_of(project)
    )


def carbon(
    project: Project,
    lines: Sequence[PartCost],
    embodied_kg: float,
    uses: Sequence[AverageYear],
    weights: Sequence[float],
) -> Carbon | None:
    """Return the emissions in the mean of these years, or None if no line has a figure for them."""
    counted = {part.name for part in parts_of(project) if part.co2_kg is not None}
    counted |= {one.name for one in sources_of(project) if one.co2_g_per_kwh is not None}
    counted |= {generator.name for generator in project.generator}
    grid_g = project.grid.co2_g_per_kwh if project.grid else None
    uncounted = tuple(
        line.name
        for line in lines
        if (grid_g is None if line.kind == GRID else line.name not in counted)
    )
    if len(uncounted) == len(lines):
        return None
    energy = weighted_mean([use.energy_kwh for use in uses], weights)
    kg = embodied_kg / project.economics.project_years
    for source in sources_of(project):
        kg += (source.co2_g_per_kwh or 0) * energy.generated[source.name] / 1000
    for use, weight in zip(uses, weights, strict=True):
        if use.generator:
            kg += weight * use.generator.co2_kg_per_year
        if use.grid and grid_g:
            kg += weight * grid_g * use.grid.import_kwh_per_year / 1000
    generated_kwh = sum(energy.generated.values())
    return Carbon(
        kg,
        1000 * kg / energy.served if energy.served else None,
        1000 * kg / generated_kwh if generated_kwh else None,
        None if grid_g is None else grid_g * energy.served / 1000,
        uncounted,
    )


def hydrogen(model: Model, excess_kw: Floats) -> Hydrogen | None:
    """Return what the project's `[electrolyser]` makes of this excess in a year, if it has one."""
    if (cell := model.project.electrolyser) is None:
        return None
    runs = excess_kw >= cell.min_load * cell.rated_kw
    kwh = model.kwh_per_year(np.minimum(excess_kw, cell.rated_kw) * runs)
    return Hydrogen(kwh / cell.kwh_per_kg, kwh)
