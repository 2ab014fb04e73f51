"""Pydantic's errors in plain words, each with a remedy."""

import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from skerry.common.errors import quoted
from skerry.common.units import Units
from skerry.project.entry import Fault
from skerry.project.fields import IsFraction, OfUnits, Table, meaning_of
from skerry.project.origin import Location
from skerry.project.schema import Project, table_at

KEY_IS_MISSING = "the key is missing"

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_WANTED = {
    "float_type": ("a number", "Write digits with a decimal point, and no quotes or unit"),
    "int_type": ("a whole number", "Write digits only, with no quotes or unit"),
    "finite_number": ("a finite number", "Write the real value"),
    "string_type": ("text", "Put it in double quotes"),
    "bool_type": ("true or false", "Write true or false, without quotes"),
    "tuple_type": ("a list", "Write it in square brackets, such as [1, 2, 3]"),
}


def explain(error: ValidationError, top: type[Table] = Project) -> Iterator[Fault]:
    for details in error.errors():
        yield Fault(details["loc"], *_fault_and_remedy(details, top))


def allowed_range(field: FieldInfo, *, in_percent: bool = False) -> str:
    """Such as "at least 0 and below 1"."""
    factor = 100 if in_percent else 1
    limits = ((_BOUNDS[bound], value * factor) for bound, value in _bounds(field))
    return " and ".join(f"{words} {value:g}{'%' * in_percent}" for words, value in limits)


def _bounds(field: FieldInfo) -> list[tuple[str, float]]:
    """Its own, or else those that each of its values has."""
    rules = field.metadata + _inner_rules(field.annotation)
    return list(
        {b: getattr(rule, b) for b in _BOUNDS for rule in rules if hasattr(rule, b)}.items()
    )


def _inner_rules(annotation: Any) -> list[Any]:
    if isinstance(annotation, FieldInfo):
        return annotation.metadata
    return [rule for inner in get_args(annotation) for rule in _inner_rules(inner)]


def missing_key(table: type[Table], key: str) -> tuple[str, str]:
    meaning = meaning_of(table, key).rstrip(".")
    return KEY_IS_MISSING, f"Add {key} ({meaning[:1].lower()}{meaning[1:]})"


def _fault_and_remedy(details: ErrorDetails, top: type[Table]) -> tuple[str, str]:
    kind, value, context = details["type"], details["input"], details.get("ctx", {})
    shown = quoted(value) if isinstance(value, str) else str(value)[:60]
    if kind == "value_error" and len(context["error"].args) == 2:
        return context["error"].args[0], context["error"].args[1]
    field = field_at(details["loc"], top)
    if kind == "missing":
        return missing_key(*_key_at(details["loc"], top))
    if kind == "literal_error":
        return f"{shown} is not allowed", "Write " + context["expected"].replace("'", '"')
    if kind == "model_type":
        names = list((table_at(details["loc"], top) or top).model_fields)
        example = ", ".join(f"{name} = ..." for name in names[:3])
        return f"{shown} is not a single table", f"Write it with keys: {{ {example} }}"
    if is_fraction(field) and (remedy := _as_fraction(value, field)):
        return f"{shown} looks like a percentage, but this is a fraction of 1", remedy
    if bound := next((bound for bound in _BOUNDS if bound in context), None):
        limits = allowed_range(field) or f"{_BOUNDS[bound]} {context[bound]:g}"
        fault = "is negative" if value < 0 <= context[bound] else "is out of range"
        return f"{shown} {fault}", f"Give a value that is {limits}"
    if kind in _WANTED:
        return f"{shown} is not {_WANTED[kind][0]}", _WANTED[kind][1]
    return details["msg"], "Correct the value"


def field_at(location: Location, top: type[Table] = Project) -> FieldInfo:
    table, key = _key_at(location, top)
    return table.model_fields[key]


def _key_at(location: Location, top: type[Table]) -> tuple[type[Table], str]:
    *tables, key = (at for at in location if isinstance(at, str))
    return table_at(tuple(tables), top, [key]) or top, key


def units_of(annotation: Any) -> Units:
    """Those that a key of this type may name."""
    inner = (unit for one in get_args(annotation) for unit in units_of(one))
    return annotation.units if isinstance(annotation, OfUnits) else tuple(inner)


def is_fraction(field: FieldInfo) -> bool:
    """Also where it is optional, or a list of them."""
    return IsFraction in field.metadata or "IsFraction" in str(field.annotation)


def _as_fraction(value: Any, field: FieldInfo) -> str | None:
    """The remedy, if the value would be in range as a percentage."""
    match = re.fullmatch(r"(-?\d+(?:\.\d+)?)(\s*%)?", str(value).strip())
    if not match or (isinstance(value, str) and not match[2]):
        return None
    fraction = float(match[1]) / 100
    limits = {bound[0]: limit for bound, limit in _bounds(field)}
    low, high = limits.get("g", 0), limits.get("l", 1)
    return f"Write {fraction:g} for {match[1]}%" if low <= fraction <= high and fraction else None
