"""How things stand with a task's answer: what there is to show, and whether it is current."""

from dataclasses import dataclass

from skerry.results.studies import Point, SizeResult, Study
from skerry.web.answers.live import LiveAnswers, Shown, Task
from skerry.web.answers.searching import SearchJob

_QUICK_S = 0.4  # a search that ends within this shows only its result, so that nothing flickers


@dataclass(frozen=True, eq=False)
class Standing:
    shown: Shown
    status: str  # in a line
    is_current: bool  # the result is that of the inputs as they stand
    is_working: bool = False
    can_stop: bool = False
    can_start_again: bool = False
    best_so_far: Point | None = None  # of a search that still runs, like the next
    best_so_far_in_full: Study | None = None

    @property
    def result(self) -> Study | None:
        """The latest result, which may be out of date."""
        return self.shown.result


def standing_of(answers: LiveAnswers, task: Task) -> Standing:
    shown = answers.shown(task)
    job = shown.job
    stale = "" if shown.result is None else " The figures below are out of date."
    if answers.has_failed or (job is not None and job.has_failed):
        return Standing(shown, f"Skerry failed. Its terminal has the details.{stale}", False)
    if answers.problems(task):
        return Standing(shown, f"Waiting for your input.{stale}", False)
    if shown.is_current:
        was_cut_short = isinstance(shown.result, SizeResult) and job is not None and job.is_stopping
        status = "The search was stopped." if was_cut_short else "Up to date."
        return Standing(shown, status, True, can_start_again=was_cut_short)
    if job is None:
        return Standing(shown, f"Checking.{stale}", False, is_working=True)
    if not job.is_running and job.result is None:
        status = f"The search was stopped before it had a design.{stale}"
        return Standing(shown, status, False, can_start_again=True)
    is_a_search = isinstance(job, SearchJob)
    doing = "Stopping" if job.is_stopping else (job.progress or "Working").rstrip(".")
    if isinstance(job, SearchJob) and job.best is not None and job.age_s > _QUICK_S:
        return Standing(
            shown,
            "Stopping." if job.is_stopping else "The best so far. The search goes on.",
            is_current=False,
            is_working=True,
            can_stop=not job.is_stopping,
            best_so_far=job.best,
            best_so_far_in_full=job.best_in_full,
        )
    can_stop = is_a_search and job.age_s > _QUICK_S and not job.is_stopping
    return Standing(shown, f"{doing}.{stale}", False, is_working=True, can_stop=can_stop)
