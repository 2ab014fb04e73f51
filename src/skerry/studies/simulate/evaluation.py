"""Everything that there is to say about one design, or one plan in stages."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from skerry.common.arrays import Floats, Ints, weighted_mean
from skerry.dispatch.tracing import Trace, trace
from skerry.finance.cash_flows import levelised_costs
from skerry.model.build import Model
from skerry.model.electrics.rules import findings_of
from skerry.project.schema import PART_TABLES, parts_of
from skerry.project.tables.target import stated_keys
from skerry.results.design import Check, Design
from skerry.search.target import Figures
from skerry.studies.simulate import impacts, loads, reliability, returns, stores
from skerry.studies.simulate.bill import bill_of, stages_of, unit_counts
from skerry.studies.simulate.grid_use import grid_settings
from skerry.studies.simulate.layouts import with_longest_strings
from skerry.studies.simulate.reliability import share
from skerry.studies.simulate.usage import given_kw_of
from skerry.studies.simulate.years import TracedYear, traced, traced_life, traced_year

_ONLY_ROW = np.ones(1, bool)


def evaluate(model: Model, plan: Ints) -> Design:
    """Simulate and price a plan, which has a row of counts for each stage.

    The design's counts are those of the last stage, and its energies those of that stage's hardest
    year. Its costs follow from the simulated years.
    """
    system, project, life, counts = model.system, model.project, model.life, plan[-1]
    steps = trace(system, counts)
    hardest = traced_year(model, system, counts, steps)
    years = [hardest] * life.finance.project_years if life.is_steady else traced_life(model, plan)

    by_stage = [_stage_figures(model, n, plan[n], years, hardest) for n in range(len(plan))]
    stage_lpsps = [float(model.target.governing(figures)[0]) for figures in by_stage]
    figures = _worst_of(by_stage)
    verdicts = model.target.verdicts(figures)
    if "max_lpsp" not in stated_keys(project.target):
        del verdicts["max_lpsp"]
    missed = tuple(name for name, is_met in verdicts.items() if not is_met[0])

    laid_out = with_longest_strings(model, plan)
    bill = bill_of(laid_out, years)
    npc = math.fsum(part.npc for part in bill.parts)
    annualized_cost = npc * life.finance.capital_recovery_factor
    served_kwh = np.array([year.use.energy_kwh.served for year in years])
    lcoe = levelised_costs(npc, served_kwh, life.finance)
    yearly = returns.yearly_flows(project, years, bill.ledger)
    finance = returns.returns_of(project, yearly, returns.class_payments(model, years))
    # A mean over the life counts each year by its present value, as the costs do.
    weights = (life.finance.year_values / life.finance.yearly_factor).tolist()
    if life.is_steady:
        years, weights = years[:1], [1.0]
    uses = [year.use for year in years]
    mean_energy = weighted_mean([use.energy_kwh for use in uses], weights)

    use, given_kw = hardest.use, given_kw_of(model, steps)
    energy, is_short = use.energy_kwh, steps.unmet_kw > system.least_shortfall_kw
    generated_kwh = sum(energy.generated.values())
    capacity_kwh, served = float(system.capacity_kwh(counts)), loads.by_load(model, system, steps)
    more_flows = loads.load_flows(served, steps) | stores.store_flows(model, counts, steps)
    supplies = [kind for kind, table in PART_TABLES.items() if table.is_supply]
    units = unit_counts(model, counts)
    return Design(
        counts=units,
        mix=tuple(dict.fromkeys(part.kind for part in bill.parts if part.kind in supplies)),
        meets_target=not missed,
        missed_targets=missed,
        target_figures={key: float(model.target.governing(figures, key)[0]) for key in verdicts},
        npc=npc,
        annualized_cost=annualized_cost,
        capital_cost=math.fsum(part.capital for part in bill.parts),
        lcoe=lcoe.nominal,
        lcoe_real=lcoe.real,
        parts=bill.parts,
        lpsp=hardest.lpsp,
        capacity_shortage=hardest.capacity_shortage,
        energy_kwh=energy,
        shortfall_time_share=hardest.shortfall_time_share,
        shortfall_hours_per_year=hardest.shortfall_hours,
        longest_outage_hours=hardest.longest_outage_hours,
        renewable_contribution=hardest.renewable_kwh / energy.counted,
        renewable_share=hardest.renewable_share,
        excess_over_generation=hardest.excess_over_generation,
        excess_over_load=energy.excess / energy.load,
        source_shares={name: share(kwh, generated_kwh) for name, kwh in energy.generated.items()},
        autonomy_days=float(model.evaluators[-1].autonomy_days(counts)),
        battery_cycles_per_year=use.battery_cycles_per_year,
        initial_soc=steps.start_kwh / capacity_kwh if capacity_kwh else None,
        years=hardest.weather_years,
        months=reliability.by_month(model, steps, given_kw, loads.diverted_kw(system, steps)),
        flows=_flows(model, steps, given_kw, capacity_kwh, more_flows),
        cash_flows=bill.payments,
        worst_year=reliability.worst_year(model, hardest.weather_years, steps.unmet_kw, is_short),
        first_year=None if life.is_steady else uses[0],
        average_year=weighted_mean(uses, weights) if life.changes and len(plan) == 1 else None,
        break_even_km=impacts.grid_distance_km(project, annualized_cost, mean_energy),
        co2=impacts.carbon(project, bill.parts, bill.embodied_co2_kg, uses, weights),
        hydrogen=weighted_mean([year.hydrogen for year in years], weights),
        checks=_checks(laid_out, plan),
        generator=use.generator,
        generators=use.generators,
        grid=use.grid,
        grid_settings=grid_settings(model, counts),
        banks=use.banks,
        loads=loads.services(model, served),
        yearly=yearly,
        finance=finance,
        stages=stages_of(model, plan, bill, stage_lpsps),
        taken_out=tuple(one.name for one in parts_of(project) if one.owned and not units[one.name]),
        _ledger=bill.ledger,
    )


def _stage_figures(
    model: Model, number: int, counts: Ints, years: Sequence[TracedYear], last_hardest: TracedYear
) -> Figures:
    """Return each figure of a stage at its worst: in the hardest cases, or in one of its years."""
    stage = model.stages[number]
    cases = [last_hardest if stage is model.stages[-1] else traced(model, stage.system, counts)]
    if stage.surplus_case:
        cases.append(traced(model, stage.surplus_case, counts))
    cases += [years[n] for n in stage.years]
    figures = _worst_of([case.figures() for case in dict.fromkeys(cases)])
    figures.overall["autonomy_days"] = model.evaluators[number].autonomy_days(counts[np.newaxis])
    return figures


def _worst_of(each: Sequence[Figures]) -> Figures:
    """Return the first of these, changed to have the worst of each figure."""
    for other in each[1:]:
        each[0].worsen(_ONLY_ROW, other)
    return each[0]


def _checks(model: Model, plan: Ints) -> tuple[Check, ...]:
    """Return the checks of the last stage, but for any that an earlier stage fails."""
    checks = {one.check: Check(*one) for one in findings_of(model.stages[-1].rules, plan[-1])}
    for number, (stage, counts) in enumerate(zip(model.stages[:-1], plan, strict=False), 1):
        for one in findings_of(stage.rules, counts):
            if one.passed is False:
                checks[one.check] = Check(one.check, False, f"In stage {number}: {one.detail}")
    return tuple(checks.values())


def _flows(
    model: Model,
    steps: Trace,
    given_kw: dict[str, Floats],
    capacity_kwh: float,
    more: dict[str, Floats],
) -> pd.DataFrame:
    """Return the table of every step in the hardest year."""
    # A load that can wait counts when it draws.
    load_kw = steps.drawn_kw + steps.unmet_kw if model.system.has_tanks else model.system.load_kw
    columns = {
        "load_kw": load_kw,
        "served_kw": load_kw - steps.unmet_kw,
        "unmet_kw": steps.unmet_kw,
        # The prefix keeps a part's name from clashing, or from being a formula in a spreadsheet.
        **{f"generated_{name}_kw": power_kw for name, power_kw in given_kw.items()},
        **({"grid_import_kw": steps.import_kw} if model.system.grid else {}),
        **({"grid_export_kw": steps.export_kw} if model.system.grid else {}),
        "standby_kw": steps.standby_kw,
        "inverter_loss_kw": steps.inverter_loss_kw,
        "battery_charge_kw": steps.charge_kw,
        "battery_discharge_kw": steps.discharge_kw,
        "excess_kw": steps.excess_kw,
        "stored_kwh": steps.stored_kwh,
        "soc": steps.stored_kwh / (capacity_kwh or 1.0),
    }
    if model.system.has_operating_reserve:
        columns["capacity_shortage_kw"] = steps.shortage_kw
    return pd.DataFrame(columns | more, reliability.step_times(model))
