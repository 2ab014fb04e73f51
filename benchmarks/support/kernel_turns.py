"""For each case named on standard input, prints the seconds that the kernel takes, and its sum.

It builds each case in the terms of whichever source it finds, so that a release can run it too.
"""

import sys
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.support.measure import seconds_for
from skerry.dispatch import system as units
from skerry.dispatch.run import least_unmet_kwh, totals

DESIGNS, GENERAL_DESIGNS = 30_000, 4000
PLAIN_CASES = "fixed start", "cyclic start", "with a generator", "cycle charging", "a load switch"
GENERAL_CASES = "a pump and shedding", "a pump, shedding and cycle charging"
IS_A_RELEASE = find_spec("skerry.dispatch.period") is None
PUMP = {"rated_kw": 400.0, "storage_kwh": 2000.0}


def system_of(series: pd.DataFrame, *, has_pump: bool, **parts: Any) -> Any:
    """Return Ouessant with these parts. With a pump, half of its own load is shed."""
    load_kw, edges = series["load_kw"].to_numpy(), np.array([0, len(series)])
    output_kw, pump_kw = np.ascontiguousarray(series[["pv_kw", "wind_kw"]]), 0 * load_kw + 100
    if IS_A_RELEASE and has_pump:
        loads = (
            units.LoadUnit("pump", pump_kw, **PUMP),
            units.LoadUnit("half", load_kw / 2, is_shed=True),
        )
        return units.System(1.0, load_kw + pump_kw, output_kw, edges, **parts, loads=loads)
    if IS_A_RELEASE:
        return units.System(1.0, load_kw, output_kw, edges, **parts)
    from skerry.dispatch.units import Profile

    loads = (units.LoadUnit(Profile.of(load_kw)),)
    if has_pump:
        half = replace(loads[0], factor=0.5)
        pump = units.LoadUnit(Profile.of(pump_kw), name="pump", **PUMP)
        loads = half, pump, replace(half, name="half", is_shed=True)
    sources = tuple(units.SourceUnit(Profile.of(one)) for one in output_kw.T)
    return units.System(1.0, units.Demand(loads), edges, sources, **parts)


def system_for(case: str, series: pd.DataFrame) -> Any:
    """Return the system of one case."""
    bank, generators = units.BatteryUnit(100, 0.95, 1 / 1.05, 0, 0, 1, 0.0), ()
    if case not in ("fixed start", "with a generator", "a load switch"):
        bank = replace(bank, initial_soc=None)
    if case == "a load switch":
        bank = replace(bank, reconnect_soc=0.3)
    if case == "with a generator":
        generators = (units.GeneratorUnit(600),)
    if "cycle charging" in case:
        # Without a leak, rounding would decide whether a bank at its setpoint has room.
        bank = replace(bank, self_discharge_per_day=0.0014)
        generators = (units.GeneratorUnit(600, 0.3, 0.8),)
    if case in GENERAL_CASES:
        bank = replace(bank, shed_socs=(("half", 0.3),))
    return system_of(
        series, has_pump=case in GENERAL_CASES, batteries=(bank,), generators=generators
    )


def main(series_path: str) -> None:
    series = pd.read_csv(series_path, dtype=float)
    counts = np.random.default_rng(0).integers(1, [2001, 11, 501, 4], (DESIGNS, 4))
    for case in map(str.strip, sys.stdin):
        system, run = system_for(case, series), least_unmet_kwh if "start" in case else totals
        designs = counts[: GENERAL_DESIGNS if case in GENERAL_CASES else DESIGNS]
        designs = designs[:, : system.generator_columns.stop].copy()
        seconds = seconds_for(partial(run, system, designs, designs))
        found = run(system, designs[:500], designs[:500])
        # Unmet energy comes first among the totals of any source.
        print(seconds, (found if run is least_unmet_kwh else found[0]).sum(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
