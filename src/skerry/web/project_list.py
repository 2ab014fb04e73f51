"""The list of projects, in which they are opened, made, copied, renamed and deleted."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import run, ui

from skerry.common.errors import InputError
from skerry.examples.starter import JOBS
from skerry.web.forms.messages import refusal_text
from skerry.web.forms.upload import Uploaded, upload_button
from skerry.web.pieces import FIELD_LOOK, actions, button, on_single_click, show_heading, show_note
from skerry.web.projects.folders import Listed, zipped
from skerry.web.tab import Tab

_EXAMPLES = ("household", "village", *JOBS, "assess")


class ProjectList:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._workbench, self._folders = tab, tab.workbench, tab.workbench.folders
        self._renamed: Path | None = None  # the project whose name is being typed
        with ui.dialog() as self._dialog:
            self._content = ui.card().classes("report project-list")

    def open(self) -> None:
        self._renamed = None
        self._draw()
        self._dialog.open()

    def _draw(self, problem: str = "") -> None:
        with self._content.clear():
            with ui.element().classes("card-head"):
                show_heading("Projects", 2)
                button("Close", self._dialog.close).props("flat autofocus")
            ui.label(problem).classes("message problem").props("role=alert")
            show_heading("Start a new one")
            with actions():
                button("Empty project", partial(self._create, None), "add")
                for example in _EXAMPLES:
                    button(example, partial(self._create, example))
            with actions():
                upload_button("Import a zip or a project file", self._import)
                button("Export the open one", self._export, "download")
            show_heading("Yours")
            show_note(f"Each is a folder in {self._folders.root}.")
            for one in self._folders.projects():
                self._draw_project(one)
            if deleted := self._folders.deleted():
                show_heading("Deleted")
            for one in deleted:
                with ui.element().classes("listed"):
                    ui.label(one.name).classes("listed-name")
                    self._button("Bring back", one, partial(self._folders.bring_back, one.folder))

    def _draw_project(self, one: Listed) -> None:
        is_open = one.folder == self._tab.project.workspace.folder
        with ui.element().classes("listed"):
            if one.folder == self._renamed:
                box = ui.input(value=one.name).props(f"{FIELD_LOOK} autofocus")
                box.classes("listed-name own-undo").props["aria-label"] = "New name"
                box.on("keydown.enter", lambda: self._try(lambda: self._rename(one, box.value)))
                self._button("Save the name", one, lambda: self._rename(one, box.value))
                return
            with ui.element().classes("listed-name"):
                opener = button(one.name, partial(self._open, lambda: one.folder))
                opener.props("flat dense")
                facts = [f"Changed on {one.modified.day} {one.modified:%b %Y at %H:%M}."]
                if one.folder.name != one.name:
                    facts.append(f"Its folder is {one.folder.name}.")
                show_note(" ".join(["Open now.", *facts] if is_open else facts))
            self._button("Copy", one, partial(self._workbench.copy, one.folder))
            self._button("Rename", one, partial(setattr, self, "_renamed", one.folder))
            self._button("Delete", one, partial(self._delete, one.folder, is_open))

    def _button(self, label: str, one: Listed, act: Callable[[], object]) -> None:
        own = button(label, None).props("flat dense")
        own.props["aria-label"] = f"{label}: {one.name}"
        on_single_click(own, partial(self._try, act))

    def _try(self, act: Callable[[], object]) -> None:
        try:
            act()
        except InputError as error:
            self._draw(refusal_text(error.problems))
        else:
            self._draw()

    async def _open(self, folder: Callable[[], Path]) -> None:
        """Open the project that `folder` finds or makes, which may take a few seconds."""
        try:
            if path := await run.io_bound(folder):
                self._tab.open(path)
                self._dialog.close()
        except InputError as error:
            self._draw(refusal_text(error.problems))

    async def _create(self, example: str | None) -> None:
        await self._open(partial(self._folders.create, example))

    async def _import(self, files: list[Uploaded]) -> None:
        await self._open(partial(self._folders.take_upload, *files[0]))

    def _export(self) -> None:
        workspace = self._tab.project.workspace
        ui.download.content(zipped(workspace), f"{workspace.folder.name}.zip")

    def _rename(self, one: Listed, typed: str | None) -> None:
        self._renamed = None
        if name := " ".join((typed or "").split()):
            self._workbench.rename(one.folder, name)
            self._tab.redraw()

    def _delete(self, folder: Path, is_open: bool) -> None:
        self._workbench.delete(folder)
        if is_open:
            self._tab.open_first()
