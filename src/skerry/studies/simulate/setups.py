"""Sets up given counts: picks the settings, strings and controllers that they leave open."""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Ints
from skerry.common.errors import Notes, Problem, listed, quoted
from skerry.model.build import Model
from skerry.model.hybrid import keys_set_to_best
from skerry.project.schema import origin_of
from skerry.results.design import Design
from skerry.studies.progress import Progress, prepare_kernel
from skerry.studies.simulate.bill import unit_counts
from skerry.studies.simulate.evaluation import evaluate
from skerry.studies.tuning import FINDING, tuned_for_counts


class Setup(NamedTuple):
    model: Model  # with the settings that were found, where the project asks for the "best"
    plan: Ints
    design: Design


def best_setup(
    model: Model,
    by_stage: Mapping[str, list[int]],
    controllers: Mapping[str, int],
    notes: Notes,
    report: Progress,
) -> Setup:
    """Return the best way to set up these counts, which go by part name and then by stage."""
    plans = _setups(model, by_stage, controllers, notes)
    prepare_kernel(model.system, report)
    if keys_set_to_best(model.project):
        report(FINDING)
        model = tuned_for_counts(model, [one[-1] for one in plans], notes)
        plans = _setups(model, by_stage, controllers, notes)
    return Setup(model, *_best_of(model, plans, notes))


def _setups(
    model: Model, by_stage: Mapping[str, list[int]], controllers: Mapping[str, int], notes: Notes
) -> list[Ints]:
    """Return a plan for each choice of settings and controllers that these counts leave open."""
    choices = []
    for name in dict.fromkeys(part.name for part in model.parts if any(by_stage[part.name])):
        own = {n: option for n, option in enumerate(model.options) if option.part.name == name}
        named = [n for n, o in own.items() if o.controller and controllers.get(o.controller.name)]
        counts, columns = by_stage[name], named or list(own)
        choices.append([n for n in columns if not any(one % own[n].multiple for one in counts)])
        if not choices[-1]:
            series = listed(sorted({own[n].multiple for n in columns}), "or")
            fault = f"it comes in {own[columns[0]].multiple_name} of {series}"
            remedy = f"Give a multiple of {series}"
            if len(set(counts)) > 1:
                fault += f", and its stages have {listed([f'{one:,}' for one in counts])}"
                remedy += " as its count, and in each of its additions"
            file = origin_of(model.project).file
            notes.problems.append(Problem(file, f"count of {quoted(name)}", fault, remedy))
    notes.raise_problems()
    units = np.array([by_stage[part.name] for part in model.parts], np.int64).T
    units = units.reshape(len(model.stages), len(model.parts))
    every_column = range(len(model.parts))
    plans = [units * np.isin(every_column, columns) for columns in itertools.product(*choices)]
    fitting = [one for one in plans if controllers.items() <= unit_counts(model, one[-1]).items()]
    return fitting or plans


def _best_of(model: Model, plans: list[Ints], notes: Notes) -> tuple[Ints, Design]:
    """Return the cheapest plan that meets the target, or if none does, the most reliable."""

    def rank(pair: tuple[Ints, Design]) -> tuple[int, bool, float, float, float]:
        design = pair[1]
        cost = design.npc if model.project.economics.objective == "npc" else design.capital_cost
        lpsp = 0 if design.meets_target else design.lpsp
        return len(design.failed_checks), not design.meets_target, lpsp, cost, design.lpsp

    if len(plans) > 1:
        notes.assume(
            f"Of {len(plans)} settings, this is the cheapest that meets the target, or if none "
            "does, the most reliable."
        )
    return min(((plan, evaluate(model, plan)) for plan in plans), key=rank)
