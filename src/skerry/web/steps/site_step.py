"""The first step: the site, its weather, and its grid if it has one."""

from typing import Any

from nicegui import events, ui

from skerry.project.schema import TABLES
from skerry.project.tables.grid import BEST
from skerry.web.answers.downloading import OFFERS
from skerry.web.forms.form import Form
from skerry.web.forms.messages import refusal_text
from skerry.web.forms.preview import file_names, show_facts
from skerry.web.forms.roles import ChannelRoles
from skerry.web.forms.spelling import position_in
from skerry.web.forms.tables import draw_channels, draw_section, draw_table, offer_section
from skerry.web.forms.upload import draw_upload
from skerry.web.pieces import FIELD_LOOK, actions, button, card, show_note
from skerry.web.projects import ways
from skerry.web.projects.entries import SITE_TABLES, type_resource

SECTIONS = ("site", "weather", "grid", *(name for name, _ in SITE_TABLES.values()))

_WEATHER = ("weather",)
_LATITUDE, _LONGITUDE = ("site", "latitude"), ("site", "longitude")
_MONTHLY = ("monthly_ghi_kwh_m2_day", "monthly_temp_c", "monthly_wind_m_s", "wind_height_m")
_GRID_KEYS = ("max_import_kw", "price_per_kwh", "outages", "reserve_soc")


def draw_site(form: Form) -> None:
    draw_place(form)
    _draw_weather(form)
    for kind, (name, _) in SITE_TABLES.items():
        if form.document.get((name,)) is not None:
            _draw_resource(form, kind)
    draw_section(form, "grid", _GRID_KEYS)
    with actions():
        offer_section(form, "grid", start={"reserve_soc": BEST})


def draw_place(form: Form) -> None:
    """Draw the project's name and its coordinates, either of which takes both as "lat, lon"."""

    def take_both(text: str) -> bool:
        position = position_in(text)
        if position is None or not form.may_edit():
            return False
        with form.changing(_LATITUDE) as document:
            is_far = ways.is_far_from(ways.position_of(form.workspace), *position)
            form.notice = ways.forget_another_place(document, *position)
            if is_far and document.get(_WEATHER) is not None:
                form.notice += " The weather is still the old place's: replace it below."
            document.set(_LATITUDE, position[0])
            document.set(_LONGITUDE, position[1])
        return True

    form.pair_takers |= dict.fromkeys((_LATITUDE, _LONGITUDE), take_both)
    with card():
        draw_table(form, (), ["name"], besides=[*TABLES, "format"])
        draw_table(form, ("site",), ["latitude", "longitude", "timezone"])


def _draw_weather(form: Form) -> None:
    def use_files(names: list[str]) -> None:
        form.notice = ways.use_weather_files(form.workspace, names)

    def use_means() -> None:
        form.focus = (*_WEATHER, _MONTHLY[0])
        with form.changing(_WEATHER):
            ways.use_monthly_means(form.workspace)

    names, has_weather = file_names(form, _WEATHER), form.document.get(_WEATHER) is not None
    with form.card("Weather", _WEATHER, "Remove the weather" if has_weather else None):
        _draw_download(form)
        with actions():
            draw_upload(form, _WEATHER, "Upload weather files", use_files, takes_several=True)
            if names or not has_weather:
                form.button(_WEATHER, "Type monthly means", use_means, "edit")
        found = form.workspace.files.inspection(names[0]) if names else None
        if not has_weather:
            form.messages_here(_WEATHER)
        elif not names:
            show_note("Type or paste 12 means. Skerry makes up hours to match.")
            draw_table(form, _WEATHER, _MONTHLY)
        elif found is None or found.kind == "weather":
            for name in names:
                show_facts(form, name)
            draw_table(form, _WEATHER, [], rare=["file"] if found else [])
        else:
            show_note("This is no format that Skerry knows. Say what each column is read as.")
            draw_channels(form, _WEATHER, ChannelRoles(form, _WEATHER), ["wind_height_m"])


def _draw_download(form: Form) -> None:
    """Draw the download's button and its state, which belongs to the project and not to a tab."""
    project = form.project

    def start() -> None:
        latitude, longitude = ways.position_of(form.workspace)
        project.start_download(latitude, longitude, OFFERS[form.view.source])

    def choose(event: events.ValueChangeEventArguments[Any]) -> None:
        form.view.source = event.value

    def follow() -> None:
        job = project.download
        starter.text = "Cancel the download" if job else "Download for this place"
        progress.text = f"{job.progress or 'Starting'} …" if job else ""
        error.text = refusal_text(project.download_problems)

    with actions():
        starter = button(
            "", lambda: project.cancel_download() if project.download else start(), "public"
        )
        starter.props["data-key"] = "weather:download"
        source = ui.select(list(OFFERS), value=form.view.source)
        source.on_value_change(choose).props(FIELD_LOOK).props["aria-label"] = "Source"
    progress = ui.label().classes("message to-do").props("role=status")
    error = ui.label().classes("message problem").props("role=alert")
    follow()
    form.followers.append(follow)


def _draw_resource(form: Form, kind: str) -> None:
    """Draw the tide or the stream, on which this kind of part runs."""
    name, table = SITE_TABLES[kind]
    has_file = "file" in form.keys_at(table.file_at)

    def retype() -> None:
        with form.changing((name,)) as document:
            type_resource(document, kind)

    def use_file(names: list[str]) -> None:
        form.set(table.file_at, {"file": names[0]})

    is_all_read = has_file and table.file_at == (name,)
    draw_section(form, name, None if is_all_read else list(table.labels))
    with actions():
        draw_upload(form, table.file_at, table.upload_label, use_file)
        if has_file:
            form.button((name,), "Type it instead", retype, "edit")
