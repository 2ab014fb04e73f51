"""The side questions that are asked of the project's own designs, each as goals for the search."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from skerry.dispatch.tracing import trace
from skerry.search.goals import Answer, Found, Goal, cheapest_of
from skerry.search.space import Mix, Space
from skerry.studies.simulate.backup import fuel_l_per_hour
from skerry.studies.size.points import Type
from skerry.studies.size.preparing import Sizing

_TARGETS = (0.0, 0.001, 0.003, 0.01, 0.02, 0.05, 0.1)
_FUEL_SHARES = (0.75, 0.5, 0.25, 0.1, 0.0)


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
    found: Findings, sizing: Sizing, *, curves: bool, may_search: bool
) -> Findings:
    """Return the findings with answers to all side questions, which start from those that it has.

    Without `may_search`, they get only the designs that have been met so far. If the best design
    is not proven, a side question may come on a better one.
    """
    best, search = found.best, sizing.search
    assert best is not None
    # A share of the time would let the limit change what is found for an open main question.
    time_share = 0.4 if search.is_within_gap and not sizing.model.project.search.gap else 1.0

    def asked(goals: Mapping[Any, Goal], earlier: Mapping[Any, Answer]) -> dict[Any, Answer]:
        answers = {key: earlier.get(key, Answer(None, 0.0)) for key in goals}
        due = {
            key: replace(goal, known=cheapest_of([answers[key].best, goal.known]))
            for key, goal in goals.items()
            if not answers[key].is_proven
        }
        if not may_search:
            return answers | {
                key: replace(answers[key], best=goal.known) for key, goal in due.items()
            }
        found_now = search.aside(sizing.spaces, list(due.values()), time_share)
        return answers | dict(zip(due, found_now, strict=True))

    if sizing.model.project.search.gap and search.is_within_gap:  # which ends all mixes at once
        by_mix = asked(mix_goals(sizing), found.by_mix)
        found = replace(found, by_mix={k: one.joined(by_mix[k]) for k, one in found.by_mix.items()})
    types = _type_goals(sizing, found.by_mix)
    settled = {key: _from_mixes(sizing.space, goal, found.by_mix) for key, goal in types.items()}
    by_type = asked({key: types[key] for key in types if not settled[key]}, found.by_type)
    by_type = {key: settled[key] or by_type[key] for key in types}
    questions: list[Mapping[Any, Goal]] = [
        _median_goals(sizing, best),
        _lpsp_goals(sizing, best) if curves else {},
        _fuel_goals(sizing, found) if curves else {},
    ]
    earlier = found.by_year_share, found.by_lpsp, found.by_fuel_cap
    answered: list[Mapping[Any, Answer]] = [found.by_mix, by_type, *map(asked, questions, earlier)]
    questions[:0] = mix_goals(sizing), types
    goals = [goal for one in questions for goal in one.values()]
    answers = [answer for one in answered for answer in one.values()]
    others = (one.best for one in found.by_fuel_cap.values() if one.best)  # their caps may move
    pooled = iter(search.pooled(sizing.spaces, goals, answers, *others))
    return Findings(*(dict(zip(one, islice(pooled, len(one)), strict=True)) for one in answered))


def _type_goals(sizing: Sizing, by_mix: dict[Mix, Answer]) -> dict[Type, Goal]:
    """Return a goal for each part: the cheapest design that has it."""
    model, space = sizing.model, sizing.space
    columns: dict[Type, list[int]] = {}
    for column, option in enumerate(model.options):
        for part in filter(
            None, [option.part, option.controller] * bool(space.choices[column].most)
        ):
            columns.setdefault((part.kind, part.name), []).append(column)
    cheapest_with: dict[int, Found] = {}
    met = [one for answer in by_mix.values() for one in (answer.best, *answer.others) if one]
    for one in sorted(met, key=lambda one: (one.cost, one.lpsp)):
        for column in np.flatnonzero(one.counts).tolist():
            cheapest_with.setdefault(column, one)
    mixes = [mix for mix, answer in by_mix.items() if answer.best or not answer.is_proven]
    return {
        key: Goal(model.target, mixes, cheapest_of([cheapest_with.get(n) for n in own]), own)
        for key, own in columns.items()
    }


def _from_mixes(space: Space, goal: Goal, by_mix: dict[Mix, Answer]) -> Answer | None:
    """Return a type's answer from those of the mixes, or None if it needs a search of its own.

    The mixes settle it if the cheapest design of those that may use the type does use it.
    """
    kinds = {space.choices[column].kind for column in goal.using}
    needed = kinds & set(space.source_kinds)
    allowing = [one for mix, one in by_mix.items() if not needed or needed & set(mix)]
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


def _fuel_goals(sizing: Sizing, found: Findings) -> dict[float, Goal]:
    """Return goals that cap the fuel at shares of the best design's, in its hardest year."""
    model, best = sizing.model, found.best
    if best is None or not model.system.generator_kw(best.counts):
        return {}
    litres = fuel_l_per_hour(model, trace(model.system, best.counts)).values()
    burnt_l = sum(map(model.kwh_per_year, litres))
    bests = filter(None, (answer.best for answer in found.by_mix.values()))
    clean = cheapest_of([one for one in bests if not model.system.generator_kw(one.counts)])
    caps_l = [fuel_share * burnt_l for fuel_share in _FUEL_SHARES]
    return {
        cap: Goal(model.target.changed(max_fuel_l_per_year=cap), sizing.mixes, clean)
        for cap in caps_l
    }
