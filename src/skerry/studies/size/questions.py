"""The side questions that are asked of the project's own designs, each as goals for the search."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from skerry.results.design import Design
from skerry.search.goals import Answer, Found, Goal, cheapest_of
from skerry.search.space import Mix, Space
from skerry.studies.size.preparing import Sizing

_TARGETS = (0.0, 0.001, 0.003, 0.01, 0.02, 0.05, 0.1)
_FUEL_SHARES = (0.75, 0.5, 0.25, 0.1, 0.0)

Type = tuple[str, str]  # a part's kind and name


@dataclass(frozen=True)
class Findings:
    by_mix: dict[Mix, Answer]
    by_type: dict[Type, Answer] = field(default_factory=dict)
    by_year_share: dict[float, Answer] = field(default_factory=dict)
    by_lpsp: dict[float, Answer] = field(default_factory=dict)
    by_fuel_cap: dict[float, Answer] = field(default_factory=dict)

    @property
    def best(self) -> Found | None:
        return cheapest_of([answer.best for answer in self.by_mix.values()])


def mix_goals(sizing: Sizing) -> dict[Mix, Goal]:
    """Return a goal for each mix of sources that the last stage may have."""
    return {mix: Goal(sizing.model.target, [mix]) for mix in sizing.mixes}


def with_side_questions(
    found: Findings, sizing: Sizing, design: Design, *, curves: bool
) -> Findings:
    """Return the findings with the answers to all side questions.

    `design` is the best so far. If it is not proven, a side question may come on a better one.
    """
    best = found.best
    assert best is not None
    types = _type_goals(sizing, found.by_mix)
    settled = {key: _from_mixes(sizing.space, goal, found.by_mix) for key, goal in types.items()}
    asked = _asked(sizing, {key: types[key] for key in types if not settled[key]}, 0.4)
    by_type = {key: settled[key] or asked[key] for key in types}
    questions: list[Mapping[Any, Goal]] = [
        _median_goals(sizing, best),
        _lpsp_goals(sizing, best) if curves else {},
        _fuel_goals(sizing, found, design) if curves else {},
    ]
    answered: list[Mapping[Any, Answer]] = [found.by_mix, by_type]
    answered += [_asked(sizing, one, 0.3) for one in questions]
    questions[:0] = mix_goals(sizing), types
    goals = [goal for one in questions for goal in one.values()]
    answers = [answer for one in answered for answer in one.values()]
    pooled = iter(sizing.search.pooled(sizing.spaces, goals, answers))
    return Findings(*(dict(zip(one, islice(pooled, len(one)), strict=True)) for one in answered))


def _asked(sizing: Sizing, goals: Mapping[Any, Goal], time_share: float) -> dict[Any, Answer]:
    answers = sizing.search.aside(sizing.spaces, list(goals.values()), time_share)
    return dict(zip(goals, answers, strict=True))


def _type_goals(sizing: Sizing, by_mix: dict[Mix, Answer]) -> dict[Type, Goal]:
    """Return a goal for each part: the cheapest design that has it."""
    model, space = sizing.model, sizing.space
    columns: dict[Type, list[int]] = {}
    for column, option in enumerate(model.options):
        for part in filter(
            None, [option.part, option.controller] * bool(space.choices[column].most)
        ):
            columns.setdefault((part.kind, part.name), []).append(column)
    met = [one for answer in by_mix.values() for one in (answer.best, *answer.others) if one]
    mixes = [mix for mix, answer in by_mix.items() if answer.best or not answer.is_proven]
    return {
        key: Goal(model.target, mixes, cheapest_of([x for x in met if x.counts[own].any()]), own)
        for key, own in columns.items()
    }


def _from_mixes(space: Space, goal: Goal, by_mix: dict[Mix, Answer]) -> Answer | None:
    """Return a type's answer from those of the mixes, or None if it needs a search of its own.

    The mixes settle it if the cheapest design of those that may use the type does use it.
    """
    allowing = [one for mix, one in by_mix.items() if len(replace(goal, among=[mix]).boxes(space))]
    best = cheapest_of([answer.best for answer in allowing])
    open_cost = min((answer.open_cost for answer in allowing), default=math.inf)
    if best is None:
        return Answer(None) if open_cost == math.inf else None
    if not best.counts[list(goal.using)].any():
        return None
    return Answer(best, open_cost if open_cost < best.cost else math.inf)


def _median_goals(sizing: Sizing, best: Found) -> dict[float, Goal]:
    """Return the goal of meeting the target in half of the weather's years, if that is less."""
    target, share = sizing.model.target, sizing.model.target.year_share
    if len(sizing.model.years.labels) < 2 or (share is not None and share <= 0.5):
        return {}
    return {0.5: Goal(target.changed(year_share=0.5), sizing.mixes, best if share else None)}


def _lpsp_goals(sizing: Sizing, best: Found) -> dict[float, Goal]:
    """Return a goal for each point of the curve of cost against reliability."""
    target = sizing.model.target
    return {
        one: Goal(target.changed(max_lpsp=one), sizing.mixes, best if one >= best.lpsp else None)
        for one in _TARGETS
        if one != target.max_lpsp
    }


def _fuel_goals(sizing: Sizing, found: Findings, design: Design) -> dict[float, Goal]:
    """Return goals that cap the fuel at shares of what the best design burns."""
    if design.generator is None:
        return {}
    model = sizing.model
    bests = filter(None, (answer.best for answer in found.by_mix.values()))
    clean = cheapest_of([one for one in bests if not model.system.generator_kw(one.counts)])
    caps_l = [fuel_share * design.generator.fuel_l_per_year for fuel_share in _FUEL_SHARES]
    return {
        cap: Goal(model.target.changed(max_fuel_l_per_year=cap), sizing.mixes, clean)
        for cap in caps_l
    }
