"""How things stand with a task's answer: what there is to show, and whether it is current."""

from dataclasses import dataclass, replace

from skerry.results.studies import Point, SizeResult, Study
from skerry.web.answers.live import LiveAnswers, Shown, Task
from skerry.web.answers.searching import SearchJob

_QUICK_S = 0.4  # a search that ends within this shows only its result, so that nothing flickers


@dataclass(frozen=True, eq=False)
class Standing:
    """The result for a task, with the state of the work on it and the buttons that apply."""

    shown: Shown
    state: str  # in a few words, with no full stop
    detail: str = ""  # a further sentence
    is_current: bool = False  # the result is that of the inputs as they stand
    is_working: bool = False
    can_stop: bool = False
    can_start_again: bool = False
    # The best design of a search that still runs: in brief at once, and in full a moment later.
    best_so_far: Point | None = None
    best_so_far_in_full: Study | None = None

    @property
    def result(self) -> Study | None:
        """The latest result, which may be out of date."""
        return self.shown.result

    @property
    def is_stale(self) -> bool:
        """Whether there are no figures yet for the inputs as they stand."""
        return not self.is_current and self.best_so_far is None

    @property
    def status(self) -> str:
        """The panel's top line."""
        sentences = [f"{self.state}.", self.detail]
        if self.is_stale and self.result is not None:
            sentences.append("The figures below are out of date.")
        return " ".join(filter(None, sentences))


def standing_of(answers: LiveAnswers, task: Task) -> Standing:
    """Return what the panel is to say and offer for a task, as things are at this moment."""
    shown = answers.shown(task)
    job = shown.job
    if answers.has_failed or (job is not None and job.has_failed):
        return Standing(shown, "Skerry failed", detail="Its terminal has the details.")
    if answers.problems(task):
        return Standing(shown, "Waiting for your input")
    if shown.is_current:
        was_cut_short = isinstance(shown.result, SizeResult) and job is not None and job.is_stopping
        state = "The search was stopped" if was_cut_short else "Up to date"
        return Standing(shown, state, is_current=True, can_start_again=was_cut_short)
    if job is None:
        return Standing(shown, "Checking", is_working=True)
    if not job.is_running and job.result is None:
        state = "The search was stopped before it had a design"
        return Standing(shown, state, can_start_again=True)
    state = "Stopping" if job.is_stopping else (job.progress or "Working").rstrip(".")
    if not isinstance(job, SearchJob) or job.age_s <= _QUICK_S:
        return Standing(shown, state, is_working=True)
    working = Standing(shown, state, is_working=True, can_stop=not job.is_stopping)
    if job.best is None:
        return working
    if not job.is_stopping:
        working = replace(working, state="The best so far", detail="The search goes on.")
    return replace(working, best_so_far=job.best, best_so_far_in_full=job.best_in_full)
