"""Design-years a second, beside Microgrids.py."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import microgrids
import numpy as np
import pandas as pd

from benchmarks import ouessant
from benchmarks.measure import Finding, ratio_finding, seconds_for
from skerry.dispatch.run import least_unmet_kwh
from skerry.errors import Notes
from skerry.studies.model import build_model

TARGET_RATIO = 3000
DESIGNS, PEER_DESIGNS, TURNS = 100_000, 20, 15


def run() -> Iterator[Finding]:
    system = build_model(ouessant.project(), Notes()).system
    designs = np.random.default_rng(0).integers(1, [2001, 11, 501], (DESIGNS, 3))
    series, few = ouessant.series(), designs[:PEER_DESIGNS]
    peers = [_peer(series, *counts) for counts in few.tolist()]

    def run_peer() -> list[float]:
        return [microgrids.sim_operation(peer).shed_energy for peer in peers]

    np.testing.assert_allclose(least_unmet_kwh(system, few, few)[:, 0], run_peer(), 1e-9, 1e-6)
    cyclic = replace(system, batteries=(replace(system.batteries[0], initial_soc=None),))
    for start, case in (("fixed", system), ("cyclic", cyclic)):
        run_kernel = partial(least_unmet_kwh, case, designs, designs)
        # In turns, so that a busy spell on a shared machine slows both alike.
        turns = [(seconds_for(run_kernel), seconds_for(run_peer)) for _ in range(TURNS)]
        rate, peer_rate = np.array([DESIGNS, PEER_DESIGNS]) / np.median(turns, axis=0)
        text = (
            f"Kernel, {start} start: {rate:,.0f} design-years a second, microgrids {peer_rate:.1f}"
        )
        yield ratio_finding(text, rate / peer_rate, TARGET_RATIO)


def _peer(series: pd.DataFrame, pv: int, wind: int, battery: int) -> microgrids.Microgrid:
    return microgrids.Microgrid(
        microgrids.Project(),
        series["load_kw"].to_numpy(),
        microgrids.DispatchableGenerator(0, 0, 0, 0, 0, 0, 1),
        microgrids.Battery(100 * battery, 350, 10, 15, 3000, loss_factor=0.05),
        {
            "pv": microgrids.Photovoltaic(pv, series["pv_kw"].to_numpy(), 0, 0, 25, 1),
            "wind": microgrids.WindPower(wind, series["wind_kw"].to_numpy(), 0, 0, 25),
        },
    )
