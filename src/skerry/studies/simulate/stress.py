"""How a design fares in conditions that it was not sized for."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Floats, Ints, runs
from skerry.common.errors import Notes, quoted
from skerry.dispatch.system import System
from skerry.dispatch.tracing import trace
from skerry.dispatch.units import BatteryUnit, Profile
from skerry.model.assembly import at_the_bus_kw
from skerry.model.build import Model
from skerry.model.kinds import SOURCE_KINDS
from skerry.model.kinds.pv_light import snow_depth_cm
from skerry.results.design import Stress
from skerry.studies.simulate.backup import fuel_l_per_hour

_MORE_LOAD, _LESS_SUN, _AGED_CAPACITY = 1.2, 0.9, 0.8
_WEEK_HOURS = 168
_WEEKS_TRIED = 12


class _Run(NamedTuple):
    unmet_kw: Floats
    fuel_l_per_hour: Floats
    load_kw: Floats
    starts_kw: Floats  # the stores' reserves, like the next
    ends_kw: Floats


def stress_table(model: Model, counts: Ints) -> tuple[Stress, ...]:
    """Return how the design fares in each case that bears on it, in the hardest year."""
    base = _run(model, model.system, counts)
    rows = [("as_designed", "As designed", base)]
    rows += [
        (name, words, _run(model, system, counts))
        for name, words, system in _changed(model, counts)
    ]
    for column, part in enumerate(model.parts):
        if counts[column] and part.is_supply:
            # An array or a turbine is lost whole, but generators fail one at a time.
            left, subject = counts.copy(), quoted(part.name)
            left[column] = counts[column] - 1 if part.kind == "generator" else 0
            if left[column]:
                subject = f"One of the {counts[column]:,} units of {subject}"
            first, run = _worst_week_with(model, counts, left, base)
            day = model.inputs.timeline.moment(first, model.inputs.zone).partition(",")[0]
            rows.append((f"{part.name}_out", f"{subject} out for a week from {day}", run))
    return tuple(_row(model, *row) for row in rows)


def _changed(model: Model, counts: Ints) -> Iterator[tuple[str, str, System]]:
    system, project = model.system, model.project
    yield "more_load", f"{_MORE_LOAD - 1:.0%} more load", system.with_load(_MORE_LOAD)

    sources = model.options[system.source_columns]
    solar = [
        n for n, one in enumerate(sources) if counts[n] and SOURCE_KINDS[one.part.kind].is_solar
    ]
    if solar:
        shares = np.where(np.isin(range(len(counts)), solar), _LESS_SUN, 1.0)
        yield "less_sun", f"{1 - _LESS_SUN:.0%} less sun", system.aged(shares)
    batteries = model.columns_of(project.battery)
    left = {n: min(_AGED_CAPACITY / one.end_of_life_capacity, 1.0) for n, one in batteries.items()}
    if used := [left[n] * one.end_of_life_capacity for n, one in batteries.items() if counts[n]]:
        aged = tuple(map(BatteryUnit.with_capacity, system.batteries, left.values()))
        words = f"The battery aged to {max(used):.0%}"
        yield "aged_battery", words, replace(system, batteries=aged)

    modelled = [
        n for n, part in model.columns_of(project.pv).items() if n in solar and part.output is None
    ]
    weather = model.inputs.sun
    is_fixed = weather is not None and (weather.plane is None or weather.plane.tilt_deg is not None)
    if modelled and weather and is_fixed and snow_depth_cm(weather) is not None:
        units, aged_to = list(system.sources), model.stages[-1].age.part_shares
        for n in modelled:
            unit_kw = model.outputs.option_kw(project, sources[n], Notes(), snow="slides")
            snowy = Profile.of(at_the_bus_kw(sources[n], unit_kw, aged_to[n]))
            units[n] = replace(units[n], profile=snowy, factor=1.0)
        yield "uncleared_snow", "Snow that nobody clears", replace(system, sources=tuple(units))


def _worst_week_with(model: Model, counts: Ints, left: Ints, base: _Run) -> tuple[int, _Run]:
    """Return the first step of the week in which having only `left` does most harm, and that run.

    Only the weeks in which the other parts fall furthest short are tried.
    """
    system, steps = model.system, model.system.steps
    week, day = min(round(_WEEK_HOURS / system.step_hours), steps), round(24 / system.step_hours)
    weakened = _with_no_grid_formed(system, left)
    never = _run(model, weakened, left)
    # Fuel only breaks ties, where a generator makes up for all that is lost.
    lost_kw = never.unmet_kw - base.unmet_kw + 1e-6 * (never.fuel_l_per_hour - base.fuel_l_per_hour)
    sums_kw = np.r_[0, np.cumsum(lost_kw)]
    firsts = np.arange(0, steps - week + 1, day)
    likely = firsts[np.argsort(sums_kw[firsts] - sums_kw[firsts + week], kind="stable")]

    def spliced(first: int, end: int) -> _Run:
        """Return the base run, then the week, and then the mended design until `end`."""
        pieces = [_Run(*(values[:first] for values in base))]
        start_kw = base.starts_kw[first]
        spells = (first, first + week, weakened, left), (first + week, end, system, counts)
        for start, stop, own, design in spells:
            if stop > start:
                pieces.append(_run(model, own.between(start, stop), design, start_kw))
                start_kw = pieces[-1].ends_kw[-1]
        return _Run(*map(np.concatenate, zip(*pieces, strict=True)))

    def harm(first: int) -> tuple[float, float]:
        run = spliced(first, end := min(first + 2 * week, steps))
        unmet_kw, litres = (
            float((a - b[:end]).sum()) for a, b in zip(run[:2], base[:2], strict=True)
        )
        return round(unmet_kw, 9), litres

    worst = max(likely[:_WEEKS_TRIED].tolist(), key=harm)
    return worst, spliced(worst, steps)


def _with_no_grid_formed(system: System, counts: Ints) -> System:
    """Return the system with its AC sources off wherever this design has no grid for them."""
    if not system.ac_sources or system.capacity_kwh(counts) or system.generator_kw(counts):
        return system
    is_up = system.grid.import_limit_kw > 0 if system.grid else False
    sources = (
        replace(unit, profile=Profile.of(unit.profile.make_kw() * is_up)) if unit.is_ac else unit
        for unit in system.sources
    )
    return replace(system, sources=tuple(sources), whole_features=system.features)


def _run(model: Model, system: System, counts: Ints, start_kw: Floats | None = None) -> _Run:
    steps = trace(system, counts, start_kw)
    litres = sum(fuel_l_per_hour(model, steps).values(), np.zeros(system.steps))
    return _Run(
        steps.unmet_kw, litres, system.load_kw, steps.reserves_kw[:-1], steps.reserves_kw[1:]
    )


def _row(model: Model, name: str, words: str, run: _Run) -> Stress:
    system, fuel_l = model.system, model.kwh_per_year(run.fuel_l_per_hour)
    lpsp = (
        system.kwh_by_year(run.unmet_kw) / np.maximum(system.kwh_by_year(run.load_kw), 1e-300)
    ).max()
    outages = np.diff(runs(run.unmet_kw > system.least_shortfall_kw))
    return Stress(
        name, words, float(lpsp), float(outages.max(initial=0)) * system.step_hours, fuel_l
    )
