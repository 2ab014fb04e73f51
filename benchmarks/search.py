"""The Ouessant search, beside PyPSA's integer programme solved by HiGHS."""

import logging
import math
import statistics
import time
import warnings
from collections.abc import Iterator

import pypsa

import skerry
from benchmarks import ouessant
from benchmarks.measure import Finding, ratio_finding

TARGET_RATIO = 300

# Worked out here from the case's prices, so that the peer owes nothing to Skerry's economics.
_ANNUITY = (1 - 1.05**-25) / 0.05
_PV_A_YEAR = 12_000 / _ANNUITY + 200
_WIND_A_YEAR = 3_150_000 / _ANNUITY + 90_000
_BATTERY_A_YEAR = 35_000 * (1 + 1.05**-15 - 1.05**-25 / 3) / _ANNUITY + 1_000


def run() -> Iterator[Finding]:
    project = ouessant.project()
    results = [skerry.size(project, curves=False) for _ in range(5)]
    seconds = statistics.median(result.search.seconds for result in results)
    best = results[0].best

    logging.disable(logging.WARNING)
    with warnings.catch_warnings(action="ignore"):
        network = _network()
        started = time.perf_counter()
        network.optimize(solver_name="highs", log_to_console=False, progress=False)
        peer_seconds = time.perf_counter() - started
    peer_counts = {
        "pv": round(network.generators.p_nom_opt["pv"] / 10),
        "wind": round(network.generators.p_nom_opt["wind"] / 900),
        "battery": round(network.storage_units.p_nom_opt["battery"] / 100),
    }
    yield Finding(
        f"Optimum: {best.counts} at {best.annualized_cost:,.3f} a year, "
        f"PyPSA {peer_counts} at {network.objective:,.3f}",
        best.counts == peer_counts and math.isclose(best.annualized_cost, network.objective),
    )
    text = (
        f"Search: {seconds:.3f} s and {results[0].search.simulated:,} simulations, "
        f"PyPSA {peer_seconds:.0f} s"
    )
    yield ratio_finding(text, peer_seconds / seconds, TARGET_RATIO)


def _network() -> pypsa.Network:
    series = ouessant.series()
    network = pypsa.Network()
    network.set_snapshots(series.index)
    network.add("Bus", "bus")
    network.add("Load", "island", bus="bus", p_set=series["load_kw"])
    network.add(
        "Generator",
        "unmet",
        bus="bus",
        p_nom=series["load_kw"].max(),
        e_sum_max=0.01 * series["load_kw"].sum(),
    )
    for name, unit_kw, most, yearly in (
        ("pv", 10, 2000, _PV_A_YEAR),
        ("wind", 900, 10, _WIND_A_YEAR),
    ):
        network.add(
            "Generator",
            name,
            p_max_pu=series[f"{name}_kw"] / unit_kw,
            **_in_whole_units(unit_kw, most, yearly),
        )
    network.add(
        "StorageUnit",
        "battery",
        max_hours=1,
        efficiency_store=0.95,
        efficiency_dispatch=1 / 1.05,
        **_in_whole_units(100, 500, _BATTERY_A_YEAR),
    )
    return network


def _in_whole_units(unit_kw: float, most: int, cost_a_year: float) -> dict[str, object]:
    return {
        "bus": "bus",
        "p_nom_extendable": True,
        "p_nom_mod": unit_kw,
        "p_nom_max": most * unit_kw,
        "capital_cost": cost_a_year / unit_kw,
    }
