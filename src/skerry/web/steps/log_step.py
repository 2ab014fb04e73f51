"""The first step of an assessment: the log of an installed system, and what its columns hold."""

from skerry.common.errors import refusal
from skerry.project.tables.data import TableKeys
from skerry.readers.logs.guessing import guessed_channels
from skerry.web.forms.form import Form
from skerry.web.forms.preview import file_names
from skerry.web.forms.roles import ChannelRoles
from skerry.web.forms.tables import draw_channels, draw_section, draw_table
from skerry.web.forms.upload import draw_upload
from skerry.web.pieces import actions, show_note
from skerry.web.steps.site_step import draw_place
from skerry.web.steps.target_step import USUAL_TERMS

SECTIONS = ("log", "name", "site", "economics")

_LOG = ("log",)


def draw_log(form: Form) -> None:
    show_note(
        "Assess tells how an installed system has performed. Upload its log, check what each "
        "column is read as, and then list under Parts what is installed, with its counts."
    )
    has_log = form.document.get(_LOG) is not None
    with form.card("Log", _LOG, "Remove the log" if has_log else None):
        with actions():
            draw_upload(
                form, _LOG, "Upload a log", lambda names: _use_log(form, names), takes_several=True
            )
        if file_names(form, _LOG):
            draw_channels(form, _LOG, ChannelRoles(form, _LOG), [])
        elif has_log:
            draw_table(form, _LOG, ["file"])
        else:
            form.messages_here(_LOG)
    draw_place(form)
    draw_section(form, "economics", USUAL_TERMS)


def _use_log(form: Form, names: list[str]) -> None:
    """Make these files the log. Its channels are guessed, unless the old ones fit them too."""
    table = form.workspace.files.table(names[0], TableKeys())
    if table is None:
        raise refusal(names[0], "", "it is no table", "Upload a CSV file or a workbook")
    file = names if len(names) > 1 else names[0]
    if ChannelRoles(form, _LOG).all_fit(table):
        form.set((*_LOG, "file"), file)
        return
    form.set(_LOG, {"file": file})
    for channel, keys in guessed_channels(table).items():
        form.set((*_LOG, channel), keys)
    form.notice = "The channels were guessed from their headings. Check each of them."
