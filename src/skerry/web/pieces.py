"""The small pieces of which the page is made, with the report's own tables and charts."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from nicegui import ui

from skerry.project.origin import Location
from skerry.reports.charts.figures import Chart

FIELD_LOOK = "outlined dense no-error-icon hide-bottom-space"
_NOTHING_YET = object()


class Region(ui.element):
    """A part of the page that is drawn again only when what it shows has changed."""

    def __init__(self) -> None:
        super().__init__()
        self._subject: object = _NOTHING_YET

    def show(self, subject: object, draw: Callable[[], object]) -> None:
        """Call `draw` in place of the present content, unless the subject is the same as before."""
        if subject != self._subject:
            self._subject = subject
            with self.clear():
                draw()


class Same:
    """Stands for a result in a region's subject. It is equal only for the very same object."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.value is self.value

    def __hash__(self) -> int:
        return id(self.value)


def key_of(at: Location) -> str:
    """Return the name by which the browser finds the field for a place."""
    return ".".join(map(str, at))


def button(label: str, act: Callable[[], Any] | None, icon: str | None = None) -> ui.button:
    return ui.button(label, icon=icon, on_click=act).props("outline no-caps")


def on_single_click(own: ui.button, act: Callable[[], Any]) -> None:
    """Have a button act on a click, but not on the second click of a double click.

    By then its row may be gone, and the click would land on the row that has taken its place.
    """
    own.on("click", act, js_handler="(event) => event.detail > 1 || emit()")


def wrap_long_text(box: ui.input) -> None:
    """Let a field grow in height so that no text is cut off. Enter still adds no line."""
    box.props("autogrow").on("keydown.enter", js_handler="(event) => event.preventDefault()")


@contextmanager
def labelled(label: str) -> Iterator[ui.element]:
    """Put a label above the field that the `with` draws. Unlike one within it, it can wrap."""
    with ui.element().classes("field") as frame:
        ui.label(label).classes("field-label").props("aria-hidden=true")
        with ui.element().classes("field-box"):
            yield frame


def show_html(html: str) -> ui.html:
    """Show HTML from the report's templates, which escape all text."""
    return ui.html(html, sanitize=False)


def show_heading(text: str, level: int = 3) -> None:
    with ui.element(f"h{level}"):
        ui.label(text)


def show_charts(charts: Iterable[Chart]) -> None:
    for chart in charts:
        show_heading(chart.title)
        height = chart.figure["layout"]["height"]
        ui.plotly(chart.figure).classes("w-full").style(f"height: {height}px")
        if chart.caption:
            show_note(chart.caption)


def show_note(text: str) -> ui.label:
    return ui.label(text).classes("note")


def fields() -> ui.element:
    return ui.element().classes("fields")


def actions() -> ui.element:
    return ui.element().classes("actions")


def card() -> ui.element:
    return ui.element().classes("card")
