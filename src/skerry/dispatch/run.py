"""Runs designs, and boxes of designs, through the kernel."""

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.dispatch.cyclic import run_from_the_start
from skerry.dispatch.designs import Designs
from skerry.dispatch.health import Health
from skerry.dispatch.kernel.layout import Path
from skerry.dispatch.kernel.records import (
    GroupTotals,
    LoadTotals,
    Mixture,
    Plant,
    StoreTotals,
    Totals,
)
from skerry.dispatch.period import Period
from skerry.dispatch.plants import Setup, served_together, setup_of
from skerry.dispatch.system import System

UNMET_ALONE = Totals(unmet_kwh=True)
_FIRST_SPAN_STEPS = 96  # after which a repeated pass first looks whether it has rejoined the last
_NEIGHBOURS = 128  # so many designs that are alike in their sources are sorted by their stores


def totals(system: System, low: Ints, high: Ints, health: Health | None = None) -> Totals:
    """Run rows of counts, and return all that a search may need of them, by row and year."""
    return run(system, setup_of(Designs(system, low, high, health)), search_totals(system))


def least_unmet_kwh(system: System, low: Ints, high: Ints, health: Health | None = None) -> Floats:
    """Run rows of counts, and return their unmet energy alone, by row and year. It is quicker."""
    setup = setup_of(Designs(system, low, high, health))
    return np.asarray(run(system, setup, UNMET_ALONE).unmet_kwh)


def search_totals(system: System, *, with_excess: bool = True) -> Totals:
    """Return the totals that a search wants, of those that the system has."""
    features, loads = system.features, system.demand.loads
    has_generators, has_grid = features.generator_groups > 0, system.grid is not None
    is_named = [loads[numbers[0]].name is not None for numbers in served_together(loads)]
    return Totals(
        unmet_kwh=True,
        shortage_kwh=system.has_operating_reserve,
        short_hours=True,
        longest_outage_hours=True,
        generator_kwh=has_generators,
        running_hours=has_generators,
        import_kwh=has_grid,
        grid_cost=has_grid,
        excess_kwh=with_excess,
        deficit_kwh=True,
        stores=(StoreTotals(throughput_kwh=True),) * features.bank_groups,
        loads=tuple(LoadTotals(unmet_kwh=one) for one in is_named),
        groups=(GroupTotals(True, True),) * (features.generator_groups * features.has_fleets),
    )


def run(system: System, setup: Setup, wanted: Totals, path: Path | None = None) -> Totals:
    """Run a plant from its proper start, and return the wanted totals by design and year.

    It takes the quickest path that the kernel has for this plant, unless `path` names one.
    """
    rows = np.arange(len(setup.is_real))
    return settled(setup, wanted, _span_edges(system), path=path).totals(
        rows, system.year_edges, system.step_hours
    )


def settled(
    setup: Setup, wanted: Totals, edges: Ints, *, lanes: int | None = None, path: Path | None = None
) -> Period:
    """Return a plant's period after the pass from its proper start."""
    order, wanted = _like_with_like(setup), _for_each_member(wanted, setup.plant)

    def period_of(plant: Plant, rows: Ints, own_edges: Ints) -> Period:
        in_order = order if len(rows) == len(order) else order[np.isin(order, rows)]
        return Period(plant, wanted, in_order, own_edges, lanes=lanes, path=path)

    period = period_of(setup.plant, order, edges)
    run_from_the_start(setup, period, period_of)
    return period


def _for_each_member(wanted: Totals, plant: Plant) -> Totals:
    """Return the wanted totals with a record for each store and load, if only an empty one."""
    stores = wanted.stores + (StoreTotals(),) * (len(plant.stores.each) - len(wanted.stores))
    loads = wanted.loads + (LoadTotals(),) * (len(plant.loads) - len(wanted.loads))
    return wanted._replace(stores=stores, loads=loads)


def _span_edges(system: System) -> Ints:
    """Return the steps at which a pass records its state. Most passes rejoin early, or never."""
    is_cyclic = any(unit.initial_soc is None for unit in system.batteries)
    if not (is_cyclic or system.hydrogen or system.has_tanks):
        return system.year_edges
    doubling = [_FIRST_SPAN_STEPS << n for n in range(30) if _FIRST_SPAN_STEPS << n < system.steps]
    return np.array(sorted({*doubling, *system.year_edges.tolist()}))


def _like_with_like(setup: Setup) -> Ints:
    """Return an order in which neighbours mostly have a surplus, and run out, at the same steps.

    A block can then skip more of each step. The order changes no result.
    """
    plant, designs = setup.plant, len(setup.is_real)
    if designs <= 8:
        return np.arange(designs)
    mixtures = [one for one in plant.sources[:2] if isinstance(one, Mixture)]
    units, key = np.vstack([one.weights for one in mixtures]), np.zeros(designs)
    most = units.max(axis=1)
    # As the digits of one number, which sorts far sooner than the rows do.
    for source in np.argsort(-most):
        key = (key + units[source]) / (most[source] + 1)
    order = np.argsort(key + setup.has_controls)
    if plant.generator or plant.reconnect_kw is not None:
        # Against the load, for which `rounding_kw` stands.
        stores = sum(store.full_kw for store in plant.stores.each) / plant.rounding_kw.clip(1e-100)
        within = stores[order] / (2 * stores.max() + 1)
        order = order[np.argsort(np.arange(designs) // _NEIGHBOURS + within)]
    return order
