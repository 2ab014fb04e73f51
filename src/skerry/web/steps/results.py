"""A study's result, and the designs that may be adopted in its place."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import events, run, ui

from skerry.common.errors import InputError
from skerry.reports.files import PROPOSAL_NAME, REPORT_NAME, WORKBOOK_NAME
from skerry.reports.headlines import changes_from
from skerry.reports.page import (
    answer_html,
    basis_html,
    chapters_of,
    diagram_html,
    piece,
    proposal_html,
    report_html,
)
from skerry.reports.proposal import proposal_of
from skerry.reports.sections import money
from skerry.reports.study_sections import plan_text, summary_of
from skerry.reports.terms import placeholder_note
from skerry.reports.workbook import workbook_bytes
from skerry.results.design import Design
from skerry.results.studies import Point, SensitivityResult, SizeResult, shown_design
from skerry.web.adopting import Plan, plan_of
from skerry.web.forms import spelling
from skerry.web.forms.form import FIELD_LOOK
from skerry.web.job import Job
from skerry.web.pieces import card, fields, show_charts, show_heading, show_html, show_note


def draw_result(job: Job, adopt: Callable[[Plan], None]) -> None:
    assert job.result is not None
    result = job.result
    show_html(answer_html(result)).classes("answer")
    with ui.element().classes("actions"):
        if proposal_of(result) is not None:
            _download_button("Proposal", PROPOSAL_NAME, lambda: str(proposal_html(result)).encode())
        _download_button("Report", REPORT_NAME, lambda: report_html(result).encode())
        _download_button("Workbook", WORKBOOK_NAME, lambda: workbook_bytes(result))
    design = None if isinstance(result, SensitivityResult) else shown_design(result)
    if design and design.stages:
        _adopt_button("Adopt this plan", partial(adopt, plan_of(design)))
    elif design:
        _draw_by_hand(job, design, adopt)
    if isinstance(result, SizeResult):
        _draw_others(result, adopt)
    if diagram := diagram_html(result):
        show_heading("Single-line diagram", 2)
        show_html(diagram)
    for chapter in chapters_of(result):
        show_heading(chapter.heading, 2)
        for section in chapter.lead:
            show_html(piece("table", section, False))
        show_charts(chapter.charts)
        for section in chapter.sections:
            show_html(piece("table", section))
    show_html(basis_html(result))


def _download_button(label: str, name: str, make: Callable[[], bytes]) -> None:
    async def download() -> None:
        button.props("loading")
        if content := await run.io_bound(make):
            ui.download.content(content, name)
        button.props(remove="loading")

    button = ui.button(label, icon="download", on_click=download).props("outline no-caps")


def _adopt_button(label: str, adopt: Callable[[], None]) -> ui.button:
    return ui.button(label, icon="check", on_click=adopt).props("outline no-caps")


def _draw_others(result: SizeResult, adopt: Callable[[Plan], None]) -> None:
    designs: list[Point | Design] = [*result.by_type, *result.by_mix]
    others = {
        plan_text(one): one for one in designs if result.best and one.counts != result.best.counts
    }
    if others:
        mark = " *" * bool(placeholder_note(result.best))
        with card().classes("others"):
            show_heading("Other designs that meet the target")
            for text, one in others.items():
                with ui.element().classes("card-head find"):
                    ui.label(f"{text}: NPC {money(one.npc)} {result.currency}{mark}")
                    _adopt_button("Adopt", partial(adopt, plan_of(one)))


def _draw_by_hand(job: Job, design: Design, adopt: Callable[[Plan], None]) -> None:
    derived = job.controllers
    own = {name: str(count) for name, count in design.counts.items() if name not in derived}

    def as_counts() -> dict[str, Any]:
        return {
            k: spelling.number_from(text or "0") for k, text in (own | job.typed_counts).items()
        }

    async def show() -> None:
        typed = own | job.typed_counts
        counts = as_counts()
        html = problem = ""
        try:
            if typed != own and (tried := await run.io_bound(job.with_counts, counts)):
                tiles = changes_from(design, tried)
                html = piece("tiles", tiles) + piece("verdict", summary_of(tried))
        except InputError as error:
            problem = " ".join(f"{one.place}: {one.fault}. {one.remedy}." for one in error.problems)
        if typed == own | job.typed_counts:  # or a later one is on its way
            outcome.content, problems.text = html, problem
            button.enabled = not problem

    async def changed(name: str, event: events.ValueChangeEventArguments[Any]) -> None:
        job.typed_counts[name] = str(event.value or "")
        await show()

    with card().classes("by-hand"):
        show_heading("Try other counts")
        show_note("Change one to see what it does to cost and outages. Adopt them to keep them.")
        with fields():
            for name, text in (own | job.typed_counts).items():
                box = ui.input(name, value=text, on_change=partial(changed, name))
                box.props(f"{FIELD_LOOK} type=number min=0")
        problems, outcome = ui.label().classes("problem"), show_html("")
        button = _adopt_button(
            "Adopt these counts", lambda: adopt({k: [n] for k, n in as_counts().items()})
        )
    ui.timer(0, show, once=True)
