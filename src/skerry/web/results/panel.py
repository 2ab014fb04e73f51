"""The panel that keeps the answer in view beside the inputs. On a phone it is a bar that opens."""

from collections.abc import Mapping, Sequence
from functools import partial

from nicegui import ui

from skerry.reports.headlines import Headline
from skerry.reports.page import diagram_html, piece
from skerry.reports.part_sections import WHAT_TO_BUY, parts_section
from skerry.reports.sections import Section
from skerry.reports.study_sections import plan_text
from skerry.results.assessment import AssessmentResult
from skerry.results.studies import SizeResult, Study, shown_design
from skerry.web.answers.searching import SearchJob
from skerry.web.forms.messages import Message
from skerry.web.pieces import Region, Same, actions, button, show_html, show_note
from skerry.web.results.answer import tiles_of, tiles_so_far, verdict_of, warnings_of
from skerry.web.results.downloads import Downloads
from skerry.web.results.standing import Standing
from skerry.web.tab import Tab

_FIRST_THINGS = {  # by the table that a new project lacks
    "weather": "say where it is, and give its weather",
    "load": "say what is to be powered",
    "pv": "list the parts and their prices",
    "log": "upload the system's log",
}
_BRIEF_COLUMNS = ("Part", "Units", "Total size")


class Panel:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._tiles: list[Headline] = []  # that are shown, of which the bar has the main ones
        with ui.element("aside").classes("panel").props('aria-label="The answer" tabindex=-1'):
            self._bar = button("", None, "expand_less").props("flat").classes("bar")
            self._bar.on("click", js_handler="() => document.body.classList.toggle('panel-open')")
            with ui.element().classes("panel-body"):
                with actions().classes("status-line"):
                    self._spinner = ui.spinner(size="sm")
                    self._status = ui.label().classes("status").props("role=status")
                    self._stop = button("Stop", self._stop_the_search).props("dense")
                    self._again = button("Search again", self._search_again).props("dense")
                    self._drop = button("Drop the adopted design", tab.drop_adopted).props("dense")
                self._to_do = Region()
                self._answer = Region().classes("answer")
            with actions().classes("panel-foot"):
                self._downloads = Downloads(tab)
                self._pin = button("Pin", tab.pin, "push_pin")
                self._pin.props["title"] = "Keep this result, to set a later one beside it."
                self._from_log = button("Size from this", tab.size_from_the_log, "arrow_forward")

    def follow(self, standing: Standing, messages: Mapping[str, Sequence[Message]]) -> None:
        """Bring the panel up to date. Of the messages by step, it shows those under "" itself."""
        tab, result = self._tab, standing.result
        self._status.text = tab.project.workspace.files.without_folder(standing.status)
        self._spinner.visible = standing.is_working
        self._stop.visible, self._again.visible = standing.can_stop, standing.can_start_again
        self._drop.visible = standing.shown.is_adopted
        self._to_do.show(messages, partial(self._draw_to_do, messages))
        if standing.best_so_far is not None:
            subject = Same(standing.best_so_far), Same(standing.best_so_far_in_full)
            self._answer.show(subject, partial(self._draw_so_far, standing))
        else:
            shown = standing.shown
            subject = Same(result), Same(shown.search if shown.is_adopted else None)
            self._answer.show(subject, partial(self._draw_result, standing))
        self._answer.classes(replace="answer stale" if standing.is_stale and result else "answer")
        self._bar.text = self._bar_text(standing)
        self._downloads.follow(result, standing.is_current)
        self._pin.visible, self._from_log.visible = tab.task == "size", tab.task == "assess"
        self._pin.enabled = standing.is_current
        as_found = result.as_found if isinstance(result, AssessmentResult) else None
        self._from_log.enabled = standing.is_current and as_found is not None

    def _stop_the_search(self) -> None:
        if job := self._tab.project.answers.sizing.job:
            job.stop()

    def _search_again(self) -> None:
        self._tab.project.answers.sizing.forget()

    def _bar_text(self, standing: Standing) -> str:
        """Return the line of the phone's bar: each headline but the second, or else the state."""
        if standing.is_stale:
            return standing.state
        tiles = self._tiles[:1] + self._tiles[2:]
        headlines = [f"{one.label.rstrip('?')}: {one.value}" for one in tiles]
        return " · ".join(headlines) or standing.status

    def _draw_to_do(self, messages: Mapping[str, Sequence[Message]]) -> None:
        """Point to each step that has messages. Those stand beside their fields, and not here."""
        for step, own in messages.items():
            if not step:
                for one in own:
                    ui.label(one.text).classes("message problem")
                continue
            is_to_do = all(one.is_to_do for one in own)
            things = f"{len(own)} things" if len(own) > 1 else "one thing"
            what = f"{things} to {'fill in' if is_to_do else 'put right'}"
            if len(own) == 1 and self._tab.project.workspace.document.get(own[0].at[:1]) is None:
                what = _FIRST_THINGS.get(str(own[0].at[0]), what)
            pointer = button(f"{step}: {what}", partial(self._tab.go, step, own[0].at))
            pointer.props["icon"] = "radio_button_unchecked" if is_to_do else "error_outline"
            pointer.props("flat" if is_to_do else "flat color=negative").classes("pointer")

    def _draw_so_far(self, standing: Standing) -> None:
        best, in_full = standing.best_so_far, standing.best_so_far_in_full
        assert best is not None
        assert isinstance(standing.shown.job, SearchJob)
        self._show_tiles(tiles_so_far(best, in_full, standing.shown.job.project))
        if in_full is None:
            show_html(piece("table", Section("The design", [(plan_text(best),)])))
        else:
            _show_design(in_full, WHAT_TO_BUY)

    def _draw_result(self, standing: Standing) -> None:
        result = standing.result
        if result is None:
            self._tiles = []
            show_note("The answer appears here, and follows each change that you make.")
            return
        self._show_tiles(tiles_of(standing.shown))
        verdict = verdict_of(result)
        if verdict.tone == "bad":  # which must be seen without scrolling
            show_html(piece("verdict", verdict))
        if warnings := warnings_of(result):
            label = f"{len(warnings)} warnings" if len(warnings) > 1 else "the warning"
            reader = button(f"Read {label} before you rely on this", self._tab.go_to_the_checks)
            reader.props("flat dense icon=warning_amber").classes("pointer small")
        lacks_a_design = isinstance(result, SizeResult) and result.best is None
        _show_design(result, "The closest design" if lacks_a_design else WHAT_TO_BUY)
        if verdict.tone != "bad":
            show_html(piece("verdict", verdict))

    def _show_tiles(self, tiles: list[Headline]) -> None:
        self._tiles = tiles
        show_html(piece("tiles", tiles))


def _show_design(result: Study, heading: str) -> None:
    """Show what a result buys, in brief, and its diagram."""
    if (design := shown_design(result)) is None:
        return
    whole = parts_section(design, heading)
    kept = [n for n, header in enumerate(whole.headers) if header in _BRIEF_COLUMNS]
    if kept:
        rows = [[row[n] for n in kept] for row in whole.rows]
        whole = Section("", rows, [whole.heading, *_BRIEF_COLUMNS[1:]], 1, whole.note)
    show_html(piece("table", whole)).classes("to-buy")
    show_html(diagram_html(result))
