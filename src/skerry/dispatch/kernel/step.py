"""One step of dispatch. This is the definition, and docs/models.md has it in words."""

from skerry.dispatch.kernel import loads
from skerry.dispatch.kernel.bus import Bus
from skerry.dispatch.kernel.generator import run_generator
from skerry.dispatch.kernel.grid import add_to_the_bill, bought_kw
from skerry.dispatch.kernel.lanes import Value, Variables, maximum, where
from skerry.dispatch.kernel.operating_reserve import hold_reserve
from skerry.dispatch.kernel.records import Plant, Totals, reserve_name
from skerry.dispatch.kernel.stores import Pool


def step(plant: Plant, state: Variables, totals: Totals) -> None:
    """Take a block of designs through one step, and add its flows to the totals."""
    pool = Pool(plant.stores, state)
    draws = loads.switch_on(plant, state, pool)
    if hydrogen := plant.stores.hydrogen:
        pool.add_hydrogen(hydrogen, draws.spare_kw(is_dc=True))

    bus, import_kw = draws.bus(), 0.0
    if plant.grid:
        import_kw = bought_kw(plant.grid, plant.sources.ac_kw, pool, bus)
    if plant.has_ac_side:
        bus.feed(plant.sources.ac_kw + import_kw)
    totals.deficit_kwh.add(bus.loads_lack_kw())
    capacity_kw, is_running = 0.0, 0.0
    if reserve := plant.operating_reserve:
        capacity_kw = hold_reserve(reserve, plant, pool, draws, totals)
    if plant.generator:
        is_running = run_generator(plant, state, pool, draws, bus, capacity_kw, totals)

    net_demand_kw = bus.lacking_kw()  # which is below 0 where the bus has power to spare
    asked_kw = maximum(net_demand_kw, 0.0)
    offered_kw = asked_kw - net_demand_kw
    surplus_kw, lacking_kw = pool.exchange(offered_kw, asked_kw, totals)
    lost_share = loads.serve(plant, state, draws, bus, lacking_kw, totals)
    if plant.reconnect_kw is not None:
        _set_load_switch(plant, state, (bus.inverted_kw + bus.dc_load_kw) * lost_share)
    export_kw = _dispose_of_the_rest(plant, bus, surplus_kw, lost_share, is_running, totals)
    if plant.grid:
        add_to_the_bill(plant.grid, state, import_kw, export_kw, totals)


def _set_load_switch(plant: Plant, state: Variables, unmet_kw: Value) -> None:
    """Open the load switch when the bank runs out, and close it again at the reconnect level."""
    (bank,), rounding_kw = plant.stores.banks, plant.rounding_kw
    reserve_kw = getattr(state, reserve_name(0))
    is_empty = reserve_kw <= bank.locked_share * bank.full_kw + rounding_kw
    is_off = (state.is_cut_off > 0.0) | (is_empty & (unmet_kw > rounding_kw))
    state.is_cut_off = where(is_off & (reserve_kw + rounding_kw < plant.reconnect_kw), 1.0, 0.0)


def _dispose_of_the_rest(
    plant: Plant, bus: Bus, surplus_kw: Value, lost_share: Value, is_running: Value, totals: Totals
) -> Value:
    """Return what is exported of the surplus, and count the excess and the losses."""
    excess_kw, export_kw, loss_kw = surplus_kw + bus.dumped_kw, 0.0, 0.0
    if plant.has_ac_side:
        limit_kw = plant.grid.export_limit_kw * (1 - is_running) if plant.grid else 0.0
        excess_kw, export_kw, loss_kw = bus.dispose_of(surplus_kw, limit_kw)
    loss_kw += (bus.inverter_draw_kw - bus.inverted_kw) * (1 - lost_share)
    loss_kw += bus.rectified_kw * (1 - plant.inverter.charger_efficiency)
    totals.excess_kwh.add(excess_kw)
    totals.inverter_loss_kwh.add(loss_kw)
    totals.standby_kwh.add(bus.standby_kw * (1 - lost_share))
    return export_kw
