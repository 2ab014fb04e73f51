"""Finds the cheapest design."""

import math
import time
from dataclasses import replace
from functools import cache

from skerry.common.errors import Notes
from skerry.model.build import require_design
from skerry.model.plausibility import check_years
from skerry.project.schema import Project
from skerry.results.studies import SizeResult
from skerry.search.ceilings import CEILINGS_NOTE
from skerry.search.closest import closest
from skerry.search.goals import Answer, Found
from skerry.studies.progress import Progress, silent
from skerry.studies.simulate.cautions import warn_of
from skerry.studies.simulate.context import study_fields
from skerry.studies.simulate.evaluation import evaluate
from skerry.studies.simulate.losses import pv_kwh_after
from skerry.studies.simulate.stress import stress_table
from skerry.studies.size import baselines
from skerry.studies.size.advice import advice_if_infeasible, note_limits
from skerry.studies.size.curves import curves_around
from skerry.studies.size.points import type_points
from skerry.studies.size.preparing import Sizing, prepared_sizing
from skerry.studies.size.questions import Findings, mix_goals, with_side_questions
from skerry.studies.size.verdicts import note_unproven, search_summary, verdict

_FIRST_SHARE = 0.85  # of the time limit; the rest is for the side questions


def size(
    project: Project,
    *,
    progress: Progress | None = None,
    time_limit_s: float | None = None,
    curves: bool = True,
) -> SizeResult:
    """Find the cheapest design that meets the project's target, and those of each mix and type.

    If none does, the result's status is "infeasible". If `time_limit_s`, which goes before the
    project's, or Ctrl-C ends the search, it is "best_found". `progress` is called with a line of
    text as the work goes on. Raises InputError with every problem found in the project's data.
    """
    require_design(project)
    notes = Notes()
    sizing = prepared_sizing(project, notes, progress or silent, time_limit_s)
    model, spaces, search = sizing.model, sizing.spaces, sizing.search
    started, goals = time.perf_counter(), mix_goals(sizing)
    answers = search.answers(spaces, list(goals.values()), _FIRST_SHARE)
    near = None
    if verdict(answers)[0] == "undecided":  # the most reliable design may well meet the target
        near = closest(search, spaces, model.target)
        answers = search.pooled(spaces, list(goals.values()), answers, near)
    first_tally, seconds = replace(search.tally), time.perf_counter() - started
    at_once = baselines.cheapest_at_once(sizing)
    if at_once.best:
        answers = search.pooled(spaces, list(goals.values()), answers, at_once.best)

    findings = Findings(dict(zip(goals, answers, strict=True)))
    design_of = cache(lambda found: evaluate(model, found.plan))
    has_curves = curves and not search.is_stopped
    if findings.best:
        first = design_of(findings.best)
        findings = with_side_questions(findings, sizing, first, curves=has_curves)
    status, gap = verdict(list(findings.by_mix.values()), sizing.cost_offset)
    summary = search_summary(sizing, findings, first_tally.simulated, seconds)
    note_unproven(first_tally, status, gap, summary, notes)

    result = SizeResult(
        status=status,
        gap=gap,
        objective=project.economics.objective,
        best=design_of(findings.best) if findings.best else None,
        closest=None,
        by_mix=(),
        advice=(),
        search=summary,
        **study_fields(model, notes),
    )
    if findings.best:
        best = Answer(findings.best, math.inf if status == "optimal" else 0.0)
        result = _with_comparisons(result, sizing, findings, at_once, notes)
        if has_curves:
            result = replace(result, curves=curves_around(sizing, findings, best))
        if curves and search.is_stopped:
            notes.warn("The search stopped early, so the curves may lack points, or their proofs.")
        bests = filter(None, (answer.best for answer in findings.by_mix.values()))
        ranked = sorted(bests, key=lambda one: (one.cost, one.lpsp))
        by_type = tuple(type_points(model, findings.by_type))
        result = replace(result, by_mix=tuple(map(design_of, ranked)), by_type=by_type)
    else:
        result = _with_advice(result, sizing, near, notes)
    check_years(project, model.years, notes)
    return replace(result, warnings=tuple(notes.warnings), assumptions=tuple(notes.assumptions))


def _with_comparisons(
    result: SizeResult, sizing: Sizing, findings: Findings, at_once: Answer, notes: Notes
) -> SizeResult:
    """Return the result with what stands beside its best design, and add the warnings about it."""
    model, best, found = sizing.model, result.best, findings.best
    assert best is not None
    assert found is not None
    warn_of(model, found.counts, best, notes)
    note_limits(sizing, found, notes, is_optimal=result.status == "optimal")
    return replace(
        result,
        stress=stress_table(model, found.counts),
        pv_kwh_after=pv_kwh_after(model, found.counts),
        autonomy_rule=baselines.autonomy_rules(model, found.counts),
        generator_only=baselines.generator_only(sizing, best),
        median_year=baselines.median_year(model, findings.by_year_share.get(0.5), best),
        built_at_once=baselines.built_at_once(model, at_once, best),
    )


def _with_advice(
    result: SizeResult, sizing: Sizing, near: Found | None, notes: Notes
) -> SizeResult:
    """Return a result that has no design, with the closest one and what to change."""
    advice = ["Raise search.time_limit_s, or narrow the ranges of counts."]
    if result.status == "infeasible":
        advice, near = advice_if_infeasible(sizing)
        notes.assume(CEILINGS_NOTE)
    near = near or closest(sizing.search, sizing.spaces, sizing.model.target)
    notes.warnings += advice
    if sizing.search.is_stopped:
        notes.warn("The search stopped early, so another design may come closer than this one.")
    return replace(result, closest=evaluate(sizing.model, near.plan), advice=tuple(advice))
