"""Design-years a second, beside Helionyx's Numba kernel and beside Microgrids.py."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import microgrids
import numpy as np
from helionyx.core.engine import dispatch as helionyx

import skerry
from benchmarks.support import ouessant
from benchmarks.support.measure import Finding, ratio_finding, seconds_for
from skerry.common.arrays import Floats, Ints
from skerry.common.errors import Notes
from skerry.dispatch.run import least_unmet_kwh, totals
from skerry.model.build import build_model

DESIGNS, HELIONYX_DESIGNS, MICROGRIDS_DESIGNS, TURNS = 50_000, 2000, 10, 11
MIN_LOAD, CHARGE_TO_SOC = 0.3, 0.8


def run() -> Iterator[Finding]:
    plain = build_model(ouessant.project(), Notes()).system
    cyclic = replace(plain, batteries=(replace(plain.batteries[0], initial_soc=None),))
    fuelled = build_model(skerry.load_project(ouessant.folder() / "generator.toml"), Notes()).system
    engine = replace(fuelled.generators[0], min_load=MIN_LOAD, charge_to_soc=CHARGE_TO_SOC)
    charging = replace(fuelled, generators=(engine,))
    with_generator = np.random.default_rng(0).integers(1, [2001, 11, 501, 4], (DESIGNS, 4))
    designs = with_generator[:, :3].copy()
    series = {name: column.to_numpy() for name, column in ouessant.series().items()}
    few = (with_generator * [1, 1, 1, 0])[:HELIONYX_DESIGNS]

    def run_microgrids() -> list[float]:
        grids = (
            ouessant.microgrid(series, *counts) for counts in few[:MICROGRIDS_DESIGNS].tolist()
        )
        return [microgrids.sim_operation(grid).shed_energy for grid in grids]

    run_plain = partial(least_unmet_kwh, plain, designs, designs)
    run_fuelled = partial(totals, fuelled, with_generator, with_generator)
    peer_plain = partial(_helionyx, series, few)
    peer_fuelled = partial(_helionyx, series, with_generator[:HELIONYX_DESIGNS])
    for theirs in (run_microgrids(), peer_plain()[:, helionyx.A_UNS]):
        np.testing.assert_allclose(run_plain()[: len(theirs), 0], theirs, 1e-9, 1e-3)
    # Helionyx rests the battery in a step that it cannot carry alone, and a surplus ends its runs.
    run_charging = partial(totals, charging, with_generator, with_generator)
    peer_charging = partial(peer_fuelled, cycle_charges=True)
    pairs = (run_fuelled, peer_fuelled, 0.1), (run_charging, peer_charging, 0.15)
    for ours, peer, tolerance in pairs:
        generated_kwh = ours().generator_kwh[:HELIONYX_DESIGNS].sum()
        np.testing.assert_allclose(generated_kwh, peer()[:, helionyx.A_GEN].sum(), tolerance)

    run_cyclic = partial(least_unmet_kwh, cyclic, designs, designs)
    yield _race("fixed start", run_plain, "Helionyx", peer_plain, HELIONYX_DESIGNS, 25)
    yield _race("cyclic start", run_cyclic, "Helionyx", peer_plain, HELIONYX_DESIGNS, 25)
    yield _race("with a generator", run_fuelled, "Helionyx", peer_fuelled, HELIONYX_DESIGNS, 10)
    yield _race("cycle charging", run_charging, "Helionyx", peer_charging, HELIONYX_DESIGNS, 8)
    yield _race("fixed start", run_plain, "microgrids", run_microgrids, MICROGRIDS_DESIGNS, 3000)


def _race(
    case: str,
    ours: Callable[[], object],
    peer: str,
    theirs: Callable[[], object],
    peer_designs: int,
    target: int,
) -> Finding:
    # In turns, so that a busy spell on a shared machine slows both alike.
    turns = [(seconds_for(ours), seconds_for(theirs)) for _ in range(TURNS)]
    rate, peer_rate = np.array([DESIGNS, peer_designs]) / np.median(turns, axis=0)
    text = f"Kernel, {case}: {rate:,.0f} design-years a second, {peer} {peer_rate:,.0f}"
    return ratio_finding(text, rate / peer_rate, target)


def _helionyx(series: dict[str, Floats], counts: Ints, *, cycle_charges: bool = False) -> Floats:
    steps, settings = len(series["load_kw"]), np.zeros(helionyx.N_PRM)
    settings[[helionyx.P_ETA_C, helionyx.P_ETA_D]] = 0.95, 1 / 1.05
    flags = np.zeros(helionyx.N_FLG, np.int64)
    if cycle_charges:
        settings[[helionyx.P_RMIN, helionyx.P_SOC_SP]] = MIN_LOAD, CHARGE_TO_SOC
        flags[[helionyx.F_STRATEGY_CC, helionyx.F_CC_HOLD]] = 1
    site = helionyx.SystemInputs(
        series["load_kw"].copy(), series["pv_kw"].copy(), series["wind_kw"].copy(),
        np.zeros(steps, np.int8), np.zeros(steps, np.int64), np.arange(steps) // 730,
        np.ones(1, bool), np.zeros(1, bool), settings, flags, 1,
    )  # fmt: skip
    pv, wind, battery, diesel = counts.T.astype(float)
    return helionyx.simulate_batch(site, pv, wind, 100 * battery, 100 * battery, 600 * diesel).agg
