"""The list of the bounds that simulations give a box. A design gets its own figures instead."""

from skerry.common.arrays import Floats
from skerry.dispatch.designs import Designs
from skerry.dispatch.kernel.records import Totals
from skerry.dispatch.run import UNMET_ALONE
from skerry.search.bounds import balance, battery, forced, grid, hybrid, overload, stepwise
from skerry.search.bounds.lemma import Evidence
from skerry.search.bounds.record import Bounds, own_figures

# In this order, since a later one may build on what the earlier ones have shown.
LEMMAS = (
    overload.GENERATOR_FIRST,
    overload.OVERLOADS,
    stepwise.BEST_OF_EACH,
    balance.BALANCE,
    balance.BALANCE_WITH_TANKS,
    balance.LIGHT_LOADS,
    forced.FORCED_HOURS,
    stepwise.FLAT_OUT,
    battery.THROUGHPUT,
    battery.EXCESS,
    grid.DIRECT_IMPORTS,
    grid.REFILL,
    hybrid.MOST_EXPORTS,
    hybrid.PRICE_BY_PRICE,
)


def bounds_of(designs: Designs, wanted: Totals, allowed_unmet_kwh: Floats) -> Bounds:
    """Return bounds that hold for each box's designs that leave no more unmet than is allowed.

    Where no lemma holds they are 0, and the search has to go down to the single designs.
    """
    is_real = designs.is_real
    if is_real.all() or (wanted == UNMET_ALONE and stepwise.more_is_harmless(designs).all()):
        # For unmet energy alone, a box runs just as a design does, so they share their blocks.
        return own_figures(designs, wanted)
    evidence = Evidence.of_boxes(designs[~is_real], wanted, allowed_unmet_kwh[~is_real])
    for lemma in LEMMAS:
        lemma.apply(evidence)
    balance.count_unit_hours(evidence)
    if not is_real.any():
        return evidence.bounds
    bounds = Bounds.zeros(len(designs), designs.system)
    bounds.put(~is_real, evidence.bounds)
    bounds.put(is_real, own_figures(designs[is_real], wanted))
    return bounds
