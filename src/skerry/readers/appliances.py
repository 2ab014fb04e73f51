"""A list of appliances from a spreadsheet."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from skerry import units
from skerry.errors import Notes, Problem, listed, quoted, refusal
from skerry.project.loads import Appliance, ApplianceFile
from skerry.project.messages import explain
from skerry.readers.cells import NUMBER
from skerry.readers.files import table_text
from skerry.readers.numbers import read_numbers
from skerry.readers.reshape import rows_where
from skerry.readers.rows import split_rows
from skerry.readers.table import Table, column_kinds

# By headings without their case, spacing, punctuation or anything in brackets.
_HEADINGS = {
    "name": "(appliance|device|item|load|equipment|description)?(name)?",
    "power_w": "(rated|unit|running)?(power|watts?|wattage|rating|k?w)(each|perunit)?(k?w|watts)?",
    "count": "count|number|num|no|quantity|qty|units|numberofunits",
    "hours_per_day": "(usage|use)?(h|hrs?|hours)(ofuse|used)?(per|a)?day|dailyhours|duration",
    "hours": "(hours|hrs|times?|periods?)(of(use|day))?|when|schedule",
    "duty_cycle": "duty(cycle|factor)?",
    "months": "months?(ofuse)?|season",
    "days": "days|daysofuse|weekdays|daysoftheweek",
    "from": "from|start|on|starttime",
    "to": "to|until|end|off|endtime",
}
_NUMBER_KEYS = ("power_w", "count", "hours_per_day", "duty_cycle")
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum)\b", re.IGNORECASE)


def looks_like_appliances(text: str) -> bool:
    lines = text[:5000].split("\n")[:20]
    return any(_is_header(_keys(re.split(r"[,;\t|]", line))) for line in lines)


def read_appliances(path: Path, spec: ApplianceFile, notes: Notes) -> tuple[Appliance, ...]:
    """Bad rows are problems in `notes`."""
    table = rows_where(_table(path, spec, notes), spec.where or ())
    columns = _keys(table.names)
    unused = [name for n, name in enumerate(table.names) if name and n not in columns.values()]
    if unused:
        notes.warn(
            f"{path.name}: {listed([quoted(name) for name in unused])} "
            f"{'are' if len(unused) > 1 else 'is'} not used. The columns that count are name, "
            "watts, number, hours, hours per day, duty cycle, months and days."
        )
    cells = {key: _values(table, column, key) for key, column in columns.items()}
    appliances = []
    for row, line in enumerate(table.lines.tolist()):
        given = {key: values[row] for key, values in cells.items() if values[row] != ""}
        if "from" in given or "to" in given:
            given["hours"] = f"{given.pop('from', '')}-{given.pop('to', '')}"
        elif isinstance(given.get("hours"), float) and "hours_per_day" not in given:
            given["hours_per_day"] = given.pop("hours")
        try:
            appliances.append(Appliance.model_validate(given))
        except ValidationError as error:
            for fault in explain(error, Appliance):
                column = columns.get(str(next(iter(fault.location), "")))
                place = f"line {line}" + ("" if column is None else f", {table.label(column)}")
                notes.problems.append(Problem(str(path), place, fault.fault, fault.remedy))
    return tuple(appliances)


def _keys(headings: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(headings):
        bare = units.folded(re.sub(r"[\[(].*", "", heading))
        matches = (key for key, pattern in _HEADINGS.items() if re.fullmatch(pattern, bare))
        numbers_the_rows = bare == "no" and column == 0
        if bare and not numbers_the_rows and (key := next(matches, None)):
            columns.setdefault(key, column)
    return columns


def _is_header(columns: dict[str, int]) -> bool:
    is_timed = bool(columns.keys() & {"hours", "hours_per_day", "from"})
    return "power_w" in columns and is_timed and bool(columns.keys() & {"name", "count"})


def _table(path: Path, spec: ApplianceFile, notes: Notes) -> Table:
    rows = split_rows(table_text(path, spec, notes), spec.decimal)
    at = next((n for n, row in enumerate(rows.cells) if _is_header(_keys(row))), None)
    if at is None:
        fault = "it has no header for a list of appliances"
        raise refusal(path, "", fault, 'Head the columns "Name", "Watts", "Number" and "Hours"')
    names = rows.cells[at]
    body = [
        n
        for n, row in enumerate(rows.cells[at + 1 :], at + 1)
        if len(row) > 1 and not _TOTAL.match(next(filter(None, row)))
    ]
    if not body:
        raise refusal(path, "", "it lists no appliances", "Add a row for each")
    cells = [rows.cells[n] for n in body]
    table = Table(
        path, cells, np.array(rows.lines)[body], rows.delimiter, column_kinds(cells),
        names, [], [], spec.decimal,
    )  # fmt: skip
    overlong = np.array([len(row) > len(names) for row in cells])
    if rows.delimiter == "," and overlong.any():
        remedy = "Put a cell that holds commas in double quotes"
        raise table.refusal(len(names), overlong, "stands past the last heading", remedy)
    return replace(table, kinds=table.kinds + ["missing"] * (len(names) - len(table.kinds)))


def _values(table: Table, column: int, key: str) -> list[Any]:
    """Numbers in the key's unit, and any other cell as its text."""
    cells: list[Any] = ["" if cell in ("-", "–") else cell for cell in table.cells(column)]
    if key not in (*_NUMBER_KEYS, "hours"):
        return cells
    suffix = {"duty_cycle": r"\s*%$", "power_w": r"(?i)\s*k?w$"}.get(key, r"(?i)\s*h(ours|rs)?$")
    bare = [re.sub(suffix, "", cell) for cell in cells]
    rows = [[*row[:column], *[""] * (column - len(row)), cell, *row[column + 1 :]]
            for row, cell in zip(table.rows, bare, strict=True)]  # fmt: skip
    numbers = read_numbers(replace(table, rows=rows), column)
    for row, number in enumerate(numbers.tolist()):
        if NUMBER.fullmatch(bare[row]) and not np.isnan(number):
            unit = cells[row][len(bare[row]) :] or table.name(column)
            if key == "duty_cycle" and "%" in unit:
                number /= 100
            elif key == "power_w" and "kw" in unit.casefold():
                number *= 1000
            cells[row] = number
    return cells
