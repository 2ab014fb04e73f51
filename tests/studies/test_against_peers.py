import microgrids
import numpy as np
import pandas as pd
import pytest

import skerry
from tests.builders import own_warnings, part, simulate


def test_ouessant_gives_the_optimum_of_pypsa(shared):
    result = skerry.size(skerry.load_project(shared / "cases/ouessant/renewables.toml"))
    assert result.status == "optimal"
    assert result.best.counts == {"pv": 1156, "wind": 3, "battery": 208}
    assert result.best.annualized_cost == pytest.approx(3_078_104.101, abs=0.001)
    assert result.best.npc == pytest.approx(43_382_628.57, abs=0.01)
    assert result.best.lpsp == pytest.approx(0.0099963438, abs=1e-10)
    assert result.search.designs == 11_027_511
    assert own_warnings(result) == ()


@pytest.mark.parametrize("seed", range(12))
def test_energy_and_cost_agree_with_microgrids(seed):
    rng = np.random.default_rng(seed)
    per_hour = [1, 1, 2][seed % 3]
    steps = 8760 * per_hour
    load = rng.uniform(2, 12, steps)
    sun = np.maximum(np.sin(np.arange(steps) * np.pi / 12 / per_hour), 0) * rng.random(steps)
    wind = np.repeat(rng.random(steps // 12) ** 3, 12)
    pv_kw, turbines, battery_kwh = rng.integers([5, 1, 10], [60, 4, 150]).tolist()
    years, rate, life = int(rng.integers(8, 31)), [0, 0.05, 0.11][seed % 3], rng.uniform(4, 18)
    loss, c_rate, floor = rng.uniform(0, 0.1), rng.uniform(0.05, 1), rng.uniform(0, 0.4)

    peer = microgrids.Microgrid(
        microgrids.Project(years, rate, 1 / per_hour),
        load,
        microgrids.DispatchableGenerator(0, 0, 0, 0, 0, 0, 1),
        microgrids.Battery(battery_kwh, 350, 10, life, 1e12, c_rate, c_rate, loss, floor, 0.5),
        {
            "pv": microgrids.Photovoltaic(pv_kw, sun, 1200, 20, 25, derating_factor=1),
            "wind": microgrids.WindPower(10 * turbines, wind, 3500, 100, 20),
        },
    )
    operation = microgrids.sim_operation(peer)
    costs = microgrids.sim_economics(peer, operation)

    project = {
        "load": {"series": pd.Series(load)},
        "economics": {"project_years": years, "discount_rate": rate},
        "pv": part(
            "pv", rated_kw=1, output=pd.Series(sun), price=1200, om_per_year=20, life_years=25
        ),
        "wind": part(
            "wind",
            rated_kw=10,
            output=pd.Series(10 * wind),
            price=35000,
            om_fraction=1 / 35,
            life_years=20,
        ),
        "battery": part(
            "battery",
            capacity_kwh=1,
            price=350,
            om_per_year=10,
            life_years=life,
            charge_efficiency=1 - loss,
            discharge_efficiency=1 / (1 + loss),
            min_soc=floor,
            max_c_rate=c_rate,
            self_discharge_per_day=0,
            initial_soc=0.5,
        ),
    }
    design = simulate(project, pv=pv_kw, wind=turbines, battery=battery_kwh).design
    energy, battery = design.energy_kwh, design.parts[-1]
    # The peer sums this one total without the length of a step.
    generated_kwh = operation.renew_potential_energy / per_hour
    pairs = [
        (energy.served, operation.served_energy),
        (energy.unmet, operation.shed_energy),
        (energy.excess, operation.spilled_energy),
        (energy.battery_charge, operation.storage_char_energy),
        (energy.battery_discharge, operation.storage_dis_energy),
        (sum(energy.generated.values()), generated_kwh),
        (design.lpsp, operation.shed_rate),
        (design.shortfall_hours_per_year, operation.shed_hours),
        (design.longest_outage_hours, operation.shed_duration_max),
        (design.excess_over_generation, operation.spilled_energy / generated_kwh),
        (design.battery_cycles_per_year, operation.storage_cycles),
        (design.npc, costs.npc),
        (design.lcoe, costs.lcoe),
        (design.capital_cost, costs.system.investment),
        (battery.replacement, costs.storage.replacement),
        (battery.upkeep, costs.storage.om),
        (battery.salvage, costs.storage.salvage),
    ]
    ours, theirs = zip(*pairs, strict=True)
    assert ours == pytest.approx(theirs, rel=1e-9)
