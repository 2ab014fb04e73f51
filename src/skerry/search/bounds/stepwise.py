"""Bounds from a run that is at no step worse off than any design in its box."""

import numpy as np

from skerry.common.arrays import Flags
from skerry.dispatch.designs import Designs
from skerry.dispatch.grids import backup_grid_of
from skerry.dispatch.kernel.records import Mixture
from skerry.dispatch.plants import has_controls, setup_of
from skerry.dispatch.run import UNMET_ALONE, run
from skerry.dispatch.stores import CYCLIC
from skerry.search.bounds.lemma import (
    ANY_GRID,
    FURTHER_RUNS,
    PLAIN,
    Evidence,
    Lemma,
    has_curve,
    has_one_inverter_count,
)


def _is_orderly(designs: Designs) -> Flags:
    """Tell whether a fuller store, or more of a source, can never leave a box worse off."""
    system = designs.system
    # More inverters pass more to the bus, or to a tank, and so take it from something else.
    has_fixed_link = has_one_inverter_count(designs)
    if not (system.has_ac_side or system.has_tanks):
        has_fixed_link |= designs.generator_kw == 0
    # Under a curve, a load that waits changes the efficiency that the others meet.
    draws_depend = has_curve(designs) & system.has_tanks
    # Under a level for all the banks together, a fuller one may leave another emptier.
    banks_depend = system.features.has_hybrid_settings and not system.has_one_store
    return has_fixed_link & ~has_controls(designs) & ~draws_depend & (not banks_depend)


def _run_the_best_of_each(evidence: Evidence) -> None:
    """Run each box by the real rule, with the best of both its corners."""
    designs, bounds = evidence.designs, evidence.bounds
    system = designs.system
    found = run(system, setup_of(designs), evidence.wanted)
    bounds.take_shortfalls(found)
    evidence.is_stepwise[:] = True
    if evidence.wanted == UNMET_ALONE:
        return
    # Under hybrid settings a fuller bank serves more of the load. So a design in the box may draw
    # less from its bank than this run does, and the run's deficit is not a lower bound.
    if not system.features.has_hybrid_settings:
        evidence.deficit_kwh[:] = found.deficit_kwh.sum(axis=1) * ~has_curve(designs)
    fewest, most = designs.generator_units
    if found.generator_kwh is not None:
        bounds.raise_to(
            generator_kwh=found.generator_kwh.sum(axis=1) * fewest / np.maximum(most, 1),
            running_hours=found.running_hours.sum(axis=1) * (fewest > 0),
        )
    if (is_known := is_bill_bounded_stepwise(evidence)).any():
        bounds.raise_to(
            import_kwh=found.import_kwh.sum(axis=1) * is_known,
            grid_cost=found.grid_cost.sum(axis=1) * is_known,
        )


def is_bill_bounded_stepwise(evidence: Evidence) -> Flags:
    """Tell for which boxes the run of the best corners bounds the imports and the whole bill.

    With the same bank and the same settings, more sources never import more or export less.
    """
    designs, system = evidence.designs, evidence.designs.system
    if system.grid is None or not system.has_one_store or system.has_tanks:
        return np.zeros(len(designs), bool)
    has_one_bank = designs.banks[0].is_one_size & ~system.stands_for_all_settings(designs.high)
    return np.asarray(evidence.is_stepwise & has_one_bank & (designs.generator_kw == 0))


BEST_OF_EACH = Lemma(
    "The best of each corner",
    knows=PLAIN
    | FURTHER_RUNS
    | ANY_GRID
    | {"taper", "cold", "efficiency curves", "AC sources", "several stores", "tanks"}
    | {"load switch", "charging", "timers", "fleets"},  # in other designs than the box's
    tighten=_run_the_best_of_each,
    holds=_is_orderly,
)


def more_is_harmless(designs: Designs) -> Flags:
    """Tell for which boxes `BEST_OF_EACH` holds, so that more of a source can never hurt."""
    return _is_orderly(designs) & BEST_OF_EACH.knows_all_of(designs.system)


def _run_flat_out(evidence: Evidence) -> None:
    """Run each box from full, with its generators always giving all that can be taken."""
    designs = evidence.designs
    setup, never_reached = setup_of(designs), np.full(len(designs), np.inf)
    generator = setup.plant.generator
    assert generator is not None
    assert generator.charging is not None
    is_quiet = generator.is_quiet
    if isinstance(is_quiet, Mixture):
        is_quiet = Mixture(is_quiet.series, 0 * is_quiet.weights)
    charging = generator.charging._replace(setpoint_kw=never_reached)
    generator = generator._replace(charging=charging, is_quiet=is_quiet)
    (level,) = setup.levels
    level = level._replace(
        start_kw=np.where(level.start_kw == CYCLIC, level.full_kw, level.start_kw)
    )
    plant = setup.plant._replace(generator=generator, grid=backup_grid_of(designs))
    setup = setup._replace(plant=plant, levels=(level,), starts_charging=True)
    found = run(designs.system, setup, evidence.wanted)
    evidence.bounds.take_shortfalls(found._replace(loads=()))


def _may_fall_short(evidence: Evidence) -> Flags:
    """Guess whether a generator flat out and the bank could fail. This only spares a run."""
    designs, load_kw = evidence.designs, evidence.designs.system.load_kw
    rating_kw, peak_kw, bank = designs.generator_kw, load_kw.max(), designs.banks[0]
    is_small = (rating_kw > 0) & (rating_kw < peak_kw) & ~evidence.is_stepwise
    needed_kwh = np.zeros(len(designs))
    for kw in np.unique(rating_kw[is_small]):
        spare_kw = kw - load_kw
        level_kw = np.cumsum(spare_kw * np.where(spare_kw > 0, 0.8, 1.2))  # with losses
        needed_kwh[rating_kw == kw] = (np.maximum.accumulate(level_kw) - level_kw).max()
    bank_kwh = bank.of_type(lambda unit: unit.deliverable_kwh) * bank.most
    bank_kw = bank.of_type(lambda unit: unit.capacity_kwh * unit.max_c_rate) * bank.most
    inverter_kw = designs.system.inverter_kw(designs.high)
    is_weak = np.minimum(bank_kw / 1.2, inverter_kw) < peak_kw - rating_kw
    is_weak |= bank.of_type(lambda unit: unit.climate is not None) > 0
    return np.asarray(is_small & (is_weak | (bank_kwh < needed_kwh * designs.system.step_hours)))


FLAT_OUT = Lemma(
    "A generator flat out",
    knows=PLAIN
    | FURTHER_RUNS
    | ANY_GRID
    | {"taper", "cold", "efficiency curves", "AC sources", "charging", "timers", "fleets"},
    tighten=_run_flat_out,
    holds=lambda designs: has_one_inverter_count(designs) & has_controls(designs),
    helps=_may_fall_short,
)
