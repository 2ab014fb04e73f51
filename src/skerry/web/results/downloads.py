"""The buttons that download a result's documents. None of them ever gives a stale one."""

import asyncio
from collections.abc import Callable
from functools import partial

from nicegui import run, ui

from skerry.reports.files import PROPOSAL_NAME, REPORT_NAME, WORKBOOK_NAME
from skerry.reports.page import proposal_html, report_html
from skerry.reports.workbook import workbook_bytes
from skerry.results.studies import SimulationResult, SizeResult, Study
from skerry.web.answers.live import with_current_cover
from skerry.web.pieces import button
from skerry.web.results.standing import standing_of
from skerry.web.tab import Tab

_DOCUMENTS: dict[str, tuple[str, Callable[[Study], bytes]]] = {
    "Proposal": (PROPOSAL_NAME, lambda result: (proposal_html(result) or "").encode()),
    "Report": (REPORT_NAME, lambda result: report_html(result).encode()),
    "Workbook": (WORKBOOK_NAME, workbook_bytes),
}
_CHECK_PAUSE_S = 0.05


class Downloads:
    def __init__(self, tab: Tab, *, are_of_sensitivity: bool = False) -> None:
        self._tab, self._are_of_sensitivity = tab, are_of_sensitivity
        self._buttons = {
            label: button(label, partial(self._download, label), "download") for label in _DOCUMENTS
        }

    def follow(self, result: Study | None, is_current: bool) -> None:
        """Offer the documents that a result has, and only while it is current."""
        has_a_design = isinstance(result, SimulationResult) or (
            isinstance(result, SizeResult) and result.best is not None
        )
        # It is shown during the first search too, so that the other buttons do not move later.
        is_awaited = result is None and self._tab.task == "size" and not self._are_of_sensitivity
        self._buttons["Proposal"].visible = has_a_design or is_awaited
        for own in self._buttons.values():
            own.enabled = is_current

    def _current(self) -> Study | None:
        answers = self._tab.project.answers
        standing = standing_of(answers, self._tab.task)
        if not answers.is_checked or answers.problems(self._tab.task):
            return None
        if self._are_of_sensitivity:
            return answers.sensitivity.current
        return standing.result if standing.is_current else None

    async def _download(self, label: str) -> None:
        (name, make), project = _DOCUMENTS[label], self._tab.project
        answers, own = project.answers, self._buttons[label]
        own.props("loading")
        answers.follow_the_data()
        try:
            # The cover may have been typed a moment ago.
            while not (answers.is_checked or answers.has_failed) and project is self._tab.project:
                await asyncio.sleep(_CHECK_PAUSE_S)
            result, revision, content = self._current(), project.workspace.revision, None
            if result is not None and project is self._tab.project:
                content = await run.io_bound(make, with_current_cover(result, answers.preview))
            if result is None or revision != project.workspace.revision:
                self._tab.notice = "Nothing was downloaded, since the project has just changed."
            elif content:
                ui.download.content(content, name)
            else:
                self._tab.notice = (
                    "There is no proposal for a design that fails its target or a check."
                )
        finally:
            own.props(remove="loading")
