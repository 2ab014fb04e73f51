"""The top of the page: the open project, the task, Undo, and whether the work is saved."""

from functools import partial

from nicegui import ui

from skerry.common.errors import InputError
from skerry.web.forms.messages import refusal_text
from skerry.web.pieces import Region, actions, button
from skerry.web.project_list import ProjectList
from skerry.web.tab import Tab

_TASKS = {"size": "Size a system", "assess": "Assess a log"}


class Header:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._list = ProjectList(tab)
        with ui.element("header").classes("top"):
            ui.label("Skerry").classes("brand")
            button("Projects", self._list.open, "folder_open")
            self._name = ui.label().classes("project-name")
            self._saved = ui.label().classes("saved").props("role=status")
            with actions().classes("tasks"):
                self._tasks = {
                    task: ui.button(label, on_click=partial(tab.turn_to, task)).props("no-caps")  # type: ignore[arg-type]
                    for task, label in _TASKS.items()
                }
            with actions():
                self._undo = button("Undo", tab.undo, "undo").props("flat").classes("undo")
                self._redo = button("Redo", tab.redo, "redo").props("flat").classes("redo")

    def follow(self) -> None:
        workspace = self._tab.project.workspace
        self._name.text = workspace.name
        self._saved.text = "Saved" if workspace.is_saved else "Not saved"
        self._saved.classes(replace="saved" if workspace.is_saved else "saved problem")
        self._undo.enabled = workspace.history.can_undo
        self._redo.enabled = workspace.history.can_redo
        for task, own in self._tasks.items():
            is_chosen = task == self._tab.task
            if own.props.get("unelevated") != is_chosen:
                pressed = {"aria-pressed": str(is_chosen).lower()}
                own.props.update({"unelevated": is_chosen, "outline": not is_chosen} | pressed)


class SavingBanner:
    """Says why the work is not saved, for as long as that lasts, and offers a way out."""

    def __init__(self, tab: Tab) -> None:
        self._tab, self._region = tab, Region()

    def follow(self) -> None:
        workspace = self._tab.project.workspace
        self._region.show((workspace.folder, workspace.clashing, workspace.save_error), self._draw)

    def _draw(self) -> None:
        workspace = self._tab.project.workspace
        if workspace.clashing is None and not workspace.save_error:
            return
        with ui.element().classes("banner").props("role=alert"):
            if workspace.clashing is None:
                ui.label(
                    f"Your work is not saved: {workspace.save_error}. Make room or allow writing "
                    f"in {workspace.folder}, and Skerry saves it by itself. Until then, keep "
                    "Skerry running, or export the project under Projects."
                )
                return
            fault = workspace.fault_of_the_file()
            ui.label(
                "The project file was changed outside the page, and nothing is saved until you "
                f"choose between the two. {'The file cannot be read: ' + fault if fault else ''}"
            )
            with actions():
                button("Keep the page's version", self._keep_the_page)
                if not fault:
                    button("Use the file's version", self._take_the_file)

    def _keep_the_page(self) -> None:
        workspace = self._tab.project.workspace
        try:
            if workspace.clashing is not None:
                copy = workspace.keep_the_page()
                self._tab.notice = f"The file's version is kept in its folder, as “{copy.name}”."
        except InputError as error:
            self._tab.notice = refusal_text(error.problems)

    def _take_the_file(self) -> None:
        if self._tab.project.workspace.take_the_file():
            self._tab.redraw(
                notice="The page now shows the file. Undo brings back its own version."
            )
