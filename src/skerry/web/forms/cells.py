"""A labelled cell for each month or hour. Any of them takes a paste from a spreadsheet."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import Any

from nicegui import events, ui

from skerry.common.periods import flags_by_minute, parse_hours
from skerry.project.origin import Location
from skerry.web.forms import spelling
from skerry.web.forms.fields import help_for, label_with_unit
from skerry.web.forms.form import Form
from skerry.web.forms.pasting import line_of_cells
from skerry.web.forms.shapes import HOURS, MONTHS, Shape
from skerry.web.pieces import FIELD_LOOK, actions, key_of, labelled, wrap_long_text

_BLANK = ""  # in the project, a cell that is yet to be filled in
_ON_PASTE = """(event) => {
  const text = event.clipboardData.getData("text");
  if (/[\\t\\n; ]/.test(text.replace(/\\s+$/, ""))) { event.preventDefault(); emit(text); }
}"""


def has_cells(shape: Shape, value: Any) -> bool:
    """Tell whether a key is drawn as cells. Otherwise it is one field."""
    if not shape.cells:
        return False
    if value is None:
        return shape.key.startswith("monthly_")
    return _is_by_season(value) or (isinstance(value, list) and len(value) == len(shape.cells))


def draw_cells(form: Form, at: Location, shape: Shape) -> None:
    value = form.document.get(at)
    form.fields.add(at)
    with ui.element().classes("whole-row"):
        ui.label(label_with_unit(shape, form.currency)).classes("subheading")
        if _is_by_season(value):
            _draw_seasons(form, at, shape, value)
        else:
            row = list(value or [_BLANK] * len(shape.cells))
            _Row(form, at, shape, row, lambda: None if set(row) == {_BLANK} else row).draw()
        form.messages_here(at)
        with actions():
            _button(form, at, "One value for all", _mean_of)
            if _is_by_season(value):
                _button(form, at, "Add a season", _with_a_new_season)
            elif shape.key.endswith("_profile_kw"):
                _button(form, at, "Differ by season", _in_two_seasons)


def offer_cells(form: Form, at: Location, shape: Shape) -> None:
    label = "By month" if shape.cells == MONTHS else "By hour"
    _button(form, at, label, lambda value: spread_over_cells(value, shape))


def spread_over_cells(value: Any, shape: Shape) -> list[Any]:
    """Return what a value is in each cell. Where that is not known the cell is blank, never 0."""
    if isinstance(value, dict) and shape.cells == HOURS:
        return [_in_hour(value, hour) for hour in range(len(HOURS))]
    if isinstance(value, list) and len(value) > 1:
        return (value + [_BLANK] * len(shape.cells))[: len(shape.cells)]
    value = value[0] if isinstance(value, list) and value else value
    value = shape.default if value is None else value
    return [value if type(value) in (int, float) else _BLANK] * len(shape.cells)


def _in_hour(by_period: dict[str, Any], hour: int) -> Any:
    """Return the value of the one period that covers a whole hour, or a blank."""
    found = []
    for period, value in by_period.items():
        try:
            minutes = flags_by_minute(parse_hours(period))[60 * hour : 60 * (hour + 1)]
        except ValueError:
            continue
        if minutes.any():
            found.append(value if minutes.all() else _BLANK)
    return found[0] if len(found) == 1 else _BLANK


def _is_by_season(value: Any) -> bool:
    days = list(value.values()) if isinstance(value, dict) else value
    return isinstance(days, list) and bool(days) and all(isinstance(one, list) for one in days)


def _seasons(value: Any) -> dict[str, list[Any]]:
    return value if isinstance(value, dict) else dict(zip(MONTHS, value, strict=False))


def _mean_of(value: Any) -> float | str:
    rows = _seasons(value).values() if _is_by_season(value) else [value or []]
    numbers = [one for row in rows for one in row if type(one) in (int, float)]
    return float(f"{fmean(numbers):.4g}") if numbers else _BLANK


def _in_two_seasons(day: Any) -> dict[str, list[Any]]:
    return {months: list(day or [_BLANK] * len(HOURS)) for months in ("Nov-Apr", "May-Oct")}


def _with_a_new_season(value: Any) -> dict[str, list[Any]]:
    return {"which months?": [_BLANK] * len(HOURS)} | _seasons(value)


def _button(form: Form, at: Location, label: str, reshaped: Callable[[Any], Any]) -> None:
    def act() -> None:
        form.reshape(at, reshaped(form.document.get(at)))

    form.button(at, label, act, icon=None).props("flat dense").classes("small")


def _draw_seasons(form: Form, at: Location, shape: Shape, value: Any) -> None:
    names = list(_seasons(value))
    days = [day * len(HOURS) if len(day) == 1 else day for day in _seasons(value).values()]

    def whole() -> dict[str, list[Any]]:
        seasons: dict[str, list[Any]] = {}
        for name, day in zip(names, days, strict=True):
            while name in seasons:  # so that neither is lost while a name is being typed
                name += " "
            if name.strip():
                seasons[name] = day
        return seasons

    def renamed(number: int, event: events.ValueChangeEventArguments[Any]) -> None:
        names[number] = event.value or ""
        form.edit(at, whole())

    for number, day in enumerate(days):
        with labelled(label := "Months; clear this to drop the season"):
            box = ui.input(value=names[number], on_change=partial(renamed, number))
        box.props(FIELD_LOOK).props.update({"aria-label": label, "data-key": key_of((*at, number))})
        day += [_BLANK] * (len(HOURS) - len(day))
        _Row(form, at, shape, day, whole, number).draw()


@dataclass
class _Row:
    """One row of cells: the twelve months, or the hours of one day."""

    form: Form
    at: Location
    shape: Shape
    values: list[Any]
    whole: Callable[[], Any]  # gives the key's value, of which these values are a part
    season: int = 0

    def draw(self) -> None:
        with ui.element().classes("cells"):
            for n, name in enumerate(self.shape.cells):
                with labelled(name):
                    box = ui.input(value=spelling.as_typed(self.values[n], self.shape))
                box.props(FIELD_LOOK).props.update(
                    {
                        "aria-label": f"{self.shape.label}, {name}",
                        "title": help_for(self.at, self.shape),
                        "data-key": key_of((*self.at, self.season, n)),
                    }
                )
                box.on_value_change(partial(self._typed, n))
                box.on("paste", partial(self._pasted, n), js_handler=_ON_PASTE)
                box.on("focus", js_handler="(event) => event.target.select()")
                wrap_long_text(box)
        self._refusal = ui.label().classes("message problem")

    def _value_of(self, text: str) -> Any:
        if self.shape.is_money:  # a price may have its currency's sign, or be in doubt
            price = spelling.value_from(text, self.shape, self.form.currency)
            if isinstance(price, int | float | str):
                return price
        number = spelling.number_from(text, in_percent=self.shape.in_percent)
        return _BLANK if number is None else number

    def _typed(self, n: int, event: events.ValueChangeEventArguments[Any]) -> None:
        self.values[n], self._refusal.text = self._value_of(event.value or ""), ""
        self.form.edit(self.at, self.whole())

    def _pasted(self, n: int, event: events.GenericEventArguments) -> None:
        texts, room = line_of_cells(event.args), len(self.shape.cells)
        first = 0 if texts is not None and len(texts) == room else n
        if texts is None:
            self._refusal.text = "Nothing was pasted. Copy one row, or one column, of numbers."
        elif first + len(texts) > room:
            fault = f"{len(texts)} values do not fit into {room - first} cells"
            self._refusal.text = f"Nothing was pasted, since {fault}."
        elif self.form.may_edit():
            self.values[first : first + len(texts)] = map(self._value_of, texts)
            with self.form.changing(self.at):
                self.form.set(self.at, self.whole())
