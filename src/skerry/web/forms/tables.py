"""Any table of the schema as fields: the usual ones and those in use, then the rest under More."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import ui

from skerry.project.fields import Table
from skerry.project.origin import Location
from skerry.project.schema import REPEATED_TABLES, TABLES, Project, table_at
from skerry.web.forms.cells import draw_cells, has_cells, offer_cells
from skerry.web.forms.fields import draw_choice, draw_field
from skerry.web.forms.form import Form
from skerry.web.forms.labels import within_a_sentence
from skerry.web.forms.preview import draw_preview, file_names
from skerry.web.forms.roles import ChannelRoles, SeriesRoles
from skerry.web.forms.shapes import Shape, shape_of
from skerry.web.forms.sheet import Sheet
from skerry.web.forms.upload import draw_upload
from skerry.web.pieces import actions, button, fields, key_of

_FEW_KEYS = 6  # a table with no more than this shows them all
_SHOWN_WHOLE = ("deferrable",)  # whose keys are alternatives, so that none can be left out
_USUAL = ("name", "file", "column", "unit")
_NAMING_A_COLUMN = ("column", "voltage", "current")
_APPLIANCE_COLUMNS = ("name", "power_w", "count", "hours", "hours_per_day", "duty_cycle")


def draw_table(
    form: Form,
    at: Location,
    usual: Sequence[str] | None = None,
    besides: Collection[str] = (),
    rare: Collection[str] = (),
    *,
    has_own_message_line: bool = False,
) -> None:
    """Draw a table's keys, with the `usual` ones first.

    The keys in `besides` are drawn elsewhere. Those in `rare` stay under More, even if given.
    With `has_own_message_line`, the caller has already drawn the line for the table's messages.
    """
    given = form.keys_at(at)
    table = table_at(at, keys=given)
    assert table is not None
    is_a_series = {"file", "column"} <= table.model_fields.keys()
    if is_a_series and draw_preview(form, at, SeriesRoles(form, at)):
        rare = [*rare, "column"]
    elif not has_own_message_line:
        form.messages_here(at)
    keys = [key for key in table.model_fields if key not in besides]
    if usual is None:
        is_shown_whole = len(keys) <= _FEW_KEYS or (at and at[-1] in _SHOWN_WHOLE)
        usual = keys if is_shown_whole else _USUAL
    needed = [key for key in keys if table.model_fields[key].is_required()]
    first = [key for key in dict.fromkeys([*usual, *needed, *given]) if key in keys]
    first = [key for key in first if key not in rare]
    _draw_keys(form, at, table, first)
    for key in (key for key in given if key not in table.model_fields):
        with actions():
            form.remover((*at, key), f"Remove {key}", is_named=True)
            form.messages_here((*at, key))
    if rest := [key for key in keys if key not in first]:
        _draw_more(form, at, partial(_draw_keys, form, at, table, rest))


def draw_section(form: Form, name: str, usual: Sequence[str] | None = None) -> None:
    """Draw one of the project's own tables as a card, unless it is optional and not there."""
    heading, is_optional = title_of(name), Project.model_fields[name].default is None
    if is_optional and form.document.get((name,)) is None:
        return
    removal = f"Remove {within_a_sentence(heading)}" if is_optional else None
    with form.card(heading, (name,), removal):
        draw_table(form, (name,), usual)


def offer_section(form: Form, name: str, start: Mapping[str, Any] | None = None) -> None:
    """Draw the button that adds one of the project's tables, which has the keys in `start`."""
    at = (name,)
    if name in REPEATED_TABLES:
        form.button(at, title_of(name), partial(form.add, at))
    elif Project.model_fields[name].default is None and form.document.get(at) is None:
        keys = _new(TABLES[name]) | dict(start or {})
        form.button(at, title_of(name), partial(form.reshape, at, keys))


def draw_sheet(form: Form, at: Location, keys: Sequence[str]) -> None:
    """Draw a list of tables with a column for each of these keys, and the others as details."""
    Sheet(form, at, keys, lambda row: draw_table(form, row, besides=keys))


def draw_channels(form: Form, at: Location, roles: ChannelRoles, usual: Sequence[str]) -> None:
    """Draw a log or a table of weather: what each column is read as, and then its other keys."""
    table = roles.table(file_names(form, at)[0])
    in_use = roles.in_use(table).values() if table else ()
    beside_a_column = {role.partition(".")[0] for role in in_use}

    def draw_channel(own: Location) -> None:
        keys = [] if form.value((*own, "current")) is not None else ["unit"]
        if own[-1] == "battery_power":  # whose sign is often the other way round
            keys.append("scale")
        draw_table(form, own, keys, rare=_NAMING_A_COLUMN)

    draw_preview(form, at, roles, draw_channel)
    rare = ["file"] if table else []
    draw_table(form, at, usual, beside_a_column, rare, has_own_message_line=True)


def title_of(name: str) -> str:
    """Return what the page calls one of the project's own tables."""
    return shape_of(Project, name).label


def _draw_more(form: Form, at: Location, draw: Callable[[], None]) -> None:
    """Draw the rarer fields only once they are asked for, since there are hundreds."""

    def toggle() -> None:
        form.view.more ^= {at}
        form.redraw()

    is_open = at in form.view.more
    own = button("More", toggle, "expand_less" if is_open else "expand_more")
    own.props("flat dense").classes("small")
    own.props.update({"data-key": f"{key_of(at)}:more", "aria-expanded": str(is_open).lower()})
    if is_open:
        draw()


def _draw_keys(form: Form, at: Location, table: type[Table], keys: list[str]) -> None:
    buttons: list[Callable[[], object]] = []
    with fields():
        # Inner tables last, so that no field seems to be one of theirs.
        for key in sorted(
            keys, key=lambda key: _is_a_table(form, (*at, key), shape_of(table, key))
        ):
            _draw_key(form, (*at, key), shape_of(table, key))
            buttons += _buttons_for(form, (*at, key), shape_of(table, key))
    with actions():
        for draw_button in buttons:
            draw_button()


def _is_a_table(form: Form, at: Location, shape: Shape) -> bool:
    return bool(shape.tables) and bool(form.document.entries(at) or form.spelt_out(at))


def _is_a_list_of_tables(shape: Shape) -> bool:
    return bool(shape.tables) and shape.is_many and shape.spelling is None


def _draw_key(form: Form, at: Location, shape: Shape) -> None:
    value = form.value(at)
    if _is_a_table(form, at, shape):
        with ui.element().classes("whole-row"):
            _draw_inner_table(form, at, shape)
    elif has_cells(shape, value):
        draw_cells(form, at, shape)
    elif options := (shape.spelling == "column" and _columns_near(form, at)) or shape.options:
        draw_choice(form, at, replace(shape, options=options))
    elif shape.spelling or value is not None:
        box = draw_field(form, at, shape)
        if shape.cells and box.parent_slot is not None:
            with box.parent_slot:
                offer_cells(form, at, shape)


def _draw_inner_table(form: Form, at: Location, shape: Shape) -> None:
    if _is_a_list_of_tables(shape):
        keys = list(shape.tables[0].model_fields)
        if shape.key == "appliances":
            has_customers = "customers" in form.keys_at(at[:-1])
            keys = [*_APPLIANCE_COLUMNS, *(["ownership"] if has_customers else [])]
        else:
            ui.label(shape.label).classes("subheading")
        draw_sheet(form, at, keys)
        return
    with ui.element().classes("inner"):
        with ui.element().classes("card-head"):
            ui.label(shape.label).classes("subheading")
            form.remover(at, f"Remove {within_a_sentence(shape.label)}")
        draw_table(form, at)


def _buttons_for(form: Form, at: Location, shape: Shape) -> list[Callable[[], object]]:
    """Return a way to draw each button that gives a key a file, or a table as its value."""
    if shape.key == "file":

        def use(names: list[str]) -> None:
            form.set(at, names if len(names) > 1 else names[0])

        label = "Upload another file" if form.value(at) else "Upload a file"
        return [
            partial(
                draw_upload, form, at, label, use, is_inspected=False, takes_several=shape.is_many
            )
        ]
    if _is_a_table(form, at, shape):
        return []
    if _is_a_list_of_tables(shape):
        return [partial(form.button, at, shape.label, partial(form.add, at))]
    return [
        partial(form.button, at, _offer(shape, table), partial(form.reshape, at, _new(table)))
        for table in shape.tables
    ]


def _offer(shape: Shape, table: type[Table]) -> str:
    if shape.spelling is None:
        return shape.label
    return f"{shape.label} {'from a file' if 'file' in table.model_fields else 'in figures'}"


def _new(table: type[Table]) -> dict[str, Any]:
    """Return a blank table. A file's name tells it from another table that the key may take."""
    needs_file = "file" in table.model_fields and table.model_fields["file"].is_required()
    return {"file": ""} if needs_file else {}


def _columns_near(form: Form, at: Location) -> dict[Any, str]:
    """Return the columns of the file that a key's table names, or the table around that."""
    for table in filter(None, (at[:-1], at[:-2])):
        if names := file_names(form, table):
            found = form.workspace.files.inspection(names[0])
            columns = found.facts.get("columns", []) if found else []
            return {
                one["name"] or one["position"]: one["name"] or f"Column {one['position']}"
                for one in columns
            }
    return {}
