"""The inputs that a sensitivity study varies, each of which is picked from a list."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from nicegui import events, ui

from skerry.common.errors import InputError
from skerry.project import variants
from skerry.project.origin import Location
from skerry.project.schema import PART_TABLES, REPEATED_TABLES, TABLES
from skerry.web.forms.fields import draw_field
from skerry.web.forms.form import Form
from skerry.web.forms.shapes import Shape, shape_at, shape_of
from skerry.web.forms.tables import title_of
from skerry.web.pieces import FIELD_LOOK, fields, labelled, show_note
from skerry.web.projects.workspace import Workspace

_VARIED = ("sensitivity",)
_ALWAYS_THERE = ("scale", "economics", "target")
_IF_GIVEN = ("grid", "finance", "operating_reserve", "load", *PART_TABLES, "cost")


class Input(NamedTuple):
    at: Location
    label: str


def draw_inputs_to_vary(form: Form) -> None:
    inputs = list(inputs_to_vary(form.workspace))

    def add(event: events.ValueChangeEventArguments[Any]) -> None:
        if event.value is not None and form.may_edit():
            with form.changing(_VARIED) as document:
                key = _key_for(form.workspace, inputs[event.value].at)
                form.focus = (*document.append_keys(_VARIED, {"key": key}), "values")

    show_note(
        "Sensitivity sizes the system again for other values of an input. With no values typed, it "
        "tries 0.6 to 2.4 times the project's own. With no input picked, it varies the usual ones."
    )
    form.messages_here(_VARIED)
    for at in form.document.entries(_VARIED):
        _draw_variation(form, at)
    with labelled(label := "Pick an input to vary"):
        options = {number: one.label for number, one in enumerate(inputs)}
        box = ui.select(options, with_input=True, on_change=add).props(FIELD_LOOK)
    box.classes("own-undo").props.update({"aria-label": label, "data-key": "sensitivity:pick"})
    form.fields.add((*_VARIED, 0, "key"))


def inputs_to_vary(workspace: Workspace) -> Iterator[Input]:
    """Yield each number of a project that can be varied, with its name on the page."""
    document = workspace.document
    for name in (*_ALWAYS_THERE, *_IF_GIVEN):
        places = document.entries((name,)) if name in REPEATED_TABLES else [(name,)]
        for at in places if name in _ALWAYS_THERE or document.get((name,)) is not None else ():
            for key in TABLES[name].model_fields:
                shape, value = shape_of(TABLES[name], key), document.get((*at, key))
                if value is None and name in _ALWAYS_THERE:
                    value = shape.default
                if type(value) in (int, float) and shape.spelling in ("number", "numbers"):
                    yield Input((*at, key), _label(workspace, (*at, key)))


def input_label(workspace: Workspace, key: str) -> str:
    """Return the page's name for what a key of `sensitivity` varies, or failing that the key."""
    places = _places(workspace, key)
    if len(places) > 1 and (shape := shape_at(places[0])):
        return f"Every {title_of(str(places[0][0])).lower()}: {shape.label}"
    return _label(workspace, places[0]) if places else key


def varied_shape(workspace: Workspace, key: str) -> Shape | None:
    """Return the shape of the field that a key of `sensitivity` varies, if it names one."""
    places = _places(workspace, key)
    return shape_at(places[0]) if places else None


def _draw_variation(form: Form, at: Location) -> None:
    key = str(form.document.get((*at, "key")))
    varied = varied_shape(form.workspace, key)
    with form.card(input_label(form.workspace, key), at, "Remove this input"):
        form.messages_here(at)
        with fields():
            draw_field(form, (*at, "values"), _shape_of_values(varied))
            draw_field(form, (*at, "factors"), shape_of(TABLES["sensitivity"], "factors"))


def _shape_of_values(varied: Shape | None) -> Shape:
    """Return the shape of a list of values, which are typed as the varied input's own is."""
    own = shape_of(TABLES["sensitivity"], "values")
    if varied is None:
        return own
    return replace(own, key=varied.key, in_percent=varied.in_percent)


def _label(workspace: Workspace, at: Location) -> str:
    shape = shape_at(at)
    assert shape is not None
    owner = workspace.document.get((*at[:2], "name")) if isinstance(at[1], int) else None
    return f"{owner or title_of(str(at[0]))}: {shape.label}"


def _places(workspace: Workspace, key: str) -> list[Location]:
    with suppress(InputError):
        return variants.locations(workspace.draft().raw, key, "")
    return []


def _key_for(workspace: Workspace, at: Location) -> str:
    """Return the shortest key that names this place and no other."""
    if not isinstance(at[1], int):
        return f"{at[0]}.{at[1]}"
    short = f"{workspace.document.get((*at[:2], 'name')) or at[0]}.{at[2]}"
    return short if _places(workspace, short) == [at] else f"{at[0]}.{short}"
