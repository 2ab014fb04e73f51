"""Takes cells that were copied from a spreadsheet into the rows of a table."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from skerry.common.errors import InputError, Notes, listed, quoted, refusal
from skerry.common.units import folded
from skerry.project.given import given_keys
from skerry.project.origin import Location
from skerry.project.schema import PART_TABLES
from skerry.project.tables.loads import Appliance, ApplianceFile
from skerry.readers.appliance_headings import headings_in, is_header
from skerry.readers.appliances import looks_like_appliances, read_appliances
from skerry.web.forms import spelling
from skerry.web.forms.fields import label_with_unit
from skerry.web.forms.form import Form
from skerry.web.forms.shapes import Shape, shape_of
from skerry.web.projects import entries

_THE_PASTE = "The paste"


def cells_in(text: str) -> list[list[str]]:
    """Return the rows of a paste. A blank cell keeps its place."""
    lines = io.StringIO(text.replace("\r\n", "\n").replace("\0", ""), newline=None)
    return [[cell.strip() for cell in row] or [""] for row in csv.reader(lines, delimiter="\t")]


def line_of_cells(text: str) -> list[str] | None:
    """Return the cells of one pasted row or column, or None if the paste is a block."""
    rows = cells_in(text)
    if len(rows) == 1 and len(rows[0]) == 1:  # it was typed as a list
        is_parted = ";" in text
        return [one.strip() for one in text.split(";")] if is_parted else spelling.words_in(text)
    if len(rows) == 1:
        return rows[0]
    return [row[0] for row in rows] if all(len(row) == 1 for row in rows) else None


def paste(
    form: Form, at: Location, columns: Sequence[Shape], start: tuple[int, int], text: str
) -> str:
    """Put a paste into the list at this place, from the row and the column of `start`.

    Rows under headings of their own are added after the others, wherever they are pasted.
    Return a note for the user. Raises InputError if the cells do not fit.
    """
    rows = [row for row in cells_in(text) if any(row) or len(row) == 1]
    if at[-1] in ("appliances", "load") and looks_like_appliances(text):
        try:
            return _paste_appliances(form, at, text)
        except InputError:
            # With the cells as they are, each bad one gets its message in its own row.
            if at[-1] != "appliances" or not (plain := _plain_appliance_columns(rows)):
                raise
            _add_rows(form, at, list(plain.values()), [[row[n] for n in plain] for row in rows[1:]])
            return "Some cells could not be read. The rows were pasted as they are: check them."
    if _has_headings(rows):
        return _paste_under_headings(form, at, columns, rows, text)
    first_row, first_column = start
    if (width := max(map(len, rows), default=0)) > len(columns) - first_column:
        fault = f"it has {width} columns, and {len(columns) - first_column} are left from this cell"
        raise refusal(_THE_PASTE, "", fault, "Paste it further left, or copy its headings with it")
    for number, row in enumerate(rows, first_row):
        put_in_row(form, at, number, _values(form, columns[first_column:], row))
    return ""


def put_in_row(form: Form, at: Location, number: int, values: dict[str, Any]) -> None:
    """Set values in one row of a list. Past the last row, they make a new one."""
    if form.document.get((*at, number)) is not None:
        for key, value in values.items():
            form.set((*at, number, key), value)
    elif given := {key: value for key, value in values.items() if value is not None}:
        entries.add_row(form.document, at, given)


def _values(form: Form, columns: Sequence[Shape], row: Sequence[str]) -> dict[str, Any]:
    pairs = zip(columns, row, strict=False)
    return {shape.key: spelling.value_from(cell, shape, form.currency) for shape, cell in pairs}


def _has_headings(rows: list[list[str]]) -> bool:
    """Tell whether the first row is all words, above a row that has a number."""
    if len(rows) < 2 or len(rows[0]) < 2 or not all(rows[0]):
        return False
    has_a_number = [any(re.match(r"\W{0,2}\d", cell) for cell in row) for row in rows[:2]]
    return has_a_number == [False, True]


def _paste_under_headings(
    form: Form, at: Location, columns: Sequence[Shape], rows: list[list[str]], text: str
) -> str:
    known = {
        folded(name): shape
        for shape in columns
        for name in (shape.key, shape.label, label_with_unit(shape, form.currency))
    }
    unknown = [quoted(heading) for heading in rows[0] if folded(heading) not in known]
    if not unknown:
        _add_rows(form, at, [known[folded(heading)] for heading in rows[0]], rows[1:])
        return ""
    if at[0] in PART_TABLES:
        name = form.workspace.files.take("pasted list.tsv", text.encode(), is_inspected=False)
        form.focus = entries.add_price_list(form.document, name, {"kind": at[0]})
        return "The pasted rows have a supplier's headings, so they were kept as a price list."
    remedy = f"Use the table's own headings: {listed([one.label for one in columns])}"
    raise refusal(_THE_PASTE, "", f"no column is called {listed(unknown, 'or')}", remedy)


def _paste_appliances(form: Form, at: Location, text: str) -> str:
    """Read a paste as an uploaded sheet is read. Each class of a survey becomes a load."""
    notes = Notes()
    with TemporaryDirectory() as folder:
        (path := Path(folder) / _THE_PASTE).write_text(text, encoding="utf-8")
        classes = read_appliances(path, ApplianceFile(file=path.name), notes)
    notes.raise_problems()
    for own in classes:
        listing = at
        if own.name or at == ("load",):
            keys = ({"name": own.name} if own.name else {}) | own.keys
            listing = (*entries.add_row(form.document, ("load",), keys), "appliances")
        else:
            for key, value in own.keys.items():
                form.set((*at[:-1], key), value)
        for appliance in own.appliances:
            keys = {key: _rounded(value) for key, value in given_keys(appliance).items()}
            put_in_row(form, listing, _first_free_row(form, listing), keys)
    return " ".join([*notes.warnings, *notes.assumptions])


def _rounded(value: Any) -> Any:
    """Return a number without the traces of its conversion from another unit."""
    return spelling.number_from(f"{value:.12g}") if isinstance(value, float) else value


def _plain_appliance_columns(rows: list[list[str]]) -> dict[int, Shape] | None:
    """Return the key of each column, if its cells mean just what they would if they were typed."""
    if any(len(row) != len(rows[0]) for row in rows) or not is_header(rows[0]):
        return None
    columns: dict[int, Shape] = {}
    for one in headings_in(rows[0]):
        if one.key not in Appliance.model_fields or one.per_day != 1:
            return None
        shape, cells = shape_of(Appliance, one.key), [row[one.column] for row in rows[1:]]
        is_in_percent = all(cell.endswith("%") for cell in cells if cell)
        has_the_fields_unit = is_in_percent if shape.in_percent else one.factor == 1
        if shape in columns.values() or not has_the_fields_unit:
            return None
        if one.key == "hours" and any(cell.replace(".", "").isdecimal() for cell in cells):
            shape = shape_of(Appliance, "hours_per_day")
        columns[one.column] = shape
    return columns


def _add_rows(form: Form, at: Location, columns: Sequence[Shape], rows: list[list[str]]) -> None:
    for row in rows:
        put_in_row(form, at, _first_free_row(form, at), _values(form, columns, row))


def _first_free_row(form: Form, at: Location) -> int:
    """Return the number of the last row if that is blank, or else the number after it."""
    rows = form.document.entries(at)
    return len(rows) - 1 if rows and not form.document.keys_at(rows[-1]) else len(rows)
