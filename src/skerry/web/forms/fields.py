"""A field to type in, and a list to choose from."""

from typing import Any

from nicegui import events, ui

from skerry.project.fields import MONEY_KEYS
from skerry.project.origin import Location
from skerry.project.parts.part import Part
from skerry.web.forms import spelling
from skerry.web.forms.form import Form
from skerry.web.forms.messages import Message, text_beside
from skerry.web.forms.shapes import Shape
from skerry.web.forms.wording import in_page_words
from skerry.web.pieces import FIELD_LOOK, key_of, labelled, wrap_long_text

_HOW_TO_TYPE = {
    "count": "A number fixes it. A range is typed as 2-12, up to 12, at least 2, or 0-12 step 2. "
    "Left empty, Skerry finds it.",
    "latitude": "Degrees north; south is negative. Paste “lat, lon” here to fill in both.",
}
_PASTE_OF_TWO_NUMBERS = r"""(event) => {
  const text = event.clipboardData.getData("text");
  if (/\d\D*[\s;]\D*\d|\.\d+,-?\d/.test(text)) { event.preventDefault(); emit(text); }
}"""
_SHORT_TEXT = 24
_PLACEHOLDER = "A placeholder: put in your own figure."


def draw_field(form: Form, at: Location, shape: Shape) -> ui.input:
    """Draw a field in which a key's value is typed."""

    def changed(event: events.ValueChangeEventArguments[Any]) -> None:
        form.edit(at, spelling.value_from(event.value or "", shape, form.currency))
        frame.classes(remove="placeholder")

    def follow_the_currency() -> None:
        if box.props.get("suffix") != (unit := unit_of(shape, form.currency)):
            box.props["suffix"] = unit

    with labelled(shape.label) as frame:
        box = ui.input(value=spelling.as_typed(form.value(at), shape), on_change=changed)
    box.props(FIELD_LOOK).props["placeholder"] = _default_text(form, at, shape)
    if shape.spelling != "number":
        wrap_long_text(box)
    if len(box.value or "") > _SHORT_TEXT or shape.key in ("name", "file", "timezone"):
        frame.classes("wide-field")
    if take := form.pair_takers.get(at):
        # Only a paste or a finished text, since "15, 2" is also the start of "15, 28".
        box.on(
            "paste",
            lambda event: take(event.args) or box.set_value(event.args),
            js_handler=_PASTE_OF_TWO_NUMBERS,
        )
        box.on("change", lambda: take(box.value or ""))
    follow_the_currency()
    if shape.is_money:
        form.followers.append(follow_the_currency)
    _place(form, at, shape, box)
    if form.document.is_placeholder(at):
        frame.classes("placeholder")
        box.props["title"] = f"{_PLACEHOLDER} {box.props['title']}"
    return box


def draw_choice(form: Form, at: Location, shape: Shape) -> None:
    """Draw a list of a key's options. They go by number, since 1 and True would be one key."""
    given = form.value(at)
    chosen = [] if given is None else given if isinstance(given, list) else [given]
    values = [*shape.options, *(one for one in chosen if one not in list(shape.options))]
    texts = dict(enumerate([*shape.options.values(), *map(str, values[len(shape.options) :])]))
    numbers = [values.index(one) for one in chosen]

    def changed(event: events.ValueChangeEventArguments[Any]) -> None:
        picked = event.value if shape.is_many else [event.value]
        picked = [values[n] for n in picked or () if n in range(len(values))]
        form.edit(at, picked if len(picked) > 1 else next(iter(picked), None))
        box.run_method("hidePopup")

    with labelled(shape.label):
        if shape.is_many:
            box = ui.select(texts, value=numbers, multiple=True, on_change=changed)
        else:
            usual = None if _has_own_defaults(form, at) else shape.options.get(shape.default)
            texts = {-1: f"{usual} (default)" if usual else "Default", **texts}
            box = ui.select(texts, value=next(iter(numbers), -1), on_change=changed)
    _place(form, at, shape, box.props(FIELD_LOOK))


def unit_of(shape: Shape, currency: str) -> str:
    """Return the unit that is shown with a value, where its label does not have it."""
    if shape.is_money:
        return currency if " per " in shape.label else currency + MONEY_KEYS[shape.key]
    return "%" if shape.in_percent else ""


def label_with_unit(shape: Shape, currency: str) -> str:
    """Return the heading for a column, or a row, of cells that have no room for their unit."""
    unit = unit_of(shape, currency)
    return f"{shape.label}, {unit}" if unit else shape.label


def help_for(at: Location, shape: Shape) -> str:
    """Return what a key means, in the page's words."""
    if shape.spelling == "count" or at == ("site", "latitude"):
        return _HOW_TO_TYPE[shape.key]
    return in_page_words(shape.meaning, at)


def _default_text(form: Form, at: Location, shape: Shape) -> str:
    return "" if _has_own_defaults(form, at) else spelling.as_typed(shape.default, shape)


def _has_own_defaults(form: Form, at: Location) -> bool:
    """Tell whether another key may bring its own default for this one, unlike the schema's."""
    brings_defaults = {"chemistry", "module"} & set(form.keys_at(at[:-1]))
    return bool(brings_defaults) and at[-1] not in Part.model_fields


def _place(form: Form, at: Location, shape: Shape, box: ui.element) -> None:
    def show(messages: list[Message]) -> None:
        text = text_beside(at, messages)
        is_wrong = not all(one.is_to_do for one in messages)
        if (box.props.get("hint", ""), box.props.get("error", False)) != (text, is_wrong):
            box.props.update({"hint": text, "error-message": text, "error": is_wrong})

    box.props.update(
        {"aria-label": shape.label, "title": help_for(at, shape), "data-key": key_of(at)}
    )
    form.fields.add(at)
    form.place(at, show)
