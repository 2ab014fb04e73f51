"""Finds a project's hybrid settings where it asks for the "best", or would gain from them."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Ints
from skerry.common.errors import Notes, listed
from skerry.dispatch.designs import Designs
from skerry.dispatch.grids import settings_of
from skerry.dispatch.units import KEPT_FULL
from skerry.model.build import Model
from skerry.model.choices import design_spaces
from skerry.model.hybrid import grid_with_a_battery, keys_set_to_best, listed_settings
from skerry.results.design import Design
from skerry.search.guesses.hybrid import Trial, Tuner
from skerry.search.guesses.hybrid_moves import MOST_PERIODS, Freedom
from skerry.search.work import Tally
from skerry.studies.simulate.bill import counts_in_words
from skerry.studies.simulate.evaluation import evaluate

_PATIENT_ROUNDS, _MOST_ROUNDS = 25, 200
_MOST_MIXES = 3  # whose settings go on to the exact search
_PATIENT_ROUNDS_FOR_A_HINT, _MOST_ROUNDS_FOR_A_HINT = 4, 16
_NOTABLE_SAVING = 0.03  # of the net present cost


class TunedModel(NamedTuple):
    """A model with a column for each battery under each of the settings that were found."""

    model: Model
    counts: Ints | None  # of the best design that was met, if any meets the target


def tuned_with_counts(model: Model, tally: Tally, deadline: float, notes: Notes) -> TunedModel:
    """Find settings together with counts. The clock's `deadline`, or Ctrl-C, ends that early."""
    plain, freedom = (
        model.with_hybrid_settings([KEPT_FULL]),
        _freedom(model, keys_set_to_best(model.project)),
    )

    def has_time() -> bool:
        return time.monotonic() < deadline

    together, alone = _tuner(plain, tally, freedom), _tuner(plain, tally, freedom)
    try:
        together.free_the_counts()
        together.improve(_PATIENT_ROUNDS, _MOST_ROUNDS, has_time)
        if best := _with_a_battery(plain, together.leaders())[:1]:
            # This is what `simulate` does for these counts, which so never beats `size` at them.
            _tune_for(alone, [best[0].counts], has_time)
    except KeyboardInterrupt:
        tally.was_interrupted = True
    found = _with_a_battery(plain, together.leaders())[:_MOST_MIXES] + alone.leaders()[:1]
    met = sorted((one for one in found if one.is_met), key=lambda one: one.cost)
    settings = [one.settings for one in met or found]
    # Where running costs do not count, a battery that is kept full would win every tie.
    if model.project.economics.objective == "npc" or not met:
        settings += listed_settings(model.project)
    _note_tuning(model, notes)
    tuned = model.with_hybrid_settings(settings := list(dict.fromkeys(settings)))
    return TunedModel(tuned, _under_the_first(plain, met[0].counts, len(settings)) if met else None)


def tuned_for_counts(plain: Model, designs: Sequence[Ints], notes: Notes) -> Model:
    """Return the model with the best settings for these designs, which have the same parts."""
    if not plain.system.capacity_kwh(designs[0]):
        return plain
    tuner = _tuner(plain, Tally(), _freedom(plain, keys_set_to_best(plain.project)))
    _tune_for(tuner, designs, lambda: True)
    _note_tuning(plain, notes)
    best = tuner.leaders()[0]
    settings = [best.settings] if best.is_met else [*listed_settings(plain.project), best.settings]
    return plain.with_hybrid_settings(list(dict.fromkeys(settings)))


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
    each, (place,) = settings_of(Designs(model.system, plan[-1:], plan[-1:]))
    freedom = _freedom(model, keys)
    if freedom.peak_limits_kw is not None:
        freedom = freedom._replace(peak_limits_kw=[each[place].peak_limit_kw])
    tuner = _tuner(model, Tally(), freedom)
    tuner.start_from([plan[-1]])
    if may_resize:
        tuner.free_the_counts()
    tuner.improve(_PATIENT_ROUNDS_FOR_A_HINT, _MOST_ROUNDS_FOR_A_HINT, lambda: True)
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


def _freedom(model: Model, keys: Sequence[str]) -> Freedom:
    """Return the settings that the project lists, but any at all for these keys."""
    each = listed_settings(model.project)
    reserves = list(dict.fromkeys(one.reserve_socs for one in each))
    limits_kw = list(dict.fromkeys(one.peak_limit_kw for one in each))
    return Freedom(
        None if "reserve_soc" in keys else reserves, None if "peak_limit_kw" in keys else limits_kw
    )


def _tuner(model: Model, tally: Tally, freedom: Freedom) -> Tuner:
    """Return a tuner for the last stage, whose settings then serve the earlier ones too."""
    space = design_spaces(model, Notes())[-1]
    return Tuner(model.evaluators[-1], tally, space, model.target, freedom)


def _tune_for(tuner: Tuner, designs: Sequence[Ints], has_time: Callable[[], bool]) -> None:
    tuner.start_from(designs)
    tuner.improve(_PATIENT_ROUNDS, _MOST_ROUNDS, has_time)


def _with_a_battery(model: Model, trials: Sequence[Trial]) -> list[Trial]:
    return [one for one in trials if model.system.capacity_kwh(one.counts)]


def _under_the_first(plain: Model, counts: Ints, settings: int) -> Ints:
    """Return a design in the columns of a model in which each battery has so many settings."""
    columns = plain.system.battery_columns
    batteries = np.zeros((len(plain.system.batteries), settings), np.int64)
    batteries[:, 0] = counts[columns]
    return np.concatenate([counts[: columns.start], batteries.ravel(), counts[columns.stop :]])


def _in_one_column(model: Model, plan: Ints, other: Model) -> Ints:
    """Return a plan in the columns of another model, in which each battery has one setting."""
    columns, shape = model.system.battery_columns, (len(plan), len(other.system.batteries), -1)
    batteries = plan[:, columns].reshape(shape).sum(axis=2)
    return np.hstack([plan[:, : columns.start], batteries, plan[:, columns.stop :]])


def _note_tuning(model: Model, notes: Notes) -> None:
    """Say how the settings were found, and what they rest on."""
    keys = keys_set_to_best(model.project)
    notes.assume(
        f'A local search found the "best" {listed(keys)}. Its levels go in steps of 5%, in at most '
        f"{MOST_PERIODS} periods of the day."
    )
    grid = model.project.grid
    if grid and "reserve_soc" in keys:
        basis = "a grid that never fails. A cut"
        if grid.outages:
            basis = "just the cuts that the project gives. A longer one, or one at another hour,"
        notes.warn(f"The reserve is fitted to {basis} may find the battery low.")
