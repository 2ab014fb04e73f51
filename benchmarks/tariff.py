"""A battery's best settings on a grid: a house's cost, and a factory's bill beside PyPSA's."""

import logging
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pypsa

import skerry
from benchmarks.support import factory, ouessant
from benchmarks.support.measure import Finding

MOST_HOUSE_NPC, MOST_HOUSE_S, MOST_BILL = 13_720, 10, 11_000
BEST = {"grid.reserve_soc": "best"}


def run() -> Iterator[Finding]:
    folder = ouessant.folder().parent / "grid"
    house = skerry.size(skerry.load_project(folder / "house.toml").with_values(BEST))
    assert house.best is not None
    yield Finding(
        f"house: {house.best.npc:,.0f} in {house.search.seconds:.1f} s, with a gap of "
        f"{house.gap:.1%} (targets {MOST_HOUSE_NPC:,} and {MOST_HOUSE_S} s)",
        house.best.npc <= MOST_HOUSE_NPC and house.search.seconds <= MOST_HOUSE_S,
    )
    project = skerry.load_project(factory.project(folder / "series.csv"))
    best = skerry.size(project.with_values(BEST | {"grid.peak_limit_kw": "best"})).best
    assert best is not None
    assert best.grid is not None
    series = pd.read_csv(folder / "series.csv", index_col="time", parse_dates=True)
    energy, demand = bill_with_foresight(series, most_unmet=0)
    least = sum(bill_with_foresight(series, factory.MOST_UNMET))
    use = best.grid
    yield Finding(
        f"factory: a bill of {use.bill_per_year:,.0f} (target {MOST_BILL:,}), of which "
        f"{use.demand_charge_per_year:,.0f} for demand, by {best.grid_settings}. PyPSA: "
        f"{energy + demand:,.0f}, of which {demand:,.0f} for demand; {least:,.0f} if it may leave "
        "as much unmet",
        least <= use.bill_per_year <= MOST_BILL,
    )


def bill_with_foresight(series: pd.DataFrame, most_unmet: float) -> tuple[float, float]:
    """Return the energy charge and the demand charge of PyPSA's cheapest way to run the factory."""
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    times = pd.DatetimeIndex(series.index)
    is_peak = np.isin(times.hour, [7, 8, 9, 18, 19]) & (times.day_of_week < 5)
    prices = np.where((times.hour >= 22) | (times.hour < 6), factory.NIGHT_PRICE, factory.DAY_PRICE)
    prices[is_peak] = factory.PEAK_PRICE
    is_up = ~np.isin(times.hour, [14, 15])

    network, load_kw = pypsa.Network(), series["factory"]
    network.set_snapshots(times)
    network.add("Bus", "bus")
    network.add("Load", "factory", bus="bus", p_set=load_kw)
    network.add("Generator", "pv", bus="bus", p_nom=factory.PV_KW, p_max_pu=series["pv"])
    unmet_kwh = most_unmet * load_kw.sum()
    network.add("Generator", "unmet", bus="bus", p_nom=load_kw.max(), e_sum_max=unmet_kwh)
    # Each month has a connection of its own, whose size is that month's highest import.
    months = [f"month {month}" for month in range(1, 13)]
    for month, name in enumerate(months, 1):
        network.add(
            "Generator",
            name,
            bus="bus",
            p_nom_extendable=True,
            p_nom_max=factory.MOST_IMPORT_KW,
            capital_cost=factory.DEMAND_CHARGE,
            p_max_pu=pd.Series(1.0 * (is_up & (times.month == month)), times),
            marginal_cost=pd.Series(prices, times),
        )
    network.add(
        "StorageUnit",
        "battery",
        bus="bus",
        p_nom=factory.C_RATE * factory.BATTERY_KWH,
        max_hours=(1 - factory.FLOOR) / factory.C_RATE,
        efficiency_store=factory.EFFICIENCY,
        efficiency_dispatch=factory.EFFICIENCY,
        cyclic_state_of_charge=True,
    )
    network.optimize(solver_name="highs", log_to_console=False, progress=False)
    demand = factory.DEMAND_CHARGE * float(network.generators.p_nom_opt[months].sum())
    return float(network.objective) - demand, demand
