"""A button that takes files, and says below itself why it has refused one."""

from collections.abc import Awaitable, Callable
from typing import NamedTuple

from nicegui import events, run, ui

from skerry.common.errors import InputError, refusal
from skerry.project.origin import Location
from skerry.web.forms.form import Form
from skerry.web.forms.messages import refusal_text
from skerry.web.pieces import button, key_of
from skerry.web.projects.uploads import MOST_UPLOAD_BYTES, TOO_LARGE


class Uploaded(NamedTuple):
    name: str
    data: bytes


def upload_button(
    label: str, take: Callable[[list[Uploaded]], Awaitable[None]], *, takes_several: bool = False
) -> ui.button:
    """Draw the button. If `take` raises InputError, it must have changed nothing."""
    picker = ui.upload(auto_upload=True, multiple=takes_several).classes("hidden")
    picker.props(f"max-total-size={MOST_UPLOAD_BYTES}")
    own = button(label, None, "upload")
    # In the browser itself, which opens its file dialog only straight after a click.
    own.on("click", js_handler=f"() => getHtmlElement({picker.id}).querySelector('input').click()")
    error = ui.label().classes("message problem after-the-buttons").props("role=alert")

    async def arrived(event: events.MultiUploadEventArguments) -> None:
        error.text = ""
        files = [Uploaded(one.name, await one.read()) for one in event.files]
        picker.reset()
        own.props("loading")
        try:
            await take(files)
        except InputError as refused:
            error.text = f"{refusal_text(refused.problems)} Nothing was changed."
        finally:
            if not own.is_deleted:
                own.props(remove="loading")

    picker.on_multi_upload(arrived).on_rejected(lambda: error.set_text(TOO_LARGE))
    return own


def draw_upload(
    form: Form,
    at: Location,
    label: str,
    use: Callable[[list[str]], None],
    *,
    is_inspected: bool = True,
    takes_several: bool = False,
) -> None:
    """Draw a button that keeps files in the project's folder. `use` puts their names to use."""
    kept: list[str] = []

    def keep(files: list[Uploaded]) -> None:
        for one in sorted(files):
            kept.append(form.workspace.files.take(*one, is_inspected=is_inspected))

    async def take(files: list[Uploaded]) -> None:
        kept.clear()
        try:
            await run.io_bound(keep, files)
            if not form.may_edit():
                raise refusal(files[0].name, "", "the project changed meanwhile", "Upload it again")
            with form.changing(at):
                use(list(kept))
        except InputError:
            for name in kept:
                form.workspace.files.discard(name)
            raise

    own = upload_button(label, take, takes_several=takes_several)
    own.props["data-key"] = f"{key_of(at)}:{label}"
