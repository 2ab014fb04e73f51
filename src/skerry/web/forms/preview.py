"""Shows what was read from a data file: its period, and what each column is taken for."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import events, ui

from skerry.project.origin import Location
from skerry.project.tables.data import TableKeys
from skerry.readers.tables.table import Table
from skerry.reports.page import piece
from skerry.reports.sections import Section, figure
from skerry.web.forms.form import Form
from skerry.web.forms.roles import Roles
from skerry.web.pieces import FIELD_LOOK, Region, key_of, labelled, show_html, show_note

_MOST_COLUMNS = 60
_SAMPLE_ROWS = 3
_READING_KEYS = ("file", *TableKeys.model_fields, "column", "columns", "unused_columns")
_FACTS = {
    "file_format": "Format",
    "station": "Station",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "period": "Period",
    "ghi_kwh_m2": "Sun on level ground, kWh/m² in all",
    "poa_kwh_m2": "Sun on the plane, kWh/m² in all",
    "mean_wind_m_s": "Mean wind, m/s",
    "mean_temp_c": "Mean air temperature, °C",
    "daily_kwh": "Energy, kWh a day",
}


def file_names(form: Form, at: Location) -> list[str]:
    """Return the names of the files that the table at this place reads."""
    names = form.value((*at, "file"))
    return [str(name) for name in (names if isinstance(names, list) else [names]) if name]


def show_facts(form: Form, name: str) -> None:
    """Show how a file was understood, if it could be read."""
    found = form.workspace.files.inspection(name)
    rows = [
        (label, figure(value, 4) if isinstance(value, float) else str(value))
        for key, label in _FACTS.items()
        if found is not None and (value := found.facts.get(key)) not in (None, "")
    ]
    if rows:
        show_html(piece("table", Section(f"Read from {name}", rows)))


def draw_preview(
    form: Form, at: Location, roles: Roles, draw_own_table: Callable[[Location], None] | None = None
) -> bool:
    """Draw the columns of the file that a table names. Tell whether it names one.

    `draw_own_table` draws the further keys of a role that has a table of its own.
    """
    if not file_names(form, at):
        return False
    form.messages_here(at)
    region = Region().classes("preview")

    def draw() -> None:
        names = file_names(form, at)
        for name in names if at[0] != "price_list" else ():
            show_facts(form, name)
        if names and (table := roles.table(names[0])) is not None:
            _draw_columns(form, at, roles, table, draw_own_table)

    def follow() -> None:
        region.show([form.value((*at, key)) for key in _READING_KEYS], draw)

    follow()
    form.when_checked.append(follow)
    return True


def _draw_columns(
    form: Form,
    at: Location,
    roles: Roles,
    table: Table,
    draw_own_table: Callable[[Location], None] | None,
) -> None:
    def assign(column: int, event: events.ValueChangeEventArguments[Any]) -> None:
        if form.may_edit():
            with form.changing(at):
                roles.assign(table, column, event.value or None)

    in_use, options = roles.in_use(table), {"": "Not used", **roles.options(table)}
    columns = roles.columns(table)
    shown = sorted({*columns[:_MOST_COLUMNS], *in_use})
    for column in shown:
        role, heading = in_use.get(column, ""), table.heading(column) or f"Column {column + 1}"
        with ui.element().classes("column-read" if role else "column-read unused"):
            with ui.element().classes("column-sample"):
                ui.label(heading).classes("subheading")
                show_note(_sample(table, column))
            with labelled("Read as"):
                box = ui.select({role: role} | options, value=role).props(FIELD_LOOK)
            box.props.update(
                {"aria-label": f"Read {heading} as", "data-key": key_of((*at, "read", column))}
            )
            box.on_value_change(partial(assign, column))
            if draw_own_table and role and (own := roles.own_table(role)):
                with ui.element().classes("column-keys"):
                    draw_own_table(own)
    if left_out := len(set(columns) - set(shown)):
        show_note(f"It has {left_out:,} more columns. Choose one of those under More.")


def _sample(table: Table, column: int) -> str:
    """Return a column's first few values that differ, since a record's first are often all 0."""
    cells = list(dict.fromkeys(filter(None, table.cells(column, 2000))))
    return " · ".join(cells[:_SAMPLE_ROWS]) + (" …" if len(cells) > _SAMPLE_ROWS else "")
