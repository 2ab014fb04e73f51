"""Starts a sensitivity study, and shows its result below the inputs that it varies."""

from dataclasses import replace
from functools import partial

from nicegui import ui

from skerry.reports.page import chapters_of, piece
from skerry.results.studies import SensitivityResult, Varied
from skerry.web.forms.messages import refusal_text
from skerry.web.pieces import Region, Same, actions, show_html, show_note
from skerry.web.projects.adopting import ADOPTED
from skerry.web.projects.workspace import Workspace
from skerry.web.results.answer import verdict_of, warnings_of
from skerry.web.results.chapters import show_chapters
from skerry.web.results.downloads import Downloads
from skerry.web.steps.sensitivity_step import input_label, varied_shape
from skerry.web.tab import Tab


class SensitivityView:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._is_due = tab, False
        with actions():
            self._starter = ui.button("", on_click=self._start_or_stop).props("no-caps")
            self._downloads = Downloads(tab, are_of_sensitivity=True)
        self._status = ui.label().classes("message to-do").props("role=status")
        self._problems = ui.label().classes("message problem")
        self._content = Region()

    def follow(self) -> None:
        answers = self._tab.project.answers
        if self._is_due and answers.is_checked:
            self._is_due = False
            answers.vary()
        asked = answers.sensitivity
        is_current, job = asked.current is not None, asked.job
        self._starter.text = "Stop varying" if asked.is_running else "Vary them"
        self._starter.enabled = asked.is_running or not answers.problems("size")
        self._problems.text = refusal_text(job.problems, is_file_named=False) if job else ""
        if job is not None and job.is_running:
            self._status.text = f"{job.progress or 'Starting'} …"
        elif asked.latest is not None and not is_current:
            self._status.text = "This study is out of date. Press Vary them again."
        else:
            self._status.text = ""
        self._downloads.follow(asked.latest, is_current)
        self._content.show(Same(asked.latest), partial(self._draw, asked.latest))
        self._content.classes(replace="results" if is_current else "results stale")

    def _start_or_stop(self) -> None:
        asked = self._tab.project.answers.sensitivity
        if asked.job is not None and asked.is_running:
            asked.job.stop()
        else:
            self._is_due = True  # once the last keystroke has been checked

    def _draw(self, result: SensitivityResult | None) -> None:
        if result is None:
            return
        workspace = self._tab.project.workspace
        named = tuple(_as_typed(workspace, one) for one in result.varied)
        if workspace.document.get(ADOPTED) is not None:
            show_note("Each point is a new search. The adopted design plays no part in them.")
        show_html(piece("verdict", verdict_of(result)))
        sized = self._tab.project.answers.sizing.current
        told = warnings_of(sized) if sized else []  # under Checks
        if warnings := [text for text in warnings_of(result) if text not in told]:
            show_html(piece("items", warnings, "warnings"))
        chapters = chapters_of(replace(result, varied=named))
        show_chapters(one for one in chapters if one.topic == "sensitivity")


def _as_typed(workspace: Workspace, varied: Varied) -> Varied:
    """Return a varied input under its label, and in percent if its field is."""
    label, shape = input_label(workspace, varied.key), varied_shape(workspace, varied.key)
    if shape is None or not shape.in_percent:
        return replace(varied, key=label)
    points = tuple(replace(one, value=100 * one.value) for one in varied.points)
    base = None if varied.base_value is None else 100 * varied.base_value
    return Varied(f"{label}, in %", base, points)
