"""Finds a project's hybrid settings where it asks for the "best"."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Ints
from skerry.common.errors import Notes, listed
from skerry.dispatch.units import KEPT_FULL
from skerry.model.build import Model
from skerry.model.choices import design_spaces
from skerry.model.hybrid import keys_set_to_best, listed_settings
from skerry.search.guesses.hybrid import Trial, Tuner
from skerry.search.guesses.hybrid_moves import MOST_PERIODS, Freedom
from skerry.search.work import Tally
from skerry.studies.progress import Progress

FINDING = "Finding the battery's settings"
_PATIENT_ROUNDS, _MOST_ROUNDS = 25, 200
_MOST_MIXES = 3  # whose settings go on to the exact search


class TunedModel(NamedTuple):
    """A model with a column for each battery under each of the settings that were found."""

    model: Model
    counts: Ints | None  # of the best design that was met, if any meets the target


def tuned_with_counts(
    model: Model, tally: Tally, deadline: float, report: Progress, notes: Notes
) -> TunedModel:
    """Find settings together with counts. The clock's `deadline`, or Ctrl-C, ends that early."""
    plain = model.with_hybrid_settings([KEPT_FULL])
    freedom = freedom_of(model, keys_set_to_best(model.project))

    def may_go_on() -> bool:
        report(f"{FINDING}: {tally.simulated:,} simulations")
        return time.monotonic() < deadline

    together, alone = tuner_of(plain, tally, freedom), tuner_of(plain, tally, freedom)
    try:
        together.free_the_counts()
        together.improve(_PATIENT_ROUNDS, _MOST_ROUNDS, may_go_on)
        if best := _with_a_battery(plain, together.leaders())[:1]:
            # `simulate` does just this for these counts, so it cannot beat `size` at them.
            _tune_for(alone, [best[0].counts], may_go_on)
    except KeyboardInterrupt:
        tally.was_interrupted = True
    found = _with_a_battery(plain, together.leaders())[:_MOST_MIXES] + alone.leaders()[:1]
    met = sorted((one for one in found if one.is_met), key=lambda one: one.cost)
    settings = [one.settings for one in met or found]
    # Where running costs do not count, a battery that is kept full would win every tie.
    if model.project.economics.objective == "npc" or not met:
        settings += listed_settings(model.project)
    settings = list(dict.fromkeys(settings))
    _note_tuning(model, notes)
    counts = _under_the_first(plain, met[0].counts, len(settings)) if met else None
    return TunedModel(model.with_hybrid_settings(settings), counts)


def tuned_for_counts(plain: Model, designs: Sequence[Ints], notes: Notes) -> Model:
    """Return the model with the best settings for these designs, which have the same parts."""
    if not plain.system.capacity_kwh(designs[0]):
        return plain
    tuner = tuner_of(plain, Tally(), freedom_of(plain, keys_set_to_best(plain.project)))
    _tune_for(tuner, designs, lambda: True)
    _note_tuning(plain, notes)
    best = tuner.leaders()[0]
    settings = [best.settings] if best.is_met else [*listed_settings(plain.project), best.settings]
    return plain.with_hybrid_settings(list(dict.fromkeys(settings)))


def freedom_of(model: Model, keys: Sequence[str]) -> Freedom:
    """Return the settings that the project lists, but any at all for these keys."""
    each = listed_settings(model.project)
    reserves = list(dict.fromkeys(one.reserve_socs for one in each))
    limits_kw = list(dict.fromkeys(one.peak_limit_kw for one in each))
    return Freedom(
        None if "reserve_soc" in keys else reserves, None if "peak_limit_kw" in keys else limits_kw
    )


def tuner_of(model: Model, tally: Tally, freedom: Freedom) -> Tuner:
    """Return a tuner for the last stage, whose settings then serve the earlier ones too."""
    space = design_spaces(model, Notes())[-1]
    return Tuner(model.evaluators[-1], tally, space, model.target, freedom)


def _tune_for(tuner: Tuner, designs: Sequence[Ints], may_go_on: Callable[[], bool]) -> None:
    tuner.start_from(designs)
    tuner.improve(_PATIENT_ROUNDS, _MOST_ROUNDS, may_go_on)


def _with_a_battery(model: Model, trials: Sequence[Trial]) -> list[Trial]:
    return [one for one in trials if model.system.capacity_kwh(one.counts)]


def _under_the_first(plain: Model, counts: Ints, settings: int) -> Ints:
    """Return a design in the columns of a model in which each battery has so many settings."""
    columns = plain.system.battery_columns
    batteries = np.zeros((len(plain.system.batteries), settings), np.int64)
    batteries[:, 0] = counts[columns]
    return np.concatenate([counts[: columns.start], batteries.ravel(), counts[columns.stop :]])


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
