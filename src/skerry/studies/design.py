"""Everything that there is to say about one design."""

import math
from datetime import timedelta, timezone
from typing import Any

import pandas as pd

from skerry.arrays import Ints
from skerry.dispatch.run import Trace, trace
from skerry.economics import COST_KINDS, cash_flows, levelised_cost
from skerry.errors import Notes
from skerry.project.parts import Battery, Inverter, Part
from skerry.project.schema import origin_of, sources_of
from skerry.search.exact import LPSP_ROUNDING
from skerry.studies import reliability
from skerry.studies.model import Model, finance_of, pricing_of
from skerry.studies.reliability import share
from skerry.studies.results import Design, Energy, PartCost


def evaluate(model: Model, counts: Ints) -> Design:
    system, project = model.system, model.project
    steps = trace(system, counts)
    chosen = [(part, n) for part, n in zip(model.parts, counts.tolist(), strict=True) if n]
    payments = _cash_flows(model, chosen)
    parts = tuple(_part_cost(part, count, payments) for part, count in chosen)
    npc = math.fsum(part.npc for part in parts)
    annualized_cost = npc * finance_of(project).capital_recovery_factor
    capacity_kwh = sum(part.capacity_kwh or 0.0 for part in parts)

    energy = _energy(model, steps)
    generated_kwh = sum(energy.generated.values())
    years = reliability.by_year(model, steps.unmet_kw)
    is_short = reliability.shortfall_steps(system.load_kw, steps.unmet_kw)
    return Design(
        counts=dict(zip((part.name for part in model.parts), counts.tolist(), strict=True)),
        mix=tuple(dict.fromkeys(part.kind for part, _ in chosen if part.name in energy.generated)),
        meets_target=max(year.lpsp for year in years) <= project.target.max_lpsp + LPSP_ROUNDING,
        lpsp=energy.unmet / energy.load,
        npc=npc,
        annualized_cost=annualized_cost,
        capital_cost=math.fsum(part.capital for part in parts),
        lcoe=levelised_cost(annualized_cost, energy.served),
        parts=parts,
        energy_kwh=energy,
        shortfall_time_share=float(is_short.mean()),
        shortfall_hours_per_year=float(is_short.sum()) * system.step_hours / model.years.length,
        longest_outage_hours=reliability.longest_run(is_short) * system.step_hours,
        renewable_contribution=energy.served / energy.load,
        excess_over_generation=share(energy.excess, generated_kwh),
        excess_over_load=energy.excess / energy.load,
        source_shares={name: share(kwh, generated_kwh) for name, kwh in energy.generated.items()},
        autonomy_days=_deliverable_kwh(chosen) / (float(system.load_kw.mean()) * 24),
        battery_cycles_per_year=share(
            energy.battery_charge + energy.battery_discharge, 2 * capacity_kwh
        ),
        initial_soc=steps.start_kwh / capacity_kwh if capacity_kwh else None,
        years=years,
        months=reliability.by_month(model, steps.unmet_kw, is_short),
        flows=_flows(model, steps, capacity_kwh),
        cash_flows=payments,
    )


def study_fields(model: Model, notes: Notes) -> dict[str, Any]:
    """What the results of all studies have in common."""
    project, origin = model.project, origin_of(model.project)
    return {
        "name": project.name or origin.file,
        "currency": project.economics.currency,
        "project_years": project.economics.project_years,
        "max_lpsp": project.target.max_lpsp,
        "warnings": tuple(notes.warnings),
        "assumptions": tuple(notes.assumptions),
        "_input_files": tuple(model.inputs.request.files),
    }


def _cash_flows(model: Model, chosen: list[tuple[Part, int]]) -> pd.DataFrame:
    finance = finance_of(model.project)
    rows = [
        (float(flow.year), part.name, flow.kind, count * flow.amount, count * flow.present_value)
        for part, count in chosen
        for flow in cash_flows(pricing_of(part), finance)
    ]
    rows.sort(key=lambda row: row[0])
    return pd.DataFrame(rows, columns=["year", "part", "kind", "amount", "present_value"])


def _part_cost(part: Part, count: int, payments: pd.DataFrame) -> PartCost:
    own = payments[payments["part"] == part.name]
    costs: dict[str, float] = {
        kind: math.fsum(own["present_value"][own["kind"] == kind]) for kind in COST_KINDS
    }
    rated_kw = getattr(part, "rated_kw", None)
    return PartCost(
        name=part.name,
        kind=part.kind,
        count=count,
        rated_kw=None if rated_kw is None else count * rated_kw,
        capacity_kwh=count * part.nominal_kwh if isinstance(part, Battery) else None,
        npc=math.fsum(costs.values()),
        **costs,
    )


def _deliverable_kwh(chosen: list[tuple[Part, int]]) -> float:
    """What a full bank gives the load, after the inverter."""
    at_bus_kwh = sum(
        count * part.nominal_kwh * (1 - part.min_soc) * part.discharge_efficiency
        for part, count in chosen
        if isinstance(part, Battery)
    )
    return at_bus_kwh * math.prod(p.efficiency for p, _ in chosen if isinstance(p, Inverter))


def _energy(model: Model, steps: Trace) -> Energy:
    per_year = model.kwh_per_year
    names = [source.name for source in sources_of(model.project)]
    return Energy(
        load=per_year(model.system.load_kw),
        served=per_year(model.system.load_kw - steps.unmet_kw),
        unmet=per_year(steps.unmet_kw),
        excess=per_year(steps.excess_kw),
        generated=dict(zip(names, map(per_year, steps.generated_kw.T), strict=True)),
        standby=per_year(steps.standby_kw),
        battery_charge=per_year(steps.charge_kw),
        battery_discharge=per_year(steps.discharge_kw),
        inverter_loss=per_year(steps.inverter_loss_kw),
    )


def _flows(model: Model, steps: Trace, capacity_kwh: float) -> pd.DataFrame:
    timeline, load_kw = model.inputs.timeline, model.system.load_kw
    standard_time = timezone(timedelta(seconds=timeline.standard_offset_s(model.inputs.zone)))
    # The prefix keeps a part's name from clashing, or from being a formula in a spreadsheet.
    generated = {
        f"generated_{source.name}_kw": steps.generated_kw[:, column]
        for column, source in enumerate(sources_of(model.project))
    }
    columns = {
        "load_kw": load_kw,
        "served_kw": load_kw - steps.unmet_kw,
        "unmet_kw": steps.unmet_kw,
        **generated,
        "standby_kw": steps.standby_kw,
        "inverter_loss_kw": steps.inverter_loss_kw,
        "battery_charge_kw": steps.charge_kw,
        "battery_discharge_kw": steps.discharge_kw,
        "excess_kw": steps.excess_kw,
        "stored_kwh": steps.stored_kwh,
        "soc": steps.stored_kwh / (capacity_kwh or 1.0),
    }
    return pd.DataFrame(columns, timeline.index.tz_convert(standard_time).rename("time"))
