"""Finds out what is lost where a battery on a grid only waits for a cut."""

import numpy as np

from skerry.common.arrays import Ints
from skerry.common.errors import InputError, listed
from skerry.dispatch.grids import settings_of_design
from skerry.dispatch.units import KEPT_FULL
from skerry.model.build import Model
from skerry.model.hybrid import grid_with_a_battery
from skerry.results.design import Design
from skerry.search.work import Tally
from skerry.studies.simulate.bill import counts_in_words
from skerry.studies.simulate.evaluation import evaluate
from skerry.studies.tuning import freedom_of, tuner_of

_PATIENT_ROUNDS, _MOST_ROUNDS = 4, 16  # far fewer than for "best", since this is only for a warning
_NOTABLE_SAVING = 0.03  # of the net present cost


def saving_of_a_working_battery(
    model: Model, plan: Ints, design: Design, *, may_resize: bool
) -> str:
    """Say what a lower reserve would save, if the project leaves it out and the saving is notable.

    The saving is that of a design which has been simulated, so the best one saves at least that.
    """
    grid, project = grid_with_a_battery(model.project), model.project
    if grid is None or "reserve_soc" in grid.model_fields_set or not design.meets_target:
        return ""
    may_resize &= len(plan) == 1 and project.economics.objective == "npc"
    has_a_battery = bool(model.system.capacity_kwh(plan[-1]))
    if not (may_resize or has_a_battery) or not _may_gain(model):
        return ""
    keys = ["reserve_soc"]
    if grid.demand_charge_per_kw and grid.peak_limit_kw is None:
        keys.append("peak_limit_kw")
    freedom = freedom_of(model, keys)
    if freedom.peak_limits_kw is not None:
        own_limit_kw = settings_of_design(model.system, plan[-1]).peak_limit_kw
        freedom = freedom._replace(peak_limits_kw=[own_limit_kw])
    try:
        tuner = tuner_of(model, Tally(), freedom)
    except InputError:  # in the project's limits on counts, which `simulate` takes no notice of
        return ""
    tuner.start_from([plan[-1]])
    if may_resize:
        tuner.free_the_counts()
    tuner.improve(_PATIENT_ROUNDS, _MOST_ROUNDS, lambda: True)
    best = tuner.leaders()[0]
    if not best.is_met or best.settings.reserve_socs == KEPT_FULL.reserve_socs:
        return ""
    other_model = model.with_hybrid_settings([best.settings])
    other_plan = _in_one_column(model, best.counts[np.newaxis] if may_resize else plan, other_model)
    other = evaluate(other_model, other_plan)
    saving = design.npc - other.npc
    is_as_good = other.meets_target and len(other.failed_checks) <= len(design.failed_checks)
    if not is_as_good or saving <= _NOTABLE_SAVING * abs(design.npc):
        return ""
    with_parts = "with the same parts"
    if other.counts != design.counts:
        with_parts = f"with {counts_in_words(other_model, other_plan[-1])}"
    remedy = listed([f'{key} = "best"' for key in keys])
    return (
        "While the grid is up, the battery only waits for a cut. A lower reserve would save at "
        f"least {saving:,.0f} {project.economics.currency}, {with_parts}, and still meet the "
        f"target. In [grid], set {remedy}."
    )


def _may_gain(model: Model) -> bool:
    """Tell whether there is any surplus, dear hour or peak that a battery could be used for."""
    grid = model.system.grid
    assert grid is not None
    has_own_power = bool(model.system.sources or model.system.generators)
    return has_own_power or grid.demand_price is not None or bool(np.ptp(grid.import_price))


def _in_one_column(model: Model, plan: Ints, other: Model) -> Ints:
    """Return a plan in the columns of another model, in which each battery has one setting."""
    columns, shape = model.system.battery_columns, (len(plan), len(other.system.batteries), -1)
    batteries = plan[:, columns].reshape(shape).sum(axis=2)
    return np.hstack([plan[:, : columns.start], batteries, plan[:, columns.stop :]])
