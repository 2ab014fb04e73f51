"""A search of the library, whose finds are added to the project."""

from collections.abc import Collection
from functools import partial

from nicegui import run, ui

from skerry.examples.library import Item, found
from skerry.project.origin import Location
from skerry.web.forms.form import Form
from skerry.web.pieces import FIELD_LOOK, button, key_of, show_note
from skerry.web.projects.entries import add_from_library


def draw_finder(form: Form, at: Location, label: str, tables: Collection[str]) -> None:
    """Draw a search among the items of these tables. It stays open from one pick to the next."""
    searches = form.view.searches

    def add(item: Item) -> None:
        form.notice = f"Added: {item.keys['name']}."
        with form.changing(at if len(at) > 1 else (item.table,)) as document:
            add_from_library(document, at, item)

    def show(items: list[Item]) -> None:
        with finds.clear():
            for number, item in enumerate(items):
                with ui.element().classes("find"):
                    own = form.button((*at, "find", number), item.keys["name"], partial(add, item))
                    own.props("flat dense")
                    show_note(item.source)
            if not items:
                show_note("Nothing has all of those words.")

    async def search() -> None:
        searches[at] = words = box.value or ""
        items = await run.io_bound(found, words, tables=tables)
        if items is not None and words == (box.value or "") and not box.is_deleted:
            show(items)

    def toggle() -> None:
        if searches.pop(at, None) is None:
            searches[at], form.focus = "", (*at, "search")
        form.redraw()

    opener = button(label, toggle, "expand_less" if at in searches else "search").props("flat")
    opener.props["data-key"] = f"{key_of(at)}:library"
    if at not in searches:
        return
    with ui.element().classes("finder after-the-buttons"):
        box = ui.input(value=searches[at], on_change=search).props(f"{FIELD_LOOK} debounce=200")
        box.props.update(
            {"aria-label": "Search", "placeholder": "Search", "data-key": key_of((*at, "search"))}
        )
        box.classes("own-undo")
        finds = ui.element().classes("finds")
    show(found(searches[at], tables=tables))
