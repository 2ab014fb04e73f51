"""The grid within one step: what is bought from it, and what that adds to the bill."""

from skerry.dispatch.kernel.bus import Bus
from skerry.dispatch.kernel.lanes import Value, Variables, excess_of, maximum, minimum, where
from skerry.dispatch.kernel.records import Grid, Totals
from skerry.dispatch.kernel.stores import Pool


def bought_kw(grid: Grid, ac_sources_kw: Value, pool: Pool, bus: Bus) -> Value:
    """Return what the grid gives: what the sources leave of the load and of the stores' charge."""

    def needed_kw(into_stores_kw: Value) -> Value:
        """Return the import with which the stores take this much, or give it if it is negative."""
        on_ac_side_kw = bus.needed_on_ac_side_kw(bus.lacking_kw() + into_stores_kw)
        return excess_of(on_ac_side_kw, ac_sources_kw)

    if (hybrid := grid.hybrid) is None:
        wanted_kw = needed_kw(minimum(pool.takes_kw, grid.refill_limit_kw))
    else:
        level_kw = hybrid.levels.gathered(hybrid.first_level + hybrid.period, 0)
        refill_kw = where(hybrid.may_charge > 0.0, maximum(pool.charge_to_kw(level_kw), 0.0), 0.0)
        serving_kw = minimum(excess_of(pool.reserve_kw, level_kw), pool.banks_give_kw)
        # To hold the peak limit, the banks give all that they have, whatever their level.
        allowed_kw = maximum(hybrid.peak_limit_kw, needed_kw(-pool.banks_give_kw))
        wanted_kw = minimum(needed_kw(refill_kw - serving_kw), allowed_kw)
    return minimum(wanted_kw, grid.import_limit_kw)


def add_to_the_bill(
    grid: Grid, state: Variables, import_kw: Value, export_kw: Value, totals: Totals
) -> None:
    """Count the step's import and export, and what they cost."""
    totals.import_kwh.add(import_kw)
    totals.export_kwh.add(export_kw)
    # Exports that are not made count as a cost, so that the bill is never below 0.
    forgone = grid.export_price * (grid.export_limit_kw - export_kw)
    totals.grid_cost.add(grid.import_price * import_kw + forgone)
    if charge := grid.demand_charge:
        # Each rise of the month's peak is paid for as it comes.
        peak_kw = state.month_peak_kw * charge.is_same_month
        totals.grid_cost.add(charge.price * excess_of(import_kw, peak_kw))
        state.month_peak_kw = maximum(peak_kw, import_kw)
