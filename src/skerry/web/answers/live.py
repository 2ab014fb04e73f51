"""Keeps the answers of an open project up to date.

After each change the project is checked again. If it is valid, the study that the page shows runs
again too, unless the change is one on which its figures do not depend.
"""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, TypeVar

import skerry
from skerry.common.errors import Notes, Problem
from skerry.results.assessment import AssessmentResult
from skerry.results.provenance import provenance_of
from skerry.results.studies import (
    DesignStudy,
    SensitivityResult,
    SimulationResult,
    SizeResult,
    Study,
    provenance,
)
from skerry.studies.simulate.context import study_fields
from skerry.studies.size.preview import Preview, preview
from skerry.web.answers.job import Job
from skerry.web.answers.searching import SearchJob, compile_ahead
from skerry.web.projects.data_files import Stamp
from skerry.web.projects.workspace import Workspace

Task = Literal["size", "assess"]
_R = TypeVar("_R", bound=Study)

_TYPING_PAUSE_S = 0.15  # after the last change, before the project is checked
_UNWATCHED_S = 5.0  # which is longer than a reload takes
_KEPT_ANSWERS = 6  # of each study, so that Undo shows an earlier one at once
# No search depends on these tables. Each of the last two has a study of its own.
_BESIDE_THE_SEARCH = ("name", "proposal", "adopted", "sensitivity")


class Asked(Generic[_R]):
    """The jobs of one study, each kept under its question: all the inputs of its figures."""

    def __init__(self) -> None:
        self.latest: _R | None = None  # the last result that was current, which may be stale now
        self._question: Hashable = None
        self._jobs: dict[Hashable, Job[_R]] = {}

    @property
    def job(self) -> Job[_R] | None:
        """The job for the current question, if one has been started."""
        return self._jobs.get(self._question)

    @property
    def current(self) -> _R | None:
        """The answer to the current question, if there is one yet."""
        result = self.job.result if self.job else None
        self.latest = result or self.latest
        return result

    @property
    def is_running(self) -> bool:
        return self.job is not None and self.job.is_running

    def ask(self, question: Hashable) -> None:
        """Turn to this question. A job that is still at another one is abandoned."""
        if question != self._question:
            self.abandon()
            self._question = question

    def start(self, new_job: Callable[[], Job[_R]]) -> None:
        """Start a job for the current question, unless it has one."""
        if self.job is None:
            self._jobs[self._question] = new_job()
            self._jobs = dict(list(self._jobs.items())[-_KEPT_ANSWERS:])

    def abandon(self) -> None:
        if self.is_running:
            self.forget()

    def forget(self) -> None:
        """Drop the current question's job, so that it can be started again."""
        if job := self._jobs.pop(self._question, None):
            job.abandon()


@dataclass(frozen=True, eq=False)
class Shown:
    """The result that the page shows for a task."""

    result: Study | None
    is_current: bool
    job: Job[Any] | None  # that gave the result, or is to give it
    is_adopted: bool = False
    search: SizeResult | None = None  # the search's current result, even if a design is adopted


class LiveAnswers:
    """Checks a project after each change, and starts the studies that the change calls for."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.preview = Preview()  # from the last check that ended
        self.sizing, self.assessment = Asked[SizeResult](), Asked[AssessmentResult]()
        self.adopted, self.sensitivity = Asked[SimulationResult](), Asked[SensitivityResult]()
        self._check: Job[Preview] | None = None
        self._revision, self._changed_at = -1, 0.0
        self._files: tuple[Stamp, ...] = ()
        self._has_adopted = False
        self._followed_at = time.monotonic()

    @property
    def is_checked(self) -> bool:
        """Whether `preview` is that of the project as it stands."""
        is_latest = self._revision == self._workspace.revision
        return is_latest and self._check is not None and self._check.result is self.preview

    @property
    def has_failed(self) -> bool:
        return self._check is not None and self._check.has_failed

    def follow(self, task: Task) -> None:
        """Start whatever work is due. The page calls this many times a second."""
        self._followed_at = time.monotonic()
        if self._revision != self._workspace.revision:
            self._take_the_change()
        if self._check is None and time.monotonic() - self._changed_at > _TYPING_PAUSE_S:
            draft = self._draft
            self._check = Job(lambda _: preview(draft))
        if self._check is not None and self._check.result is not None:
            self.preview = self._check.result
            self._start_studies(task, self.preview)

    def follow_the_data(self) -> None:
        """Take an edit of a data file, from outside the page, as a change of the project."""
        if self._named_files() != self._files:
            self._take_the_change()

    def vary(self) -> None:
        """Start the sensitivity study. It takes too long to start by itself after each change."""
        if self.is_checked and (project := self.preview.project) and self.preview.checked:
            self.sensitivity.forget()
            self.sensitivity.start(
                lambda: Job(lambda job: skerry.sensitivity(project, progress=job.report))
            )

    def stop_if_unwatched(self) -> None:
        """Abandon the search if no tab shows this project. It starts again when one does."""
        if time.monotonic() - self._followed_at > _UNWATCHED_S:
            self.sizing.abandon()

    def abandon(self) -> None:
        for asked in (self.sizing, self.assessment, self.adopted, self.sensitivity):
            asked.abandon()

    def problems(self, task: Task) -> tuple[Problem, ...]:
        """Return what stands in the way of a task's answer, as of the last check."""
        # A log can be assessed without all that a design needs.
        if self.preview.project is None or (task == "size" and self.preview.problems):
            return self.preview.problems
        jobs = [self.assessment.job] if task == "assess" else [self.sizing.job, self.adopted.job]
        return tuple(problem for job in jobs if job for problem in job.problems)

    def shown(self, task: Task) -> Shown:
        """Return the result to show for a task, and whether it is that of the current inputs."""
        is_adopted = task == "size" and self._has_adopted
        asked: Asked[Any] = self.assessment if task == "assess" else self.sizing
        if is_adopted:
            asked = self.adopted
        is_current = asked.current is not None and self._revision == self._workspace.revision
        search = self.sizing.current if task == "size" and is_current else None
        return Shown(asked.latest, is_current, asked.job, is_adopted, search)

    def _take_the_change(self) -> None:
        self._revision, self._changed_at = self._workspace.revision, time.monotonic()
        self._check, self._files = None, self._named_files()
        self._draft = self._workspace.draft()
        raw = self._draft.raw
        searched = {key: value for key, value in raw.items() if key not in _BESIDE_THE_SEARCH}
        question = repr(searched), self._files
        self._has_adopted = "adopted" in raw
        self.sizing.ask(question)
        self.assessment.ask(question)
        self.adopted.ask((question, repr(raw.get("adopted"))))
        self.sensitivity.ask((question, repr(raw.get("sensitivity"))))

    def _named_files(self) -> tuple[Stamp, ...]:
        return tuple(stamp for _, stamp in self._workspace.files.named_in(self._workspace.values))

    def _start_studies(self, task: Task, checked: Preview) -> None:
        project = checked.project
        if task == "assess" and project is not None:
            self.assessment.start(
                lambda: Job(lambda job: skerry.assess(project, progress=job.report))
            )
        elif task == "size" and project is not None and checked.checked is not None:
            self.sizing.start(lambda: SearchJob(checked))
            if project.adopted is not None:
                self.adopted.start(
                    lambda: Job(lambda job: skerry.simulate(project, progress=job.report))
                )
        else:
            compile_ahead(self._workspace.values)


def with_current_cover(result: Study, checked: Preview) -> Study:
    """Return a result with the name, the cover and the checksums that its project has now.

    A change to those starts no new search, so a result may be older than they are.
    """
    assert checked.project is not None
    if isinstance(result, DesignStudy) and checked.checked is not None:
        fields = study_fields(checked.checked.model, Notes())
        return replace(result, **{key: fields[key] for key in ("name", "cover", "_provenance")})
    data_files = [one.path for one in provenance(result).files if one.path.suffix != ".toml"]
    return replace(
        result,
        name=checked.project.name or result.name,
        _provenance=provenance_of(checked.project, data_files),
    )
