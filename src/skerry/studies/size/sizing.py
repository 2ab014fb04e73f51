"""Finds the cheapest design, and then what stands beside it."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

from skerry.common.errors import Notes
from skerry.model.alternatives import warn_of_winning_placeholders
from skerry.model.build import require_design
from skerry.model.plausibility import check_years
from skerry.project.schema import Project
from skerry.results.design import Design
from skerry.results.studies import Point, SimulationResult, SizeResult
from skerry.search.ceilings import CEILINGS_NOTE
from skerry.search.closest import closest
from skerry.search.goals import Answer, Found
from skerry.studies.extras import without_losing_the_rest
from skerry.studies.idle_battery import saving_of_a_working_battery
from skerry.studies.progress import Progress, silent
from skerry.studies.simulate.cautions import warn_of
from skerry.studies.simulate.context import study_fields
from skerry.studies.simulate.evaluation import evaluate
from skerry.studies.simulate.losses import pv_kwh_after
from skerry.studies.simulate.stress import stress_table
from skerry.studies.size import simpler_ways
from skerry.studies.size.advice import advice_if_infeasible, note_limits
from skerry.studies.size.any_settings import under_any_settings
from skerry.studies.size.baseline import baseline_of
from skerry.studies.size.curves import curves_around
from skerry.studies.size.main_question import MainQuestion
from skerry.studies.size.preparing import Sizing, prepared_sizing
from skerry.studies.size.questions import Findings, mix_goals, with_side_questions
from skerry.studies.size.verdicts import (
    note_fewer_inverters,
    note_unproven,
    scope_of,
    search_summary,
    verdict,
)

_MAIN_SHARE = 0.95  # of the time limit; the rest is for comparisons that cannot change the answer
_EFFORT_BEFORE_A_PAUSE = 1.5e10  # after which a proof lets the side questions go first, once


def size(
    project: Project,
    *,
    progress: Progress | None = None,
    time_limit_s: float | None = None,
    curves: bool = True,
    on_design: Callable[[Point], None] | None = None,
) -> SizeResult:
    """Find the cheapest design that meets the project's target, and those of each mix and type.

    If none does, the result's status is "infeasible". If `time_limit_s`, which goes before the
    project's, or Ctrl-C ends the search, it is "best_found". `progress` is called with a line of
    text as the work goes on. `on_design` is called with each better design as it is found, in
    brief, and again when that is proven. Raises InputError with every problem in the data.
    """
    require_design(project)
    notes = Notes()
    sizing = prepared_sizing(project, notes, progress or silent, time_limit_s, on_design=on_design)
    return sized(project, sizing, notes, curves=curves)


def sized(project: Project, sizing: Sizing, notes: Notes, *, curves: bool = True) -> SizeResult:
    """Do the search of `size`, for a project that has been prepared."""
    model, search = sizing.model, sizing.search
    if project.adopted is not None:
        notes.assume("The project's adopted design plays no part in this search.")
    searched = _Questioning(sizing, notes, has_curves=curves)
    by_mix = searched.findings.by_mix
    answers = under_any_settings(
        list(by_mix.values()), sizing.tuning.least_cost, sizing.cost_offset
    )
    findings = replace(searched.findings, by_mix=dict(zip(by_mix, answers, strict=True)))
    status, gap = verdict(answers, sizing.cost_offset)
    space = searched.question.spaces[-1] if searched.question.has_fewer else sizing.space
    summary = search_summary(model, space, findings, searched.tally.simulated, searched.seconds)
    is_within_gap = project.search.gap > 0 and search.is_within_gap
    if model.has_untried_settings:
        # The search knows only the gap among the settings that it tried, which is narrower.
        is_within_gap &= gap is not None and gap <= project.search.gap
    note_unproven(model, searched.tally, status, gap, summary, notes, is_within_gap=is_within_gap)
    note_fewer_inverters(searched.question, notes)

    design_of = cache(lambda found: evaluate(model, found.plan))
    result = SizeResult(
        status=status,
        gap=gap,
        scope=scope_of(model, tries_fewer_inverters=searched.question.tries_fewer),
        objective=project.economics.objective,
        best=design_of(findings.best) if findings.best else None,
        closest=None,
        by_mix=(),
        advice=(),
        search=summary,
        **study_fields(model, notes),
    )
    if (found := findings.best) is None:
        result = _with_advice(result, sizing, searched.near, notes)
    else:
        best = design_of(found)
        warn_of(model, found.counts, best, notes)
        warn_of_winning_placeholders(project, best.counts, notes)
        bests = filter(None, (answer.best for answer in findings.by_mix.values()))
        ranked = sorted(bests, key=lambda one: (one.cost, one.lpsp))
        answer = Answer(found, math.inf if status == "optimal" else 0.0)
        median = findings.by_year_share.get(0.5)
        has_curves = curves and searched.has_side_answers
        comparisons: dict[str, Callable[[], object]] = {
            "baseline": lambda: baseline_of(sizing, searched.question, findings, best, notes),
            "advice": lambda: _advice(sizing, found, best, notes, is_optimal=answer.is_proven),
            "generator_only": lambda: simpler_ways.generator_only(sizing, best),
            "curves": lambda: curves_around(sizing, findings, answer) if has_curves else None,
            "stress": lambda: stress_table(model, found.counts),
            "pv_kwh_after": lambda: pv_kwh_after(model, found.counts),
            "autonomy_rule": lambda: simpler_ways.autonomy_rules(model, found.counts),
            "median_year": lambda: simpler_ways.median_year(model, median, best),
            "built_at_once": lambda: simpler_ways.built_at_once(sizing, searched.at_once, best),
            "by_mix": lambda: tuple(map(design_of, ranked)),
            "by_type": lambda: tuple(sizing.briefs.by_type(findings.by_type)),
        }
        for key, work_out in comparisons.items():
            with _keeping_the_answer(sizing, notes, key):
                result = replace(result, **{key: work_out()})  # type: ignore[arg-type]
        if curves and (search.is_stopped or search.tally.ran_out_of_time):
            notes.warn("The search stopped early, so the curves may lack points, or their proofs.")
    check_years(project, model.years, notes)
    return replace(result, warnings=tuple(notes.warnings), assumptions=tuple(notes.assumptions))


def design_so_far(sizing: Sizing) -> SimulationResult | None:
    """Return the best design that a running search has. Call it from the search's own progress."""
    if (found := sizing.search.best) is None:
        return None
    design = evaluate(sizing.model, found.plan)
    return SimulationResult(design=design, **study_fields(sizing.model, Notes()))


class _Questioning:
    """Asks the main question, and the side questions that could come on a better answer to it.

    Those are asked when it is settled, and in one pause of a long proof. They are not asked just
    because time is running out, since a short limit could then give a cheaper design than a long.
    """

    def __init__(self, sizing: Sizing, notes: Notes, *, has_curves: bool) -> None:
        self._sizing, self._notes, self._has_curves = sizing, notes, has_curves
        search, self._goals = sizing.search, mix_goals(sizing)
        self.question = MainQuestion(sizing, [[mix] for mix in self._goals])
        self.findings = Findings(dict.fromkeys(self._goals, Answer(None, 0.0)))
        self.at_once, self.seconds = Answer(None, 0.0), sizing.tuning.seconds
        self.has_side_answers = False  # whether there was time to search for any
        self.near: Found | None = None  # the design that comes closest, if none was found
        self.tally = replace(search.tally)  # of the main question alone

        self._pursue(_EFFORT_BEFORE_A_PAUSE)
        if not (search.is_within_gap or self.tally.ran_out_of_time or search.was_interrupted):
            self._ask_side_questions(may_search=True)
        if not search.is_stopped:
            self._pursue(math.inf)
        if verdict(list(self.findings.by_mix.values()))[0] == "undecided":
            # The most reliable design may well meet the target.
            self.near = closest(search, sizing.spaces, sizing.model.target)
            self._offer(self.near)
        self._ask_side_questions(may_search=search.is_within_gap or not self.tally.ran_out_of_time)

    def _pursue(self, most_effort: float) -> None:
        """Go on with the main question."""
        search, started = self._sizing.search, time.perf_counter()
        simulated = search.tally.simulated - self.tally.simulated  # by side questions
        answers = self.question.pursue(_MAIN_SHARE, most_effort)
        pairs = zip(self.findings.by_mix.items(), answers, strict=True)
        by_mix = {
            mix: answer.joined(replace(earlier, others=())) for (mix, earlier), answer in pairs
        }
        self.findings = replace(self.findings, by_mix=by_mix)
        self.tally = replace(search.tally, simulated=search.tally.simulated - simulated)
        self.seconds += time.perf_counter() - started

    def _offer(self, found: Found) -> None:
        """Give a plan to each mix that it serves better."""
        sizing, answers = self._sizing, list(self.findings.by_mix.values())
        answers = sizing.search.pooled(sizing.spaces, list(self._goals.values()), answers, found)
        self.findings = replace(self.findings, by_mix=dict(zip(self._goals, answers, strict=True)))

    def _ask_side_questions(self, *, may_search: bool) -> None:
        sizing = self._sizing
        self.has_side_answers |= may_search and not sizing.search.is_stopped
        if may_search and not self.at_once.is_proven:
            with _keeping_the_answer(sizing, self._notes, "built_at_once"):
                self.at_once = self.at_once.joined(simpler_ways.cheapest_at_once(sizing))
                if self.at_once.best:
                    self._offer(self.at_once.best)
        if self.findings.best:
            with _keeping_the_answer(sizing, self._notes, "by_type and the curves"):
                self.findings = with_side_questions(
                    self.findings, sizing, curves=self._has_curves, may_search=may_search
                )
                sizing.search.take(self.findings.best)


@contextmanager
def _keeping_the_answer(sizing: Sizing, notes: Notes, subject: str) -> Iterator[None]:
    """Let the statements of the `with` fail, or be interrupted, without losing the main answer."""
    try:
        with without_losing_the_rest(subject, notes):
            yield
    except KeyboardInterrupt:
        sizing.search.tally.was_interrupted = True
        notes.warn(f"The work was interrupted, so the result may lack {subject}.")


def _advice(
    sizing: Sizing, found: Found, best: Design, notes: Notes, *, is_optimal: bool
) -> tuple[str, ...]:
    """Return advice on what wider limits on counts, or a lower `reserve_soc`, would save."""
    advice = note_limits(sizing, found, notes, is_optimal=is_optimal)
    if sizing.search.was_interrupted:
        return tuple(advice)
    if saving := saving_of_a_working_battery(sizing.model, found.plan, best, may_resize=True):
        notes.warn(saving)
        advice.append(saving)
    return tuple(advice)


def _with_advice(
    result: SizeResult, sizing: Sizing, near: Found | None, notes: Notes
) -> SizeResult:
    """Return a result that has no design, with the closest one and what to change."""
    advice = ["Raise search.time_limit_s, or narrow the ranges of counts."]
    if sizing.model.has_untried_settings and not sizing.search.is_stopped:
        advice = ["No settings that were tried meet the target. Ease it, or widen the counts."]
    if result.status == "infeasible":
        advice, near = advice_if_infeasible(sizing)
        notes.assume(CEILINGS_NOTE)
    near = near or closest(sizing.search, sizing.spaces, sizing.model.target)
    notes.warnings += advice
    if sizing.search.is_stopped:
        notes.warn("The search stopped early, so another design may come closer than this one.")
    return replace(result, closest=evaluate(sizing.model, near.plan), advice=tuple(advice))
