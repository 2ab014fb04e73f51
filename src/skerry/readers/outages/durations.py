"""How long each cut lasted, as people write it: 90, 1.5, 1:30 or 1 h 30 min."""

import re

import numpy as np

from skerry.common.arrays import Floats
from skerry.readers.outages.words import words_of
from skerry.readers.tables.cells import cell_kind
from skerry.readers.tables.numbers import lone_number, read_values
from skerry.readers.tables.table import Table
from skerry.readers.time.timeline import DAY_S, HOUR_S

_UNITS_S = {
    r"h|hrs?|hours?|stunden|heures?|horas?": HOUR_S,
    r"m|mins?|minut(es?|en|os?)": 60,
    r"s|secs?|seconds?": 1,
    r"d|days?": DAY_S,
}
_WITH_COLONS = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?(?: ?h\w*)?")
_AMOUNT_AND_UNIT = re.compile(r"(\d+(?:[.,]\d+)?) ?([a-z]*)[., ]*(?:and )?")


def heading_unit_s(heading: str) -> int | None:
    """Return the seconds in the unit of time that a heading names, if it names one."""
    return next(filter(None, map(_unit_s, words_of(heading))), None)


def read_durations_s(table: Table, column: int, unit: str | None) -> Floats:
    """Return each row's duration, with NaN where it has none. `unit` is the project's."""
    cells = table.cells(column)
    durations_s = np.array([_spelt_duration_s(cell.lower()) for cell in cells])
    if re.search(r"(?i)(?<!h:)\bmm?:ss", table.heading(column)):
        durations_s /= 60
    numbers = read_values(table, column)
    if (is_number := ~np.isnan(numbers)).any():
        unit_s = heading_unit_s(unit or table.heading(column))
        if unit_s is None and numbers[is_number].any():
            remedy = 'Beside the file\'s name in the project, set unit to "min" or "h"'
            raise table.refusal(column, is_number, "is a duration with no unit", remedy)
        durations_s[is_number] = numbers[is_number] * (unit_s or 1)
    is_written = np.array([cell_kind(cell) != "missing" for cell in cells])
    if (bad := is_written & ~((durations_s >= 0) & (durations_s < 1000 * DAY_S))).any():
        raise table.refusal(column, bad, "is no duration", "Write it like 1:30 or 90 min")
    return durations_s


def _unit_s(word: str) -> int | None:
    return next((s for spellings, s in _UNITS_S.items() if re.fullmatch(spellings, word)), None)


def _spelt_duration_s(cell: str) -> float:
    """Return the seconds in a cell that shows its own units, and NaN for any other."""
    if match := _WITH_COLONS.fullmatch(cell):
        days, hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return days * DAY_S + hours * HOUR_S + minutes * 60 + seconds
    if not cell or _AMOUNT_AND_UNIT.sub("", cell):
        return np.nan
    total_s, last_unit_s = 0.0, None
    for amount, word in _AMOUNT_AND_UNIT.findall(cell):
        unit_s = 60 if not word and last_unit_s == HOUR_S else _unit_s(word)  # as in 1h30
        if unit_s is None:
            return np.nan
        total_s, last_unit_s = total_s + lone_number(amount) * unit_s, unit_s
    return total_s
