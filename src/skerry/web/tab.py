"""What one tab of the browser has open, and what its buttons do with that. It draws nothing."""

from pathlib import Path

from skerry.common.errors import InputError
from skerry.project.origin import Location
from skerry.results.assessment import AssessmentResult
from skerry.web.answers.live import Task
from skerry.web.forms.form import View
from skerry.web.forms.messages import refusal_text
from skerry.web.projects import adopting
from skerry.web.steps.order import RESULTS, STEPS, step_of, task_with
from skerry.web.workbench import OpenProject, Workbench

SUMMARY, CHECKS, COMPARE = "Summary", "Checks", "Compare"
TOP: Location = ()  # in place of a field, it moves the focus to the start of the step


class Tab:
    def __init__(self, workbench: Workbench, folder_name: str, task: str, step: str) -> None:
        """Open what the page's address names, as far as that is there."""
        self.workbench = workbench
        self.task: Task = "size"
        self.notice = ""  # that stands above the step
        self.drawing = 0  # goes up each time that the step has to be drawn again
        self.focus: Location | None = None  # the field to go to in that drawing
        self.open_first(folder_name)
        if task in STEPS:
            self.turn_to(task)
        if step in STEPS[self.task]:
            self.step = step

    def open_first(self, folder_name: str = "") -> None:
        project, problems = self.workbench.open_first(folder_name)
        self._use(project)
        if problems:
            self.notice = f"A project could not be opened. {refusal_text(problems)}"

    def open(self, folder: Path) -> None:
        """Turn to the project in a folder. Raises InputError if its file cannot be read."""
        self._use(self.workbench.open(folder))

    def turn_to(self, task: Task) -> None:
        self.task = task
        self.go(self.step if self.step in STEPS[task] else STEPS[task][0])

    def go(self, step: str, focus: Location | None = None) -> None:
        """Show a step, of the other task if this one does not have it."""
        self.task, self.step = task_with(step, self.task), step
        self.redraw(focus)

    def go_to_the_checks(self) -> None:
        self.result_tab = CHECKS
        self.go(RESULTS, TOP)

    def redraw(self, focus: Location | None = None, notice: str = "") -> None:
        self.focus, self.notice = focus, notice
        self.drawing += 1

    def undo(self) -> None:
        if self.project.workspace.history.can_undo:
            self._show_the_change(self.project.workspace.undo())

    def redo(self) -> None:
        if self.project.workspace.history.can_redo:
            self._show_the_change(self.project.workspace.redo())

    def adopt(self, plan: adopting.Plan) -> None:
        """Lay a design over the project, unless that has changed since the design was found."""
        if self.project.answers.shown("size").is_current:
            with self.project.workspace.changing(adopting.ADOPTED) as document:
                adopting.adopt(document, plan)
            self.redraw()
        else:
            self.notice = "Nothing was adopted, since these results are out of date."

    def drop_adopted(self) -> None:
        with self.project.workspace.changing(adopting.ADOPTED) as document:
            document.set(adopting.ADOPTED, None)
        self.redraw()

    def pin(self) -> None:
        if (pin := self.project.as_a_pin()) is not None:
            self.project.pin, self.result_tab = pin, COMPARE
            self.notice = "Pinned. Change something, and see the two side by side under Results."

    def size_from_the_log(self) -> None:
        """Start a new project from the system as its log shows it."""
        shown = self.project.answers.shown("assess")
        result = shown.result
        if not (shown.is_current and isinstance(result, AssessmentResult) and result.as_found):
            return
        try:
            self.open(self.workbench.start_from_a_log(self.project.workspace, result.as_found))
        except InputError as error:
            self.notice = refusal_text(error.problems)
            return
        self.task = "size"
        self.go("Parts")
        self.notice = (
            "This is a new project, of the system as its log shows it. Give each part its age and "
            "today's price, and add what you might buy."
        )

    def _use(self, project: OpenProject) -> None:
        values = {key.lower() for key in project.workspace.values}
        self.project, self.view, self.result_tab = project, View(), SUMMARY
        self.failed_downloads = project.failed_downloads  # that this tab has reported
        self.task = "assess" if "log" in values and "load" not in values else "size"
        self.step = STEPS[self.task][0]
        self.redraw()

    def _show_the_change(self, at: Location) -> None:
        """Go to the field that Undo or Redo has changed, so that no change goes unseen."""
        if step := step_of(at, self.task):
            self.go(step, at)
        else:
            self.redraw()
