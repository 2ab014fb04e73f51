"""The kinds of value that a project file holds.

A check here raises ValueError(fault, remedy), which `messages` turns into a Problem.
"""

import ast
import inspect
import unicodedata
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal, cast, get_args

import pydantic
from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, Strict, TypeAdapter
from pydantic_core import core_schema

from skerry.common.errors import listed, quoted
from skerry.common.periods import parse_days, parse_hours, parse_months
from skerry.common.units import Units, find_unit
from skerry.common.zones import parse_zone
from skerry.project.entry import Entry, Raw


class Table(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, arbitrary_types_allowed=True
    )

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        """Check the rules between the keys of one of the project's own tables."""


@cache
def inner_tables(table: type[Table]) -> list[tuple[str, type[Table]]]:
    """Return each key whose value may be a table or a list of them, with that table."""

    def within(annotation: Any) -> list[type[Table]]:
        inner = [table for one in get_args(annotation) for table in within(one)]
        return [annotation] if isinstance(annotation, type(Table)) else inner

    fields = table.model_fields.items()
    return [(key, one) for key, field in fields for one in dict.fromkeys(within(field.annotation))]


@cache
def meaning_of(table: type[Table], key: str) -> str:
    """Return the text below a key in its class. Pydantic would read all at each start."""
    owner = next(one for one in table.__mro__ if key in inspect.get_annotations(one))
    (definition,) = ast.parse(inspect.getsource(owner)).body
    assert isinstance(definition, ast.ClassDef)
    for above, below in pairwise(definition.body):
        if isinstance(above, ast.AnnAssign) and ast.unparse(above.target) == key:
            text = ast.literal_eval(below.value) if isinstance(below, ast.Expr) else ""
            return " ".join(text.split())
    return ""


def without_bad_values(table: type[Table], given: Raw) -> Raw:
    """Return a table's keys as they were given, less each one whose value would be refused."""
    try:
        table.model_validate(given)
    except pydantic.ValidationError as error:
        bad = {details["loc"][0] for details in error.errors() if details["loc"]}
        return {key: value for key, value in given.items() if key not in bad}
    return given


class ReadBy(PlainValidator):
    """Marks a key whose value is parsed by the given function alone.

    Pydantic's own PlainValidator does the same, but then `model_dump` warns about the value.
    """

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return core_schema.no_info_plain_validator_function(cast("Any", self.func))


class IsFraction:
    """Marks a share of 1, so that an error can point out a percentage."""


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def plain_name(name: str) -> str:
    """Return a name in the form in which names are kept and compared."""
    return unicodedata.normalize("NFC", name.strip())


def _printable(name: str) -> str:
    if not name.strip() or any(unicodedata.category(letter) == "Cc" for letter in name):
        raise ValueError("it is empty or holds a control character", "Write one line of plain text")
    return plain_name(name)


def _zone(value: Any) -> str:
    parse_zone(value)
    return str(value)


class AnyCase:
    """Marks a Literal whose words may be written in any letter case."""

    @staticmethod
    def __get_pydantic_core_schema__(source: Any, handler: Any) -> Any:
        def word(value: Any) -> Any:
            return plain if (plain := str(value).strip().casefold()) in get_args(source) else value

        return BeforeValidator(word).__get_pydantic_core_schema__(source, handler)


def word_or_number(words: str, least: float, most: float, fault: str, remedy: str) -> Any:
    def checked(value: Any) -> str | float:
        if isinstance(value, str) and value.strip().casefold() in words.split():
            return value.strip().casefold()
        if type(value) in (int, float) and least <= value <= most:
            return float(value)
        raise ValueError(f"{value!r} {fault}", remedy)

    return ReadBy(checked)


@dataclass(frozen=True)
class OfUnits:
    """Marks a key whose value is one of these units."""

    units: Units

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return ReadBy(self._name).__get_pydantic_core_schema__(source, handler)

    def _name(self, spelling: Any) -> str:
        if unit := find_unit(str(spelling), self.units):
            return unit.name
        names = listed([quoted(unit.name) for unit in self.units], "or")
        raise ValueError(f"{quoted(spelling)} is not allowed", f"Write {names}")


def short_for(key: str) -> BeforeValidator:
    """Let a lone value stand for a table with this one key."""
    return BeforeValidator(lambda value: {key: value} if type(value) in (str, int, list) else value)


def one_or_more(value: Any) -> Any:
    """Let a lone value stand for a list of one."""
    if value == []:
        raise ValueError("the list is empty", "Give at least one value")
    return value if isinstance(value, list) else [value]


def twelve_months(value: Any) -> Any:
    months = value if isinstance(value, list) else [value]
    months = months * 12 if len(months) == 1 else months
    if len(months) != 12:
        raise ValueError(f"it has {len(months)} values", "Give 12, from January, or one for all")
    return months


def one_or_several(item: Any, *, by_month: bool = False) -> ReadBy:
    """Return a reader for which a lone value stays one, and a list becomes a tuple."""
    lone, several = TypeAdapter(item), TypeAdapter(tuple[item, ...])

    def checked(value: Any) -> Any:
        values = one_or_more(value)
        if len(values) == 1:
            return lone.validate_python(values[0])
        return several.validate_python(twelve_months(values) if by_month else values)

    return ReadBy(checked)


MONEY_KEYS = {  # with what each is for
    "price": "", "replacement_price": "", "om_per_year": "", "per_year": "", "grant": "",
    "fuel_price": "/L", "om_per_hour": "/h", "price_per_kwh": "/kWh",
    "export_price_per_kwh": "/kWh", "tariff_per_kwh": "/kWh", "extension_cost_per_km": "/km",
    "demand_charge_per_kw": "/kW", "fixed_charge_per_month": "/month", "connection_fee": "",
}  # fmt: skip

Hours = Annotated[tuple[tuple[int, int], ...], ReadBy(parse_hours)]  # in minutes
Days = Annotated[tuple[int, ...], ReadBy(parse_days)]  # from Monday as 0
Months = Annotated[tuple[int, ...], ReadBy(parse_months)]
Number = Annotated[float, Strict()]
Fraction = Annotated[float, Strict(), IsFraction]
Whole = Annotated[int, Strict(), BeforeValidator(_whole)]
Phases = Annotated[Literal[1, 3], BeforeValidator(_whole)]
Name = Annotated[str, Strict(), AfterValidator(_printable)]
# Settings of which the search picks the best.
Levels = Annotated[tuple[Annotated[Fraction, Field(ge=0, le=1)], ...], BeforeValidator(one_or_more)]
Zone = Annotated[str, ReadBy(_zone)]
