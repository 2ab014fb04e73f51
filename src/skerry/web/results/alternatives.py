"""The designs that may be adopted in place of the search's own, and a way to try any counts."""

from functools import partial
from typing import Any

from nicegui import events, run, ui

from skerry.common.errors import InputError
from skerry.reports.headlines import changes_from
from skerry.reports.page import piece
from skerry.reports.sections import money
from skerry.reports.study_sections import plan_text
from skerry.reports.terms import placeholder_note
from skerry.results.design import Design
from skerry.results.studies import Point, SizeResult
from skerry.studies.progress import silent
from skerry.studies.simulate.simulation import simulated
from skerry.studies.size.preparing import CheckedModel
from skerry.web.forms import spelling
from skerry.web.forms.messages import refusal_text
from skerry.web.pieces import (
    FIELD_LOOK,
    actions,
    button,
    card,
    fields,
    labelled,
    show_heading,
    show_html,
    show_note,
)
from skerry.web.projects.adopting import plan_of
from skerry.web.results.answer import verdict_of
from skerry.web.tab import Tab

_MOST_FIELDS = 12  # of parts that the design does without; a price list may have thousands


def draw_others(tab: Tab, result: SizeResult) -> None:
    """Draw each other design that meets the target, with its extra cost, for adoption."""
    if result.best is None:
        return
    designs: list[Point | Design] = [*result.by_type, *result.by_mix]
    others = {plan_text(one): one for one in designs if one.counts != result.best.counts}
    if not others:
        return
    mark = "*" if placeholder_note(result.best) else ""
    with card().classes("others"):
        show_heading("Other designs that meet the target")
        show_note(f"Each is set beside the search's own, whose NPC is {money(result.best.npc)}.")
        for text, one in sorted(others.items(), key=lambda pair: pair[1].npc):
            extra = one.npc - result.best.npc
            with ui.element().classes("card-head find"):
                ui.label(
                    f"{text}: NPC {money(one.npc)} {result.currency}{mark}, "
                    f"{money(abs(extra))} {'more' if extra >= 0 else 'less'}"
                )
                button("Adopt", partial(tab.adopt, plan_of(one)), "check")


def draw_by_hand(tab: Tab, design: Design, checked: CheckedModel) -> None:
    """Draw a field for each count of a design, and what other counts would cost and deliver."""
    controllers = {one.name for one in checked.project.controller}  # which follow from the sources
    own = {name: count for name, count in design.counts.items() if name not in controllers}
    without_a_field = set([name for name, count in own.items() if not count][_MOST_FIELDS:])
    counts: dict[str, Any] = dict(own)

    async def changed(name: str, event: events.ValueChangeEventArguments[Any]) -> None:
        counts[name] = spelling.number_from(str(event.value or "").strip() or "0")
        tried, html, problem = dict(counts), "", ""
        adopter.enabled = False
        try:
            if tried != own:
                outputs = checked.model.outputs
                if result := await run.io_bound(simulated, checked.project, tried, silent, outputs):
                    html = piece("tiles", changes_from(design, result))
                    html += piece("verdict", verdict_of(result))
        except InputError as error:
            problem = refusal_text(error.problems, is_file_named=False)
        if tried == counts:  # or a later one is on its way
            outcome.content, problems.text, adopter.enabled = html, problem, not problem

    def adopt() -> None:
        tab.adopt({name: [count] for name, count in counts.items()})

    with card().classes("by-hand"):
        show_heading("Try other counts")
        show_note("Change one to see what it does to cost and outages. Adopt them to keep them.")
        with fields():
            for name in (name for name in own if name not in without_a_field):
                with labelled(name):
                    box = ui.input(value=str(own[name]), on_change=partial(changed, name))
                box.props(f"{FIELD_LOOK} inputmode=numeric").classes("own-undo")
                box.props["aria-label"] = name
        problems, outcome = ui.label().classes("message problem"), show_html("")
        with actions():
            adopter = button("Adopt these counts", adopt, "check")
