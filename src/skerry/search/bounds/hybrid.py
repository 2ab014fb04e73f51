"""Bounds on the grid's bill that hold however the batteries are run."""

import numpy as np

from skerry.common.arrays import Flags, Floats
from skerry.dispatch.designs import Designs
from skerry.dispatch.kernel.records import Series, Totals
from skerry.dispatch.run import UNMET_ALONE, run
from skerry.dispatch.units import Grid
from skerry.search.bounds.balance import (
    BALANCE,
    has_orderly_tanks,
    most_stored_kwh,
    share_of_lacking,
)
from skerry.search.bounds.bare import bare_setup
from skerry.search.bounds.grid import loads_draw_alike, setup_without_stores
from skerry.search.bounds.lemma import MARGIN, Evidence, Lemma, best_efficiency
from skerry.search.bounds.stepwise import is_bill_bounded_stepwise

_MOST_PRICES = 4  # since each takes a run. The prices between count as the next lower one.


def _price_levels(grid: Grid) -> Floats:
    """Return some of the prices at which the grid sells, from the lowest upwards."""
    prices = grid.import_price[grid.import_limit_kw > 0]
    if len(levels := np.unique(prices)) <= _MOST_PRICES:
        return levels
    return np.unique(np.quantile(prices, np.arange(_MOST_PRICES) / _MOST_PRICES, method="lower"))


def _run_price_by_price(evidence: Evidence) -> None:
    """Bound what is bought at each price or above, by a bare plant that gets only cheaper power."""
    designs, bounds, system = evidence.designs, evidence.bounds, evidence.designs.system
    setup = bare_setup(designs)
    assert system.grid is not None
    assert setup.plant.grid is not None
    # The energy that need not be bought, since it is generated or goes unmet.
    otherwise_kwh = bounds.generator_kwh + evidence.most_unmet_kwh
    stored_kwh = most_stored_kwh(designs, setup)
    cost, least_bought_kwh = np.zeros((2, len(designs)))
    lower_price = 0.0
    for price in _price_levels(system.grid).tolist():
        limit_kw = np.where(system.grid.import_price < price, system.grid.import_limit_kw, 0.0)
        plant = setup.plant._replace(
            grid=setup.plant.grid._replace(import_limit_kw=Series(limit_kw))
        )
        found = run(system, setup._replace(plant=plant), UNMET_ALONE)
        lacking_kwh = found.unmet_kwh.sum(axis=1) * MARGIN * share_of_lacking(designs)
        bought_kwh = np.maximum(lacking_kwh - otherwise_kwh - 1e-9 * stored_kwh, 0)
        least_bought_kwh = np.maximum(least_bought_kwh, bought_kwh)
        cost += (price - lower_price) * bought_kwh
        lower_price = price

    # The bound above lets the battery store the surplus, while the bound on exports sells all of
    # it. This second form counts the surplus once: each kWh that a design keeps, and each that it
    # does not buy, is one fewer to sell. See "What is bought at each price" in docs/proof.md.
    room_kwh = _room_for_exports_kwh(designs) - otherwise_kwh - stored_kwh
    netted = cost + _least_price_of_a_kwh(system.grid) * (room_kwh - least_bought_kwh)
    bounds.raise_to(import_kwh=least_bought_kwh)
    bounds.avoidable_cost[:] = np.maximum(cost, netted * MARGIN - bounds.grid_cost)
    bounds.avoidable_cost_per_kwh[:] = lower_price


def _least_price_of_a_kwh(grid: Grid) -> float:
    """Return the lowest price at which the grid buys or sells. It is 0 if it buys nothing."""
    if not grid.export_limit_kw.any():
        return 0.0
    prices = (
        grid.export_price[grid.export_limit_kw > 0],
        grid.import_price[grid.import_limit_kw > 0],
    )
    return float(np.concatenate(prices).min())


def _room_for_exports_kwh(designs: Designs) -> Floats:
    """Return all that the grid would buy, less all that a box's sources have beyond the load."""
    system, output_kwh = designs.system, designs.source_kwh(most=True)
    assert system.grid is not None
    if not (system.dc_load_kwh or system.ac_sources):
        output_kwh = output_kwh * best_efficiency(designs)
    wanted_kwh = system.grid.export_limit_kw.sum() * system.step_hours
    return np.asarray(wanted_kwh + system.load_kwh_by_year.sum() - output_kwh)


def _lacks_a_bound_on_the_bill(evidence: Evidence) -> Flags | bool:
    system = evidence.designs.system
    return system.features.has_hybrid_settings and ~is_bill_bounded_stepwise(evidence)


PRICE_BY_PRICE = Lemma(
    "What is bought at each price",
    knows=BALANCE.knows,
    tighten=_run_price_by_price,
    holds=has_orderly_tanks,
    helps=_lacks_a_bound_on_the_bill,
)


def _count_forgone_exports(evidence: Evidence) -> None:
    """Bound the exports that are not made, by a run with no store in which buying is free."""
    system, setup = evidence.designs.system, setup_without_stores(evidence.designs)
    assert setup.plant.grid is not None
    grid = setup.plant.grid._replace(import_price=0.0, demand_charge=None, hybrid=None)
    plant = setup.plant._replace(grid=grid)
    found = run(system, setup._replace(plant=plant), Totals(grid_cost=True))
    evidence.bounds.raise_to(grid_cost=found.grid_cost.sum(axis=1) * MARGIN)


def _may_export(evidence: Evidence) -> Flags | bool:
    grid = evidence.designs.system.grid
    return (
        grid is not None
        and bool(grid.export_limit_kw.any())
        and _lacks_a_bound_on_the_bill(evidence)
    )


MOST_EXPORTS = Lemma(
    "What the sources could export",
    knows=BALANCE.knows - {"load switch"},
    tighten=_count_forgone_exports,
    holds=loads_draw_alike,
    helps=_may_export,
)
