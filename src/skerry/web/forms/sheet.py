"""A list of appliances, loads or parts as a table with a row for each, as a spreadsheet has it."""

from collections.abc import Callable, Sequence
from typing import Any

from nicegui import events, ui

from skerry.common.errors import InputError
from skerry.project.origin import Location
from skerry.project.schema import table_at
from skerry.web.forms import pasting, spelling
from skerry.web.forms.fields import help_for, label_with_unit, unit_of
from skerry.web.forms.form import Form, message_line
from skerry.web.forms.messages import Message, refusal_text, text_beside
from skerry.web.forms.shapes import Shape, shape_of
from skerry.web.pieces import key_of
from skerry.web.projects.entries import add_row

_LONGEST_BRIEF = 40  # of a value, in the line that sums up a row's details


class Sheet(ui.element, component="sheet.js"):
    """An editable table with a row for each entry of a list, and a blank row that adds another.

    The browser keeps the text of the cells, so that a long table stays quick to type in.
    """

    def __init__(
        self,
        form: Form,
        at: Location,
        keys: Sequence[str],
        draw_details: Callable[[Location], None],
        *,
        starts_unfolded: bool = False,
    ) -> None:
        """Draw a column for each key. `draw_details` draws a row's other keys, below that row."""
        super().__init__()
        table = table_at(at)
        assert table is not None
        self._form, self._at, self._table = form, at, table
        self._columns = [shape_of(table, key) for key in keys]
        rows = form.document.entries(at)
        self._unfolded = [row for row in rows if form.view.details.get(row, starts_unfolded)]
        self.props.update(
            {
                "place": key_of(at),
                "columns": [self._column(shape) for shape in self._columns],
                "rows": [self._row(row) for row in rows],
                "messages": {},
            }
        )
        for row in self._unfolded:
            with self.add_slot(f"details-{row[-1]}"):
                draw_details(row)
        form.fields.update((*at, 0, key) for key in keys)
        form.place(at, self._show)
        self._show_below = message_line(at)  # for the messages that are about no one row
        self.on("edit", self._edited).on("paste-cells", self._pasted)
        self.on("remove", self._removed).on("fold", self._folded)

    def _column(self, shape: Shape) -> dict[str, Any]:
        usual = "auto" if shape.spelling == "count" else spelling.as_typed(shape.default, shape)
        return {
            "key": shape.key,
            "label": shape.label,
            "heading": label_with_unit(shape, self._form.currency),
            "help": help_for((*self._at, 0, shape.key), shape),
            "usual": "" if shape.key == "name" else usual,
            "isText": shape.spelling != "number",
        }

    def _row(self, row: Location) -> dict[str, Any]:
        document = self._form.document
        given = {key.strip().lower(): value for key, value in document.get(row).items()}
        cells = [spelling.as_typed(given.pop(one.key, None), one) for one in self._columns]
        is_unfolded = row in self._unfolded
        return {
            "cells": cells,
            "placeholders": [document.is_placeholder((*row, one.key)) for one in self._columns],
            "isUnfolded": is_unfolded,
            "brief": [] if is_unfolded else [self._brief(row, *pair) for pair in given.items()],
        }

    def _brief(self, row: Location, key: str, value: Any) -> dict[str, Any]:
        """Return a few words on a key that has no column."""
        if key not in self._table.model_fields:
            return {"text": key}
        shape = shape_of(self._table, key)
        if shape.options:
            chosen = value if isinstance(value, list) else [value]
            text = ", ".join(_option_text(shape, one) for one in chosen)
        else:
            text = (
                f"{spelling.as_typed(value, shape)} {unit_of(shape, self._form.currency)}".strip()
            )
        is_brief = len(text) <= _LONGEST_BRIEF and not (shape.tables and shape.spelling is None)
        return {
            "text": f"{shape.label}: {text}" if is_brief else shape.label,
            "isPlaceholder": self._form.document.is_placeholder((*row, key)),
        }

    def _show(self, messages: list[Message]) -> None:
        depth = len(self._at)
        by_row: dict[Location, list[Message]] = {}
        for one in messages:
            by_row.setdefault(one.at[: depth + 1], []).append(one)
        self._show_below(by_row.pop(self._at, []))
        shown = {
            str(row[-1]): {
                "text": text_beside(row, own),
                "isToDo": all(one.is_to_do for one in own),
                "wrong": [one.at[depth + 1] for one in own if one.at != row and not one.is_to_do],
            }
            for row, own in by_row.items()
        }
        if shown != self.props["messages"]:
            self.props["messages"] = shown

    def _edited(self, event: events.GenericEventArguments) -> None:
        form, (number, column, text) = self._form, event.args
        shape = self._columns[column]
        if form.may_edit():
            with form.typing((*self._at, number, shape.key)):
                if form.document.get((*self._at, number)) is None:
                    # The browser has a new row now, even if it holds only a space.
                    add_row(form.document, self._at)
                value = spelling.value_from(text, shape, form.currency)
                form.set((*self._at, number, shape.key), value)

    def _pasted(self, event: events.GenericEventArguments) -> None:
        form, (number, column, text) = self._form, event.args
        if not form.may_edit():
            return
        try:
            with form.changing(self._at):
                form.notice = pasting.paste(form, self._at, self._columns, (number, column), text)
        except InputError as error:
            form.notice = f"Nothing was pasted. {refusal_text(error.problems[:3])}"
            form.redraw()

    def _removed(self, event: events.GenericEventArguments) -> None:
        if self._form.may_edit():
            self._form.remove((*self._at, event.args))

    def _folded(self, event: events.GenericEventArguments) -> None:
        row = (*self._at, event.args)
        self._form.view.details[row] = row not in self._unfolded
        self._form.redraw()


def _option_text(shape: Shape, value: object) -> str:
    return next((text for option, text in shape.options.items() if option == value), str(value))
