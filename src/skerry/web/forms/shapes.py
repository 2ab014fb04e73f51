"""What kind of field a key gets, and what it is called. All of it follows from the schema."""

import calendar
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, get_args, get_origin

from skerry.common.periods import parse_days, parse_hours, parse_months
from skerry.project.fields import MONEY_KEYS, Table, inner_tables, meaning_of
from skerry.project.messages import is_fraction, units_of
from skerry.project.origin import Location
from skerry.project.schema import table_at
from skerry.web.forms.labels import label_of, word_label

Spelling = Literal["number", "numbers", "count", "text", "names", "column", "pairs"]

MONTHS, HOURS = tuple(calendar.month_abbr)[1:], tuple(f"{hour}:00" for hour in range(24))
_PERIODS = (parse_days, parse_hours, parse_months)


@dataclass(frozen=True)
class Shape:
    key: str
    label: str
    meaning: str  # as the reference of the project file has it
    spelling: Spelling | None  # None where it takes no typed value
    in_percent: bool
    may_be_thousands: bool  # so that 1.250 may well be meant as 1250
    options: dict[Any, str]  # to choose from, in place of typing
    words: tuple[str, ...]  # that may be typed in place of a number, such as "best"
    is_many: bool  # it may be a list: of options, of columns or of tables
    cells: tuple[str, ...]  # the months or the hours, if it may have a value for each
    tables: tuple[type[Table], ...]
    default: float | str | bool | None  # None unless it is one plain value

    @property
    def is_money(self) -> bool:
        return self.key in MONEY_KEYS


def shape_at(at: Location) -> Shape | None:
    """Return the shape of the last key in a location, or None if the schema has no such key."""
    keys = [step for step in at if isinstance(step, str)]
    table = table_at(tuple(keys[:-1]), keys=keys[-1:])
    if not keys or table is None or keys[-1] not in table.model_fields:
        return None
    return shape_of(table, keys[-1])


@cache
def shape_of(table: type[Table], key: str) -> Shape:
    field = table.model_fields[key]
    parts = [*_within(field.annotation), *field.metadata]
    meaning = re.sub(r"\[([^]]+)\]\([^)]+\)", r"\1", meaning_of(table, key))
    tables = tuple(inner for name, inner in inner_tables(table) if name == key)
    is_many = any(get_origin(one) is tuple for one in parts)
    spelling = _spelling(key, parts, is_many, tables)
    return Shape(
        key=key,
        label=label_of(table, key),
        meaning=meaning,
        spelling=spelling,
        in_percent=is_fraction(field),
        may_be_thousands=key in MONEY_KEYS or key.endswith("_w") or float not in parts,
        options=_options(parts),
        words=tuple(map(str, _fixed_words(parts))) if float in parts else (),
        is_many=is_many,
        cells=_cells(key, meaning) if is_many and float in parts else (),
        tables=() if spelling == "count" else tables,
        default=_plain_default(field.default),
    )


def _within(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in () if get_origin(annotation) is Literal else get_args(annotation):
        yield from _within(inner)


def _spelling(
    key: str, parts: list[Any], is_many: bool, tables: tuple[type[Table], ...]
) -> Spelling | None:
    if any(getattr(one, "func", None) in _PERIODS for one in parts) or key == "outages":
        return "text"
    if key in ("where", "columns"):
        return "pairs"
    if key == "count" and tables:
        return "count"
    if str in parts:
        return "column" if int in parts else "names" if is_many else "text"
    if float in parts or int in parts:
        return "numbers" if is_many else "number"
    return None


def _options(parts: list[Any]) -> dict[Any, str]:
    options: dict[Any, str] = {}
    for unit in (unit for one in parts for unit in units_of(one)):
        options[unit.name] = f"{unit.name} in each step" if unit.is_energy else unit.name
    if bool in parts:
        options |= {True: "Yes", False: "No"}
    if float not in parts:  # or the word is typed, as a number would be
        options |= {word: word_label(word) for word in _fixed_words(parts)}
    return options


def _fixed_words(parts: list[Any]) -> list[Any]:
    return [word for one in parts if get_origin(one) is Literal for word in get_args(one)]


def _cells(key: str, meaning: str) -> tuple[str, ...]:
    if key.endswith(("_profile_kw", "price_per_kwh")):
        return HOURS
    return MONTHS if key.startswith("monthly_") or re.search(r"\b12\b", meaning) else ()


def _plain_default(default: Any) -> float | str | bool | None:
    if isinstance(default, tuple) and default:
        default = default[0]
    return default if isinstance(default, int | float | str) and default != math.inf else None
