"""How each load is served, and how each store is used."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Floats, Ints, runs
from skerry.dispatch.tracing import Trace
from skerry.model.build import Model
from skerry.results.design import BankUse, LoadService
from skerry.studies.simulate.reliability import share


class Served(NamedTuple):
    demand_kw: Floats
    unmet_kw: Floats
    drawn_kw: Floats


def by_load(model: Model, steps: Trace) -> dict[str, Served]:
    """Return how each load is served in the hardest year. A name that repeats gets a number."""
    growth = model.stages[-1].age.load_factors
    apart = [one.name for one in model.system.named_loads]
    scale = model.project.scale.load
    loads_kw = [growth[n] * (one.power_kw * scale) for n, one in enumerate(model.demands)]
    pairs, short = list(zip(model.project.load, loads_kw, strict=True)), {}
    for bus, unmet_kw in ("ac", steps.unmet_ac_kw), ("dc", steps.unmet_dc_kw):
        all_kw = sum(kw for load, kw in pairs if load.bus == bus and load.name not in apart)
        short[bus] = np.minimum(unmet_kw / np.where(all_kw > 0, all_kw, np.inf), 1.0)
    served, seen = {}, Counter[str]()
    for load, power_kw in pairs:
        own = Served(power_kw, power_kw * short[load.bus], power_kw * (1 - short[load.bus]))
        if load.name in apart:
            n = apart.index(load.name)
            own = Served(power_kw, steps.loads_unmet_kw[:, n], steps.loads_drawn_kw[:, n])
        seen[load.name] += 1
        served[load.name + f" ({seen[load.name]})" * (seen[load.name] > 1)] = own
    return served


def service(model: Model, load: Served) -> LoadService:
    kwh, unmet_kwh = model.kwh_per_year(load.demand_kw), model.kwh_per_year(load.unmet_kw)
    longest = np.diff(runs(load.unmet_kw > model.system.least_shortfall_kw)).max(initial=0)
    return LoadService(
        kwh, unmet_kwh, share(unmet_kwh, kwh), float(longest * model.system.step_hours)
    )


def bank_uses(model: Model, counts: Ints, steps: Trace) -> dict[str, BankUse]:
    uses = {}
    for name, (group, nominal_kwh) in _banks(model, counts).items():
        flow_kw = steps.banks_kw[:, group]
        into, out = (model.kwh_per_year(np.maximum(kw, 0)) for kw in (flow_kw, -flow_kw))
        uses[name] = BankUse(into, out, share(into + out, 2 * nominal_kwh))
    return uses


def member_flows(
    model: Model, counts: Ints, steps: Trace, loads: dict[str, Served]
) -> dict[str, Floats]:
    """Return the flows of each load and each store, where there is more than one of its kind."""
    columns: dict[str, Floats] = {}
    for name, load in loads.items() if len(loads) > 1 else ():
        columns |= {f"served_{name}_kw": load.drawn_kw, f"unmet_{name}_kw": load.unmet_kw}
    if model.system.features.bank_groups > 1:
        for name, (group, _) in _banks(model, counts).items():
            columns[f"into_{name}_kw"] = steps.banks_kw[:, group]
            columns[f"stored_{name}_kwh"] = steps.banks_kwh[:, group]
    if model.system.hydrogen:
        columns["electrolyser_kw"] = np.maximum(steps.hydrogen_kw, 0)
        columns["fuel_cell_kw"] = np.maximum(-steps.hydrogen_kw, 0)
        columns["hydrogen_kg"] = steps.hydrogen_kg
    return columns


def _banks(model: Model, counts: Ints) -> dict[str, tuple[int, float]]:
    """Return the group and the nominal kWh of each bank, by its name."""
    each = zip(model.columns_of(model.project.battery).items(), model.system.batteries, strict=True)
    return {
        part.name: (unit.group, int(counts[n]) * part.nominal_kwh)
        for (n, part), unit in each
        if counts[n]
    }
