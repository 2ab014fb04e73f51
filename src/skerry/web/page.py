"""The page: one step's inputs, beside the panel with the answer.

Nothing here waits for an event from a study or from another tab. Many times a second, the page
looks at how things stand, and each part of it draws again whatever has changed.
"""

import json
from functools import partial
from importlib import resources
from typing import Any
from urllib.parse import urlencode

from nicegui import events, ui

from skerry.reports.charts.resource import grown_note, load_charts, weather_charts
from skerry.reports.page import style_sheet
from skerry.reports.sections import figure
from skerry.studies.size.preview import Preview
from skerry.web.forms.form import Form
from skerry.web.forms.messages import Message, messages_of
from skerry.web.header import Header, SavingBanner
from skerry.web.pieces import Region, Same, actions, key_of, show_charts
from skerry.web.results.panel import Panel
from skerry.web.results.sensitivity import SensitivityView
from skerry.web.results.standing import standing_of
from skerry.web.results.tabs import ResultTabs
from skerry.web.steps.order import FIELDS_OF, RESULTS, SENSITIVITY, STEPS, step_of
from skerry.web.tab import TOP, Tab

_TICK_S = 0.05
_OF_THE_SITE = ("Site", "Log")  # the steps that have its fields
_ANOTHER_TAB = "The project was changed in another tab, and this one now shows that."
_REFUSED = "Your last edit came while the fields were changing, and was not taken. Do it again."


class Page:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._client = tab, ui.context.client
        self._form: Form | None = None
        self._drawing = -1  # the number of the one that is shown
        self._messages: dict[str, list[Message]] = {}  # by step, as of the last check
        self._messages_are_of: object = None
        self._results: ResultTabs | SensitivityView | None = None  # if the step has any
        own = resources.files("skerry.web")
        ui.add_css(style_sheet() + (own / "page.css").read_text("utf-8"))
        ui.add_head_html(f"<script>{(own / 'page.js').read_text('utf-8')}</script>")
        ui.colors(primary="#00609a", negative="#c62828")
        with ui.element().classes("report workbench"):
            self._draw_frame()
        self._follow()
        ui.timer(_TICK_S, self._follow)

    def _draw_frame(self) -> None:
        self._header = Header(self._tab)
        with ui.element().classes("inputs"):
            with ui.element().classes("above-the-step"):
                self._steps = Region()
                self._banner = SavingBanner(self._tab)
                self._notice = ui.label().classes("notice").props("role=status")
            self._total = ui.label().classes("total").props("role=status")
            self._fields = Region().classes("step").props("tabindex=-1")
            self._below, self._onward = Region(), Region()
            ui.element().classes("help").props("aria-hidden=true")
        self._panel = Panel(self._tab)

    def _follow(self) -> None:
        tab = self._tab
        if self._form is not None and not self._client.has_socket_connection:
            return  # its tab has been closed, or cannot be reached
        self._follow_the_project()
        if self._drawing != tab.drawing:
            self._draw_step()
        assert self._form is not None
        self._follow_the_check(self._form)
        for follow in self._form.followers:
            follow()
        standing = standing_of(tab.project.answers, tab.task)
        self._header.follow()
        self._banner.follow()
        self._panel.follow(standing, self._messages)
        self._notice.text = tab.notice
        self._follow_below(tab.project.answers.preview)
        if isinstance(self._results, ResultTabs):
            self._results.follow(standing)
        elif self._results is not None:
            self._results.follow()

    def _follow_the_project(self) -> None:
        """Start the work that is due, and tell of each change that this tab has not made."""
        tab, form = self._tab, self._form
        if tab.project.is_deleted:
            tab.open_first()
            tab.notice = "That project was deleted in another tab. Projects can bring it back."
        project = tab.project
        project.take_outside_changes()
        project.answers.follow(tab.task)
        tab.workbench.stop_unwatched_searches()
        if tab.failed_downloads != project.failed_downloads:
            tab.failed_downloads = project.failed_downloads
            if tab.step != "Site":
                tab.notice = "The weather could not be downloaded. The Site step says why."
        if form is None or not form.is_outdated or self._drawing != tab.drawing:
            return
        news, revision = project.news, project.workspace.revision
        if news.revision != revision:
            tab.redraw(notice=_ANOTHER_TAB)
        elif news.is_of_the_site and form.revision == revision - 1 and tab.step not in _OF_THE_SITE:
            # These fields still hold, so whoever is typing in them can go on.
            form.revision, tab.notice = revision, news.text
        else:
            tab.redraw(notice=news.text)

    def _draw_step(self) -> None:
        tab = self._tab
        if self._form is not None and self._form.project is not tab.project:
            self._messages = {}
        elif self._form is not None and self._form.has_refused_an_edit:
            tab.notice = f"{tab.notice} {_REFUSED}".strip()
        self._drawing = tab.drawing
        self._form = form = Form(tab.project, tab.view, tab.redraw)
        self._steps.show(tab.task, self._draw_steps)
        self._step_tabs.value = tab.step
        with self._fields.clear():
            form.messages_here(())
            if tab.step in FIELDS_OF:
                FIELDS_OF[tab.step](form)
        self._onward.show((tab.task, tab.step), self._draw_onward)
        address = {"project": tab.project.workspace.folder.name, "task": tab.task, "step": tab.step}
        focus = None if tab.focus is None else key_of(tab.focus)
        arguments = json.dumps([f"/?{urlencode(address)}", focus])
        ui.run_javascript(f"skerry.afterDrawing(...{arguments})")

    def _draw_steps(self) -> None:
        tab = self._tab

        def chosen(event: events.ValueChangeEventArguments[Any]) -> None:
            if event.value != tab.step:
                tab.go(event.value)

        with ui.tabs(on_change=chosen).props("no-caps dense align=left") as self._step_tabs:
            self._step_tab = {step: ui.tab(step) for step in STEPS[tab.task]}
        self._step_tabs.classes("steps")

    def _draw_onward(self) -> None:
        tab, steps = self._tab, STEPS[self._tab.task]
        if tab.step not in (RESULTS, SENSITIVITY):
            following = steps[steps.index(tab.step) + 1]
            with actions().classes("onward"):
                onward = ui.button(f"Next: {following}", on_click=partial(tab.go, following, TOP))
                onward.props("no-caps unelevated")

    def _follow_the_check(self, form: Form) -> None:
        """Put the messages of the latest check beside their fields, and mark their steps."""
        tab, answers = self._tab, self._tab.project.answers
        problems = answers.problems(tab.task)
        subject = Same(form), Same(answers.preview), problems
        if not answers.is_checked or subject == self._messages_are_of:
            return
        self._messages_are_of = subject
        by_step: dict[str, list[Message]] = {step: [] for step in ("", *FIELDS_OF)}
        for message in messages_of(problems, tab.project.workspace, tab.task):
            by_step[step_of(message.at, tab.task)].append(message)
        self._messages = {step: own for step, own in by_step.items() if own}
        for follow in form.when_checked:
            follow()
        form.show(self._messages.get(tab.step, []))
        for step, own in self._step_tab.items():
            messages = self._messages.get(step, [])
            colour = "primary" if all(one.is_to_do for one in messages) else "negative"
            own.props["alert"] = colour if messages else False

    def _follow_below(self, preview: Preview) -> None:
        """Show what the inputs of this step come to: its charts, or its results."""
        tab, resource = self._tab, preview.resource
        # The Load step always has this line, so that its fields do not jump up and down.
        total = "The total follows once every load is complete." if tab.step == "Load" else ""
        subject: list[object] = [tab.step, Same(tab.project)]
        if tab.step == "Site":
            subject.append({key: facts for key, facts in resource.items() if key != "load"})
        elif tab.step == "Load" and "load" in resource:
            subject.append(resource["load"])
            daily_kwh = preview.daily_load_kwh
            total = (
                f"In all, {figure(daily_kwh)} kWh on a mean day, and {figure(365 * daily_kwh)} kWh "
                f"a year.{grown_note(resource)}"
            )
        self._total.text = total
        self._below.show(subject, partial(self._draw_below, preview))
        # The total and the charts come from the check, so they fade while a new one runs.
        is_stale = self._results is None and not tab.project.answers.is_checked
        self._total.classes(replace="total awaited" if is_stale else "total")
        self._below.classes(replace="awaited" if is_stale else "")

    def _draw_below(self, preview: Preview) -> None:
        step, self._results = self._tab.step, None
        if step == "Site":
            show_charts(weather_charts(preview.resource))
        elif step == "Load" and "load" in preview.resource:
            show_charts(load_charts(preview.resource))
        elif step == RESULTS:
            self._results = ResultTabs(self._tab)
        elif step == SENSITIVITY:
            self._results = SensitivityView(self._tab)
