"""What the client would otherwise do, and the business case of the best design against that."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skerry.common.errors import Notes, listed, quoted
from skerry.finance.returns import payback_years, sole_internal_rate
from skerry.model.build import Model
from skerry.model.kinds import SOURCE_KINDS
from skerry.model.kinds.inverter import whole_sets_for_peak
from skerry.project.schema import parts_of
from skerry.project.tables.target import LIMITS
from skerry.results.design import OTHER_COST, Design
from skerry.results.studies import Baseline, BaselineKind
from skerry.search.goals import Goal
from skerry.search.space import Space
from skerry.studies.progress import silent
from skerry.studies.simulate.evaluation import evaluate
from skerry.studies.simulate.setups import best_setup
from skerry.studies.size.main_question import MainQuestion
from skerry.studies.size.preparing import Sizing
from skerry.studies.size.questions import Findings

_GENERATORS_ALONE = ("generator",)  # the mix of a design without renewable sources


class _Otherwise(NamedTuple):
    """What the client would otherwise do."""

    kind: BaselineKind
    design: Design
    is_proven: bool = True


def baseline_of(
    sizing: Sizing, question: MainQuestion, findings: Findings, best: Design, notes: Notes
) -> Baseline | None:
    """Return the baseline, or None where there is no sensible one.

    It is the plant as it stands, or else the grid alone, or else the cheapest design without
    renewable sources.
    """
    model = sizing.model
    otherwise = (
        _as_it_stands(model)
        or _grid_alone(model)
        or _without_renewables(sizing, question, findings, best, notes)
    )
    if otherwise is None:
        return None
    design = otherwise.design
    pairs = zip(design.yearly, best.yearly, strict=True)
    savings = np.array([theirs.cost - ours.cost for theirs, ours in pairs])
    if savings.any() and otherwise.kind != "no_renewables":
        _warn_of_purchases(model, design, notes)
        _warn_of_idle_parts(model, design, notes)
    if savings[0] < 0:
        irr, irr_note = sole_internal_rate(savings)
    else:
        irr, irr_note = None, "There is no IRR, as the design costs no more at the start."
    return Baseline(
        kind=otherwise.kind,
        npc=design.npc,
        saving=design.npc - best.npc,
        payback_years=payback_years(savings) if savings.any() else None,
        irr=irr,
        irr_note=irr_note,
        extra_capital=best.yearly[0].cost - design.yearly[0].cost,
        savings_by_year=tuple(savings.tolist()),
        meets_target=design.meets_target,
        lpsp=design.target_figures.get("max_lpsp", design.lpsp),
        is_proven=otherwise.is_proven,
        design=design,
    )


def _as_it_stands(model: Model) -> _Otherwise | None:
    """Return the owned parts alone, if they serve any load."""
    owned = {part.name: part.owned for part in parts_of(model.project) if part.owned}
    if not owned:
        return None
    design = _simulated(model, owned)
    return _Otherwise("as_it_stands", design) if design.lcoe is not None else None


def _grid_alone(model: Model) -> _Otherwise | None:
    """Return the grid with no parts, but for the converters that a DC load needs."""
    if model.system.grid is None or not model.system.grid.import_limit_kw.any():
        return None
    designs = [_simulated(model, counts) for counts in _ways_to_the_load(model)]
    best = min(designs, key=lambda one: (not one.meets_target, round(one.lpsp, 6), one.npc))
    return _Otherwise("grid_alone", best)


def _ways_to_the_load(model: Model) -> Iterator[dict[str, int]]:
    """Yield the counts with which a grid could reach all of the load."""
    system = model.system
    if not (system.dc_load_kwh and system.inverters):
        yield {}
        return
    for column, unit in enumerate(system.inverters, system.inverter_columns.start):
        option = model.options[column]
        yield {option.part.name: whole_sets_for_peak(system, unit, option.in_a_set)}


def _simulated(model: Model, counts: dict[str, int]) -> Design:
    """Return the design that `simulate` gives for these counts, with none of any other part."""
    if model.has_untried_settings:  # those that were found suit the best design, and not this one
        model = model.with_hybrid_settings(())
    by_stage = {part.name: [counts.get(part.name, 0)] * len(model.stages) for part in model.parts}
    controllers = {one.name: one.owned for one in model.project.controller if one.owned}
    return best_setup(model, by_stage, controllers, Notes(), silent).design


def _without_renewables(
    sizing: Sizing, question: MainQuestion, findings: Findings, best: Design, notes: Notes
) -> _Otherwise | None:
    """Return the cheapest design that runs on generators, within the limits on the other parts."""
    model = sizing.model
    if not model.system.generators or best.mix == _GENERATORS_ALONE:
        return None
    answer = findings.by_mix.get(_GENERATORS_ALONE)
    is_settled = answer is not None and answer.is_proven and not question.tries_fewer
    spaces = [_without_sources(space) for space in question.spaces]
    if answer is None or not is_settled:
        goal = Goal(model.target, [_GENERATORS_ALONE], answer.best if answer else None)
        (answer,) = sizing.search.aside(spaces, [goal], is_needed=True)
    # Limits on fuel and on the renewable share rule out what the client would do, and not only
    # what they want. It then has to be just as reliable, and the result says what it misses.
    lifted = [key for key, one in LIMITS.items() if not one.is_by_year]
    if answer.best is None and model.target.further.keys() & set(lifted):
        goal = Goal(model.target.changed(**dict.fromkeys(lifted)), [_GENERATORS_ALONE])
        (answer,) = sizing.search.aside(spaces, [goal], is_needed=True)
    if answer.best is None:
        notes.assume(
            "There is no baseline, because no design without renewable sources was found that is "
            "reliable enough within the project's limits."
        )
        return None
    return _Otherwise("no_renewables", evaluate(model, answer.best.plan), answer.is_proven)


def _without_sources(space: Space) -> Space:
    choices = (one.left_out() if one.kind in SOURCE_KINDS else one for one in space.choices)
    return replace(space, choices=tuple(choices))


def _warn_of_idle_parts(model: Model, design: Design, notes: Notes) -> None:
    """Warn of owned parts on the DC bus that no owned inverter joins to the load."""
    project = model.project
    has_an_inverter = not project.inverter or any(part.kind == "inverter" for part in design.parts)
    on_the_bus = [part for part in design.parts if part.kind == "battery" or part.bus == "dc"]
    if on_the_bus and not has_an_inverter and model.system.demand.ac_kw.any():
        notes.warn(
            f"In the baseline, no inverter joins {listed([quoted(p.name) for p in on_the_bus])} to "
            "the AC load, which makes the saving far too high if there really is one. Give the "
            'inverter that is there owned, or give a source with its own inverter bus = "ac".'
        )


def _warn_of_purchases(model: Model, design: Design, notes: Notes) -> None:
    """Warn where doing nothing is charged for something, since that adds to the saving."""
    parts, owned = design.parts, {part.name for part in parts_of(model.project) if part.owned}
    bought = [one for one in parts if one.capital and one.kind == OTHER_COST]
    if bought:
        notes.warn(
            f"The baseline pays for {listed([quoted(one.name) for one in bought])} too, as every "
            "design does. If only the new design needs that, the saving is lower by "
            f"{sum(one.npc for one in bought):,.0f} {model.project.economics.currency}."
        )
    needed = [
        quoted(one.name)
        for one in parts
        if one.capital and one not in bought and one.name not in owned
    ]
    if needed:
        notes.warn(
            f"The baseline has to buy {listed(needed)}. If that is there already, give it owned."
        )
