"""The Results step: a result's evidence, in tabs."""

from functools import lru_cache, partial

from nicegui import ui

from skerry.reports.page import Chapter, chapters_of, piece
from skerry.reports.sections import Topic
from skerry.reports.study_sections import summary_of
from skerry.results.assessment import AssessmentResult
from skerry.results.studies import DesignStudy, Study, shown_design
from skerry.web.forms.wording import in_page_words
from skerry.web.pieces import Region, Same, actions, button, show_heading, show_html, show_note
from skerry.web.projects.adopting import plan_of
from skerry.web.results.alternatives import draw_by_hand, draw_others
from skerry.web.results.answer import tiles_of, verdict_of, warnings_of
from skerry.web.results.chapters import show_chapters, show_section
from skerry.web.results.compare import comparison
from skerry.web.results.flows import FlowsChart
from skerry.web.results.standing import Standing
from skerry.web.tab import CHECKS, COMPARE, SUMMARY, Tab

_ALTERNATIVES, _ENERGY = "Alternatives", "Energy"
_OF_THE_INPUTS: tuple[Topic, ...] = ("load", "resource")  # whose charts their own steps have too
_OF_A_DESIGN: dict[str, tuple[Topic, ...]] = {
    SUMMARY: _OF_THE_INPUTS,
    "Money": ("cost", "years"),
    _ENERGY: ("energy",),
    "Reliability": ("reliability",),
    _ALTERNATIVES: ("choices", "trade"),
    CHECKS: ("checks",),
}
_OF_A_LOG: dict[str, tuple[Topic, ...]] = {
    SUMMARY: ("design", "as_found"),
    _ENERGY: ("energy", "performance", "reliability", "cost"),
    CHECKS: ("quality",),
}


class ResultTabs:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._drawn = ""  # the name of the tab whose content is there
        self._names = Region()
        self._warning = ui.label().classes("message to-do").props("role=status")
        self._content = Region()

    def follow(self, standing: Standing) -> None:
        tab, result = self._tab, standing.result
        names = list(_OF_A_LOG if tab.task == "assess" else _OF_A_DESIGN)
        if tab.task == "size" and tab.project.pin is not None:
            names.append(COMPARE)
        name = tab.result_tab if tab.result_tab in names else SUMMARY
        self._names.show(names, partial(self._draw_names, names))
        self._chooser.value = name
        is_stale = result is not None and not standing.is_current
        self._warning.text = "These results are out of date." if is_stale else ""
        subject = [name, Same(result)]
        if name == _ALTERNATIVES or (name == SUMMARY and standing.shown.is_adopted):
            subject += [Same(standing.shown.search)]
        if name == COMPARE:
            subject += [Same(tab.project.pin)]
        # Alternatives and Compare are drawn from the project as well as from the result, so they
        # wait until the result is that of the project as it stands.
        is_settled = standing.is_current and tab.project.answers.is_checked
        if is_settled or name not in (_ALTERNATIVES, COMPARE):
            self._content.show(subject, partial(self._draw, name, standing))
        elif name != self._drawn:
            self._content.show(name, partial(show_note, "This waits for the current answer."))
        self._drawn = name
        self._content.classes(replace="results stale" if is_stale else "results")

    def _draw_names(self, names: list[str]) -> None:
        with ui.tabs().props("no-caps dense align=left") as self._chooser:
            for name in names:
                ui.tab(name)
        self._chooser.on_value_change(lambda event: setattr(self._tab, "result_tab", event.value))

    def _draw(self, name: str, standing: Standing) -> None:
        result = standing.result
        if result is None:
            show_note("There are no results yet.")
            return
        if name == COMPARE:
            self._draw_comparison()
            return
        topics = (_OF_A_LOG if isinstance(result, AssessmentResult) else _OF_A_DESIGN)[name]
        if name == SUMMARY:
            _draw_summary(standing)
        elif name == _ENERGY and (design := shown_design(result)) is not None:
            FlowsChart(design)
        elif name == _ALTERNATIVES:
            self._draw_alternatives(standing)
            result = standing.shown.search or result
        elif name == CHECKS:
            _draw_warnings(result)
        chapters = [one for one in _chapters(Same(result)) if one.topic in topics]
        show_chapters(one for one in chapters if one.topic not in _OF_THE_INPUTS or one.sections)
        if name == CHECKS:
            _draw_basis(result)

    def _draw_alternatives(self, standing: Standing) -> None:
        tab, search = self._tab, standing.shown.search
        assert standing.result is not None
        design, checked = shown_design(standing.result), tab.project.answers.preview.checked
        if search is not None:
            draw_others(tab, search)
        if design is not None and design.stages and not standing.shown.is_adopted:
            with actions():
                button("Adopt this plan", partial(tab.adopt, plan_of(design)), "check")
        elif design is not None and not design.stages and checked is not None:
            draw_by_hand(tab, design, checked)

    def _draw_comparison(self) -> None:
        project = self._tab.project
        if project.pin is not None and (now := project.as_a_pin()) is not None:
            for section in comparison(project.pin, now):
                show_html(piece("table", section))
        with actions():
            button("Unpin", partial(setattr, project, "pin", None), "close")


def _draw_summary(standing: Standing) -> None:
    assert standing.result is not None
    summary = verdict_of(standing.result)
    # On a desktop, the panel has these beside it.
    headlines = piece("tiles", tiles_of(standing.shown)) + piece("verdict", summary)
    show_html(headlines).classes("without-a-panel")
    for section in summary.sections:
        if section.topic == "answer":
            show_section(section)


def _draw_warnings(result: Study) -> None:
    show_heading("Warnings", 2)
    if warnings := warnings_of(result):
        show_html(piece("items", warnings, "warnings"))
    else:
        show_note("There are none.")


def _draw_basis(result: Study) -> None:
    show_heading("Assumptions", 2)
    for section in summary_of(result).sections:
        if section.topic == "appendix":
            show_section(section)
    show_html(piece("items", [in_page_words(text) for text in result.assumptions]))
    if isinstance(result, DesignStudy):
        show_note("The report lists every value in force, and the checksum of each file.")


@lru_cache(maxsize=2)
def _chapters(result: Same) -> list[Chapter]:
    assert isinstance(result.value, Study)
    return chapters_of(result.value)
