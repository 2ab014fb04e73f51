"""How a design uses its generators."""

import numpy as np

from skerry.common.arrays import Floats, Ints, runs
from skerry.common.errors import Notes, quoted
from skerry.dispatch.tracing import Trace
from skerry.model.build import Model
from skerry.results.design import Design, GeneratorUse
from skerry.studies.simulate.reliability import share

_LOW_LOAD = 0.3  # of the rating
_MOST_LOW_SHARE, _MOST_STARTS_A_DAY = 0.25, 3.0
_MOST_LISTED = 64  # units of a type; any more run together, and have the same hours


def fuel_l_per_hour(model: Model, steps: Trace) -> dict[int, Floats]:
    """Return the rate at which each type of generator burns fuel at each step, by its column."""
    units, first = model.system.generators, model.system.generator_columns.start
    return {
        column: units[column - first].fuel_l(power_kw, steps.running_units[column])
        for column, power_kw in steps.generators_kw.items()
    }


def generator_uses(
    model: Model, counts: Ints, steps: Trace
) -> tuple[GeneratorUse | None, tuple[GeneratorUse, ...]]:
    """Return a year's use of all the generators together, and of each type."""
    parts, per_year = model.columns_of(model.project.generator), model.kwh_per_year
    litres = fuel_l_per_hour(model, steps)

    def use_of(types: list[int]) -> GeneratorUse:
        power_kw = np.sum([steps.generators_kw[n] for n in types], axis=0)
        rated_kw = np.sum([steps.running_units[n] * parts[n].rated_kw for n in types], axis=0)
        starts = len(runs(rated_kw > 0)) / model.years.length
        return GeneratorUse(
            name=" + ".join(parts[n].name for n in types),
            kwh_per_year=per_year(power_kw),
            fuel_l_per_year=sum(per_year(litres[n]) for n in types),
            hours_per_year=per_year(np.sign(rated_kw)),
            starts_per_year=starts,
            co2_kg_per_year=sum(per_year(litres[n]) * parts[n].co2_kg_per_l for n in types),
            hours_by_unit=tuple(
                per_year(np.asarray(steps.running_units[n] > k, float))
                for n in types
                for k in range(min(counts[n], _MOST_LISTED))
            ),
            mean_loading=share(power_kw.sum(), rated_kw.sum()),
            low_load_hours_per_year=per_year(
                np.asarray(power_kw < (_LOW_LOAD - 1e-9) * rated_kw, float)
            ),
            starts_per_day=starts / 365,
        )

    used = list(litres)
    return use_of(used) if used else None, tuple(use_of([n]) for n in used)


def warn_of_hard_use(design: Design, notes: Notes) -> None:
    """Warn of a generator that runs lightly loaded, or starts very often."""
    for use in design.generators:
        name, low = quoted(use.name), share(use.low_load_hours_per_year, use.hours_per_year)
        if low > _MOST_LOW_SHARE:
            notes.warn(
                f"{name} runs below {_LOW_LOAD:.0%} of its rating for {low:.0%} of its hours, "
                "which fouls a diesel engine (wet stacking). Try a smaller one, staged units, a "
                "higher min_load or cycle charging."
            )
        if use.starts_per_day > _MOST_STARTS_A_DAY:
            notes.warn(
                f"{name} starts {use.starts_per_day:.2g} times a day, which wears it out. Try "
                "cycle charging with a larger battery, or min_run_hours."
            )
